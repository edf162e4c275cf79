"""Filters that delay nothing, so that torque stays in step with speed, and that never bridge a gap."""

from dataclasses import replace
from typing import Literal

import numpy as np
from pydantic import PositiveFloat

from ..core.constants import Array
from ..core.errors import InputError
from ..core.run import Signal
from ..core.stored import Stored
from .angles import running_on
from .spans import gaps

Kind = Literal["low-pass", "high-pass", "notch", "median"]
KINDS: dict[Kind, str] = {
    "low-pass": "Low-pass",
    "high-pass": "High-pass",
    "notch": "Notch (mains hum)",
    "median": "Median (spikes)",
}

_ORDER = 4
_NOTCH_QUALITY = 15
_SETTLING_PERIODS = 6


class Filter(Stored):
    """`frequency` is where a low- or high-pass halves the amplitude, or the notch's centre.

    A median is taken over 1 / `frequency` seconds.
    """

    kind: Kind
    frequency: PositiveFloat

    def __str__(self) -> str:
        return f"{self.kind} filter at {self.frequency:g} Hz"

    def check(self, signal: Signal) -> None:
        rate = signal.rate
        if not 1e-6 * rate < self.frequency < rate / 2:
            raise InputError(
                f"A {self} does not suit {rate:.4g} samples a second. "
                f"Choose a frequency from {1e-6 * rate:.2g} Hz to below {rate / 2:.4g} Hz."
            )

    def apply(self, signal: Signal, *, angle: bool = False) -> Signal:
        """An `angle` that wraps at each turn is unwound first, or each wrap would be smeared."""
        self.check(signal)
        values = (running_on(signal)[0] if angle else signal).values
        breaks = np.searchsorted(signal.time, [after for _, after in gaps(signal.time)])
        rate = signal.rate
        return replace(signal, values=np.concatenate([self._run(x, rate) for x in np.split(values, breaks)]))

    def _run(self, values: Array, rate: float) -> Array:
        from scipy import ndimage, signal

        period = rate / self.frequency  # in samples
        if self.kind == "median":
            size = min(round(period), len(values)) // 2 * 2 + 1
            return np.asarray(ndimage.median_filter(values, size, mode="nearest"))
        if self.kind == "notch":
            sections = signal.tf2sos(*signal.iirnotch(self.frequency, _NOTCH_QUALITY, fs=rate))
        else:
            sections = signal.butter(
                _ORDER, self.frequency, self.kind.replace("-", ""), output="sos", fs=rate
            )
        padding = min(round(_SETTLING_PERIODS * period), len(values) - 1)
        return np.asarray(signal.sosfiltfilt(sections, values, padlen=padding))
