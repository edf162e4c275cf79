"""The samples of a chart's channels as a table, however many there are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from PySide6.QtGui import QGuiApplication

from ....analysis.core.constants import Array, Span
from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ....analysis.exports.spreadsheet import as_clipboard_text
from .strip import Lane
from .table import TableView

_MOST_COPIED = 100_000  # rows


@dataclass(frozen=True)
class _SampleColumn:
    field: Field
    time: Array
    values: Array

    def at(self, moment: float) -> float | None:
        index = int(self.time.searchsorted(moment))
        if index == len(self.time) or self.time[index] != moment:
            return None
        return self.field.shown(float(self.values[index]))


class _Rows(Sequence[Sequence[str]]):
    """A row for each moment that has a sample. Its text is made only when it comes on show."""

    def __init__(self, columns: Sequence[_SampleColumn]) -> None:
        self._columns = columns
        self._moments = columns[0].time if columns else np.empty(0)
        for column in columns[1:]:
            if not np.array_equal(column.time, self._moments):
                self._moments = np.union1d(self._moments, column.time)

    def numbers(self, index: int) -> list[float | None]:
        moment = float(self._moments[index])
        return [moment, *(column.at(moment) for column in self._columns)]

    def __len__(self) -> int:
        return len(self._moments)

    @overload
    def __getitem__(self, index: int) -> Sequence[str]: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Sequence[str]]: ...
    def __getitem__(self, index: int | slice) -> Sequence[str] | Sequence[Sequence[str]]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        moment, *values = self.numbers(index)
        return [
            f"{round(moment or 0.0, 6):.10g}",
            *("" if value is None else f"{value:.6g}" for value in values),
        ]


class SamplesTable(TableView):
    """A cell is empty where its channel has no sample at that moment."""

    def __init__(self) -> None:
        super().__init__()
        self._samples = _Rows(())
        self.horizontalHeader().setResizeContentsPrecision(50)

    def show_samples(self, lanes: Sequence[Lane], span: Span, time_heading: str) -> None:
        headings, columns = [time_heading], []
        for lane in lanes:
            for name, trace in lane.traces:
                headings.append(
                    f"{lane.field.heading}, {name}" if len(lane.traces) > 1 else lane.field.heading
                )
                columns.append(_SampleColumn(lane.field, *trace.samples(*span)))
        self._samples = _Rows(columns)
        self.show_text(headings, self._samples)

    def copy(self) -> None:
        count = min(len(self._samples), _MOST_COPIED)
        rows = [self._samples.numbers(index) for index in range(count)]
        table = Table("samples", "", [Field(text, text) for text in self.headings], rows)
        QGuiApplication.clipboard().setText(as_clipboard_text(table))
        self.copier.setText("Copied" if count == len(self._samples) else f"Copied the first {count:,} rows")
