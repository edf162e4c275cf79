"""The Import tab's table: what each column is used as, with its unit, scale and zero."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from ....analysis.core import units
from ....analysis.core.dataset import Column
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.importers.assignment import channel_name
from ....analysis.importers.mapping import Scale
from ...results.importing import Use
from ..widgets.builders import button, clear, column, combo, holder, label, line_edit, row, select, set_tip

OWN = "*"  # in place of a role: a channel with a name of the user's

_FIRST_VALUES = 2


class ColumnRow(QObject):
    """One column's boxes. Its name and its calibration stand on lines below, while they are wanted."""

    changed = Signal()

    def __init__(self, use: Use, roles: Mapping[str, Field], parent: QWidget) -> None:
        super().__init__(parent)
        self.column, self._roles = use.column, roles
        heading, scale = use.column.name, use.scale
        self.title = label(heading if len(heading) < 27 else f"{heading[:15]}…{heading[-10:]}")
        set_tip(self.title, heading)
        self.unit = _box(
            f"Unit of {heading}", (not scale.is_calibration and scale.unit) or use.column.unit, 60
        )
        choices = [
            ("Time" if use.column.is_time else "Not used", ""),
            *((field.label, name) for name, field in roles.items()),
        ]
        self.role = combo([*choices, ("My own channel", OWN)], f"Use of {heading}")
        self.role.setFixedWidth(150)
        own = bool(use.name) and use.name not in roles
        select(self.role, OWN if own else use.name)
        self.name = _box(f"Name for {heading}", use.name if own else channel_name(use.column, roles), 90)
        self.name.setMaximumWidth(240)
        self.values = label(_first_values(use.column), "muted")
        self.values.setMinimumWidth(1)
        self.calibrate = button(
            "Scale…", self._toggle, "link", tip="The sensor's scale, zero and uncertainty"
        )

        self.scale = _box(f"Scale of {heading}", scale.size_text if scale.is_calibration else "", 150)
        self.zero = _box(f"Zero of {heading}", f"{scale.zero:.12g}" if scale.zero else "", 70)
        start, _, end = use.zero_span.partition(":")
        self.zero_start = _box(f"Start of the zero of {heading}", start, 50)
        self.zero_end = _box(f"End of the zero of {heading}", end, 50)
        self._per, self._zero_unit = label(), label()
        span = self.zero_start, label("to"), self.zero_end, label("s")
        lines = (
            row(self._per, self.scale, None),
            row(label("At zero it reads"), self.zero, self._zero_unit, None),
            row(label("or take its mean from"), *span, None),
        )
        self.calibration = holder(column(*lines, margin=6, spacing=3), "chosen")
        self._open = scale.is_calibration or bool(scale.zero or use.zero_span)
        self.role.activated.connect(lambda _: self._role_chosen())
        for box in (self.unit, self.name, self.scale):
            box.textChanged.connect(lambda _: self.changed.emit())
        self.unit.textChanged.connect(lambda _: self.arrange())

    def arrange(self) -> None:
        """Show the boxes that the column's use calls for."""
        role, unit = self.role.currentData(), units.pretty(self.unit.text().strip())
        self.name.setVisible(role == OWN)
        self.values.setVisible(role != OWN)
        self.calibrate.setVisible(bool(role))
        self.calibration.setVisible(bool(role) and self._open)
        self._per.setText(f"1 {'count' if not unit or units.is_count(unit) else unit} stands for")
        self._zero_unit.setText(unit)
        wanted = self._roles[role].shown_unit if role in self._roles else "N"
        self.scale.setPlaceholderText(f"Such as 2.5 ± 0.1 {units.pretty(wanted)}")

    def use(self) -> Use:
        """What the boxes say. Raises InputError for one that cannot be read."""
        role = self.role.currentData()
        if not role:
            return Use(self.column)
        name = "_".join(self.name.text().split()) if role == OWN else role
        try:
            if not name:
                raise InputError("Type a name for its channel.")
            return Use(self.column, name, self._scale(), self._zero_span())
        except InputError as error:
            raise error.at(self.column.name) from None

    def _scale(self) -> Scale:
        scale = Scale.parse(self.scale.text())
        unit = self.unit.text().strip()
        if not scale.unit and unit != self.column.unit:
            scale = replace(scale, unit=unit)
        return replace(scale, zero=_number(self.zero, "The reading at zero") or 0.0)

    def _zero_span(self) -> str:
        start, end = (_number(box, "Each end of the zero") for box in (self.zero_start, self.zero_end))
        if start is None and end is None:
            return ""
        if start is None or end is None or end <= start:
            raise InputError("Give both ends of the zero in seconds, the earlier first.")
        if self.zero.text().strip():
            raise InputError("Give the reading at zero, or the seconds to take it from, but not both.")
        return f"{start:.12g}:{end:.12g}"

    def _toggle(self) -> None:
        self._open = not self._open
        self.arrange()

    def _role_chosen(self) -> None:
        field, unit = self._roles.get(self.role.currentData()), self.unit.text()
        if field and units.is_raw(unit) and not units.compatible(unit, field.unit):
            self._open = True
        self.arrange()
        self.changed.emit()


class ColumnTable(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[ColumnRow] = []
        self._grid = QGridLayout()
        self._grid.setColumnStretch(3, 1)
        self._grid.setHorizontalSpacing(10)
        self._grid.setVerticalSpacing(3)
        self.setLayout(column(holder(column(self._grid, margin=8), "card")))

    def show_uses(self, uses: Sequence[Use], roles: Mapping[str, Field] | None) -> None:
        """With no `roles`, the columns are only to be looked at."""
        clear(self._grid)
        for old in self.rows:
            old.deleteLater()
        self.rows = [ColumnRow(use, roles or {}, self) for use in uses]
        self.setVisible(bool(uses))
        for place, title in enumerate(("Column", "Unit", "Use as", "")):
            self._grid.addWidget(label(title, "muted"), 0, place)
        for index, boxes in enumerate(self.rows):
            line = 1 + 2 * index
            for place, cell in enumerate((boxes.title, boxes.unit, boxes.role)):
                self._grid.addWidget(cell, line, place)
            self._grid.addLayout(row((boxes.name, 1), (boxes.values, 1), boxes.calibrate), line, 3)
            self._grid.addWidget(boxes.calibration, line + 1, 1, 1, 3)
            for box in (boxes.unit, boxes.role):
                box.setEnabled(roles is not None)
            boxes.arrange()
            boxes.changed.connect(self.changed)

    def update_values(self, columns: Sequence[Column]) -> None:
        """Show the same columns as they have been read again, and keep what was typed."""
        for boxes, read_again in zip(self.rows, columns, strict=True):
            boxes.column = read_again
            boxes.values.setText(_first_values(read_again))

    def uses(self) -> list[Use]:
        return [boxes.use() for boxes in self.rows]


def _box(name: str, text: str, width: int) -> QLineEdit:
    box = line_edit(name, text)
    box.setFixedWidth(width)
    box.setCursorPosition(0)
    return box


def _number(box: QLineEdit, what: str) -> float | None:
    text = box.text().strip()
    try:
        number = float(text.replace("−", "-")) if text else None
    except ValueError:
        number = np.nan
    if number is not None and not np.isfinite(number):
        raise InputError(f"{what} must be a plain number with a decimal point, not '{text}'.")
    return number


def _first_values(source: Column) -> str:
    known = source.values[np.isfinite(source.values)][:_FIRST_VALUES]
    return ", ".join(f"{value:.5g}" for value in known) + " …" if len(known) else "no numbers"
