"""Opening another program's file. Its kind is told from its content, never from its name."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..core.dataset import Contents, Dataset
from ..core.errors import InputError
from .formats import archives
from .formats.labview import LVM_MARK, read_lvm, read_tdms
from .formats.ndbc import NDBC_MARK, read_ndbc
from .formats.scopes import read_any_tables
from .formats.serial_log import is_serial_log, read_serial_log
from .formats.vernier import TEXT_MARK, read_vernier_text, read_vernier_xml
from .limits import check_limit
from .options import READ_FIELDS as READ_FIELDS
from .options import ReadLog
from .options import ReadOptions as ReadOptions
from .options import split_options as split_options
from .table.grid import read_grid
from .text import decode, tidy_lines

SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".log",
    ".xlsx",
    ".cmbl",
    ".gambl",
    ".lvm",
    ".tdms",
    ".spec",
    ".data_spec",
)

_AUTOMATIC = ReadOptions.model_construct()
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as .xlsx or CSV",
    b"TDSh": "a TDMS index. Open the .tdms file beside it",
    b"PAR1": "a Parquet file. If it is part of a run, open the run's folder",
    b"%PDF": "a PDF document, which holds no table that can be read",
}


def read_file(path: Path, options: ReadOptions = _AUTOMATIC) -> Contents:
    """Everything in a file, or an InputError that names the file, the cause and what settles it."""
    try:
        if not path.is_file():
            raise InputError("It is a folder, not a file." if path.is_dir() else "There is no such file.")
        check_limit(path.stat().st_size, "bytes")
        return _contents(lambda reading: _read_path(path, reading), options)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise error.at(path) from None


def read_pasted(text: str, options: ReadOptions = _AUTOMATIC) -> Contents:
    return _contents(lambda reading: _read_text(tidy_lines(text), "Data", reading), options)


def looks_importable(path: Path) -> bool:
    """Whether a file met in a folder is worth trying. Only its name and first bytes are looked at."""
    if path.name.startswith((".", "~$")) or path.suffix.lower() not in SUFFIXES or not path.is_file():
        return False
    if path.suffix.lower() not in (".txt", ".log", ".dat"):
        return True
    try:
        with path.open("rb") as file:
            start = file.read(16_384).replace(b"\0", b"")
    except OSError:
        return False
    return sum(map(start.count, b"0123456789")) > len(start) / 8  # notes are mostly letters


def _contents(read: Callable[[ReadLog], list[Dataset]], options: ReadOptions) -> Contents:
    reading = ReadLog(options)
    with np.errstate(all="ignore"):
        datasets = read(reading)
    if not datasets:
        raise InputError("It holds no rows of numbers.")
    check_limit(len(datasets), "data sets")
    return Contents(
        reading.format,
        datasets,
        reading.warnings,
        reading.assumptions,
        simulated=reading.simulated,
        rows=options.rows,
    )


def _read_path(path: Path, reading: ReadLog) -> list[Dataset]:
    with path.open("rb") as file:
        if file.read(4) == b"TDSm":
            return read_tdms(path, reading)
    data = path.read_bytes()
    if data.startswith(b"\x1f\x8b"):
        data = archives.gunzipped(data)
    if data[257:262] == b"ustar":
        data = archives.vernier_member(data)
    if refusal := _REFUSED.get(data[:4]):
        raise InputError(f"It is {refusal}.")
    if not data or data.isspace():
        raise InputError("It is empty.")
    if not data.startswith(b"PK\x03\x04"):
        text = decode(data, reading)
        del data  # a large file is not held twice
        return _read_text(text, "Data", reading)
    if archives.is_workbook(data):
        reading.format = "Excel workbook"
        return [each for name, grid in archives.sheets(data) for each in read_any_tables(grid, name, reading)]
    members = archives.zipped_tables(data)
    return [each for name, member in members for each in _read_text(decode(member, reading), name, reading)]


def _read_text(text: str, name: str, reading: ReadLog) -> list[Dataset]:
    start = text[:2000].lstrip()
    if start.startswith("<"):
        if "<DataSet" not in text:
            raise InputError("It is XML or HTML, but not from Logger Pro. Export the data as CSV.")
        return read_vernier_xml(text, reading)
    if start.startswith(("{", "[{", '["', "[[")):
        raise InputError("It is JSON. Export the data as CSV.")
    if start.startswith(LVM_MARK):
        return read_lvm(text, name, reading)
    if f"\n{TEXT_MARK}" in f"\n{start}":
        return read_vernier_text(text, reading)
    if NDBC_MARK.match(start):
        return read_ndbc(text, name, reading)
    if is_serial_log(text):
        return read_serial_log(text, name, reading)
    return read_any_tables(read_grid(text, reading), name, reading)
