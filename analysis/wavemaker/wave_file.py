"""The wavemaker's file: 100 rows a second of wedge and carriage position, in inches, between tabs."""

import math
from pathlib import Path

import numpy as np

from ..core.constants import Array
from ..core.errors import InputError
from ..storage.documents import read_text
from ..storage.whole_files import write_whole, writing

RATE = 100.0
INCH = 0.0254


def write_motion(path: Path, wedge: Array) -> None:
    """Write the wedge's positions, given in metres. The carriage stays at zero. No other data is replaced."""
    if path.is_file() and path.stat().st_size:
        try:
            read_motion(path)
        except InputError:
            raise InputError(f"{path} exists and is not a wave file. Choose another name.") from None
    inches = np.round(wedge / INCH, 8) + 0.0  # no minus zero
    with writing(path):
        write_whole(path, "".join(f"{each:.8f}\t0.00000000\n" for each in inches.tolist()))


def read_motion(path: Path) -> Array:
    """The wedge's positions in metres."""
    positions = []
    for number, line in enumerate(read_text(path).rstrip().split("\n"), 1):
        try:
            wedge, _ = map(float, line.split())
        except ValueError:
            wedge = math.nan
        if not math.isfinite(wedge):
            raise InputError(f"{path}, line {number}: a wave file's row is a wedge and a carriage position.")
        positions.append(wedge * INCH)
    return np.array(positions)
