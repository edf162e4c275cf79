"""The sea that a model is run in: described by two numbers, or read from a file."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from ..core import units
from ..core.constants import Array
from ..core.dataset import Contents, Dataset
from ..core.errors import InputError
from ..core.results import Finding
from ..core.run import Signal
from ..core.settings import Settings
from ..importers.files import read_file
from ..importers.formats.ndbc import SPECTRAL_UNIT
from ..signals.pieces import even_pieces
from ..waves import theory
from ..waves.crossings import find_waves
from ..waves.spectra import Spectrum, bretschneider
from ..waves.welch import segment_for, welch

_FEWEST_WAVES = 10


@dataclass(frozen=True)
class Sea:
    """Heights and periods are means over a file's records. `spectrum` holds their mean energy."""

    hm0: float
    peak_period: float
    spectrum: Spectrum
    findings: Sequence[Finding] = ()


def described_sea(hm0: float, peak_period: float) -> Sea:
    return Sea(hm0, peak_period, _assumed_spectrum(np.array([hm0]), np.array([peak_period])))


def read_sea(path: Path) -> Sea:
    """From NDBC records or spectra, a table of frequency and density, or one wave probe's record."""
    stat = path.stat() if path.is_file() else None
    return _read_sea(path, stat and (stat.st_mtime_ns, stat.st_size))


def depth_of(settings: Settings) -> float:
    return settings.value_or("depth", math.inf)


def breaking(height: float, frequency: float, depth: float) -> list[Finding]:
    limit = theory.breaking_height(theory.wavelength(frequency, depth), depth)
    message = f"Waves of this period break at {limit:.3g} m, and these are {height:.3g} m high."
    return [Finding("breaking", message, "doubtful")] if height > limit else []


@lru_cache(maxsize=4)  # a sweep asks for the same file at every point
def _read_sea(path: Path, revision: object) -> Sea:
    contents = read_file(path)
    try:
        sea, how = _sea_in(contents.datasets[0])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    notes = [Finding("sea-file", f"The sea is from {path.name}: {how}."), *_caveats(contents)]
    return replace(sea, findings=notes)


def _caveats(contents: Contents) -> list[Finding]:
    simulated = [Finding("simulated", "That file is simulated, not measured.")] if contents.simulated else []
    others = len(contents.datasets) - 1
    unread = (
        [Finding("first-data-set", f"Only its first data set is used, of {others + 1}.")] if others else []
    )
    return [*simulated, *unread, *contents.warnings]


def _sea_in(data: Dataset) -> tuple[Sea, str]:
    named = {column.name: column for column in data.columns}
    lines = [
        column
        for column in data.columns
        if column.unit == SPECTRAL_UNIT and column.name.replace(".", "", 1).isdecimal()
    ]
    if len(lines) > 1:
        sea, count = _of_spectra(
            np.array([float(line.name) for line in lines]), np.array([line.values for line in lines]).T
        )
        return sea, f"the mean of {count} spectra"
    if "WVHT" in named and "DPD" in named:
        return _of_records(named["WVHT"].values, named["DPD"].values)
    if len(data.columns) > 1 and (
        data.columns[0].unit == "Hz" or data.columns[0].name.lower().startswith("freq")
    ):
        frequency, density = data.columns[0].converted("Hz"), data.columns[1].converted(SPECTRAL_UNIT)
        known = np.isfinite(frequency) & np.isfinite(density)
        sea, _ = _of_spectra(frequency[known], density[None, known])
        return sea, f"the spectrum in '{data.columns[1].name}'"
    probe = next((column for column in data.columns if units.compatible(column.unit, "m")), None)
    if probe and data.time is not None:
        return _of_probe(data.time, probe.converted("m")), f"the spectrum of '{probe.name}'"
    raise InputError(
        "It holds no sea. Give an NDBC file with wave data, a table of frequency (Hz) and density (m^2/Hz), "
        "or a wave probe's record with its time and its unit."
    )


def _of_spectra(frequency: Array, rows: Array) -> tuple[Sea, int]:
    frequency, order = np.unique(frequency, return_index=True)
    rows = rows[:, order[frequency > 0]]
    frequency = frequency[frequency > 0]
    if (rows < 0).any():
        raise InputError("A spectral density cannot be negative.")
    rows = rows[np.isfinite(rows).all(axis=1) & (rows > 0).any(axis=1)]
    if len(frequency) < 2 or not len(rows):
        raise InputError("It holds no whole spectrum with energy in it, at two or more frequencies.")
    spectra = [Spectrum(frequency, row) for row in rows]
    hm0, period = np.mean([(spectrum.hm0, spectrum.peak_period) for spectrum in spectra], axis=0).tolist()
    return Sea(hm0, period, Spectrum(frequency, rows.mean(axis=0))), len(rows)


def _of_records(heights: Array, periods: Array) -> tuple[Sea, str]:
    whole = (heights > 0) & (periods > 0)
    if not whole.any():
        raise InputError("No record has both a wave height (WVHT) and a peak period (DPD).")
    heights, periods = heights[whole], periods[whole]
    sea = Sea(float(heights.mean()), float(periods.mean()), _assumed_spectrum(heights, periods))
    return sea, f"the mean of {len(heights)} records, each taken as a Bretschneider spectrum"


def _of_probe(time: Array, elevation: Array) -> Sea:
    known = np.isfinite(time) & np.isfinite(elevation)
    pieces = even_pieces([Signal(time[known], elevation[known])])
    waves = find_waves(pieces)
    enough = len(waves) >= _FEWEST_WAVES
    estimate = welch(pieces, segment_for(pieces, float(waves.periods.mean()))) if enough else None
    if estimate is None:
        raise InputError(f"A spectrum needs {_FEWEST_WAVES} waves without a gap, and it holds {len(waves)}.")
    return Sea(estimate.spectrum.hm0, estimate.spectrum.peak_period, estimate.spectrum)


def _assumed_spectrum(heights: Array, periods: Array) -> Spectrum:
    frequency = np.geomspace(0.4 / periods.max(), 20 / periods.min(), 600)
    total = sum(bretschneider(frequency, *pair) for pair in zip(heights, periods, strict=True))
    return Spectrum(frequency, np.asarray(total) / len(heights))
