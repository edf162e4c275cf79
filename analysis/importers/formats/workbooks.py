"""Spreadsheets: .xlsx, .xls and .ods. A formula is read as the value that was last calculated."""

import re
import struct
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import IO

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..limits import check_limit
from ..options import ReadLog
from ..table.grid import Grid, is_value
from .archives import reserve_unpacked, zip_holds
from .scopes import read_any_tables

_CELL_BYTES = 40  # that a cell takes, even an empty one
_ROW_BYTES = 120
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_XLS_SIZE = re.compile(rb"\x00\x02\x0e\x00(..\0\0..[\0\1]\0.\0.[\0\1])\0\0", re.DOTALL)  # [MS-XLS] Dimensions
_ODF_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


@dataclass(frozen=True)
class _Merge:
    """A cell that is merged down over several rows. All count from 0."""

    column: int
    top: int
    bottom: int


def _read_xlsx(source: Source, log: ReadLog) -> list[Dataset]:
    import openpyxl

    with reading_as("workbook"), warnings.catch_warnings(action="ignore"), source.open() as file:
        archive = zipfile.ZipFile(file)
        reserve_unpacked(sum(member.file_size for member in archive.infolist()), log, copies=4)
        book = openpyxl.load_workbook(file, read_only=True, data_only=True)
        check_limit(len(book.worksheets), "data sets")
        grids = {}
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # many programs state the wrong size
            merges = _xlsx_merges(archive.read(vars(sheet)["_worksheet_path"]))
            grids[sheet.title] = _grid(sheet.iter_rows(values_only=True), merges, log)
    return _tables(grids, log)


def _xlsx_merges(xml: bytes) -> list[_Merge]:
    """openpyxl gives these only when it holds every cell of the book at once."""
    from openpyxl.utils import column_index_from_string

    return [
        _Merge(column_index_from_string(letters.decode()) - 1, int(top) - 1, int(bottom) - 1)
        for letters, top, bottom in _MERGED.findall(xml)
    ]


def _read_xls(source: Source, log: ReadLog) -> list[Dataset]:
    with source.open() as file:
        data = file.read()
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise InputError("It is a workbook with a password. Save a copy without one.")
    for stated in _XLS_SIZE.findall(data):
        _, rows, _, columns = struct.unpack("<IIHH", stated)
        log.reserve(_CELL_BYTES * rows * columns)
    return _read_with_calamine(source, {}, log)


def _read_ods(source: Source, log: ReadLog) -> list[Dataset]:
    with reading_as("workbook"), source.open() as file, zipfile.ZipFile(file) as archive:
        reserve_unpacked(archive.getinfo("content.xml").file_size, log, copies=1)
        with archive.open("content.xml") as content:
            merges = dict(_survey_ods(content, log))
    return _read_with_calamine(source, merges, log)


def _survey_ods(content: IO[bytes], log: ReadLog) -> Iterator[tuple[str, list[_Merge]]]:
    """Each sheet's merged cells, which calamine does not give. Its size is reserved before it is read."""
    from defusedxml.ElementTree import iterparse

    merges: list[_Merge] = []
    row = height = width = text = 0
    for _, element in iterparse(content):
        if element.tag == f"{_ODF_TABLE}table-row":
            rows, column = int(element.get(f"{_ODF_TABLE}number-rows-repeated", 1)), 0
            for cell in element:
                if (spanned := int(cell.get(f"{_ODF_TABLE}number-rows-spanned", 1))) > 1:
                    merges.append(_Merge(column, row, row + spanned - 1))
                columns = int(cell.get(f"{_ODF_TABLE}number-columns-repeated", 1))
                column += columns
                if len(cell) or any(key.endswith("value-type") for key in cell.attrib):
                    height, width = row + rows, max(width, column)
                    text += rows * columns * sum(map(len, cell.itertext()))
            row += rows
            element.clear()
        elif element.tag == f"{_ODF_TABLE}table":
            log.reserve(_CELL_BYTES * height * width + text)
            yield element.get(f"{_ODF_TABLE}name", ""), merges
            merges, row, height, width, text = [], 0, 0, 0, 0


def _read_with_calamine(source: Source, merged: dict[str, list[_Merge]], log: ReadLog) -> list[Dataset]:
    from python_calamine import CalamineWorkbook

    with reading_as(log.format), source.open() as file:
        book = CalamineWorkbook.from_filelike(file)
        check_limit(len(book.sheet_names), "data sets")
        grids = {}
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            ranges = sheet.merged_cell_ranges or []
            merges = merged.get(name, [_Merge(left, top, bottom) for (top, left), (bottom, _) in ranges])
            grids[name] = _grid(sheet.to_python(skip_empty_area=False), merges, log)
    return _tables(grids, log)


def _tables(grids: dict[str, Grid], log: ReadLog) -> list[Dataset]:
    return [dataset for name, grid in grids.items() for dataset in read_any_tables(grid, name, log)]


def _grid(rows: Iterable[Sequence[object]], merges: Sequence[_Merge], log: ReadLog) -> Grid:
    """The cells as text. A value that is merged down stands in each of its rows; a heading does not."""
    texts = [_texts(row, log) for row in rows]
    for merge in merges:
        value = "".join(texts[merge.top][merge.column : merge.column + 1]) if merge.top < len(texts) else ""
        if not is_value(value.strip()):
            continue
        for row in filter(None, texts[merge.top + 1 : merge.bottom + 1]):
            padding = [""] * (merge.column + 1 - len(row))
            log.reserve(_CELL_BYTES * (len(padding) + 1))
            row += padding
            row[merge.column] = value
            log.assume("A value in merged cells stands for each of their rows.")
    return Grid.of_rows(texts)


def _texts(row: Sequence[object], log: ReadLog) -> list[str]:
    last = max((place for place, cell in enumerate(row) if cell not in (None, "")), default=-1)
    check_limit(last + 1, "columns")
    texts = [_text(cell) for cell in row[: last + 1]]
    log.reserve(_ROW_BYTES + _CELL_BYTES * len(texts) + sum(map(len, texts)))
    return texts


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        # An exponent leaves no doubt that the point is a decimal one.
        return f"{cell:.0f}" if cell.is_integer() and abs(cell) < 1e15 else f"{cell:.17e}"
    if isinstance(cell, date | time):
        return cell.isoformat()
    return "" if cell is None else str(cell)


XLSX = FileFormat(
    "Excel workbook", (".xlsx", ".xlsm"), lambda source: zip_holds(source, "xl/workbook.xml"), _read_xlsx
)
XLS = FileFormat(
    "Excel 97 workbook", (".xls",), lambda source: source.head.startswith(b"\xd0\xcf\x11\xe0"), _read_xls
)
ODS = FileFormat(
    "OpenDocument spreadsheet", (".ods",), lambda source: zip_holds(source, "content.xml"), _read_ods
)
