"""The procedure file: a checklist in TOML that a lab can copy and edit."""

from __future__ import annotations

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import Any, Literal

from pydantic import NonNegativeFloat, PositiveFloat

from ....analysis.core import units
from ....analysis.core.errors import InputError, unknown
from ....analysis.core.fields import Field, Value, find
from ....analysis.core.stored import Stored
from ....analysis.core.uncertainty import Uncertain, to_figures
from ....analysis.storage.documents import MistakeError, mistakes_at, read_toml, validate
from ...rig import Rig

VERSION = 2  # adds `photo` and `unset`, and controls in `only_with` and `only_without`
REACTION = 0.2  # seconds: the 95% uncertainty of a timing by hand

Quantity = str | float  # SI, or with a unit


class Step(Stored):
    """A confirmation, and the keys that every other kind has too."""

    kind: str = "confirm"
    id: str = ""
    title: str
    text: str = ""
    photo: str = ""  # a picture's file, beside the procedure's own
    shutdown: bool = False  # offered after an abort too
    only_with: tuple[str, ...] = ()  # the step is for a bench that has one of these channels or controls
    only_without: tuple[str, ...] = ()  # or none of these
    set: dict[str, bool | float | str] = {}  # settings and controls, applied by the step's button
    unset: tuple[str, ...] = ()  # those that it leaves unknown, as a brake tightened by feel is

    @property
    def setting_name(self) -> str:
        """The setting that receives the step's answer, if any does."""
        return ""

    @property
    def changes(self) -> tuple[str, ...]:
        """The settings that doing the step changes, other than by its answer."""
        return (*self.set, *self.unset)

    @property
    def makes_run(self) -> bool:
        return False

    def check_against(self, rig: Rig) -> None:
        for key, names in (("only_with", self.only_with), ("only_without", self.only_without)):
            _check_roles(rig, [name for name in names if name not in rig.controls], key)
        _check_settings(rig, self.set, "set")
        with mistakes_at("unset"):
            for name in self.unset:
                find(rig.reduction.settings, name)


class _Measured(Step):
    setting: str = ""  # where the answer goes; without one, it is only kept with the checklist
    unit: str = ""
    min: Quantity | None = None
    max: Quantity | None = None

    @property
    def setting_name(self) -> str:
        return self.setting

    def field(self, rig: Rig) -> Field:
        """What may be answered. Bare numbers in `min` and `max` are in `unit` where that is given."""
        with mistakes_at("setting"):
            field = find(rig.reduction.settings, self.setting) if self.setting else self._own_field()
        if self.unit:
            with mistakes_at("unit"):
                units.conversion(self.unit, field.unit)
            field = replace(field, display=self.unit)
        for key, limit, given in (("min", "minimum", self.min), ("max", "maximum", self.max)):
            if given is not None:
                with mistakes_at(key):
                    limits: dict[str, Any] = {limit: field.parse_number(given, self.unit or None).value}
                field = replace(field, **limits)
        return field

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        self.field(rig)

    def _own_field(self) -> Field:
        return Field(self.title, self.title, self.unit)


class ValueStep(_Measured):
    observed: bool = False  # the operator measures this control, and is not told to set it
    first: Quantity | None = None  # proposed at first, and again once a step has set the setting to zero
    # Added to the proposal on each repeat. In both, "20%" is of the preset's typical value.
    increment: Quantity | None = None

    def first_value(self, field: Field, typical: Value | None) -> Value | None:
        """None where it is a share of a typical value that nobody knows."""
        if not (str(self.first).endswith("%") and field.unit):
            return field.parse(self.first, self.unit or None)
        share = Field("first", "").parse_number(self.first).value
        return (
            Uncertain(_round_share(field, typical.value, share)) if isinstance(typical, Uncertain) else None
        )

    def step_size(self, field: Field, typical: float) -> float:
        text = str(self.increment or 0)
        if text.endswith("%"):
            return _round_share(field, typical, Field("increment", "").parse_number(text).value)
        return Field("increment", "", field.unit).parse_number(text, self.unit or None).value

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        field = self.field(rig)
        with mistakes_at("increment"):
            self.step_size(field, 1.0)
        if self.first is not None:
            with mistakes_at("first"):
                self.first_value(field, None)


class StopwatchStep(_Measured):
    distance: Quantity | None = None  # with one, the answer is a speed
    reaction: NonNegativeFloat = REACTION
    watch: str = ""  # the channel that stands in for the float on a simulator
    save: bool = False  # each timing is a run of its own

    @property
    def makes_run(self) -> bool:
        return self.save

    def length(self) -> Uncertain | None:
        return None if self.distance is None else DISTANCE.parse_number(self.distance)

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        with mistakes_at("distance"):
            self.length()
        with mistakes_at("setting"):
            units.conversion(self.field(rig).unit, self._own_field().unit)
        if self.watch:
            _check_roles(rig, [self.watch], "watch")

    def _own_field(self) -> Field:
        return Field(self.title, self.title, "s" if self.distance is None else "m/s")


class ZeroStep(Step):
    channels: tuple[str, ...]  # those that the bench has are zeroed
    seconds: PositiveFloat = 2.0

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        _check_roles(rig, self.channels, "channels")


class CheckStep(Step):
    check: Literal["alive", "varying", "still", "settled"]
    channels: tuple[str, ...] = ()  # all of the bench's, unless given
    seconds: PositiveFloat = 2.0
    below: Quantity | None = None  # for `still`

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        _check_roles(rig, self.channels, "channels")
        if self.check == "still":
            _check_still(rig, self.channels, self.below, "below")


class ControlSweep(Stored):
    """Raises a control steadily during a recording, until the shaft stops."""

    control: str
    # Reached at the step's duration; by default, well past the preset's typical value.
    to: Quantity | None = None
    until_still: tuple[str, ...] = ()
    below: Quantity | None = None


class RecordStep(Step):
    label: str = ""  # part of the run's folder name
    duration: PositiveFloat | None = None  # without one, the operator ends it
    settle: NonNegativeFloat = 0.0  # seconds between `set` and the start of the recording
    sweep: ControlSweep | None = None

    @property
    def changes(self) -> tuple[str, ...]:
        return (*super().changes, self.sweep.control) if self.sweep else super().changes

    @property
    def makes_run(self) -> bool:
        return True

    def check_against(self, rig: Rig) -> None:
        super().check_against(rig)
        if sweep := self.sweep:
            with mistakes_at("sweep"):
                control = find(rig.control_fields, sweep.control, "control")
                if sweep.to is not None:
                    control.parse(sweep.to)
                if self.duration is None:
                    raise InputError("A sweep needs the step's duration.")
            if sweep.until_still:
                _check_roles(rig, sweep.until_still, "sweep")
                _check_still(rig, sweep.until_still, sweep.below, "sweep")


class RepeatStep(Step):
    back_to: str  # the id of an earlier step
    again: str = "Repeat"  # the two buttons' words
    onward: str = "Go on"


KINDS: dict[str, type[Step]] = {
    "confirm": Step,
    "value": ValueStep,
    "stopwatch": StopwatchStep,
    "zero": ZeroStep,
    "check": CheckStep,
    "record": RecordStep,
    "repeat": RepeatStep,
}

DISTANCE = Field("distance", "Timed distance", "m", positive=True, help="Between the two marks.")


class _ProcedureFile(Stored):
    version: int = VERSION
    title: str
    rig: str = ""
    credit: str = ""
    simulation: dict[str, bool | float | str] = {}
    steps: list[dict[str, Any]]


@dataclass(frozen=True)
class Procedure:
    title: str
    steps: Sequence[Step]  # each has an id
    path: Path
    credit: str = ""
    simulation: Mapping[str, object] | None = None  # settings that a simulator can take only at its start

    def index(self, step_id: str) -> int:
        return [step.id for step in self.steps].index(step_id)

    def step(self, step_id: str) -> Step:
        return self.steps[self.index(step_id)]

    def photo(self, step: Step) -> Path | None:
        return self.path.parent / step.photo if step.photo else None


def read_procedure(path: Path, rig: Rig) -> Procedure:
    """A mistake is reported with its line."""
    return read_toml(path, lambda data: parse_procedure(data, rig, path), VERSION)


def parse_procedure(data: Mapping[str, Any], rig: Rig, path: Path) -> Procedure:
    file = validate(_ProcedureFile, data)
    if file.rig and file.rig != rig.name:
        raise MistakeError(["rig"], f"This procedure is for the rig '{file.rig}', not '{rig.name}'.")
    if not file.steps:
        raise MistakeError(["steps"], "A procedure needs at least one step.")
    _check_settings(rig, file.simulation, "simulation")
    steps: list[Step] = []
    for index, table in enumerate(file.steps):
        try:
            steps.append(_parse_step({"id": str(index + 1), **table}, rig, [step.id for step in steps]))
        except MistakeError as error:
            raise MistakeError(("steps", index, *error.place), error) from None
    return Procedure(file.title, steps, path, file.credit, file.simulation)


def copy_photos(procedure: Procedure, folder: Path) -> None:
    for photo in filter(None, map(procedure.photo, procedure.steps)):
        if photo.is_file() and not (folder / photo.name).exists():
            shutil.copyfile(photo, folder / photo.name)


def threshold(channel: Field, below: Quantity | None) -> tuple[float, bool]:
    """`below` in SI, and whether it is a limit on the channel's rate of change, as rpm is on an angle."""
    if below is None:
        raise InputError("Say what counts as still, such as below = '0.5 rpm'.")
    try:
        return Field("below", "", channel.unit).parse_number(below).value, False
    except InputError:
        return Field("below", "", f"{channel.unit}/s").parse_number(below).value, True


def _parse_step(table: dict[str, Any], rig: Rig, earlier: Sequence[str]) -> Step:
    kind = str(table.get("kind", "confirm"))
    if kind not in KINDS:
        raise MistakeError(["kind"], unknown("kind of step", kind, KINDS))
    step = validate(KINDS[kind], table)
    if step.id in earlier:
        raise MistakeError(["id"], f"Another step already has the id '{step.id}'.")
    if isinstance(step, RepeatStep) and step.back_to not in earlier:
        raise MistakeError(["back_to"], unknown("earlier step", step.back_to, earlier))
    if PureWindowsPath(step.photo).name != step.photo:
        raise MistakeError(["photo"], "Give the picture's name alone, and keep it beside the procedure.")
    step.check_against(rig)
    return step


def _check_settings(rig: Rig, values: Mapping[str, object], key: str) -> None:
    for name, value in values.items():
        with mistakes_at(key, name):
            find(rig.reduction.settings, name).parse(value)


def _check_roles(rig: Rig, roles: Sequence[str], key: str) -> None:
    numbered = [
        channel.name for channel in rig.reduction.channels if channel.numbered
    ]  # `probe` means all of them
    with mistakes_at(key):
        for role in roles:
            if role not in numbered:
                rig.reduction.channel(role)


def _check_still(rig: Rig, roles: Sequence[str], below: Quantity | None, key: str) -> None:
    with mistakes_at(key):
        for channel in rig.reduction.channels:
            if not roles or any(role.rstrip("0123456789") == channel.name for role in roles):
                threshold(channel, below)


def _round_share(field: Field, typical: float, share: float) -> float:
    """To two figures in the unit that is shown, since someone has to set it."""
    return units.convert(to_figures(field.shown(typical * share), 2), field.shown_unit, field.unit)
