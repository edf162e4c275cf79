"""What a calibration works on: a bench being edited, a test under way, or a simulator for practice."""

from __future__ import annotations

import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np

from ....analysis.core import units
from ....analysis.core.channel import Channel
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, find
from ....analysis.signals.calibration import SensorLine
from ....analysis.storage.naming import unused
from ....devices.acquisition import messages as m
from ....devices.bench import Bench, Control, Dial
from ....devices.simulated.simulator import Simulator
from ...rig import Rig
from ..checklist.logbook import Logbook
from ..simulation import simulated_bench
from .raw_feed import Average, RawFeed


class CalibrationTarget(ABC):
    """`keep_line` and `keep_dial` say where the calibration went."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self.feed = RawFeed()
        self.simulator: Simulator | None = None  # whose sensors stand in for real ones
        self._random = np.random.default_rng()

    @property
    @abstractmethod
    def channels(self) -> Mapping[str, Channel]: ...

    @property
    @abstractmethod
    def controls(self) -> Mapping[str, Control]: ...

    @abstractmethod
    def keep_line(self, role: str, line: SensorLine, method: str) -> str: ...

    @abstractmethod
    def keep_dial(self, name: str, dial: Dial) -> str: ...

    def control(self, name: str) -> Control:
        """One that the bench does not list is set by hand."""
        return self.controls.get(name) or Control(unit=find(self.rig.control_fields, name).shown_unit)

    def hand_set(self) -> list[Field]:
        return [each for each in self.rig.control_fields if not self.control(each.name).target]

    def sources(self, role: str) -> list[str]:
        """The raw columns that a channel's reading is made from."""
        channel = self.channels[role]
        return [each.source for each in (channel, self._thermometer(channel)) if each]

    def reading(self, role: str, raw: Mapping[str, float]) -> float | None:
        """In the channel's unit, from raw values by source."""
        channel = self.channels[role]
        if channel.source not in raw:
            return None
        thermometer, temperature = self._thermometer(channel), None
        if thermometer and thermometer.source in raw:
            temperature = thermometer.apply(np.array([raw[thermometer.source]]))
        return float(channel.apply(np.array([raw[channel.source]]), temperature)[0])

    def average(self, sources: list[str], seconds: float) -> Average:
        for source in sources:
            if source not in self.feed.latest:
                raise InputError(f"{source} is giving no readings. Connect its instrument first.")
        return self.feed.average(sources, seconds)

    def simulate(self, role: str, reference: float, seconds: float) -> float:
        """The mean raw reading of the simulator's sensor under this reference, in the channel's unit."""
        assert self.simulator
        sensor = self.simulator.sensors()[role]
        true = units.convert(reference, self.channels[role].unit, sensor.unit)
        return float(
            sensor.counts(np.full(int(seconds * self.simulator.rate) + 1, true), self._random).mean()
        )

    def _thermometer(self, channel: Channel) -> Channel | None:
        return self.channels.get(channel.temperature.channel) if channel.temperature else None


class PracticeTarget(CalibrationTarget):
    def __init__(self, rig: Rig, preset: str) -> None:
        super().__init__(rig)
        self._bench = simulated_bench(rig, preset, rig.typical(preset))
        self.simulator = _simulator_of(self._bench)

    @property
    def channels(self) -> Mapping[str, Channel]:
        return self._bench.channels

    @property
    def controls(self) -> Mapping[str, Control]:
        return self._bench.controls

    def keep_line(self, role: str, line: SensorLine, method: str) -> str:
        return "That was practice, so nothing is kept. On a real bench this line would now be saved."

    def keep_dial(self, name: str, dial: Dial) -> str:
        raise InputError("The simulator has no dials.")


class RunningTarget(CalibrationTarget):
    """A calibration holds from the next run, and goes into the bench file too. Call `close` when done."""

    def __init__(self, logbook: Logbook) -> None:
        super().__init__(logbook.session.rig)
        self._logbook, self._session = logbook, logbook.session
        self.simulator = _simulator_of(self._session.bench)
        self._session.subscribe(self._hear)

    @property
    def channels(self) -> Mapping[str, Channel]:
        return self._session.bench.channels

    @property
    def controls(self) -> Mapping[str, Control]:
        return self._session.bench.controls

    def close(self) -> None:
        self._session.unsubscribe(self._hear)

    def keep_line(self, role: str, line: SensorLine, method: str) -> str:
        self._refuse_unless_idle()
        old = self.channels[role]
        self._session.set_channel(role, line.applied_to(old, method, keep_zero=True))
        self._logbook.save()

        def change(bench: Bench) -> Bench:
            filed = bench.channels.get(role, old)
            if (filed.source, filed.unit) != (old.source, old.unit):
                raise InputError(f"It now wires {role} differently.")
            return replace(bench, channels={**bench.channels, role: line.applied_to(filed, method)})

        return self._file(change) + (" The zero that was taken still holds." if old.zero else "")

    def keep_dial(self, name: str, dial: Dial) -> str:
        self._refuse_unless_idle()
        control = self.control(name).model_copy(update={"dial": dial})

        def change(bench: Bench) -> Bench:
            return replace(bench, controls={**bench.controls, name: control})

        self._session.set_dial(name, control)
        return self._file(change)

    def _hear(self, report: m.Report) -> None:
        self.feed.hear(report)
        if isinstance(report, m.Closed):
            self.feed.latest.clear()

    def _refuse_unless_idle(self) -> None:
        if self._session.closed:
            raise InputError(
                "The test has ended. Copy the points, and paste them in the bench editor's wizard."
            )
        if self._session.recording:
            raise InputError("A calibration cannot change during a recording. End the run first.")

    def _file(self, change: Callable[[Bench], Bench]) -> str:
        if not self._logbook.state.bench:
            return "It holds from the next run, until this test is closed."
        path = Path(self._logbook.state.bench)
        try:
            save_bench(change(self.rig.read_bench(path)), path)
        except (InputError, OSError) as error:
            raise InputError(
                f"It holds from the next run, but is not saved in {path.name}. {error}"
            ) from None
        return f"It holds from the next run, and is saved in {path.name}."


def save_bench(bench: Bench, path: Path) -> None:
    """Whatever the file held is copied aside first, so that no calibration is ever lost."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        folder, held = path.with_name(f"{path.stem}-earlier"), path.read_bytes()
        folder.mkdir(exist_ok=True)
        if not any(each.read_bytes() == held for each in folder.glob("*.toml")):
            stem = f"{path.stem}-until-{datetime.now():%Y-%m-%d-%H%M%S}"
            shutil.copyfile(path, unused(folder, stem, ".toml"))
    bench.save(path)


def _simulator_of(bench: Bench) -> Simulator | None:
    drivers = (each.create() for each in bench.devices.values() if issubclass(each.kind, Simulator))
    return next((each for each in drivers if isinstance(each, Simulator)), None)
