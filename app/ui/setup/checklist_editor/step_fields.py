"""The boxes that edit one step, and how their values go to and from the step's keys."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .....analysis.core.fields import Field, Value, in_sentence
from .....analysis.core.uncertainty import Uncertain
from ....operation.checklist.procedure import (
    DISTANCE,
    CheckStep,
    Procedure,
    RecordStep,
    RepeatStep,
    Step,
    StopwatchStep,
    ValueStep,
    ZeroStep,
)
from ....operation.checklist.record_step import LENGTH
from ....operation.checklist.wording import CHECK_TITLES
from ....operation.presets import written
from ....rig import Rig

_NO_SETTING = "Only the checklist"
_WITH_UNIT = "A number with its unit, such as 0.1 m/s."
_SECONDS = Field("seconds", "Average over", "s", positive=True)


@dataclass(frozen=True)
class StepBox:
    field: Field
    value: Value | None
    keys: Callable[[Value | None], Mapping[str, Any]]  # those of the step that a new value changes


def boxes_for(step: Step, procedure: Procedure, rig: Rig) -> list[StepBox]:
    boxes = _own_boxes(step, procedure, rig)
    shutdown = Field("shutdown", "Part of the shutdown", kind="flag", help="It is offered after STOP too.")
    boxes.append(StepBox(shutdown, step.shutdown, lambda value: {"shutdown": value or None}))
    return boxes + [_set_box(step, control) for control in rig.control_fields]


def _own_boxes(step: Step, procedure: Procedure, rig: Rig) -> list[StepBox]:
    match step:
        case ValueStep():
            texts = {
                "first": "Propose first",
                "increment": "Add each round",
                "min": "At least",
                "max": "At most",
            }
            unit = _text_box(step, "unit", "Unit", "In which it is typed.")
            bare_unit = step.unit or step.field(rig).unit
            limits = [_quantity_box(step, key, label, bare_unit) for key, label in texts.items()]
            return [_setting_box(step, rig), unit, *limits]
        case StopwatchStep():
            return [_setting_box(step, rig), StepBox(DISTANCE, step.length(), _distance_keys)]
        case ZeroStep():
            return [*_channel_boxes(step, rig), _seconds_box(step, _SECONDS)]
        case CheckStep():
            titles = {title: check for check, title in CHECK_TITLES.items()}
            below = _text_box(step, "below", "Still means below", "Such as 1 rpm.")
            return [
                _choice_box("check", "Wait until", titles, step.check),
                *([below] if step.check == "still" else []),
                _seconds_box(step, replace(_SECONDS, label="Watch for")),
                *_channel_boxes(step, rig),
            ]
        case RecordStep():
            return [
                _seconds_box(step, replace(LENGTH, help="Leave it empty to end each recording by hand.")),
                _seconds_box(step, Field("settle", "First wait for", "s", minimum=0)),
                _text_box(step, "label", "Word in the run's name"),
            ]
        case RepeatStep():
            earlier = enumerate(procedure.steps[: procedure.index(step.id)], 1)
            titles = {f"{number}. {target.title}": target.id for number, target in earlier}
            return [
                _choice_box("back_to", "Go back to", titles, step.back_to),
                _text_box(step, "again", "Button to repeat"),
                _text_box(step, "onward", "Button to go on"),
            ]
    return []


def _text_box(step: Step, key: str, label: str, hint: str = "") -> StepBox:
    given = getattr(step, key)
    text = f"{given:g}" if isinstance(given, float) else given
    return StepBox(Field(key, label, kind="text", help=hint), text or None, lambda value: {key: value})


def _quantity_box(step: Step, key: str, label: str, bare_unit: str) -> StepBox:
    """A number that was stored without its unit is shown with it."""
    box, given = _text_box(step, key, label, _WITH_UNIT), getattr(step, key)
    return replace(box, value=f"{given:g} {bare_unit}".strip()) if isinstance(given, float) else box


def _seconds_box(step: Step, field: Field) -> StepBox:
    seconds = getattr(step, field.name)
    return StepBox(
        field,
        None if seconds is None else Uncertain(seconds),
        lambda value: {field.name: value.value if isinstance(value, Uncertain) else None},
    )


def _choice_box(key: str, label: str, titles: Mapping[str, str], chosen: str) -> StepBox:
    title = next(title for title, name in titles.items() if name == chosen)
    field = Field(key, label, kind="choice", choices=tuple(titles), default=title)
    return StepBox(field, title, lambda value: {key: titles[str(value)]})


def _setting_box(step: ValueStep | StopwatchStep, rig: Rig) -> StepBox:
    """The limits and proposals were for the old setting, so they go with it."""
    titles = {_NO_SETTING: ""} | {field.label: field.name for field in rig.reduction.settings}
    box = _choice_box("setting", "The answer goes to", titles, step.setting)
    dropped = dict.fromkeys(("unit", "min", "max", "first", "increment"))
    return replace(box, keys=lambda value: {**dropped, **box.keys(value)})


def _distance_keys(value: Value | None) -> Mapping[str, Any]:
    return {"distance": None if value is None else written(DISTANCE, value)}


def _channel_boxes(step: ZeroStep | CheckStep, rig: Rig) -> list[StepBox]:
    verb = "Zero" if isinstance(step, ZeroStep) else "Watch"

    def box(channel: Field) -> StepBox:
        others = [name for name in step.channels if name != channel.name]
        return StepBox(
            Field(f"channel {channel.name}", f"{verb} {in_sentence(channel.label)}", kind="flag"),
            channel.name in step.channels,
            lambda value: {"channels": [*others, channel.name] if value else others},
        )

    return [box(channel) for channel in rig.reduction.channels]


def _set_box(step: Step, control: Field) -> StepBox:
    others = {name: given for name, given in step.set.items() if name != control.name}
    label, hint = f"Set {in_sentence(control.label)} to", "When the step's button is pressed."
    return StepBox(
        replace(control, label=label, help=hint, advanced=control.name not in step.set, default=None),
        control.parse(step.set[control.name]) if control.name in step.set else None,
        lambda value: {"set": others if value is None else {**others, control.name: written(control, value)}},
    )
