"""Storage oscilloscopes, as recorders of one capture after another."""

import math
import re
import time
from collections.abc import Sequence
from typing import Literal

import numpy as np
from pydantic import Field

from ...driver import Batch, DeviceError, Driver
from ..overloads import averaged
from ..pace import Pace
from .scope_makes import MAKES, Make
from .visa import Instrument, VisaOptions, untried_model

_DIVISIONS = 10  # the fewest that a screen has
_WHOLE = 0.98  # of the time asked for: a record may lack its last few points
_POLLS = 10.0  # a second
_TRANSFER = 60.0  # seconds allowed for fetching a deep memory


class ScpiScopeOptions(VisaOptions):
    channels: int = Field(2, ge=1, le=8, title="Channels", description="How many to capture, from CH1")
    duration: float = Field(
        16.0, gt=0, le=500, title="Capture (s)", description="At least this long: the time base is rounded up"
    )
    points: int = Field(
        100_000, ge=100, title="Most points", description="A longer capture is averaged down to this many"
    )
    make: Literal["auto", "rigol", "keysight", "tektronix"] = Field(
        "auto", title="Make", description="Choose one for a scope sold under another name"
    )


class ScpiScope(Driver):
    """A Rigol, Keysight or Tektronix oscilloscope, read one capture after another."""

    Options = ScpiScopeOptions
    options: ScpiScopeOptions
    title = "Oscilloscope"
    silence_cure = "Take the oscilloscope out of roll or XY mode, and choose a smaller memory depth."
    _scope: Instrument
    _make: Make

    def __init__(self, options: ScpiScopeOptions) -> None:
        super().__init__(options)
        self._pace = Pace(_POLLS)
        self._armed_at: float | None = None
        self._warning = ""

    def open(self) -> None:
        scope = self._scope = Instrument(self.options)
        identity = scope.text("*IDN?")
        known = [make for make in MAKES.values() if identity.upper().startswith(make.makers)]
        kind = MAKES.get(self.options.make) or next(iter(known), None)
        if not kind:
            raise DeviceError(
                f"{scope.name} is '{identity}', which is not a Rigol, Keysight or Tektronix oscilloscope. "
                "If it takes the commands of one, choose that make."
            )
        make = self._make = kind(scope, identity)
        if self.options.make == "auto" and re.match(make.unsuited, make.model):
            raise DeviceError(
                f"{scope.name} is a {make.model}, which takes other commands than this driver sends. "
                "Save its captures as CSV, and import them."
            )
        self._warning = "" if known and re.match(make.models, make.model) else untried_model(identity)
        scope.write(*make.prepare, *(make.show.format(channel) for channel in self._channels()))
        self._set_timebase()

    def read(self) -> Batch:
        if not self._pace.is_due():
            return Batch()
        if self._armed_at is None:
            self._scope.write(*self._make.single)
            self._armed_at = time.perf_counter()
        elif not self._make.has_stopped():
            self._scope.write(self._make.force)  # ignored until the part before the trigger has been filled
        elif time.perf_counter() - self._armed_at >= self.options.duration:  # sooner, it is the last capture
            self._armed_at = None
            return self._fetch()
        return Batch(warning=self._warning)

    def close(self) -> None:
        if hasattr(self, "_scope"):
            self._scope.close()

    def columns(self) -> Sequence[str]:
        return [f"ch{channel}" for channel in self._channels()]

    def patience(self) -> float:
        return 4 * self.options.duration + _TRANSFER

    def _channels(self) -> range:
        return range(1, self.options.channels + 1)

    def _set_timebase(self) -> None:
        """Steps differ by model, and a scope rounds to its own without a word, so this reads it back."""
        command, needed = self._make.timebase, self.options.duration / _DIVISIONS
        asked = _round_up(needed)
        for _ in range(3):
            self._scope.write(f"{command} {asked:g}")
            taken = self._scope.numbers(f"{command}?")[0]
            if taken >= needed * (1 - 1e-6):
                return
            asked = _round_up(asked * 1.1)
        raise DeviceError(
            f"{self._scope.name} goes no slower than {taken:g} s a division. "
            f"Choose a capture of {taken * _DIVISIONS:g} s or less."
        )

    def _fetch(self) -> Batch:
        ended, columns = time.perf_counter(), {}
        for channel, name in zip(self._channels(), self.columns(), strict=True):
            step, volts = self._make.fetch(channel)
            group = math.ceil(len(volts) / self.options.points) or 1
            columns[name] = averaged(volts[len(volts) % group :].reshape(-1, group))
            if not len(volts) or len(columns[name]) != len(columns["ch1"]):
                raise DeviceError(
                    f"{self._scope.name} did not send the whole of CH{channel}. "
                    "Check that it has that channel, and that it is not in roll mode."
                )
            length, asked = len(volts) * step, self.options.duration
            if length < _WHOLE * asked:
                raise DeviceError(
                    f"{self._scope.name} sent only {length:.3g} s of the {asked:g} s asked for. "
                    "Check that its time base was not moved, and that zoom and roll mode are off."
                )
        times = np.arange(len(columns["ch1"])) * step * group
        return Batch(columns, times, age=time.perf_counter() - ended, warning=self._warning)


def _round_up(seconds: float) -> float:
    """To the 1-2-5 steps of a time base."""
    decade = 10.0 ** math.floor(math.log10(seconds))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= seconds * (1 - 1e-9))
