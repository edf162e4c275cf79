"""A driver's options as the fields of a form, and back."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value
from .....analysis.storage.documents import MistakeError
from ...widgets.builders import text_of
from ...widgets.form import FieldForm
from ...widgets.sheet import Sheet
from .wording import plain_message

Table = dict[str, Any]

_PORT = "port"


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
            return next(member for member in get_args(kind) if member is not type(None))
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

    @property
    def field(self) -> Field:
        """Numbers are text here, so that the driver's own check is the only one."""
        extra = self.info.json_schema_extra
        field = Field(
            ".".join(self.path),
            self.title,
            help=self.info.description or "",
            kind="text",
            advanced=isinstance(extra, dict) and bool(extra.get("advanced")),
        )
        if self.kind is bool:
            return replace(field, kind="flag")
        if self.choices:
            return replace(
                field, kind="choice", choices=tuple(map(str, self.choices)), default=self.default or None
            )
        if self.info.examples or field.name == _PORT:
            return replace(field, choices=("", *map(str, self.info.examples or ())))
        return field

    def shown(self, table: Mapping[str, Any]) -> Value:
        text = self.read(table) or self.default
        return text == "True" if self.kind is bool else text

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
            return [item.strip() for item in text.split(",") if item.strip()]
        with suppress(ValueError):  # the driver's own check puts that into words
            if self.kind is int:
                return int(text, 16 if text.lower().startswith("0x") else 10)
            if self.kind is float:
                return float(text)
        if self.kind is bool:
            return text == "True"
        return next((choice for choice in self.choices if str(choice) == text), text)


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
        tips = [_hint(column) for column in self._columns]
        self.set_headings(["Name", *(column.title for column in self._columns)], ["Your name for it", *tips])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.horizontalHeader().setMinimumSectionSize(80)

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


class OptionsForm(FieldForm):
    """`sheets` are too wide for it, so whoever holds the form places them."""

    changed = Signal()

    def __init__(self, model: type[BaseModel], table: Mapping[str, Any]) -> None:
        options = {".".join(option.path): option for option in options_of(model)}
        single = {key: option for key, option in options.items() if get_origin(option.kind) is not dict}
        super().__init__(
            [option.field for option in single.values()],
            {key: option.shown(table) for key, option in single.items()},
        )
        self._options = single
        self.sheets: dict[str, EntrySheet] = {}
        self._untouched: Table = {}  # what no box can show
        for key, option in options.items():
            if entry := option.rows_of:
                self.sheets[key] = sheet = EntrySheet(option, entry)
                sheet.show_entries(table.get(key, {}))
                sheet.edited.connect(self.changed)
            elif key in single:
                self.hint(key, "" if option.info.is_required() and len(option.path) == 1 else "If needed")
            elif key in table:
                self._untouched[key] = table[key]
        self.arrange(promoted=[key for key, option in single.items() if option.read(table)])
        self.edited.connect(lambda *_: self.changed.emit())

    @property
    def help(self) -> str:
        """What the box that is being typed in is for."""
        typed_in = (self.fields[key] for key, editor in self.editors.items() if editor.hasFocus())
        return next((f"{field.label}: {field.help.rstrip('.')}." for field in typed_in if field.help), "")

    def text(self, key: str) -> str:
        return text_of(self.editors[key])

    def show_texts(self, **texts: str) -> None:
        """Put these in their boxes, and leave the others as they are."""
        self.set_values(self.values() | texts)

    def table(self) -> Table:
        table = dict(self._untouched)
        for key, option in self._options.items():
            option.write(table, self.text(key))
        return table | {key: entries for key, sheet in self.sheets.items() if (entries := sheet.entries())}

    def explain(self, error: MistakeError) -> str:
        """A driver's complaint, under the name that the form shows."""
        place = [str(part) for part in error.place]
        text = error.message.replace("Input should be", "it must be").partition(", unable to parse")[0]
        text = text.rstrip(".") + "."
        if option := self._options.get(".".join(place)):
            self.ask_for(option.field.name)
            if text.endswith("is missing."):
                return f"Fill in “{option.title}”. {option.info.description or ''}".strip()
            return f"{option.title}: {text.partition(': ')[2]}"
        if place and place[0] in self.sheets:
            entry = "".join(place[1:2])
            return f"{self.sheets[place[0]].option.title}, {entry}: {text.removeprefix(f'{entry}: ')}"
        return plain_message(InputError(text), self.fields)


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
