"""Samples for other programs, with their units. Nothing is resampled."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..core import units
from ..core.dataset import Column, Contents, Dataset
from ..core.errors import InputError, unknown
from ..core.progress import Progress, unwatched
from ..importers.table.headings import heading_of
from ..importers.table.reader import SIMULATED
from ..importers.table.timebase import join
from ..storage.folder import is_run
from ..storage.whole_files import replacing
from .spreadsheet import as_text

FORMATS = {".csv": "CSV", ".xlsx": "Excel workbook", ".mat": "MATLAB", ".parquet": "Parquet"}
EXCEL_ROWS = 1_048_576


_BLOCK = 20_000  # rows between reports of progress


def export(
    contents: Contents, path: Path, progress: Progress = unwatched, source: Path | None = None
) -> None:
    """Write the format that `path` ends in."""
    writers = {".csv": _csv, ".xlsx": _xlsx, ".mat": _mat, ".parquet": _parquet}
    if path.suffix.lower() not in writers:
        raise unknown("file type", path.suffix, writers)
    _refuse_to_overwrite(path, source)
    if not contents.datasets:
        raise InputError("There are no samples to export.")
    with replacing(path) as partial:
        writers[path.suffix.lower()](contents, partial, progress)
    progress(1.0)


def _refuse_to_overwrite(path: Path, source: Path | None) -> None:
    target = path.resolve()
    if source is not None and target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{path} is the file being exported. Choose another name.")
    if is_run(target.parent) and target.suffix.lower() == ".parquet":
        raise InputError(f"A run keeps its own samples as Parquet in {path.parent}. Choose another folder.")


def _columns(dataset: Dataset) -> list[Column]:
    """The time base comes first, in place of any column that only repeats it."""
    time = dataset.time
    columns = list(map(_without_overloads, dataset.columns))
    if time is None:
        return columns

    def repeats(column: Column) -> bool:
        return units.seconds_in(column.unit) == 1 and np.array_equal(column.values, time, equal_nan=True)

    return [Column("time", "s", time), *(column for column in columns if not repeats(column))]


def _without_overloads(column: Column) -> Column:
    """A run stores an overload as infinity, which other programs would take for a reading."""
    overloaded = np.isinf(column.values)
    return replace(column, values=np.where(overloaded, np.nan, column.values)) if overloaded.any() else column


def _one_table(contents: Contents) -> list[Column]:
    """A run's streams share rows by time. A file's data sets stand side by side, as Logger Pro has them."""
    if contents.status is not None:
        return _columns(join("", contents.datasets))
    if len(contents.datasets) == 1:
        return _columns(contents.datasets[0])
    rows = max(len(dataset.columns[0].values) for dataset in contents.datasets)
    labels = _distinct(re.sub(r"[:()]", " ", dataset.name).strip() for dataset in contents.datasets)
    return [
        Column(
            f"{label}: {column.name}",
            column.unit,
            np.pad(column.values, (0, rows - len(column.values)), constant_values=np.nan),
        )
        for label, dataset in zip(labels, contents.datasets, strict=True)
        for column in _columns(dataset)
    ]


def _distinct(names: Iterable[str]) -> list[str]:
    found: dict[str, str] = {}
    for name in names:
        unique, count = name, 1
        while unique.lower() in found:
            unique = f"{name}_{(count := count + 1)}"
        found[unique.lower()] = unique
    return list(found.values())


def _headings(columns: Sequence[Column]) -> list[str]:
    names = _distinct(column.name for column in columns)
    return [
        heading_of(Column(name, column.unit, column.values))
        for name, column in zip(names, columns, strict=True)
    ]


def _arrow(columns: Sequence[Column], names: Sequence[str], simulated: bool) -> Any:
    import pyarrow as pa

    fields = [
        pa.field(name, pa.float64(), metadata={"unit": column.unit})
        for name, column in zip(names, columns, strict=True)
    ]
    table = pa.table(
        [pa.array(column.values, from_pandas=True) for column in columns], schema=pa.schema(fields)
    )
    return table.append_column(SIMULATED, pa.repeat(True, len(table))) if simulated else table


def _write_blocks(writer: Any, table: Any, rows: int, progress: Progress) -> None:
    for start in range(0, len(table), rows):
        progress(start / len(table))
        writer.write_table(table.slice(start, rows))


def _csv(contents: Contents, path: Path, progress: Progress) -> None:
    from pyarrow import csv

    columns = _one_table(contents)
    names = [as_text(heading) for heading in _headings(columns)]
    table = _arrow(columns, names, contents.simulated)
    with path.open("wb") as file:
        if not "".join(names).isascii():
            file.write("\ufeff".encode())  # or Excel reads ° and ² in the wrong encoding
        with csv.CSVWriter(file, table.schema) as writer:
            _write_blocks(writer, table, _BLOCK, progress)


def _parquet(contents: Contents, path: Path, progress: Progress) -> None:
    from pyarrow import parquet

    columns = _one_table(contents)
    table = _arrow(columns, _headings(columns), contents.simulated)
    with parquet.ParquetWriter(path, table.schema) as writer:
        _write_blocks(writer, table, 25 * _BLOCK, progress)


def _xlsx(contents: Contents, path: Path, progress: Progress) -> None:
    """A sheet for each data set, and further sheets for the rows that Excel cannot hold on one."""
    from openpyxl import Workbook

    most = EXCEL_ROWS - 1
    parts = [
        (dataset, start)
        for dataset in contents.datasets
        for start in range(0, len(dataset.columns[0].values) or 1, most)
    ]
    titles = _distinct(
        re.sub(r"[\\/*?:\[\]'\x00-\x1f]", " ", dataset.name)[:26].strip() or "Data" for dataset, _ in parts
    )
    total, done = sum(len(dataset.columns[0].values) for dataset in contents.datasets), 0
    marks = {SIMULATED: True} if contents.simulated else {}
    book = Workbook(write_only=True)
    try:
        for title, (dataset, start) in zip(titles, parts, strict=True):
            sheet, columns = book.create_sheet(title), _columns(dataset)
            sheet.freeze_panes = "A2"
            sheet.append([_text_cell(sheet, heading) for heading in [*_headings(columns), *marks]])
            end = min(start + most, len(columns[0].values))
            for first in range(start, end, _BLOCK // 10):
                progress(done / total)
                block = np.column_stack(
                    [column.values[first : min(first + _BLOCK // 10, end)] for column in columns]
                )
                for row in np.where(np.isfinite(block), block, np.array(None)).tolist():
                    sheet.append([*row, *marks.values()])
                done += len(block)
    finally:
        book.save(path)  # also on the way out, since only saving removes the sheets' temporary files


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, re.sub(r"[\x00-\x1f]", " ", text))
    cell.data_type = "s"  # never a formula
    return cell


def _mat(contents: Contents, path: Path, progress: Progress) -> None:
    """A struct of column vectors for each data set, with their units in its field `units`."""
    from scipy.io import savemat

    variables: dict[str, object] = {SIMULATED: contents.simulated}
    for name, dataset in zip(_identifiers(contents.datasets, SIMULATED), contents.datasets, strict=True):
        columns = _columns(dataset)
        named = dict(zip(_identifiers(columns, "units"), columns, strict=True))
        struct: dict[str, object] = {key: column.values for key, column in named.items()}
        variables[name] = struct | {"units": {key: column.unit for key, column in named.items()}}
    progress(0.0)
    with path.open("wb") as file:
        savemat(file, variables, oned_as="column", long_field_names=True)


def _identifiers(items: Sequence[Column | Dataset], reserved: str) -> list[str]:
    plain = (re.sub(r"\W+", "_", item.name, flags=re.ASCII).strip("_")[:55] for item in items)
    return _distinct([reserved, *(name if name[:1].isalpha() else f"x{name}" for name in plain)])[1:]
