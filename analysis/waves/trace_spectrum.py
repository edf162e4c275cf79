"""The spectrum of any trace."""

import math
from dataclasses import replace

from ..core.errors import InputError
from ..core.results import Series
from ..core.run import Signal
from ..signals.pieces import even_pieces
from .welch import welch

_LONGEST_SEGMENT = 2**16  # samples
_PEAKS_SHOWN = 12
_FEWEST_LINES = 60
_MOST_LINES_WITH_BAND = 2000  # past this a band is only a smear, and slow to draw


def spectrum(label: str, signal: Signal, *, whole: bool = False) -> Series:
    """Variance density, less the mean and drift. Unless `whole`, it ends at some multiples of its peak."""
    pieces = even_pieces([signal])
    longest = max((piece.size for piece in pieces), default=0)
    # A quarter of the record gives seven overlapping segments.
    estimate = welch(pieces, min(longest // 4, _LONGEST_SEGMENT) / pieces[0].rate) if pieces else None
    if estimate is None:
        raise InputError(f"{label} has too few samples in a row for a spectrum.")
    peak = estimate.frequency[estimate.spectrum.density.argmax()]
    highest = math.inf if whole else max(_PEAKS_SHOWN * peak, _FEWEST_LINES * estimate.resolution)
    series = estimate.series(label, highest)
    return series if len(series.x) <= _MOST_LINES_WITH_BAND else replace(series, band=None)
