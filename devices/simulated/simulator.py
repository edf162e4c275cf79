"""What every simulated rig shares: pacing, sensors, faults and seeds. A subclass supplies the physics."""

from __future__ import annotations

import time
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from pydantic import JsonValue, PositiveFloat

from ...analysis.core.channel import Channel
from ...analysis.core.constants import Array
from ...analysis.core.errors import unknown
from ...analysis.core.settings import Settings
from ..driver import Batch, Driver, DriverOptions
from .faults import SENSOR_FAULTS, SensorFaults

BLOCK = 0.05  # seconds of physics at a time, paced or not, so that both give the same samples
UNPACED_BLOCKS = 20

Model = tuple[dict[str, JsonValue], dict[str, JsonValue]]  # a preset's [simulator] and [start]


@dataclass(frozen=True)
class Sensor:
    """How a true value becomes converter counts. Every number is in `unit`."""

    unit: str
    resolution: float
    noise: float = 0.0  # standard deviation
    range: tuple[float, float] | None = None
    u95_relative: float = 0.0  # what its data sheet would claim

    def channel(self, source: str) -> Channel:
        """The calibration that turns its counts back into values."""
        return Channel(
            source=source,
            unit=self.unit,
            scale=self.resolution,
            range=self.range,
            u95_relative=self.u95_relative,
        )

    def counts(self, true: Array, random: np.random.Generator) -> Array:
        """What its converter reads for these true values."""
        values = true + random.normal(0.0, self.noise, len(true)) if self.noise else true
        return np.round((np.clip(values, *self.range) if self.range else values) / self.resolution)


class SimulatorOptions(DriverOptions):
    settings: dict[str, JsonValue] = {}  # the rig's, in SI; those that are controls give the starting state
    physics: dict[str, JsonValue] = {}  # the preset's [simulator] table
    seed: int = 0
    speed: PositiveFloat | None = 1.0  # times real time; None is unpaced
    faults: tuple[str, ...] = ()


class Simulator(Driver):
    """A rig's physics behind the driver interface. Its columns are named after the rig's roles."""

    Options = SimulatorOptions
    title = "Simulator"
    simulated = True
    options: SimulatorOptions

    rate: float = 200.0  # samples a second; a multiple of 20
    controls: ClassVar[Sequence[str]] = ()  # the settings that can be changed while it runs

    # A fault is named by the code of the finding that should catch it.
    faults: ClassVar[Mapping[str, str]] = {}  # what its own physics can get wrong, and a label for each
    sensor_faults: ClassVar[Sequence[str]] = tuple(SENSOR_FAULTS)  # the shared ones that suit this rig
    faulty_role: ClassVar[str] = ""  # the sensor that they strike; the first, unless named
    slow_rate: ClassVar[float] = 2.5  # samples a second under the fault "slow-sampling"

    def __init__(self, options: SimulatorOptions) -> None:
        super().__init__(options)
        self.random = np.random.default_rng(options.seed)
        self.settings = {name: float(v) for name, v in options.settings.items() if isinstance(v, int | float)}
        self.settings = dict.fromkeys(self.controls, 0.0) | self.settings
        self._noise = np.random.default_rng([options.seed, 1])
        self._samples = 0
        self._opened = 0.0
        for name in options.faults:
            if name not in self.fault_choices():
                raise unknown("fault", name, self.fault_choices())
        shared = set(options.faults) - set(self.faults)
        self.injector = SensorFaults(shared, np.random.default_rng([options.seed, 2]))

    @classmethod
    def fault_choices(cls) -> Mapping[str, str]:
        """Every fault that can be injected, with its label."""
        return {name: SENSOR_FAULTS[name] for name in cls.sensor_faults} | dict(cls.faults)

    @classmethod
    def resized(cls, model: Model, before: Settings, after: Settings) -> Model:
        """A preset's `[simulator]` and `[start]` tables, fitted to a device whose numbers have changed."""
        return model

    @abstractmethod
    def sensors(self) -> Mapping[str, Sensor]:
        """The sensor on each role."""

    @abstractmethod
    def advance(self, times: Array) -> Mapping[str, Array]:
        """Step the physics through `times` under `self.settings`, and give each role's true values."""

    def open(self) -> None:
        """Start its clock."""
        self._opened = time.perf_counter()

    def read(self) -> Batch:
        """Step the physics up to now, and give the sensors' counts."""
        sensors = self.sensors()
        blocks = [self._block(sensors) for _ in range(self._blocks_due())]
        if not any(len(times) for times, _ in blocks):
            return Batch()
        columns = {role: np.concatenate([counts[role] for _, counts in blocks]) for role in sensors}
        return Batch(columns, np.concatenate([times for times, _ in blocks]))

    def write(self, output: str, value: float) -> None:
        """Set a control."""
        self.settings[output] = value
        self.injector.condition_changed()

    def time_to_confirm(self) -> float:
        """A busy computer may be slow over the physics, and nothing real is moving."""
        return 10.0

    def columns(self) -> Sequence[str]:
        """The names of its sensors."""
        return list(self.sensors())

    def outputs(self) -> Sequence[str]:
        """Its controls."""
        return self.controls

    def _block(self, sensors: Mapping[str, Sensor]) -> tuple[Array, dict[str, Array]]:
        count = round(BLOCK * self.rate)
        times = np.arange(self._samples, self._samples + count, dtype=float) / self.rate
        self._samples += count
        true = self.advance(times)
        counts = {role: sensor.counts(true[role], self._noise) for role, sensor in sensors.items()}
        if not self.injector.names:
            return times, counts
        role = self.faulty_role or next(iter(sensors))
        counts[role] = self.injector.spoil(times, counts[role])
        kept = self.injector.kept(times, self.rate, self.slow_rate)
        return times[kept], {role: column[kept] for role, column in counts.items()}

    def _blocks_due(self) -> int:
        speed = self.options.speed
        if speed is None:
            return UNPACED_BLOCKS
        time.sleep(BLOCK / 2)
        behind = (time.perf_counter() - self._opened) * speed - self._samples / self.rate
        return min(int(behind / BLOCK), UNPACED_BLOCKS)
