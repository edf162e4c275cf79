"""The bench file: which instrument feeds which channel, and which output moves which control."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import PositiveFloat, model_validator

from ..analysis.core import plugins, units
from ..analysis.core.channel import Channel
from ..analysis.core.errors import InputError, unknown
from ..analysis.core.fields import Field, find
from ..analysis.core.stored import Stored
from ..analysis.storage.documents import MistakeError, Place, mistakes_at, read_toml, validate
from ..analysis.storage.toml_writing import write_toml
from .driver import Driver, DriverOptions

VERSION = 1


class Dial(Stored):
    """A hand-set dial: it should read `scale * setting + offset`."""

    scale: float
    offset: float = 0.0
    date: str = ""


class Control(Stored):
    """Writes `scale * setting + offset`. Without a target it is set by hand. Numbers are in `unit`."""

    target: str = ""  # device.output
    unit: str
    scale: float = 1.0
    offset: float = 0.0
    min: float | None = None
    max: float | None = None
    safe: float = 0.0
    rate: PositiveFloat | None = None  # the ramp, in units a second
    dial: Dial | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.target and not all(self.target.partition(".")):
            raise ValueError(f"write the target '{self.target}' as device.output")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max")
        return self

    @property
    def device(self) -> str:
        return self.target.partition(".")[0]

    @property
    def output(self) -> str:
        return self.target.partition(".")[2]

    def raw(self, setting: float) -> float:
        return self.scale * setting + self.offset

    def check(self, name: str, setting: float) -> None:
        """Refuse a setting outside the limits. The safe value may lie outside them, and is never refused."""
        if setting == self.safe:
            return
        slack = 1e-9 * abs(setting)  # for a limit typed in another unit
        if self.min is not None and setting + slack < self.min:
            broken = f"below the bench's minimum of {self.min:g}"
        elif self.max is not None and setting - slack > self.max:
            broken = f"above the bench's maximum of {self.max:g}"
        else:
            return
        unit = units.pretty(self.unit)
        raise InputError(f"{name}: {setting:g} {unit} is {broken} {unit}.")


@dataclass(frozen=True)
class Device:
    """An instrument, not yet opened."""

    driver: str
    kind: type[Driver]
    options: DriverOptions

    @classmethod
    def from_table(cls, table: Mapping[str, Any], place: Place = ()) -> Device:
        options = dict(table)
        driver = options.pop("driver", None)
        if driver is None:
            raise MistakeError(place, f"'driver' is missing. Choose from: {', '.join(driver_names())}.")
        with mistakes_at(*place, "driver"):
            kind = load_driver(str(driver))
        return cls(str(driver), kind, validate(kind.Options, options, place))

    def create(self) -> Driver:
        return self.kind(self.options)

    def table(self, *, defaults: bool = False) -> dict[str, Any]:
        options = self.options.model_dump(
            mode="json", by_alias=True, exclude_none=True, exclude_defaults=not defaults
        )
        return {"driver": self.driver, **options}


@dataclass(frozen=True)
class Bench:
    devices: Mapping[str, Device] = field(default_factory=dict)
    channels: Mapping[str, Channel] = field(default_factory=dict)
    controls: Mapping[str, Control] = field(default_factory=dict)

    @property
    def simulated(self) -> bool:
        return any(device.kind.simulated for device in self.devices.values())

    @property
    def actuators(self) -> dict[str, Control]:
        """The controls that the program moves itself."""
        return {name: control for name, control in self.controls.items() if control.target}

    def moves_hardware(self, name: str) -> bool:
        return name in self.actuators and not self.devices[self.controls[name].device].kind.simulated

    def check(self, channels: Sequence[Field], controls: Sequence[Field]) -> None:
        """Raise a `MistakeError` unless everything is wired to something that exists, in a fitting unit."""
        for role, channel in self.channels.items():
            with mistakes_at("channels", role):
                declared = find(channels, role, "channel")
            with mistakes_at("channels", role, "unit"):
                units.conversion(channel.unit, declared.unit)
            with mistakes_at("channels", role, "source"):
                columns = self._driver(channel.device).columns()
                if columns is not None and channel.column not in columns:
                    raise unknown("column", channel.column, columns)
            if channel.temperature and channel.temperature.channel not in self.channels:
                problem = unknown("channel", channel.temperature.channel, self.channels)
                raise MistakeError(("channels", role, "temperature"), problem)
        for name, control in self.controls.items():
            with mistakes_at("controls", name):
                declared = find(controls, name, "control")
            with mistakes_at("controls", name, "unit"):
                units.conversion(control.unit, declared.unit)
            with mistakes_at("controls", name, "target"):
                if control.target and control.output not in (
                    outputs := self._driver(control.device).outputs()
                ):
                    raise unknown("output", control.output, outputs)

    def save(self, path: Path) -> None:
        """A file that is there already keeps its comments and its order."""
        write_toml(path, self._document(defaults=False), self._document(defaults=True))

    def _document(self, *, defaults: bool) -> dict[str, Any]:
        def tables(models: Mapping[str, Stored]) -> dict[str, Any]:
            return {
                name: each.model_dump(mode="json", exclude_none=True, exclude_defaults=not defaults)
                for name, each in models.items()
            }

        document = {
            "version": VERSION,
            "devices": {name: device.table(defaults=defaults) for name, device in self.devices.items()},
            "channels": tables(self.channels),
            "controls": tables(self.controls),
        }
        return {key: value for key, value in document.items() if value}

    def _driver(self, name: str) -> Driver:
        if name not in self.devices:
            raise unknown("device", name, self.devices)
        return self.devices[name].create()


class _BenchFile(Stored):
    version: int = VERSION
    devices: dict[str, dict[str, Any]] = {}
    channels: dict[str, Channel] = {}
    controls: dict[str, Control] = {}


def read_bench(path: Path, channels: Sequence[Field], controls: Sequence[Field]) -> Bench:
    """Read a bench file for a rig with these channels and controls."""

    def parse(data: dict[str, Any]) -> Bench:
        file = validate(_BenchFile, data)
        devices = {name: Device.from_table(table, ("devices", name)) for name, table in file.devices.items()}
        bench = Bench(devices, file.channels, file.controls)
        bench.check(channels, controls)
        return bench

    return read_toml(path, parse, VERSION)


def driver_names() -> list[str]:
    return sorted(plugins.registered("driver"))


def load_driver(name: str) -> type[Driver]:
    kind = plugins.load("driver", name)
    if not (isinstance(kind, type) and issubclass(kind, Driver)):
        raise InputError(f"The driver '{name}' is not a subclass of Driver.")
    return kind
