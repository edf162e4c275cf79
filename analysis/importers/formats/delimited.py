"""Any table of text. It is what a file is taken for when no other format knows it."""

from contextlib import suppress

from ...core.dataset import Dataset
from ..file_format import FileFormat, Source
from ..options import ReadLog
from ..table.blocks import read_in_blocks
from ..table.bulk import IrregularError
from ..table.grid import read_grid
from .scopes import read_any_tables
from .serial_log import read_serial_log

LONG = 4_000_000  # bytes, past which the text is not held all at once


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    source.decoded_head.require_text()
    if source.size > LONG:
        with suppress(IrregularError), log.attempt():
            grid, bulk = read_in_blocks(source, log)
            return read_any_tables(grid, source.name, log, bulk)
    with suppress(IrregularError), log.attempt():
        if datasets := read_any_tables(read_grid(source.text(log), log), source.name, log):
            return datasets
        raise IrregularError
    return read_serial_log(source.text(log), source.name, log)  # it finds numbers among words


DELIMITED = FileFormat("Delimited text", (".csv", ".tsv", ".txt", ".dat", ".log"), lambda source: True, _read)
