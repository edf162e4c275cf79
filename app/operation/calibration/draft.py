"""A bench while it is being put together, with its instruments connected for looking at."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from copy import deepcopy
from itertools import count
from pathlib import Path
from typing import Any

from ....analysis.core import units
from ....analysis.core.channel import Channel
from ....analysis.core.errors import InputError
from ....analysis.signals.calibration import SensorLine, with_line
from ....analysis.storage.documents import validate
from ....analysis.storage.naming import unused
from ....devices.bench import Bench, Control, Device, Dial
from ....devices.driver import Driver
from ...folders import data_folder
from ...rig import Rig
from ..session import Session
from .target import CalibrationTarget, save_bench

_TRIPS = ("trip_below", "trip_above")


def missing_channels(rig: Rig, roles: Collection[str]) -> list[str]:
    """The channels that the rig cannot do without, each with its alternatives."""
    groups = rig.reduction.missing(roles)
    return [" or ".join(rig.reduction.channel(role).label.lower() for role in group) for group in groups]


class Draft(CalibrationTarget):
    """Each instrument has a process of its own, so one that fails leaves the others on show.

    Those processes are given no controls, so nothing here can move the rig. Call `pump` often.
    """

    def __init__(self, rig: Rig, path: Path | None = None) -> None:
        super().__init__(rig)
        bench = rig.read_bench(path) if path else Bench()
        self._formulas = bench.formulas
        self.path = path or unused(data_folder() / "benches", rig.name, ".toml")
        # Tables, not devices, since one may be half filled in.
        self.tables = {name: device.table() for name, device in bench.devices.items()}
        self.sessions: dict[str, Session] = {}
        self.saves = 0
        self._channels, self._controls = dict(bench.channels), dict(bench.controls)
        self._unwired: dict[str, Channel] = {}  # so that a slip of the mouse costs no calibration
        self._failures: dict[str, str] = {}
        self._saved = deepcopy(self._contents)

    @property
    def channels(self) -> Mapping[str, Channel]:
        return self._channels

    @property
    def controls(self) -> Mapping[str, Control]:
        return self._controls

    @property
    def changed(self) -> bool:
        """An instrument that was added but never filled in is nothing to lose."""
        return self._contents != self._saved

    @property
    def _contents(self) -> object:
        return {name: t for name, t in self.tables.items() if len(t) > 1}, self._channels, self._controls

    # Instruments

    def add(self, driver: str) -> str:
        names = (f"instrument{number}" for number in count(1))
        name = next(name for name in names if name not in self.tables)
        self.tables[name] = {"driver": driver}
        return name

    def set_table(self, name: str, table: dict[str, Any]) -> None:
        if table != self.tables[name]:
            self.disconnect(name)
            self.tables[name] = table

    def rename(self, old: str, new: str) -> None:
        if not re.fullmatch(r"[\w-]{1,40}", new):
            raise InputError("Name an instrument with letters, digits, - and _, such as board or pump-2.")
        if new.lower() in (name.lower() for name in self.tables if name != old):
            raise InputError(f"There is already an instrument called {new}.")
        self.disconnect(old)
        self.tables = {new if name == old else name: table for name, table in self.tables.items()}
        self._rewire(old, new)

    def remove(self, name: str) -> None:
        self.disconnect(name)
        del self.tables[name]
        self._rewire(name, "")

    def connect(self, name: str) -> None:
        device = Device.from_table(self.tables[name])
        self.disconnect(name)
        self.feed.lines[name].clear()
        self.sessions[name] = Session(self.rig, "", self.rig.settings(), Bench({name: device}))
        self.sessions[name].subscribe(self.feed.hear)

    def disconnect(self, *names: str) -> None:
        """When this returns, their ports are free."""
        sessions = [self.sessions.pop(name) for name in names if name in self.sessions]
        for session in sessions:
            session.leave("Disconnected.")
        for session in sessions:
            session.close()
        for name in names:
            self.feed.forget(name)
            self._failures.pop(name, None)

    def pump(self) -> None:
        for name, session in list(self.sessions.items()):
            session.pump()
            if session.closed:
                self.disconnect(name)
                self._failures[name] = session.closed.error

    def problem(self, name: str) -> str:
        """Why the instrument gives no readings, with the cure."""
        health = self.sessions[name].state.devices.get(name) if name in self.sessions else None
        driver = health and health.problem and not health.rows and self._driver(name)
        if driver and driver.columns() == []:
            return ""  # it has only outputs, so it is rightly silent
        return health.problem if health else self._failures.get(name, "")

    def columns(self) -> list[str]:
        """Every source that is promised, heard or in use."""
        promised = [f"{name}.{each}" for name, driver in self._drivers() for each in driver.columns() or ()]
        return list(
            dict.fromkeys([*promised, *self.feed.latest, *(c.source for c in self._channels.values())])
        )

    def outputs(self) -> list[str]:
        promised = [f"{name}.{each}" for name, driver in self._drivers() for each in driver.outputs()]
        return list(dict.fromkeys([*promised, *filter(None, (c.target for c in self._controls.values()))]))

    # Channels and controls

    def wire(self, role: str, source: str) -> None:
        """No source takes the channel off the bench."""
        fresh = Channel(source="any.any", unit=self.rig.reduction.channel(role).shown_unit)
        channel = self._channels.get(role) or self._unwired.get(role, fresh)
        if source:
            self._channels[role] = channel.model_copy(update={"source": source})
        elif role in self._channels:
            self._unwired[role] = self._channels.pop(role)

    def change_channel(self, role: str, **changes: object) -> None:
        channel = self._channels[role]
        self._channels[role] = validate(Channel, channel.model_dump() | changes)

    def type_line(self, role: str, scale: float, offset: float) -> None:
        """A line that is typed in takes the place of a fitted one."""
        if not scale:
            raise InputError("A scale of 0 would erase the signal.")
        self._channels[role] = with_line(self._channels[role], scale, offset)

    def change_unit(self, role: str, unit: str) -> None:
        """Says what the scale gives. The trips stay where they were in the world."""
        channel = self._channels[role]
        units.conversion(unit, self.rig.reduction.channel(role).unit)
        if channel.calibration:
            raise InputError(
                f"Its calibration is in {units.pretty(channel.unit)}. Results do not depend on this unit; "
                "to change it all the same, type a scale first."
            )
        if any(each.temperature and each.temperature.channel == role for each in self._channels.values()):
            raise InputError("Another channel's temperature term is in this unit, so it cannot change.")
        trips = {key: getattr(channel, key) for key in _TRIPS}
        moved = {key: units.convert(at, channel.unit, unit) for key, at in trips.items() if at is not None}
        self.change_channel(role, unit=unit, **moved)

    def change_control(self, name: str, **changes: object) -> None:
        control = validate(Control, self.control(name).model_dump() | changes)
        if not control.scale:
            raise InputError("With a scale of 0 the output would never move.")
        for other, each in self._controls.items():
            if other != name and control.target and each.target == control.target:
                raise InputError(f"{control.target} already sets {other}.")
        self._controls[name] = control

    def keep_line(self, role: str, line: SensorLine, method: str) -> str:
        if role not in self._channels:
            raise InputError(f"The channel {role} no longer has a column. Choose one in the bench editor.")
        self._channels[role] = line.applied_to(self._channels[role], method)
        return self._save_calibration()

    def keep_dial(self, name: str, dial: Dial) -> str:
        self.change_control(name, dial=dial)
        return self._save_calibration()

    # The file

    def save(self, path: Path | None = None) -> None:
        devices = {}
        for name, table in self.tables.items():
            try:
                devices[name] = Device.from_table(table)
            except InputError as error:
                raise InputError(f"Finish or remove the instrument {name}: {error}") from None
        bench = Bench(devices, self._channels, self._controls, self._formulas)
        bench.check(self.rig.reduction.channels, self.rig.control_fields, self.rig.reduction.settings)
        save_bench(bench, path or self.path)
        self.path, self._saved, self.saves = path or self.path, deepcopy(self._contents), self.saves + 1

    def _save_calibration(self) -> str:
        try:
            self.save()
        except (InputError, OSError) as error:
            raise InputError(f"It is in the bench editor, but not yet saved. {error}") from None
        return f"It is saved in {self.path.name}."

    def _driver(self, name: str) -> Driver | None:
        with suppress(InputError):
            return Device.from_table(self.tables[name]).create()
        return None

    def _drivers(self) -> list[tuple[str, Driver]]:
        return [(name, driver) for name in self.tables if (driver := self._driver(name))]

    def _rewire(self, old: str, new: str) -> None:
        for role, channel in list(self._channels.items()):
            if channel.device == old:
                self.wire(role, new and f"{new}.{channel.column}")
        for name, control in self.controls.items():
            if control.device == old:
                self.change_control(name, target=new and f"{new}.{control.output}")
