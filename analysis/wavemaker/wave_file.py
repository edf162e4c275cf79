"""The wavemaker's file: rows of wedge and carriage position, between tabs.

A controller takes bare numbers, so any unit and rate but the usual are noted in a second file beside it.
"""

import math
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import Field

from ..core.constants import Array
from ..core.errors import InputError
from ..core.stored import Stored
from ..storage.documents import read_json, read_text, write_json
from ..storage.whole_files import write_whole, writing

RATE = 100.0  # of every motion in memory, and of the usual file
SLOWEST, FASTEST = 5.0, 1000.0
INCH = 0.0254
VERSION = 1
UNITS = {"in": INCH, "mm": 0.001, "cm": 0.01, "m": 1.0}
_UNIT_NAMES = {"in": "inches", "mm": "millimetres", "cm": "centimetres", "m": "metres"}


class FileFormat(Stored):
    version: int = VERSION
    unit: Literal["in", "mm", "cm", "m"] = "in"
    rate: float = Field(default=RATE, ge=SLOWEST, le=FASTEST)

    def __str__(self) -> str:
        return f"{_UNIT_NAMES[self.unit]}, {self.rate:g} rows a second"


def format_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.format.json")


def resampled(motion: Array, rate: float, new_rate: float) -> Array:
    """The same motion on another clock, by a cubic spline."""
    if rate == new_rate or len(motion) < 2:
        return motion
    from scipy.interpolate import CubicSpline

    time = np.arange(len(motion)) / rate
    new_time = np.arange(math.floor(time[-1] * new_rate + 1e-9) + 1) / new_rate
    return np.asarray(CubicSpline(time, motion)(new_time))


def write_motion(path: Path, wedge: Array, file_format: FileFormat | None = None) -> None:
    """Write the wedge's positions, given in metres. The carriage stays at zero. No other data is replaced."""
    file_format = file_format or FileFormat()
    if path.is_file() and path.stat().st_size:
        try:
            _read_positions(path)
        except InputError:
            raise InputError(f"{path} exists and is not a wave file. Choose another name.") from None
    positions = resampled(wedge, RATE, file_format.rate) / UNITS[file_format.unit]
    positions = np.round(positions, 8) + 0.0  # no minus zero
    with writing(path):
        write_whole(path, "".join(f"{position:.8f}\t0.00000000\n" for position in positions.tolist()))
        if file_format == FileFormat():
            format_path(path).unlink(missing_ok=True)
        else:
            write_json(format_path(path), file_format)


def read_motion(path: Path) -> Array:
    """The wedge's positions in metres, at `RATE`."""
    positions, note = _read_positions(path), format_path(path)
    file_format = read_json(note, FileFormat, VERSION) if note.exists() else FileFormat()
    return resampled(positions * UNITS[file_format.unit], file_format.rate, RATE)


def _read_positions(path: Path) -> Array:
    positions = []
    for number, line in enumerate(read_text(path).rstrip().split("\n"), 1):
        try:
            wedge, _ = map(float, line.split())
        except ValueError:
            wedge = math.nan
        if not math.isfinite(wedge):
            raise InputError(f"{path}, line {number}: a wave file's row is a wedge and a carriage position.")
        positions.append(wedge)
    return np.array(positions)
