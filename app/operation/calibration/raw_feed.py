"""Instruments' columns before calibration: the newest values and lines, and averages over a few seconds."""

from collections import defaultdict, deque
from collections.abc import Sequence

import numpy as np

from ....analysis.core.constants import Array
from ....devices.acquisition import messages as m

LINES_KEPT = 200
_SAMPLES_KEPT = 2000
_SECONDS_KEPT = 2.0  # enough for a formula to align a slow instrument with a fast one


def raw_text(value: float, figures: int = 5) -> str:
    """A raw reading for people. A converter's count keeps all its digits."""
    return f"{value:.0f}" if 10 ** (figures - 1) <= abs(value) < 1e12 else f"{value + 0.0:.{figures}g}"


class Average:
    """Of the next `seconds` of the first source, by its own clock, and of the others meanwhile."""

    def __init__(self, sources: Sequence[str], seconds: float) -> None:
        self.sources = sources
        self._seconds = seconds
        self._values: dict[str, list[Array]] = {source: [] for source in sources}
        self._start: float | None = None
        self._covered = 0.0

    @property
    def progress(self) -> float:
        return min(self._covered / self._seconds, 1.0)

    @property
    def done(self) -> bool:
        return self.progress == 1 and all(self._values.values())

    @property
    def means(self) -> dict[str, float]:
        return {source: float(np.concatenate(values).mean()) for source, values in self._values.items()}

    def add(self, source: str, time: Array, values: Array) -> None:
        if source in self._values:
            self._values[source].append(values)
        if source == self.sources[0]:
            self._start = float(time[0]) if self._start is None else self._start
            self._covered = float(time[-1]) - self._start


class RawFeed:
    """Subscribe `hear` to any number of sessions. A source is `device.column`."""

    def __init__(self) -> None:
        self.latest: dict[str, float] = {}
        self.lines: dict[str, deque[str]] = defaultdict(lambda: deque(maxlen=LINES_KEPT))
        self._recent: dict[str, tuple[Array, Array]] = {}  # times and values
        self._averages: list[Average] = []

    def hear(self, report: m.Report) -> None:
        if isinstance(report, m.Samples):
            self._take(report)
        elif isinstance(report, m.State):
            for device, health in report.devices.items():
                if health.problem:
                    self.forget(device)

    def _take(self, report: m.Samples) -> None:
        self.lines[report.device].extend(report.lines)
        for column, values in report.raw.items():
            source, known = f"{report.device}.{column}", np.isfinite(values)
            if known.any():
                self.latest[source] = float(values[known][-1])
                self._keep(source, report.time[known], values[known])
                for average in self._averages:
                    average.add(source, report.time[known], values[known])
        self._averages = [average for average in self._averages if not average.done]

    def _keep(self, source: str, time: Array, values: Array) -> None:
        if source in self._recent:
            time, values = np.hstack([self._recent[source], (time, values)])
        count = int(np.clip(np.count_nonzero(time >= time[-1] - _SECONDS_KEPT), 3, _SAMPLES_KEPT))
        self._recent[source] = time[-count:], values[-count:]

    def recent(self, source: str) -> tuple[Array, Array]:
        """The newest times and values. Each connection has its own clock, so all are made to end together."""
        time, values = self._recent[source]
        now = max(times[-1] for times, _ in self._recent.values())
        return time - time[-1] + now, values

    def columns(self, device: str) -> dict[str, float]:
        found = ((source.partition("."), value) for source, value in self.latest.items())
        return {column: value for (name, _, column), value in found if name == device}

    def forget(self, device: str) -> None:
        """So that an instrument that has gone quiet does not seem to read steadily."""
        for column in self.columns(device):
            del self.latest[f"{device}.{column}"], self._recent[f"{device}.{column}"]

    def average(self, sources: Sequence[str], seconds: float) -> Average:
        self._averages.append(average := Average(sources, seconds))
        return average

    def cancel(self, average: Average) -> None:
        self._averages = [other for other in self._averages if other is not average]
