"""Logger Pro's text export, and the XML inside .cmbl and .gambl files."""

import re
from itertools import zip_longest

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source
from ..limits import check_limit
from ..options import ReadLog, quoted
from ..table.grid import Grid
from ..table.headings import Heading
from ..table.layout import TableLayout, with_units
from ..table.reader import read_table

_TEXT_MARK = "Vernier Format 2"
_XML_START = re.compile(r"\s*<(?:\?xml|!|[A-Za-z]\w*(?:\s[^<>]*)?>\s*<)")
_CELL_BYTES = 40

# Cells that the sensor missed are written as one line that gives their number.
_MISSED = re.compile(r"Z(\d{1,9}) \d+:")


def _read_text(source: Source, log: ReadLog) -> list[Dataset]:
    """Each data set has the mark, a file name, its own name, then names, short names and units."""
    grid = Grid.of_text(source.text(log), "\t")
    starts = np.flatnonzero(grid.column(0).matching(f"^{_TEXT_MARK}")).tolist()
    check_limit(len(starts), "data sets")
    datasets = []
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=True):
        block = grid.take(slice(start, end))
        header = {
            int(line - block.lines[0]): row for line, row in zip(block.lines, block.head(6), strict=False)
        }
        names = next(
            (index for index in (3, 2) if index in header and block.wordy[list(header).index(index)]), 3
        )
        last = max(index for n, index in enumerate(header) if index <= names or block.wordy[n])
        headings = [Heading(name) for name in header.get(names, [])]
        # Sketches that imitate the format leave out the short names; Logger Pro leaves a blank line.
        if last == names + 2 or (last == names + 1 and last + 1 in header):
            headings = with_units(headings, header[last])
        body = block.take(block.lines > block.lines[0] + last)
        datasets += read_table(TableLayout(" ".join(header.get(names - 1, ["Data"])), headings, body), log)
    return datasets


def _read_xml(source: Source, log: ReadLog) -> list[Dataset]:
    from defusedxml import ElementTree

    text = source.text(log)
    if "<DataSet" not in text:
        raise InputError("It is XML or HTML, but not from Logger Pro. Export the data as CSV.")
    try:
        root = ElementTree.fromstring(re.sub(r"[\x00-\x08\x0b-\x1f]", "", text).strip())
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"Its XML cannot be read: {error}.") from None
    datasets: list[Dataset] = []
    elements = list(root.iter("DataSet"))
    check_limit(len(elements), "data sets")
    for element in elements:
        columns = element.findall("DataColumn")
        check_limit(len(columns), "columns")
        headings = [
            Heading(column.findtext("DataObjectName", "").strip(), column.findtext("ColumnUnits", "").strip())
            for column in columns
        ]
        cells = [_cells(column.findtext("ColumnCells", ""), len(columns), log) for column in columns]
        log.reserve(_CELL_BYTES * len(cells) * max(map(len, cells), default=0))
        name = element.findtext("DataSetName") or element.findtext("DataObjectName") or "Data"
        body = Grid.of_rows(zip_longest(*cells, fillvalue=""))
        datasets += read_table(TableLayout(name.strip(), headings, body), log)
        if any(re.search(r"Z(?!1 )\d+ \d+:", column.findtext("ColumnCells", "")) for column in columns) and (
            len({len(cell) for cell in cells} - {0}) > 1
        ):
            text = (
                f"Columns of {quoted(name)} have gaps and differ in length. Check them against a CSV export."
            )
            log.warn("uneven-gaps", text, "doubtful")
        if empty := [
            heading.name for heading, found in zip(headings, cells, strict=True) if not found and len(body)
        ]:
            log.assume(
                f"The file stores no values for: {', '.join(empty)}. Its CSV export has calculated columns."
            )
    return datasets


def _cells(text: str, width: int, log: ReadLog) -> list[str]:
    cells: list[str] = []
    for line in text.removeprefix("\n").rstrip().splitlines():
        if missed := _MISSED.fullmatch(line.strip()):
            log.reserve(_CELL_BYTES * int(missed[1]) * width)
            cells += [""] * int(missed[1])
        else:
            cells.append(line)
    return cells


XML = FileFormat(
    "Vernier document",
    (".cmbl", ".gambl"),
    lambda source: bool(_XML_START.match(source.first_lines)),
    _read_xml,
)
TEXT = FileFormat(
    "Logger Pro text",
    (".txt",),
    lambda source: f"\n{_TEXT_MARK}" in f"\n{source.first_lines.lstrip()[:2000]}",
    _read_text,
)
