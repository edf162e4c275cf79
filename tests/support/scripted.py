"""Instruments that misbehave to order, inside the real acquisition process."""

import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from flumebench.analysis.core.channel import Channel
from flumebench.app.operation.session import Session
from flumebench.app.rig import load_rig
from flumebench.devices.bench import Bench, Control, Device
from flumebench.devices.driver import Batch, Driver, DriverOptions
from flumebench.devices.simulated.prony_brake import PronyBrakeSimulator

UNITS = {"force": "N", "angle": "deg", "flow": "m/s"}


class Options(DriverOptions):
    rate: float = 100
    speed: float = 1  # of its clock
    wrap: float | None = None
    capture: float = 0  # it hands over this many seconds at a time, late
    patience: float = 5
    fault: str = ""  # which begins when the file `cue` exists
    cue: str = ""
    log: str = ""  # the file that its output is written to


class Scripted(Driver):
    """Its column `true` is the computer's monotonic time at which each row was measured."""

    Options = Options

    def open(self):
        while self._is("slow to open"):
            time.sleep(0.01)
        self._began, self._rows = time.monotonic(), 0

    def read(self):
        time.sleep(0.01)
        if self._is("read hangs"):
            threading.Event().wait()
        if self._is("read raises"):
            raise KeyError("a bug")
        if self._is("read exits"):
            sys.exit("a bug")
        options = self.options
        due = int((time.monotonic() - self._began) * options.rate)
        if due - self._rows <= options.capture * options.rate:
            return Batch()
        elapsed, self._rows = np.arange(self._rows, due) / options.rate, due
        columns = {"true": self._began + elapsed}
        if self._is("ragged"):
            columns["short"] = elapsed[1:]
        if self._is("inf") or self._is("nan"):
            columns["true"] *= float(options.fault)
        if options.capture:
            time.sleep(0.3)
            return Batch(columns, elapsed - elapsed[0], age=time.monotonic() - columns["true"][-1])
        return Batch(columns, elapsed * options.speed % (options.wrap or np.inf), options.wrap)

    def write(self, output, value):
        if value and self._is("write raises"):
            raise KeyError("a bug")
        with Path(self.options.log).open("a", encoding="utf-8") as file:
            print(value, file=file)

    def close(self):
        if self._is("close raises"):
            raise KeyError("a bug")
        if self._is("close hangs"):
            threading.Event().wait()

    def patience(self):
        return self.options.patience

    def _is(self, fault):
        return self.options.fault == fault and Path(self.options.cue).exists()


class BrokenSimulator(PronyBrakeSimulator):
    def advance(self, times):
        if times[0] > 0.2:
            raise ZeroDivisionError("a bug")
        return super().advance(times)


def bench(devices, limits=None):
    """A device named after a role feeds that channel, and one named after a control moves it."""
    units = {"flow_speed": "m/s", "brake_torque": "N*m"}
    return Bench(
        {name: Device("scripted", Scripted, Options(**options)) for name, options in devices.items()},
        {n: Channel(source=f"{n}.true", unit=UNITS[n], **(limits or {})) for n in devices if n in UNITS},
        {n: Control(target=f"{n}.out", unit=units[n]) for n in devices if n in units},
    )


@contextmanager
def session_on(bench, settings=None, **options):
    """It may not have connected yet."""
    rig = load_rig("prony-brake")
    with Session(rig, "fin-hybrid", rig.settings("fin-hybrid", settings), bench, **options) as session:
        yield session


def written(log):
    return [float(each) for each in log.read_text(encoding="utf-8").split()] if log.exists() else []
