"""A table of points that are taken live, typed, pasted or opened."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QComboBox, QFormLayout, QWidget

from .....analysis.core import units
from .....analysis.core.constants import Array
from .....analysis.core.dataset import Column, Contents
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, FieldError, in_sentence
from .....analysis.core.results import Table
from .....analysis.exports.spreadsheet import as_clipboard_text
from .....analysis.importers.files import read_file, read_pasted
from ....folders import data_folder
from ....operation.calibration.raw_feed import raw_text
from ...widgets import files
from ...widgets.builders import Message, button, clear, column, combo, holder, label, row
from ...widgets.sheet import Sheet

MOST_POINTS = 500
_NOT_THE_VALUE = ("std", "sigma", "unc", "err", "nominal")


class PointsTable(QWidget):
    """A cell may carry its own unit. `choosers` say which columns of a file or a paste are used."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.fields: Sequence[Field] = ()
        self.sheet = Sheet("Points")
        self.sheet.edited.connect(self._edited)
        self.message = Message()
        self.choosers: list[QComboBox] = []
        self._own: list[list[str]] = []  # the rows from before the tables that are still being chosen from
        self._tables: list[dict[str, Column]] = []
        self._choices = QFormLayout()
        self._choices.setContentsMargins(0, 0, 0, 0)
        self._choosing = holder(self._choices)
        self.paste = button("Paste", self._paste, "link", tip="Add rows copied from a spreadsheet")
        self.open = button("Open…", self._open, "link", tip="Add the rows of one or more files")
        self.copy = button("Copy", self._copy, "link")
        self.remove = button("Remove row", self.sheet.remove_chosen, "link")
        self.clear = button("Clear", self.empty, "link")
        links = row(self.paste, self.open, self.copy, None, self.remove, self.clear, spacing=12)
        self.setLayout(column((self.sheet, 1), links, self._choosing, self.message))

    def set_fields(self, fields: Sequence[Field]) -> None:
        self.fields = fields
        self.sheet.set_headings([field.heading for field in fields])
        self._offer_columns()
        self.changed.emit()

    def add(self, values: Sequence[float]) -> None:
        """In the fields' own units."""
        cells = [raw_text(field.shown(value), 7) for field, value in zip(self.fields, values, strict=True)]
        self.sheet.set_rows([*self.sheet.rows(), cells])
        self.sheet.scrollToBottom()
        self._edited()

    def empty(self) -> None:
        self.sheet.set_rows([])
        self._edited()

    def columns(self) -> list[Array]:
        """One for each field, in its unit. A row that is still being typed is left out."""
        rows = []
        for number, cells in enumerate(self.sheet.rows(), 1):
            if all(cells):
                rows.append([_number(*pair, number) for pair in zip(self.fields, cells, strict=True)])
        return list(np.array(rows, dtype=float).reshape(-1, len(self.fields)).T)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self._paste()
        else:
            super().keyPressEvent(event)

    def _edited(self) -> None:
        self._tables = []
        self._offer_columns()
        self.message.say("")
        self.changed.emit()

    def _paste(self) -> None:
        with self.message.catching():
            self._take([read_pasted(QGuiApplication.clipboard().text())])

    def _open(self) -> None:
        if paths := files.ask_open_many(self, "Open a table of points", data_folder()):
            with self.message.catching():
                self._take([read_file(path) for path in paths])

    def _copy(self) -> None:
        table = Table.of_text([field.heading for field in self.fields], self.sheet.rows())
        QGuiApplication.clipboard().setText(as_clipboard_text(table))

    def _take(self, contents: Sequence[Contents]) -> None:
        tables = [
            {found.name: found for found in dataset.columns} for file in contents for dataset in file.datasets
        ]
        if any(len(table) < len(self.fields) for table in tables):
            raise InputError(
                f"The table needs a column for each of: {', '.join(f.label for f in self.fields)}."
            )
        if sum(max(len(found.values) for found in table.values()) for table in tables) > MOST_POINTS:
            raise InputError(f"That is over {MOST_POINTS} rows. Give one averaged row for each point.")
        if any(table.keys() != tables[0].keys() for table in tables):
            raise InputError("These tables have different columns. Open them one at a time.")
        if not self._tables or self._tables[0].keys() != tables[0].keys():
            self._own, self._tables = self.sheet.rows(), tables
            self._offer_columns()
        else:
            self._tables += tables
        self._fill()

    def _offer_columns(self) -> None:
        clear(self._choices)
        self.choosers = []
        if self._tables and len(self._tables[0]) < len(self.fields):
            self._tables = []
        self._choosing.setVisible(bool(self._tables))
        if not self._tables:
            return
        names = list(self._tables[0])
        for field, guess in zip(self.fields, _guesses(self.fields, names), strict=True):
            self.choosers.append(chooser := combo(((name, name) for name in names), field.label))
            chooser.setCurrentIndex(names.index(guess))
            chooser.currentIndexChanged.connect(lambda _: self._fill())
            self._choices.addRow(label(f"{field.label} from", "muted"), chooser)
        self._fill()

    def _fill(self) -> None:
        rows = list(self._own)
        for table in self._tables:
            chosen = [table[chooser.currentData()] for chooser in self.choosers]
            rows += map(list, zip(*map(_cells, self.fields, chosen), strict=True))
        self.sheet.set_rows([cells for cells in rows if any(cells)])
        self.changed.emit()


def _number(field: Field, text: str, number: int) -> float:
    try:
        return field.parse_number(text, field.shown_unit).value
    except FieldError as error:
        raise InputError(f"Row {number}, {in_sentence(field.label)}: {error.problem}") from None


def _cells(field: Field, found: Column) -> list[str]:
    """A unit of the file's own goes into each cell, where a wrong kind of unit is then refused."""
    unit = found.unit if field.unit and units.pretty(found.unit) != units.pretty(field.shown_unit) else ""
    return [f"{value:.10g} {unit}".strip() if np.isfinite(value) else "" for value in found.values]


def _guesses(fields: Sequence[Field], names: Sequence[str]) -> list[str]:
    """Columns whose headings suit a field go to it; the rest are taken in order."""

    def suits(field: Field, name: str) -> int:
        name = name.lower()
        named = any(word in name for word in (field.label.lower(), *field.aliases))
        return named and 2 + ("mean" in name) - any(word in name for word in _NOT_THE_VALUE)

    chosen: dict[int, str] = {}
    pairs = [(index, name) for index in range(len(fields)) for name in names]
    for index, name in sorted(pairs, key=lambda pair: -suits(fields[pair[0]], pair[1])):
        if index not in chosen and name not in chosen.values():
            chosen[index] = name
    return [chosen[index] for index in range(len(fields))]
