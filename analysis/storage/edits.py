"""Corrections made after the fact. They are kept beside the data, which is never touched."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, JsonValue, TypeAdapter, ValidationError, model_validator

from ..core.errors import InputError
from ..core.results import Verdict
from ..core.stored import Stored
from ..signals.filters import Filter
from .documents import read_json, write_json

VERSION = 2  # adds the kinds channel, formula, zero, plot and name

Kind = Literal[
    "setting",
    "window",
    "exclude",
    "verdict",
    "filter",
    "calibration",
    "reading",
    "mark",
    "note",
    "channel",
    "formula",
    "zero",
    "plot",
    "name",
]


class SavedReading(Stored):
    """How a file is read, as the command line's options would say it."""

    rig: str = ""
    preset: str = ""
    roles: tuple[tuple[str, str], ...] = ()
    settings: dict[str, str] = {}
    guess: bool = True  # whether the columns that `roles` leaves out may be given roles too


class Edit(Stored):
    """The last edit of each kind and name holds; marks and notes all do. Undoing one removes it.

    setting      `name` is set to the text `value`, or taken away by None
    window       `value` is [start, end] in seconds, or None for the whole run
    exclude      `value` is true to leave the run out of curves and summaries; `note` says why
    verdict      `value` overrules the automatic verdict, or is None; `note` says why
    filter       the role `name` goes through the Filter `value`, or through none
    calibration  the role `name` takes the keys in `value`, as a bench file has them; `note` says from where
    reading      `value` is a SavedReading
    channel      `name` is read from the column `value`, written as `--map` takes it; None takes that back
    formula      `name` is worked out by the text `value`, or by no formula
    zero         `name` is zeroed on the seconds "START:END", on a reading such as "2 mm", or not at all
    plot         `value` says which plot to add to the report, or is None; `note` is its title
    name         the recorded run's `name`, which is device, test or operator, is the text `value`
    mark         `note` is about the moment `value`, in seconds
    note         `note` is about the whole run
    """

    kind: Kind
    name: str = ""
    value: JsonValue = None
    note: str = ""
    dataset: str = ""  # which of a file's runs it is for; empty is all
    at: datetime = Field(default_factory=lambda: datetime.now().astimezone())

    @model_validator(mode="after")
    def _value_suits_kind(self) -> Self:
        """The file is plain JSON, and people do change it."""
        shapes: dict[str, Any] = {
            "window": tuple[float, float] | None,
            "verdict": Verdict | None,
            "filter": Filter | None,
            "calibration": dict[str, JsonValue] | None,
            "reading": SavedReading,
            "mark": float,
            **dict.fromkeys(("channel", "formula", "zero", "name"), str | None),
        }
        try:
            _adapter(shapes.get(self.kind, Any)).validate_python(self.value)
        except ValidationError:
            raise ValueError(f"{self.value!r} is not a {self.kind}") from None
        return self


_adapter = cache(TypeAdapter)


class _EditsFile(Stored):
    version: int = VERSION
    edits: tuple[Edit, ...] = ()


def edits_path(source: Path) -> Path:
    return source / "edits.json" if source.is_dir() else source.with_name(f"{source.name}.edits.json")


def read_edits(source: Path) -> tuple[Edit, ...]:
    path = edits_path(source)
    return read_json(path, _EditsFile, VERSION).edits if path.exists() else ()


def write_edits(source: Path, edits: Sequence[Edit]) -> None:
    try:
        write_json(edits_path(source), _EditsFile(edits=tuple(edits)))
    except OSError as error:
        raise InputError(f"Cannot save the edit beside {source}: {error.strerror}.") from None


def add_edits(source: Path, *edits: Edit) -> None:
    write_edits(source, [*read_edits(source), *edits])


def latest(edits: Sequence[Edit], kind: str) -> dict[str, Edit]:
    """The edits of one kind that hold, by name."""
    return {edit.name: edit for edit in edits if edit.kind == kind}


def overlaid(texts: Mapping[str, str], edits: Sequence[Edit], kind: str) -> dict[str, str]:
    """Formulas, zeros or columns by name, as the edits of that kind leave them."""
    merged = {**texts, **{name: edit.value for name, edit in latest(edits, kind).items()}}
    return {name: text for name, text in merged.items() if isinstance(text, str)}


def saved_reading(edits: Sequence[Edit]) -> SavedReading | None:
    edit = latest(edits, "reading").get("")
    return SavedReading.model_validate(edit.value) if edit else None


def saved_window(edits: Sequence[Edit]) -> tuple[float, float] | None:
    edit = latest(edits, "window").get("")
    if edit is None or not isinstance(edit.value, list):
        return None
    return float(str(edit.value[0])), float(str(edit.value[1]))


def saved_filters(edits: Sequence[Edit]) -> dict[str, Filter]:
    return {role: Filter.model_validate(e.value) for role, e in latest(edits, "filter").items() if e.value}


def describe(edit: Edit) -> str:
    """One line for people, with the note."""
    text = _what(edit)
    return f"{text}: {edit.note}" if edit.note else text


def _what(edit: Edit) -> str:
    name, value = edit.name, edit.value
    match edit.kind:
        case "setting":
            return f"{name} taken away" if value is None else f"{name} set to {value}"
        case "window":
            window = saved_window([edit])
            return "Window from {:g} to {:g} s".format(*window) if window else "Window is the whole run"
        case "exclude":
            return "Excluded" if value else "Included again"
        case "verdict":
            return f"Verdict overruled as {value}" if value else "Verdict is automatic again"
        case "filter":
            return f"{name} through a {Filter.model_validate(value)}" if value else f"{name} not filtered"
        case "calibration" if isinstance(value, dict):
            line = ", ".join(f"{key} {value[key]}" for key in ("scale", "offset", "unit") if key in value)
            return f"{name} recalibrated ({line})"
        case "calibration":
            return f"{name} as calibrated when recorded"
        case "reading":
            saved = SavedReading.model_validate(value)
            pairs = (f"{key} = {text}" for key, text in (*saved.roles, *saved.settings.items()))
            return f"Read as {', '.join(filter(None, (saved.rig, saved.preset, *pairs))) or 'plain columns'}"
        case "channel":
            return f"{name} read from {value}" if value else f"{name} no longer read"
        case "formula":
            return f"{name} = {value}" if value else f"{name} no longer worked out"
        case "zero":
            return f"{name} zeroed on {value}" if value else f"{name} not zeroed"
        case "plot":
            return "Plot added to the report" if value else "Plot taken out of the report"
        case "name":
            return f"{name} renamed {value}" if value else f"{name} no longer named"
        case "mark":
            return f"Mark at {float(str(value)):g} s"
        case "note":
            return "Note"
