"""A tank's measured wave amplitudes, by wavelength."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from ...core import units
from ...core.cure import Cure
from ...core.errors import InputError
from ...core.grouping import grouped
from ...core.uncertainty import Uncertain, mean_of_repeats
from ...waves.fields import AMPLITUDE, WAVELENGTH

ROUNDING = 0.005  # a wavelength this near an end of the table is at that end
_CURES = (Cure("amplitude_table"),)


@dataclass(frozen=True)
class Amplitudes:
    """Wavelengths rise, and each has the mean of its measurements."""

    wavelengths: tuple[float, ...]
    amplitudes: tuple[Uncertain, ...]

    @classmethod
    def of(cls, pairs: Iterable[tuple[float, Uncertain]]) -> Amplitudes:
        measured = grouped(sorted(pairs, key=lambda pair: pair[0]))
        means = (
            mean_of_repeats([repeat.value for repeat in own], "Amplitude repeats") + (own[0] - own[0].value)
            for own in measured.values()
        )
        return cls(tuple(measured), tuple(means))

    def at(self, wavelength: float) -> Uncertain | None:
        """Interpolated in a straight line. Nothing is known beyond the ends."""
        lengths = self.wavelengths
        if not lengths[0] * (1 - ROUNDING) <= wavelength <= lengths[-1] * (1 + ROUNDING):
            return None
        place = float(np.interp(wavelength, lengths, range(len(lengths))))
        below, above = self.amplitudes[int(place)], self.amplitudes[min(int(place) + 1, len(lengths) - 1)]
        return below + (above - below) * (place % 1)

    def as_text(self) -> str:
        """As the setting takes it, so that a run holds the numbers and needs no other file."""
        return "; ".join(
            f"{length:.6g} m: {AMPLITUDE.editable(amplitude)} mm"
            for length, amplitude in zip(self.wavelengths, self.amplitudes, strict=True)
        )


def read_amplitudes(given: str) -> Amplitudes:
    """From the setting `amplitude_table`: pairs such as `4 ft: 39 mm; 5 ft: 37 mm`, or a file's path."""
    try:
        if ":" in given and given.lstrip(".")[:1].isdecimal() and not Path(given).suffix[1:].isalpha():
            return Amplitudes.of(_pair(text) for text in given.split(";") if text.strip())
        path = Path(given).expanduser().absolute()
        return _from_file(path, path.stat().st_mtime_ns)
    except OSError as error:
        raise InputError(f"Tank amplitudes: cannot read {given}: {error.strerror}.", cures=_CURES) from None
    except InputError as error:
        raise InputError(f"Tank amplitudes: {error.message}", cures=_CURES) from None


def _pair(text: str) -> tuple[float, Uncertain]:
    length, colon, amplitude = text.partition(":")
    if not colon:
        raise InputError(f"write '{text.strip()}' as wavelength: amplitude, such as 4 ft: 39 mm.")
    return WAVELENGTH.parse_number(length).value, AMPLITUDE.parse_number(amplitude)


@lru_cache(maxsize=4)  # every row of a table of lifts asks for it
def _from_file(path: Path, modified: int) -> Amplitudes:
    from ...importers.files import read_file
    from ...importers.guesses import guess

    columns = read_file(path).datasets[0].columns
    found = guess(columns, [WAVELENGTH, AMPLITUDE], repeats=True).found
    lengths, repeats = (
        [units.convert(columns[n].values, columns[n].unit, "m") for role, n in found if role == name]
        for name in (WAVELENGTH.name, AMPLITUDE.name)
    )
    if len(lengths) != 1 or not repeats:
        raise InputError(f"{path.name} needs columns with units, such as Wavelength (m) and Amplitude (mm).")
    pairs = []
    for row, (length, *measured) in enumerate(zip(lengths[0], *repeats, strict=True), 1):
        known = [float(cell) for cell in measured if np.isfinite(cell)]
        if not (length > 0 and known and min(known) > 0):
            raise InputError(f"{path.name}, row {row}: it needs a wavelength and an amplitude above zero.")
        pairs += [(float(length), Uncertain(amplitude)) for amplitude in known]
    return Amplitudes.of(pairs)
