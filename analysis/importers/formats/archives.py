"""Packed files: .xlsx workbooks, zipped CSV, gzip, and the tar that a .gambl is."""

import gzip
import io
import tarfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from pathlib import PurePosixPath

from ...core.errors import InputError
from ..limits import LIMITS, check_limit
from ..options import quoted
from ..table.grid import Grid


@contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Blame the file for whatever a library raises in reading it."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged file can make these libraries raise almost anything
        raise InputError(f"It is a damaged {kind} ({quoted(str(error))}).") from None


def gunzipped(data: bytes) -> bytes:
    with reading_as("gzip file"):
        check_limit(int.from_bytes(data[-4:], "little"), "bytes when unpacked")  # the size that it states
        with gzip.open(io.BytesIO(data)) as file:
            unpacked = io.BytesIO()
            while block := file.read(min(1 << 20, LIMITS["bytes when unpacked"])):
                check_limit(unpacked.tell() + unpacked.write(block), "bytes when unpacked")
            return unpacked.getvalue()


def vernier_member(data: bytes) -> bytes:
    with reading_as("tar archive"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        for member in archive:
            if (
                member.isfile()
                and member.name.endswith(".udm")
                and not PurePosixPath(member.name).name.startswith(".")
            ):
                check_limit(member.size, "bytes when unpacked")
                if file := archive.extractfile(member):
                    return file.read()
    raise InputError("It is a tar archive with no Graphical Analysis data in it. Unpack it first.")


def is_workbook(data: bytes) -> bool:
    with reading_as("zip archive or workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_limit(sum(each.file_size for each in archive.infolist()), "bytes when unpacked")
        return "xl/workbook.xml" in archive.namelist()


def zipped_tables(data: bytes) -> list[tuple[str, bytes]]:
    """The CSV files at the top of a zip, as phyphox exports them. Its folder `meta` holds no samples."""
    with reading_as("zip archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [each for each in archive.namelist() if "/" not in each and each.lower().endswith(".csv")]
        check_limit(len(names), "data sets")
        if not names:
            raise InputError(
                "It is a zip archive with no workbook or CSV file in it. Export the data as CSV."
            )
        return [(PurePosixPath(each).stem, archive.read(each)) for each in names]


def sheets(data: bytes) -> list[tuple[str, Grid]]:
    """Each sheet's cells, with formulas as the values that were last calculated."""
    import openpyxl

    with reading_as("workbook"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        check_limit(len(book.worksheets), "data sets")
        found = []
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # many programs state the wrong size
            found.append((sheet.title, Grid.of_rows(map(_texts, sheet.iter_rows(values_only=True)))))
        return found


def _texts(row: tuple[object, ...]) -> list[str]:
    last = max((place for place, cell in enumerate(row) if cell is not None), default=-1)
    check_limit(last + 1, "columns")
    return [_text(cell) for cell in row[: last + 1]]


def _text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        return f"{cell:.17e}"  # an exponent leaves no doubt that the point is a decimal one
    return cell.isoformat() if isinstance(cell, date | time) else "" if cell is None else str(cell)
