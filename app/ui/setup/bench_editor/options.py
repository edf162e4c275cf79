"""A form generated from a driver's options."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QWidget

from .....analysis.core.errors import InputError
from .....analysis.storage.documents import MistakeError
from ...widgets.builders import Editor, combo, label, line_edit, set_tip, text_of
from ...widgets.sheet import Sheet

Table = dict[str, Any]


@dataclass(frozen=True)
class Option:
    """One value. Those of a nested model have a longer path."""

    path: tuple[str, ...]
    info: FieldInfo

    @property
    def title(self) -> str:
        return self.info.title or " ".join(self.path).replace("_", " ").capitalize()

    @property
    def kind(self) -> Any:
        kind = self.info.annotation
        if get_origin(kind) in (Union, UnionType):
            return next(each for each in get_args(kind) if each is not type(None))
        return kind

    @property
    def choices(self) -> Sequence[object]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    @property
    def rows_of(self) -> type[BaseModel] | None:
        """The model of each entry, where this is a table of named entries."""
        return _model(get_args(self.kind)[-1]) if get_origin(self.kind) is dict else None

    @property
    def default(self) -> str:
        return "" if self.info.is_required() else _text(self.info.get_default(call_default_factory=True))

    def read(self, table: Mapping[str, Any]) -> str:
        value: Any = table
        for key in self.path:
            value = value.get(key) if isinstance(value, Mapping) else None
        return _text(value)

    def write(self, table: Table, text: str) -> None:
        """An empty box, or the default, leaves the key out."""
        if text and text != self.default:
            for key in self.path[:-1]:
                table = table.setdefault(key, {})
            table[self.path[-1]] = self._value(text)

    def _value(self, text: str) -> object:
        if get_origin(self.kind) in (tuple, list):
            return [each.strip() for each in text.split(",") if each.strip()]
        with suppress(ValueError):  # the driver's own check puts that into words
            if self.kind is int:
                return int(text, 16 if text.lower().startswith("0x") else 10)
            if self.kind is float:
                return float(text)
        if self.kind is bool:
            return text == "True"
        return next((each for each in self.choices if str(each) == text), text)


def options_of(model: type[BaseModel], path: tuple[str, ...] = ()) -> Iterator[Option]:
    for name, info in model.model_fields.items():
        option = Option((*path, info.alias or name), info)
        inner = _model(option.kind)
        yield from options_of(inner, option.path) if inner else [option]


class EntrySheet(Sheet):
    """Named entries of one model, one to a row, such as a Modbus device's registers."""

    def __init__(self, option: Option, model: type[BaseModel]) -> None:
        super().__init__(option.title)
        self.option, self._columns = option, list(options_of(model))
        tips = [_hint(each) for each in self._columns]
        self.set_headings(["Name", *(each.title for each in self._columns)], ["Your name for it", *tips])

    def show_entries(self, entries: Mapping[str, Mapping[str, Any]]) -> None:
        self.set_rows(
            [[name, *(c.read(entry) or "" for c in self._columns)] for name, entry in entries.items()]
        )

    def entries(self) -> Table:
        entries: Table = {}
        for name, *cells in filter(any, self.rows()):
            if not name or name in entries:
                raise InputError(f"{self.option.title}: give each row a name of its own.")
            entries[name] = {}
            for option, text in zip(self._columns, cells, strict=True):
                option.write(entries[name], text)
        return entries


class OptionsForm(QWidget):
    """`sheets` are too wide for it, so whoever holds the form places them."""

    edited = Signal()

    def __init__(self, model: type[BaseModel], table: Mapping[str, Any]) -> None:
        super().__init__()
        self.editors: dict[str, Editor] = {}
        self.sheets: dict[str, EntrySheet] = {}
        self._options: dict[str, Option] = {}
        self._untouched: Table = {}  # what no box can show
        self.rows = QFormLayout(self, verticalSpacing=4)
        self.rows.setContentsMargins(0, 0, 0, 0)
        self.rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for option in options_of(model):
            key = ".".join(option.path)
            if entry := option.rows_of:
                self.sheets[key] = sheet = EntrySheet(option, entry)
                sheet.show_entries(table.get(key, {}))
                sheet.edited.connect(self.edited)
            elif get_origin(option.kind) is dict:
                self._untouched |= {key: table[key]} if key in table else {}
            else:
                self._options[key], self.editors[key] = option, self._editor(option, option.read(table))
                self.rows.addRow(caption := label(option.title), self.editors[key])
                for widget in (caption, self.editors[key]):
                    set_tip(widget, option.info.description or "")

    def text(self, key: str) -> str:
        return text_of(self.editors[key])

    def table(self) -> Table:
        table = dict(self._untouched)
        for key, option in self._options.items():
            option.write(table, self.text(key))
        return table | {key: entries for key, sheet in self.sheets.items() if (entries := sheet.entries())}

    def explain(self, error: MistakeError) -> str:
        """A driver's complaint, under the name that the form shows."""
        place, text = [str(each) for each in error.place], str(error)
        if option := self._options.get(".".join(place)):
            if text.endswith("is missing."):
                return f"Fill in “{option.title}”. {option.info.description or ''}".strip()
            return f"{option.title}: {text.partition(': ')[2]}"
        if place and place[0] in self.sheets:
            entry = "".join(place[1:2])
            return f"{self.sheets[place[0]].option.title}, {entry}: {text.removeprefix(f'{entry}: ')}"
        text = text.removeprefix("the file: ")
        return text[:1].upper() + text[1:]

    def _editor(self, option: Option, text: str) -> Editor:
        if option.kind is bool:
            tick = QCheckBox()
            tick.setChecked((text or option.default) == "True")
            tick.setAccessibleName(option.title)
            tick.clicked.connect(lambda: self.edited.emit())
            return tick
        if option.choices or option.info.examples or option.path == ("port",):
            offered = option.choices or ["", *(option.info.examples or ())]
            box = combo(((str(each), str(each)) for each in offered), option.title)
            box.setEditable(not option.choices)
            box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            box.setCurrentText(text or option.default)
            if typed := box.lineEdit():
                box.setCompleter(None)  # type: ignore[arg-type]  # or COM1 could not be typed beside COM10
                typed.editingFinished.connect(self.edited)
            box.activated.connect(lambda _: self.edited.emit())
            return box
        line = line_edit(option.title, text or option.default, option.info.description or "")
        line.setCursorPosition(0)
        line.editingFinished.connect(self.edited)
        return line


def _model(kind: object) -> type[BaseModel] | None:
    return kind if isinstance(kind, type) and issubclass(kind, BaseModel) else None


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    return "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def _hint(option: Option) -> str:
    choices = ", ".join(map(str, option.choices))
    words = [
        option.info.description,
        choices and f"One of: {choices}.",
        option.default and f"Empty is {option.default}.",
    ]
    return " ".join(filter(None, words)) or "A whole number, such as 8193 or 0x2001."
