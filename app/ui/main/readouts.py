"""The large live numbers."""

import html
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QMenu, QSizePolicy, QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.results import Result
from ..widgets.builders import clear, column, holder, label, row, set_look, set_tip
from ..widgets.display_units import displayed

_NUMBER_WIDTHS = {"readout": 140, "title": 104, "heading": 88}  # pixels for a number and its unit, by look


class Readouts(QWidget):
    """On a narrow screen they shrink, and then the last ones go: a cut number would be misread."""

    def __init__(self) -> None:
        super().__init__()
        self.fields: Sequence[Field] = ()
        self.values: dict[str, QLabel] = {}
        self._cells: list[QWidget] = []
        self._row = row(spacing=0)
        self.setLayout(self._row)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

    def set_fields(self, fields: Sequence[Field]) -> None:
        clear(self._row)
        self.fields, self.values, self._cells = fields, {}, []
        for field in fields:
            caption, value = label(field.label, "muted"), label("—", "readout")
            for part in (caption, value):
                part.setAlignment(Qt.AlignmentFlag.AlignHCenter)
                part.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            value.setTextFormat(Qt.TextFormat.RichText)
            self.values[field.name] = value
            self._cells.append(holder(column(None, caption, value, None, spacing=0)))
            self._row.addWidget(self._cells[-1])
        self._fit()

    def show_result(self, result: Result) -> None:
        for field in self.fields:
            metric = result.metrics.get(field.name)
            number = "—" if metric is None else _three_figures(field.shown(metric.value))
            unit = html.escape(units.pretty(field.shown_unit))
            self.values[field.name].setText(f'{number}<span style="font-size: 13px"> {unit}</span>')
            about = result.left_out.get(field.name, "") if metric is None else f"{field.format(metric)}."
            set_tip(self.values[field.name], f"{about} {field.help}".strip())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        for field, cell in zip(self.fields, self._cells, strict=True):
            if cell.isVisible() and cell.geometry().contains(event.pos()):
                menu = QMenu(self)
                menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
                displayed.fill_menu(menu, field)
                menu.popup(event.globalPos())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        captions = [self.fontMetrics().horizontalAdvance(field.label) + 10 for field in self.fields]
        needs = {
            look: [max(caption, least) for caption in captions] for look, least in _NUMBER_WIDTHS.items()
        }
        look = next((look for look, widths in needs.items() if sum(widths) <= self.width()), "heading")
        widths = needs[look]
        for index, (cell, value) in enumerate(zip(self._cells, self.values.values(), strict=True)):
            set_look(value, look)
            self._row.setStretch(index, widths[index])
            cell.setVisible(sum(widths[: index + 1]) <= self.width())


def _three_figures(value: float) -> str:
    """Of steady width, and never in powers of ten, so that it can be read from two metres."""
    places = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2 if abs(value) >= 1 else 3
    return f"{round(value, places) + 0.0:.{places}f}"
