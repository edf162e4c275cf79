"""A saved run, played at the speed at which it was recorded."""

import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import Field

from ...analysis.core.constants import Array
from ...analysis.core.errors import InputError
from ...analysis.storage.folder import RunFolder
from ..driver import Batch, DeviceError, Driver, DriverOptions

_WAIT = 0.02


class ReplayOptions(DriverOptions):
    run: str = Field(
        min_length=1, title="Run folder", description="Its calibrated channels become the columns"
    )
    loop: bool = Field(False, title="Repeat", description="Start again at the end")


class Replay(Driver):
    """A saved run, played as if it were live. Its data is marked as simulated."""

    Options = ReplayOptions
    options: ReplayOptions
    title = "A saved run, played back"
    simulated = True
    silence_cure = "The replay has reached the end of its run. Connect again, or set it to repeat."

    def __init__(self, options: ReplayOptions) -> None:
        super().__init__(options)
        self._times: Array = np.empty(0)
        self._columns: dict[str, Array] = {}
        self._began = self._lap = self._lap_start = self._longest_step = 0.0
        self._next = 0

    def open(self) -> None:
        try:
            datasets = self._folder().contents().datasets
        except InputError as error:
            raise DeviceError(str(error)) from None
        streams = [(data.time, data.columns) for data in datasets if data.time is not None and len(data.time)]
        if not streams:
            raise DeviceError(f"{self.options.run} holds no samples. Choose another run.")
        # Every instrument's rows in order of time; a channel is NaN on the rows of the others.
        times = np.concatenate([stamps for stamps, _ in streams])
        order, start = np.argsort(times, kind="stable"), 0
        for stamps, columns in streams:
            for column in columns:
                values = np.full(len(times), np.nan)
                values[start : start + len(stamps)] = column.values
                self._columns[column.name] = values[order]
            start += len(stamps)
        self._times = times[order] - times.min()
        steps = np.diff(np.unique(times)) if np.ptp(times) else np.ones(1)
        self._lap, self._longest_step = float(self._times[-1] + np.median(steps)), float(steps.max())
        self._began = time.perf_counter()

    def read(self) -> Batch:
        time.sleep(_WAIT)
        if self.options.loop and self._next == len(self._times):
            self._next, self._lap_start = 0, self._lap_start + self._lap
        played = time.perf_counter() - self._began - self._lap_start
        due = slice(self._next, int(np.searchsorted(self._times, played, side="right")))
        if due.stop <= due.start:
            return Batch()
        self._next = due.stop
        return Batch(
            {name: values[due] for name, values in self._columns.items()},
            self._times[due] + self._lap_start,
            messages=["End of the replayed run."] if due.stop == len(self._times) else [],
        )

    def columns(self) -> Sequence[str]:
        return list(self._folder().info.channels)

    def patience(self) -> float:
        return self._longest_step + 2.0

    def _folder(self) -> RunFolder:
        return RunFolder(Path(self.options.run).expanduser())
