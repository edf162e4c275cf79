"""The waves at one probe."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.run import Run, Signal
from ..core.settings import Settings
from ..core.uncertainty import Uncertain, mean_of_series, propagate
from ..signals.pieces import Piece, even_pieces, thinned
from . import fields, theory
from .band import Band, find_band, within_band
from .crossings import Waves, find_waves
from .tones import Tones, harmonic_ratio, regular_tones
from .welch import NOISE_BIAS, RESOLUTION, SCATTER, Estimate, segment_for, welch

FEWEST_FOR_SPECTRUM = 3  # waves
SLIGHT_SLOSH = 0.05  # of the wave's amplitude
SPLIT_WAVES = 0.9  # of the period; crossings come sooner where a harmonic raises a crest in each trough
HEIGHTS = ("hm0", "wave_height", "significant_height", "highest_wave", "slosh_amplitude")


@dataclass(frozen=True)
class Probe:
    """One probe's record, and what was found in it. Calm water has no `band`."""

    role: str
    signal: Signal  # thinned
    position: float | None
    whole: list[Piece]  # with its slosh and noise
    band: Band | None
    pieces: list[Piece]  # within the band
    waves: Waves
    estimate: Estimate | None
    tones: Tones | None  # where the waves are regular
    metrics: dict[str, Uncertain]

    @property
    def label(self) -> str:
        return f"{fields.PROBE.label} {number_of(self.role)}"


def probes(run: Run) -> dict[str, Signal]:
    """The run's probes by role, in order of their numbers."""
    roles = [role for role in run.signals if role.removeprefix(fields.PROBE.name).isdecimal()]
    return {role: run.signals[role] for role in sorted(roles, key=number_of)}


def number_of(role: str) -> int:
    """2 for `probe2`."""
    return int(role.removeprefix(fields.PROBE.name))


def position_of(role: str, settings: Settings) -> float | None:
    """Where a probe stands, if that was given."""
    listed, number = settings.numbers(fields.PROBE_POSITIONS.name), number_of(role)
    return listed[number - 1] if 0 < number <= len(listed) else None


def rough_height(pieces: list[Piece]) -> float:
    """Hm0 from the variance, for a record that need not hold a wave."""
    return 4 * float(np.concatenate([piece.values[0] for piece in pieces]).std())


def measure_probe(role: str, recorded: Signal, settings: Settings, calm: float) -> Probe:
    """Everything that one probe can tell. Water with an Hm0 under `calm` has no other metric."""
    signal = thinned(recorded)
    whole = even_pieces([signal])
    band = find_band(whole)
    pieces = [within_band(piece, band) for piece in whole] if band else whole
    height = rough_height(pieces) if pieces else 0.0
    is_calm = bool(pieces) and height < calm
    band = None if is_calm else band
    waves = find_waves(pieces if band else [])
    metrics = {"hm0": Uncertain(height)} if is_calm else {}
    probe = Probe(role, signal, position_of(role, settings), whole, band, pieces, waves, None, None, metrics)
    if not band or not enough_for_spectrum(waves, pieces):
        return probe

    slosh = _slosh(whole, pieces, band)
    # Slight slosh stays in the spectrum, so that a clean record's figures match other programs'.
    sloshing = slosh.value > SLIGHT_SLOSH * height / math.sqrt(8)
    estimate = _estimate(recorded, pieces if sloshing else whole, band, settings)
    if not estimate:
        return probe

    tones = None if fields.asked_irregular(settings) else _tones(pieces, band)
    if tones and waves.periods.mean() * tones.frequency < SPLIT_WAVES:
        fundamental = Band(band.low, tones.frequency, 1.2 * tones.frequency)
        waves = find_waves(pieces, [within_band(piece, fundamental) for piece in pieces])
    metrics = estimate.metrics(settings.optional("depth"), settings.number("density")) | waves.metrics()
    metrics["slosh_amplitude"] = slosh
    if tones:
        metrics["harmonic_ratio"] = harmonic_ratio(pieces, tones)
        _scatter_by_wave(metrics, tones)
    if tones and waves.regular and not estimate.plain:
        scatter = metrics["wave_period"] / metrics["wave_period"].value
        frequency = Uncertain.stated(tones.frequency, NOISE_BIAS * tones.frequency, RESOLUTION)
        metrics["peak_period"] = scatter / frequency
    _calibrate(metrics, 1 + signal.gain_error)
    if depth := settings.optional("depth"):
        metrics["peak_wavelength"] = propagate(theory.wavelength, 1 / metrics["peak_period"], depth)
    return replace(probe, waves=waves, estimate=estimate, tones=tones, metrics=metrics)


def _tones(pieces: list[Piece], band: Band) -> Tones | None:
    """The regular wave, if there is one. Behind a bar, the peak may be its second harmonic."""
    tones = regular_tones(pieces, band.peak)
    if tones is None and band.low < band.peak / 2:
        return regular_tones(pieces, band.peak / 2)
    return tones


def enough_for_spectrum(waves: Waves, pieces: list[Piece]) -> bool:
    """Whether the record lasts a few waves. Crossings miss the part of one at each end."""
    duration = sum(piece.duration for piece in pieces)
    return len(waves) >= 2 and bool(duration >= FEWEST_FOR_SPECTRUM * waves.periods.mean())


def _estimate(recorded: Signal, pieces: list[Piece], band: Band, settings: Settings) -> Estimate | None:
    if segment := settings.optional("segment"):
        estimate = welch(even_pieces([recorded]), segment.value, plain=True)
    elif estimate := welch(pieces, segment_for(pieces, 1 / band.peak)):
        below_hum = np.searchsorted(estimate.frequency, max(band.high, 3 * band.peak) + band.peak) + 3
        estimate = Estimate(estimate.frequency[:below_hum], estimate.segments[:, :below_hum])
    return estimate if estimate and estimate.spectrum.density.any() else None


def _scatter_by_wave(metrics: dict[str, Uncertain], tones: Tones) -> None:
    """Regular waves show their scatter one by one, which a spectrum's few segments hardly can."""
    energy = mean_of_series(np.abs(tones.amplitudes[0]) ** 2, SCATTER)
    for name, power in (("hm0", 0.5), ("energy_flux", 1.0)):
        if name in metrics:
            metrics[name] = metrics[name].systematic_only * (energy / energy.value) ** power


def _slosh(whole: list[Piece], pieces: list[Piece], band: Band) -> Uncertain:
    """The amplitude of what moves more slowly than the waves."""
    squares = []
    for recorded, passed in zip(whole, pieces, strict=True):
        finer = round(passed.rate / recorded.rate)
        removed = recorded.values[0] - passed.values[0, ::finer]
        size = min(max(round(recorded.rate / band.peak / 2), 1), len(removed))  # means over this lose the hum
        squares.append(removed[: len(removed) // size * size].reshape(-1, size).mean(axis=1) ** 2)
    return (2 * mean_of_series(np.concatenate(squares), SCATTER)) ** 0.5


def _calibrate(metrics: dict[str, Uncertain], gain: Uncertain) -> None:
    for name in HEIGHTS:
        metrics[name] *= gain
    if "energy_flux" in metrics:
        metrics["energy_flux"] *= gain**2
