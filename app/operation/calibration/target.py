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
from ....analysis.core.extras import channel_field
from ....analysis.core.fields import Field, find, in_sentence
from ....analysis.core.run import Signal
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
    """`keep_lines` and `keep_dial` say where the calibration went."""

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
    def keep_lines(self, lines: Mapping[str, SensorLine], method: str) -> str: ...

    @abstractmethod
    def keep_dial(self, name: str, dial: Dial) -> str: ...

    def field(self, name: str) -> Field:
        """What a channel is, whether it has a role or not."""
        channel = self.channels.get(name)
        return channel_field(self.rig.reduction.channels, name, channel.unit if channel else "")

    def problem(self, instrument: str) -> str:
        """Why the instrument gives no readings, with the cure, where that is known."""
        return ""

    def control(self, name: str) -> Control:
        """One that the bench does not list is set by hand."""
        return self.controls.get(name) or Control(unit=find(self.rig.control_fields, name).shown_unit)

    def hand_set(self) -> list[Field]:
        return [field for field in self.rig.control_fields if not self.control(field.name).target]

    def sources(self, role: str) -> list[str]:
        """The raw columns that a channel's reading is made from."""
        channel = self.channels[role]
        return [used.source for used in (channel, self._thermometer(channel)) if used]

    def reading(self, role: str, raw: Mapping[str, float]) -> float | None:
        """In the channel's unit, from raw values by source."""
        channel = self.channels[role]
        if channel.source not in raw:
            return None
        return float(channel.apply(np.array([raw[channel.source]]), self._temperature(channel, raw))[0])

    def recent_signal(self, name: str) -> Signal | None:
        """A channel's newest readings in SI, if it has any."""
        channel = self.channels[name]
        if channel.source not in self.feed.latest:
            return None
        time, raw = self.feed.recent(channel.source)
        values = channel.apply(raw, self._temperature(channel, self.feed.latest))
        return Signal(time, units.convert(values, channel.unit, self.field(name).unit))

    def average(self, sources: list[str], seconds: float) -> Average:
        for source in sources:
            if source not in self.feed.latest:
                instrument, _, column = source.partition(".")
                cure = self.problem(instrument) or "Connect it first."
                raise InputError(f"No readings of {column} are coming from {instrument}. {cure}")
        return self.feed.average(sources, seconds)

    def simulate(self, role: str, reference: float, seconds: float) -> float:
        """The mean raw reading of the simulator's sensor under this reference, in the channel's unit."""
        assert self.simulator
        sensor = self.simulator.sensors()[role]
        true = units.convert(reference, self.channels[role].unit, sensor.unit)
        return float(
            sensor.counts(np.full(int(seconds * self.simulator.rate) + 1, true), self._random).mean()
        )

    def _temperature(self, channel: Channel, raw: Mapping[str, float]) -> float | None:
        thermometer = self._thermometer(channel)
        if thermometer is None or thermometer.source not in raw:
            return None
        return float(thermometer.apply(np.array([raw[thermometer.source]]))[0])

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

    def keep_lines(self, lines: Mapping[str, SensorLine], method: str) -> str:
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

    def keep_lines(self, lines: Mapping[str, SensorLine], method: str) -> str:
        self._refuse_unless_idle()
        before = dict(self.channels)
        for name, line in lines.items():
            self._session.set_channel(name, line.applied_to(before[name], method, keep_zero=True))
        self._logbook.save()

        def change(bench: Bench) -> Bench:
            # Columns that became channels by themselves are all filed, or the others would be dropped.
            unwired = bench.unwired(self.rig.reduction.channels)
            channels = {name: found for name, found in before.items() if found.device in unwired}
            channels |= bench.channels
            for name, line in lines.items():
                filed = channels.get(name, before[name])
                if (filed.source, filed.unit) != (before[name].source, before[name].unit):
                    raise InputError(f"It now wires {in_sentence(self.field(name).label)} differently.")
                channels[name] = line.applied_to(filed, method)
            return replace(bench, channels=channels)

        was_zeroed = any(before[name].zero for name in lines)
        return self._file(change) + (" The zero that was taken still holds." if was_zeroed else "")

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
            for instrument in self._session.bench.devices:
                self.feed.forget(instrument)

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


def save_bench(bench: Bench, path: Path, comments_from: Path | None = None) -> None:
    """Whatever the file held is copied aside first, so that no calibration is ever lost."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.exists():
        folder, held = path.with_name(f"{path.stem}-earlier"), path.read_bytes()
        folder.mkdir(exist_ok=True)
        if not any(earlier.read_bytes() == held for earlier in folder.glob("*.toml")):
            stem = f"{path.stem}-until-{datetime.now():%Y-%m-%d-%H%M%S}"
            shutil.copyfile(path, unused(folder, stem, ".toml"))
    elif comments_from and comments_from.exists():
        shutil.copyfile(comments_from, path)
    bench.save(path)


def _simulator_of(bench: Bench) -> Simulator | None:
    drivers = (device.create() for device in bench.devices.values() if issubclass(device.kind, Simulator))
    return next((driver for driver in drivers if isinstance(driver, Simulator)), None)
