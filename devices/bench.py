"""The bench file: which instrument feeds which channel, and which output moves which control."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pydantic import PositiveFloat, model_validator

from ..analysis.core import plugins, units
from ..analysis.core.channel import Channel
from ..analysis.core.errors import InputError, unknown
from ..analysis.core.extras import channel_field, is_role, misspelt_role
from ..analysis.core.fields import Field, find
from ..analysis.core.results import Finding
from ..analysis.core.stored import Stored
from ..analysis.formulas.channels import check_formulas
from ..analysis.formulas.formula import check_formula
from ..analysis.formulas.syntax import names_in
from ..analysis.storage.documents import MistakeError, Place, mistakes_at, read_toml, validate
from ..analysis.storage.toml_writing import write_toml
from .driver import DeviceError, Driver, DriverOptions

VERSION = 2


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

    def within_limits(self, setting: float) -> float:
        """The nearest setting that is no lower than `min` and no higher than `max`."""
        if self.min is not None and setting < self.min:
            return self.min
        if self.max is not None and setting > self.max:
            return self.max
        return setting

    def is_off(self, setting: float) -> bool:
        """Whether asking for this turns the output off. A safe value within the limits does not."""
        return self._is_safe(setting) and (self.safe == 0 or self.within_limits(self.safe) != self.safe)

    def _is_safe(self, setting: float) -> bool:
        return math.isclose(setting, self.safe, rel_tol=1e-9)  # it may have been typed in another unit

    def check(self, setting: float) -> None:
        """Refuse a setting outside the limits. The safe value may lie outside them, and is never refused."""
        if self._is_safe(setting):
            return
        slack = 1e-9 * abs(setting)  # for a limit typed in another unit
        if self.min is not None and setting + slack < self.min:
            broken = f"below the bench's minimum of {self.min:g}"
        elif self.max is not None and setting - slack > self.max:
            broken = f"above the bench's maximum of {self.max:g}"
        else:
            return
        unit = units.pretty(self.unit)
        raise InputError(f"{setting:g} {unit} is {broken} {unit}.")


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
    """The instruments, what they measure and move, and the channels worked out from those measured."""

    devices: Mapping[str, Device] = field(default_factory=dict)
    channels: Mapping[str, Channel] = field(default_factory=dict)
    controls: Mapping[str, Control] = field(default_factory=dict)
    formulas: Mapping[str, str] = field(default_factory=dict)

    @property
    def simulated(self) -> bool:
        return any(device.kind.simulated for device in self.devices.values())

    @property
    def actuators(self) -> dict[str, Control]:
        """The controls that the program moves itself."""
        return {name: control for name, control in self.controls.items() if control.target}

    @property
    def hardware(self) -> dict[str, Control]:
        """The actuators that move something real."""
        return {name: control for name, control in self.actuators.items() if self.moves_hardware(name)}

    def moves_hardware(self, name: str) -> bool:
        control = self.controls.get(name)
        return bool(control and control.target and not self.devices[control.device].kind.simulated)

    def unwired(self, roles: Sequence[Field]) -> list[str]:
        """The instruments whose every column is a channel: on a rig with no roles, those given none."""
        wired = {channel.device for channel in self.channels.values()}
        return [] if roles else [name for name in self.devices if name not in wired]

    def column_units(self, device: str) -> dict[str, str]:
        """The columns of an instrument that channels use, each with its unit where it is taken unscaled."""
        return {
            channel.column: channel.unit if (channel.scale, channel.offset) == (1, 0) else ""
            for channel in self.channels.values()
            if channel.device == device
        }

    def safe_values(self, device: str) -> dict[str, float]:
        """The raw safe value of each of an instrument's outputs."""
        controls = [control for control in self.actuators.values() if control.device == device]
        return {control.output: control.raw(control.safe) for control in controls}

    def measures(self, roles: Sequence[Field]) -> bool:
        """Whether there is anything to record."""
        return bool(self.channels or self.unwired(roles))

    def channel_fields(self, roles: Sequence[Field]) -> dict[str, Field]:
        """What each measured channel is, whether it has a role or not."""
        return {name: channel_field(roles, name, channel.unit) for name, channel in self.channels.items()}

    def warnings(self, roles: Sequence[Field]) -> list[Finding]:
        """One for each extra channel whose name is nearly a role's."""
        extras = [name for name in {**self.channels, **self.formulas} if not is_role(roles, name)]
        return [finding for name in extras for finding in misspelt_role(roles, name)]

    def check(
        self, channels: Sequence[Field], controls: Sequence[Field], settings: Sequence[Field] = ()
    ) -> None:
        """Raise a `MistakeError` unless everything is wired to something that exists, in a fitting unit.

        The arguments are the rig's: its roles, its controls, and the settings that a formula may use.
        """
        for name, channel in self.channels.items():
            self._check_channel(name, channel, channels)
        for name, control in self.controls.items():
            self._check_control(name, control, controls)
        self._check_formulas(channels, settings)

    def check_setting(self, name: str, setting: float) -> None:
        """Refuse a setting, in the control's unit, that is outside its limits or that cannot be written."""
        self.controls[name].check(setting)
        if self.moves_hardware(name):
            self._check_writable(self.controls[name], setting, "This setting,")

    def save(self, path: Path) -> None:
        """Write the bench file. One that is there already keeps its comments and its order."""
        write_toml(path, self._document(defaults=False), self._document(defaults=True))

    def _document(self, *, defaults: bool) -> dict[str, Any]:
        def tables(models: Mapping[str, Stored]) -> dict[str, Any]:
            return {
                name: model.model_dump(mode="json", exclude_none=True, exclude_defaults=not defaults)
                for name, model in models.items()
            }

        document = {
            "version": VERSION if self.formulas else 1,  # so that an older release can still open it
            "devices": {name: device.table(defaults=defaults) for name, device in self.devices.items()},
            "channels": tables(self.channels),
            "controls": tables(self.controls),
            "formulas": dict(self.formulas),
        }
        return {key: value for key, value in document.items() if value}

    def _check_channel(self, name: str, channel: Channel, roles: Sequence[Field]) -> None:
        with mistakes_at("channels", name):
            declared = channel_field(roles, name, channel.unit)
        with mistakes_at("channels", name, "unit"):
            units.conversion(channel.unit, declared.unit)
        with mistakes_at("channels", name, "source"):
            columns = self._driver(channel.device).columns()
            if columns is not None and channel.column not in columns:
                raise unknown("column", channel.column, columns)
        with mistakes_at("channels", name, "temperature"):
            if channel.temperature and channel.temperature.channel not in self.channels:
                raise unknown("channel", channel.temperature.channel, self.channels)

    def _check_control(self, name: str, control: Control, controls: Sequence[Field]) -> None:
        with mistakes_at("controls", name):
            declared = find(controls, name, "control")
        with mistakes_at("controls", name, "unit"):
            units.conversion(control.unit, declared.unit)
        if not control.target:
            return
        with mistakes_at("controls", name, "target"):
            outputs = self._driver(control.device).outputs()
            if control.output not in outputs:
                raise unknown("output", control.output, outputs)
            first = next(other for other, wired in self.controls.items() if wired.target == control.target)
            if first != name:
                raise InputError(f"{control.target} is already moved by {first}.")
        ends = {"safe": "safe value", "min": "minimum", "max": "maximum"}
        for key, words in ends.items():
            if (setting := getattr(control, key)) is not None:
                with mistakes_at("controls", name, key):
                    self._check_writable(control, setting, f"The {words} of {name},")

    def _check_writable(self, control: Control, setting: float, subject: str) -> None:
        try:
            self._driver(control.device).check_value(control.output, control.raw(setting))
        except DeviceError as error:
            amount = f"{setting:g} {units.pretty(control.unit)}".strip()
            raise InputError(f"{subject} {amount}, cannot be written to {control.target}. {error}") from None

    def _check_formulas(self, roles: Sequence[Field], settings: Sequence[Field]) -> None:
        """Check each at its own line, once those that it uses are known."""
        known, waiting = self.channel_fields(roles), {}
        for name, text in self.formulas.items():
            with mistakes_at("formulas", name):
                waiting[name] = set(names_in(text)) - {name}
        if self.unwired(roles):  # only the data can say which channels there will be
            return
        while ready := [name for name, used in waiting.items() if not used & waiting.keys()]:
            for name in ready:
                with mistakes_at("formulas", name):
                    known[name] = check_formula(name, self.formulas[name], known, settings, roles).field
                del waiting[name]
        for name in waiting:  # they need each other, which this puts into words
            with mistakes_at("formulas", name):
                check_formulas(self.formulas, known, settings, roles)

    def _driver(self, name: str) -> Driver:
        if name not in self.devices:
            raise unknown("device", name, self.devices)
        return self.devices[name].create()


class _BenchFile(Stored):
    version: int = VERSION
    devices: dict[str, dict[str, Any]] = {}
    channels: dict[str, Channel] = {}
    controls: dict[str, Control] = {}
    formulas: dict[str, str] = {}


def read_bench(
    path: Path, channels: Sequence[Field], controls: Sequence[Field], settings: Sequence[Field] = ()
) -> Bench:
    """Read a bench file for a rig with these roles, controls and settings."""

    def parse(data: dict[str, Any]) -> Bench:
        file = validate(_BenchFile, data)
        devices = {name: Device.from_table(table, ("devices", name)) for name, table in file.devices.items()}
        bench = Bench(devices, file.channels, file.controls, file.formulas)
        bench.check(channels, controls, settings)
        return bench

    return read_toml(path, parse, VERSION)


def driver_names() -> list[str]:
    return sorted(plugins.registered("driver"))


def load_driver(name: str) -> type[Driver]:
    kind = plugins.load("driver", name)
    if not (isinstance(kind, type) and issubclass(kind, Driver)):
        raise InputError(f"The driver '{name}' is not a subclass of Driver.")
    return kind
