"""A bench while it is being put together."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from itertools import count
from pathlib import Path
from typing import Any, TypeVar

from ....analysis.core import units
from ....analysis.core.channel import Channel
from ....analysis.core.errors import InputError
from ....analysis.core.extras import channel_field, is_column_reference, is_role
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.settings import Settings
from ....analysis.formulas.channels import check_formulas
from ....analysis.formulas.formula import Formula
from ....analysis.signals.calibration import SensorLine, with_line
from ....analysis.storage.documents import validate
from ....analysis.storage.naming import unused
from ....devices.acquisition.sensors import channel_name
from ....devices.bench import Bench, Control, Device, Dial
from ....devices.driver import Driver
from ...rig import Rig
from ..session import Session
from .connections import Connections
from .formulas import newest_values, sound_formulas, with_name_changed
from .needs import by_instrument, is_by_instrument
from .port_bench import benches_folder
from .target import CalibrationTarget, save_bench

Entry = TypeVar("Entry")

_TRIPS = ("trip_below", "trip_above")


class Draft(CalibrationTarget):
    """Any part may be half filled in until it is saved.

    Call `pump` often, and `connections.close` at the end.
    `settings` are those with which formulas' live values are worked out.
    """

    def __init__(self, rig: Rig, path: Path | None = None, settings: Settings | None = None) -> None:
        super().__init__(rig)
        bench = rig.read_bench(path) if path else Bench()
        self.path = path or unused(benches_folder(), rig.name, ".toml")
        self.tables = {name: device.table() for name, device in bench.devices.items()}
        self.formulas = dict(bench.formulas)
        self.connections = Connections(rig, self.feed)
        self.saves = 0
        self.rezeroed: set[str] = set()  # the channels whose zero has been taken or typed here
        self._settings = rig.settings() if settings is None else settings
        self._channels, self._controls = dict(bench.channels), dict(bench.controls)
        # What was taken off the bench, so that a slip of the mouse costs no calibration or formula.
        self._earlier_channels: dict[str, Channel] = {}
        self._earlier_formulas: dict[str, str] = {}
        self._chosen_from = {channel.device for channel in bench.channels.values()}
        self._taken_up: set[str] = set()  # the sources that became channels by themselves
        self._saved = deepcopy(self._contents)

    @property
    def channels(self) -> Mapping[str, Channel]:
        return self._channels

    @property
    def controls(self) -> Mapping[str, Control]:
        return self._controls

    @property
    def names(self) -> list[str]:
        """Of every channel, measured or worked out."""
        return list({**self._channels, **self.formulas})

    @property
    def changed(self) -> bool:
        """An instrument or a formula that was added but never filled in is nothing to lose."""
        return self._contents != self._saved

    @property
    def _contents(self) -> object:
        return self._filled_tables, self._channels, self._controls, self._filled_formulas

    @property
    def _filled_tables(self) -> dict[str, dict[str, Any]]:
        return {name: table for name, table in self.tables.items() if len(table) > 1}

    @property
    def _filled_formulas(self) -> dict[str, str]:
        return {name: text.strip() for name, text in self.formulas.items() if text.strip()}

    # Instruments

    def add(self, driver: str) -> str:
        names = (f"instrument{number}" for number in count(1))
        name = next(name for name in names if name not in self.tables)
        self.tables[name] = {"driver": driver}
        return name

    def set_table(self, name: str, table: dict[str, Any]) -> None:
        if table != self.tables[name]:
            self.connections.disconnect(name)
            self.tables[name] = table

    def rename(self, old: str, new: str) -> None:
        if not re.fullmatch(r"[\w-]{1,40}", new):
            raise InputError("Name an instrument with letters, digits, - and _, such as board or pump-2.")
        if new.lower() in (name.lower() for name in self.tables if name != old):
            raise InputError(f"There is already an instrument called {new}.")
        self.connections.disconnect(old)
        self.tables = _with_key_changed(self.tables, old, new)
        self._rewire(old, new)
        if any(channel.device == new for channel in self._channels.values()):
            self._chosen_from.add(new)

    def remove(self, name: str) -> None:
        self.connections.disconnect(name)
        del self.tables[name]
        self._rewire(name, "")
        self._chosen_from.discard(name)
        self._taken_up = {source for source in self._taken_up if source.partition(".")[0] != name}

    def connect(self, name: str) -> None:
        self.connections.connect(name, Device.from_table(self.tables[name]))

    def follow(self, test: Session) -> None:
        """Show the readings of a test that is under way on this bench, with its settings and its zeros."""
        self.connections.listen_to(test)
        for name, channel in self._channels.items():
            running = test.bench.channels.get(name)
            if running and running.model_copy(update={"zero": channel.zero}) == channel:
                self._channels[name] = running
        self._saved = deepcopy(self._contents)
        self.pump()

    def pump(self) -> None:
        self.connections.pump()
        if not self.rig.reduction.channels:
            self._take_up_columns()

    def problem(self, instrument: str) -> str:
        health = self.connections.health(instrument)
        driver = health and health.problem and not health.rows and self._driver(instrument)
        if driver and driver.columns() == []:
            return ""  # it has only outputs, so it is rightly silent
        return health.problem if health else self.connections.failure(instrument)

    def columns(self) -> list[str]:
        """Every source that is promised, heard or in use."""
        promised = [
            f"{name}.{column}" for name, driver in self._drivers() for column in driver.columns() or ()
        ]
        heard = [source for source in self.feed.latest if source.partition(".")[0] in self.tables]
        return list(dict.fromkeys([*promised, *heard, *(used.source for used in self._channels.values())]))

    def outputs(self) -> list[str]:
        promised = [f"{name}.{output}" for name, driver in self._drivers() for output in driver.outputs()]
        in_use = [control.target for control in self._controls.values() if control.target]
        return list(dict.fromkeys([*promised, *in_use]))

    # Channels

    def is_role(self, name: str) -> bool:
        return is_role(self.rig.reduction.channels, name)

    def add_channel(self, source: str) -> str:
        """Make a channel of a column, and name it after that."""
        name = channel_name(source.partition(".")[2], taken={"time", *self.names})
        self._earlier_channels.pop(name, None)
        self.wire(name, source)
        return name

    def wire(self, name: str, source: str) -> None:
        """No source takes the channel off the bench."""
        if not source:
            if name in self._channels:
                self._earlier_channels[name] = self._channels.pop(name)
            return
        fresh = Channel(source=source, unit=self.field(name).shown_unit)
        channel = self._channels.get(name) or self._earlier_channels.get(name, fresh)
        self._channels[name] = channel.model_copy(update={"source": source})

    def rename_channel(self, old: str, typed: str) -> str:
        """Gives the name as it is kept. Formulas follow it, and a role's name makes it that role."""
        new = "_".join(typed.split())
        if new == old:
            return old
        if not new or is_column_reference(new):
            raise InputError("Name it with letters, digits and _, such as water_depth.")
        field = channel_field(self.rig.reduction.channels, new, "")
        if new.lower() in (name.lower() for name in self.names if name != old):
            raise InputError(f"There is already a channel called {new}.")
        if old in self._channels and self.is_role(new):
            self._suit_unit(old, field)
        self._channels = _with_key_changed(self._channels, old, new)
        formulas = _with_key_changed(self.formulas, old, new)
        self.formulas = {name: with_name_changed(text, old, new) for name, text in formulas.items()}
        for name in self._corrected_by(old):
            term = self._channels[name].temperature
            self.change_channel(name, temperature=term and term.model_copy(update={"channel": new}))
        return new

    def change_channel(self, name: str, **changes: object) -> None:
        self._channels[name] = validate(Channel, self._channels[name].model_dump() | changes)
        if "zero" in changes:
            self.rezeroed.add(name)

    def type_line(self, name: str, scale: float, offset: float) -> None:
        """A line that is typed in takes the place of a fitted one."""
        if not scale:
            raise InputError("A scale of 0 would erase the signal.")
        self._channels[name] = with_line(self._channels[name], scale, offset, keep_zero=self._is_under_test)

    def trust_instrument(self, name: str, trusted: bool) -> None:
        """Record, or take back, that the instrument's own numbers are already in the channel's unit."""
        self.change_channel(name, calibration=by_instrument() if trusted else None)

    def change_unit(self, name: str, unit: str) -> None:
        """Says what the scale gives. The trips are converted, if the unit is of the same kind."""
        channel = self._channels[name]
        if self.is_role(name):
            units.conversion(unit, self.field(name).unit)
        if channel.unit and channel.calibration and not is_by_instrument(channel):
            raise InputError(
                f"Its calibration is in {units.pretty(channel.unit)}. Results do not depend on this unit; "
                "to change it all the same, type a scale first."
            )
        if self._corrected_by(name):
            raise InputError("Another channel's temperature term is in this unit, so it cannot change.")
        trips = {key: at for key in _TRIPS if (at := getattr(channel, key)) is not None}
        if self.is_role(name) or units.si_unit(unit) == units.si_unit(channel.unit):
            trips = {key: units.convert(at, channel.unit, unit) for key, at in trips.items()}
        self.change_channel(name, unit=unit, **trips)

    def keep_lines(self, lines: Mapping[str, SensorLine], method: str) -> str:
        for name in lines:
            if name not in self._channels:
                raise InputError(
                    f"{self.field(name).label} no longer has a column. Choose one in the editor."
                )
        for name, line in lines.items():
            self._channels[name] = line.applied_to(
                self._channels[name], method, keep_zero=self._is_under_test
            )
        return self._save_calibration()

    # Formulas

    def add_formula(self, name: str = "") -> str:
        """Without a name, it is a new channel."""
        name = name or channel_name("result", taken=self.names)
        self.formulas.setdefault(name, self._earlier_formulas.get(name, ""))
        return name

    def drop_formula(self, name: str) -> None:
        if name in self.formulas:
            self._earlier_formulas[name] = self.formulas.pop(name)

    def sound_formulas(self, without: str = "") -> dict[str, Formula]:
        texts = {name: text for name, text in self._filled_formulas.items() if name != without}
        return sound_formulas(texts, self._measured_fields, self.rig.reduction)

    def mistaken_formulas(self) -> list[str]:
        sound = self.sound_formulas()
        return [name for name in self._filled_formulas if name not in sound]

    def usable_by(self, name: str) -> dict[str, Field]:
        """The channels that this one's formula may use: all but those that are made from it."""
        others = self.sound_formulas(without=name)
        return self._measured_fields | {other: formula.field for other, formula in others.items()}

    def formula_values(self) -> dict[str, float | str]:
        """The newest value in SI of each sound formula, or else why it has none."""
        if not (formulas := self.sound_formulas()):
            return {}
        signals = {name: signal for name in self._channels if (signal := self.recent_signal(name))}
        test = self.connections.test
        return newest_values(formulas, signals, test.settings if test else self._settings)

    # Controls

    def change_control(self, name: str, **changes: object) -> None:
        control = validate(Control, self.control(name).model_dump() | changes)
        if not control.scale:
            raise InputError("With a scale of 0 the output would never move.")
        for other in self.rig.control_fields:
            if other.name != name and control.target and self.control(other.name).target == control.target:
                raise InputError(f"That output already sets {in_sentence(other.label)}.")
        self._controls[name] = control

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
        reduction, formulas = self.rig.reduction, self._filled_formulas
        bench = Bench(devices, self._channels, self._controls, formulas)
        if not bench.unwired(reduction.channels):  # this names the formula, where the bench would give a line
            check_formulas(formulas, self._measured_fields, reduction.settings, reduction.channels)
        bench.check(reduction.channels, self.rig.control_fields, reduction.settings)
        save_bench(bench, path or self.path, comments_from=self.path)
        self.path, self._saved, self.saves = path or self.path, deepcopy(self._contents), self.saves + 1

    def _save_calibration(self) -> str:
        try:
            self.save()
        except (InputError, OSError) as error:
            raise InputError(f"It is in the bench editor, but not yet saved. {error}") from None
        return f"It is saved in {self.path.name}."

    @property
    def _is_under_test(self) -> bool:
        return self.connections.test is not None

    @property
    def _measured_fields(self) -> dict[str, Field]:
        return {name: self.field(name) for name in self._channels}

    def _take_up_columns(self) -> None:
        """Make a channel of each column, as a test does of an instrument that has none. That is no change."""
        was_changed = self.changed
        for instrument in self.tables:
            session = self.connections.session_of(instrument)
            if session is None or instrument in self._chosen_from:
                continue
            for found in session.bench.channels.values():
                if found.device == instrument and found.source not in self._taken_up:
                    self._taken_up.add(found.source)
                    stated = by_instrument() if found.unit else None  # it has named the unit itself
                    name = self.add_channel(found.source)
                    self._channels[name] = found.model_copy(
                        update={"calibration": found.calibration or stated}
                    )
        if not was_changed:
            self._saved = deepcopy(self._contents)

    def _suit_unit(self, name: str, role: Field) -> None:
        unit = self._channels[name].unit
        if not unit:
            self.change_channel(name, unit=role.shown_unit)
        elif not units.compatible(unit, role.unit):
            raise InputError(
                f"The rig's {in_sentence(role.label)} cannot be in {units.pretty(unit)}. "
                "Change the unit first, or choose another name."
            )

    def _corrected_by(self, thermometer: str) -> list[str]:
        terms = {name: channel.temperature for name, channel in self._channels.items()}
        return [name for name, term in terms.items() if term and term.channel == thermometer]

    def _driver(self, name: str) -> Driver | None:
        with suppress(InputError):
            return Device.from_table(self.tables[name]).create()
        return None

    def _drivers(self) -> list[tuple[str, Driver]]:
        return [(name, driver) for name in self.tables if (driver := self._driver(name))]

    def _rewire(self, old: str, new: str) -> None:
        for name, channel in list(self._channels.items()):
            if channel.device == old:
                self.wire(name, new and f"{new}.{channel.column}")
        for name, control in self.controls.items():
            if control.device == old:
                self.change_control(name, target=new and f"{new}.{control.output}")


def _with_key_changed(entries: Mapping[str, Entry], old: str, new: str) -> dict[str, Entry]:
    return {new if name == old else name: entry for name, entry in entries.items()}
