"""Reading a long table a block at a time, so that its text is never held whole.

Rows of plain numbers go straight into arrays. The first block, the last, and every other row go to the
table reader, which so decides and reports just what it would for the whole text.
"""

import io
from array import array
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import chain, islice, pairwise

import numpy as np

from ...core.constants import Array, Mask
from ...core.errors import InputError
from ..file_format import Source
from ..options import ReadLog
from .bulk import Bulk, IrregularError
from .cells import Cells, Indices, release_memory
from .clock import read_stamps
from .grid import Grid, read_grid
from .layout import find_tables
from .numbers import plain_numbers
from .reader import kinds_of_columns

BLOCK = 1 << 20  # characters

_THREADS = 2
_NEIGHBOURS = 3  # rows either side of a line of words, which tell a new header from a comment
_MOST_TRAILING = 20  # empty cells at the end of a row
_MOST_ODD_BLOCKS = 4  # more odd rows than fill these, and the first block no longer speaks for the table


@dataclass(frozen=True)
class _Block:
    values: list[Array]
    odd: Grid  # the rows for the table reader, with lines counted within the block
    odd_places: Indices
    line_count: int


def read_in_blocks(source: Source, log: ReadLog) -> tuple[Grid, Bulk]:
    """The rows that the table reader must see, and the numbers of all the others."""
    if source.decoded_head.assumption:
        log.assume(source.decoded_head.assumption)
    with source.open() as file:
        try:
            return _read(_texts(io.TextIOWrapper(file, source.decoded_head.encoding)), log)
        except UnicodeError:
            raise IrregularError from None


def _texts(file: io.TextIOWrapper) -> Iterator[str]:
    """Blocks of whole lines. A quoted cell may run over a few."""
    while text := file.read(BLOCK) + file.readline():
        for _ in range(3):
            if '"' in text and text.count('"') % 2:
                text += file.readline()
        yield text.lstrip("\ufeff").rstrip("\0\x1a")


def _read(texts: Iterator[str], log: ReadLog) -> tuple[Grid, Bulk]:
    first = next(texts)
    head = read_grid(first, log)
    kinds, first_row = _survey(head, log)

    def work(text: str, following: str) -> _Block:
        grid = Grid.of_text(text, head.separator)
        values, plain = _plain_rows(grid, kinds, first_row, log)
        if not following:  # totals and a cut line stand at the foot
            plain[-10:] = False
        return _Block(values, grid.take(~plain).compacted(), np.flatnonzero(~plain), text.count("\n"))

    blank = [np.full(len(head), np.nan)] * len(kinds)
    blocks = _in_threads(work, pairwise(chain(texts, [""])))
    columns = [array("d") for _ in kinds]
    grids: list[Grid] = []
    places = []
    lines = odd_rows = 0
    for block in chain([_Block(blank, head, np.arange(len(head)), first.count("\n"))], blocks):
        odd_rows += len(block.odd)
        if odd_rows > _MOST_ODD_BLOCKS * len(head):
            raise IrregularError
        log.reserve(16 * len(kinds) * len(block.values[0]))
        grids.append(replace(block.odd, lines=block.odd.lines + lines))
        places.append(block.odd_places + len(columns[0]))
        lines += block.line_count
        for column, values in zip(columns, block.values, strict=True):
            column.frombytes(values.data.cast("B"))
    grid = Grid.stacked(grids)
    release_memory()
    return grid, Bulk(
        kinds, [np.frombuffer(column) for column in columns], grid.lines, np.concatenate(places)
    )


def _survey(head: Grid, log: ReadLog) -> tuple[list[str], list[Cells]]:
    """What each column holds, and its first cell with something in it."""
    scratch = ReadLog(log.options, log.allowance)
    tables = list(islice(find_tables(head, "", scratch), 2))
    if len(tables) != 1 or not len(tables[0].body):
        raise IrregularError
    try:
        kinds = kinds_of_columns(tables[0], scratch)
    except InputError:  # later rows may settle it
        raise IrregularError from None
    columns = tables[0].body.columns(len(kinds))
    return kinds, [cells.take(np.flatnonzero(cells.filled())[:1]) for cells in columns]


def _plain_rows(
    grid: Grid, kinds: list[str], first_row: list[Cells], log: ReadLog
) -> tuple[list[Array], Mask]:
    """Each column's values, and the rows in which there is nothing to decide or report."""
    log.check_room(16 * len(kinds) * len(grid))
    plain = (grid.widths >= len(kinds)) & (grid.widths <= len(kinds) + _MOST_TRAILING)
    for index in range(len(kinds), int(grid.widths[plain].max(initial=0))):
        plain &= ~grid.column(index).filled()
    for shift in range(-_NEIGHBOURS, _NEIGHBOURS + 1):
        plain[np.clip(np.flatnonzero(grid.wordy) + shift, 0, len(grid) - 1)] = False
    columns = []
    for index, kind in enumerate(kinds):
        if kind == "text":
            values = np.full(len(grid), np.nan)
        elif kind in ("date", "clock"):
            values = _stamps(first_row[index], grid.column(index), log)
            plain &= np.isfinite(values)
        elif kind in (".", ","):
            values, read = plain_numbers(grid.column(index), kind)
            plain &= read
        else:
            raise IrregularError
        columns.append(values)
    return columns, plain


def _stamps(first: Cells, cells: Cells, log: ReadLog) -> Array:
    """Dates count from the table's first, so that goes before each block's."""
    try:
        return read_stamps(Cells.joined([first, cells]), ReadLog(log.options))[1:]
    except InputError:
        raise IrregularError from None


def _in_threads(work: Callable[[str, str], _Block], texts: Iterator[tuple[str, str]]) -> Iterator[_Block]:
    """`work` on each in order, with only a few under way at once."""
    pending: deque[Future[_Block]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for pair in texts:
            pending.append(pool.submit(work, *pair))
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
