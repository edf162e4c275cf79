"""A run in memory, whether it was recorded, imported, typed in, or is still arriving."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import TYPE_CHECKING

import numpy as np

from .constants import Array
from .fields import Field
from .results import Finding
from .settings import Settings
from .stretch import Stretch
from .uncertainty import Uncertain

if TYPE_CHECKING:
    import pandas as pd

    from .run_info import RunInfo

_EXACT = Uncertain(0.0)


@dataclass(frozen=True)
class Signal:
    """One channel in SI on its own rising time base. It holds no NaN: a missing sample is a gap in time."""

    time: Array
    values: Array
    range: tuple[float, float] | None = None  # what the sensor can read, where that is known
    offset_error: Uncertain = _EXACT  # zero, with the calibration's uncertainty at a reading of zero
    gain_error: Uncertain = _EXACT  # zero, with the calibration's relative uncertainty

    @property
    def rate(self) -> float:
        """Samples a second, not counting gaps; zero where there are too few to tell."""
        return sample_rate(self.time) or 0.0

    def calibrated(self, reading: Uncertain) -> Uncertain:
        """A reading, or a mean of readings, with the calibration's uncertainty added."""
        return reading + self.offset_error + self.gain_error * reading.value

    def between(self, start: float, end: float) -> Signal:
        """The samples from `start` to `end` seconds."""
        inside = slice(np.searchsorted(self.time, start), np.searchsorted(self.time, end, "right"))
        return replace(self, time=self.time[inside], values=self.values[inside])


@dataclass(frozen=True)
class Run:
    """Signals by role, and the settings that they were taken under. A row of a table has settings alone."""

    name: str
    settings: Settings
    signals: Mapping[str, Signal] = field(default_factory=dict)
    rig: str = ""
    preset: str = ""
    simulated: bool = False
    commanded: frozenset[str] = frozenset()  # settings that were asked of the rig, not measured
    warnings: tuple[Finding, ...] = ()  # from recording or reading it
    path: Path | None = None
    info: RunInfo | None = None  # everything stored with a recorded run
    extras: Mapping[str, Field] = field(default_factory=dict)  # what each signal is that has no role
    formulas: Mapping[str, str] = field(default_factory=dict)  # of the signals that were worked out
    stretches: tuple[Stretch, ...] = ()  # found before it is reduced, if its rig says how
    point: bool = False  # a table's row: each signal is one steady value, so it shows no scatter or fault
    windowed: bool = False  # someone chose these seconds, so none of them is trimmed away
    preset_title: str = ""

    @property
    def device(self) -> str:
        """The name that the operator gave the device or, failing that, its preset's."""
        named = self.info.tags.get("device") if self.info else None
        return str(named or "").strip() or self.preset_title or PurePath(self.preset).stem

    @property
    def span(self) -> tuple[float, float] | None:
        """The times of the first and last samples; None where there are none."""
        times = [signal.time for signal in self.signals.values() if len(signal.time)]
        return (min(float(t[0]) for t in times), max(float(t[-1]) for t in times)) if times else None

    def between(self, start: float, end: float) -> Run:
        """The run with only its samples from `start` to `end` seconds."""
        return replace(
            self, signals={role: signal.between(start, end) for role, signal in self.signals.items()}
        )

    def within(self, start: float, end: float) -> Run:
        """As `between`, for a window that someone chose: all of it is used, steady or not."""
        inside = [
            finding
            for finding in self.warnings
            if not finding.spans or any(first <= end and start <= last for first, last in finding.spans)
        ]
        return replace(self.between(start, end), windowed=True, warnings=tuple(inside))

    def to_dataframe(self) -> pd.DataFrame:
        """A column for each signal, in SI, indexed by time. Nothing is resampled: a missing sample is NaN."""
        import pandas as pd

        columns = {}
        for name, signal in self.signals.items():
            # Rows that arrived together can share a time, so each is told apart by its turn.
            turn = np.arange(len(signal.time)) - np.searchsorted(signal.time, signal.time)
            index = pd.MultiIndex.from_arrays([signal.time, turn], names=["time", "turn"])
            columns[name] = pd.Series(signal.values, index)
        return pd.DataFrame(columns).sort_index().droplevel("turn") if columns else pd.DataFrame()

    def with_settings(self, changes: Mapping[str, object]) -> Run:
        """The run with corrected settings, which then count as known, not merely asked for."""
        return replace(self, settings=self.settings.updated(changes), commanded=self.commanded - set(changes))


def sample_rate(time: Array) -> float | None:
    """The mean rate over the steps that are not gaps, so rounded or jittered stamps do not bias it."""
    steps = np.diff(time)
    if not len(steps) or time[-1] <= time[0]:
        return None
    usual = float(np.percentile(steps[:: max(1, len(steps) // 10_007)], 75))
    regular = steps[steps <= 4 * usual] if 0 < 4 * usual < steps.max() else steps
    return len(regular) / float(regular.sum())
