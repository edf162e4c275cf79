"""Packed files: gzip, zip, and the tar that a .gambl is."""

import gzip
import io
import tarfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePosixPath

from ...core.errors import InputError
from ..file_format import Source, reading_as
from ..limits import check_limit
from ..options import ReadLog

ZIP_MARK = b"PK\x03\x04"

_GZIP_MARK = b"\x1f\x8b"
_COPIES = 3  # of the unpacked bytes, while they are decoded


def is_archive(source: Source) -> bool:
    return source.head.startswith((_GZIP_MARK, ZIP_MARK)) or _is_tar(source)


def members(source: Source, log: ReadLog) -> Iterator[Source]:
    """The files in an archive that may hold data."""
    if source.head.startswith(_GZIP_MARK):
        yield Source(_gunzipped(source, log), source.name, source.encoding)
    elif source.head.startswith(ZIP_MARK):
        yield from _zipped_tables(source, log)
    else:
        yield Source(_vernier_member(source, log), source.name, source.encoding)


def zip_holds(source: Source, name: str) -> bool:
    if not source.head.startswith(ZIP_MARK):
        return False
    with reading_as("zip archive or workbook"), source.open() as file, zipfile.ZipFile(file) as archive:
        return name in archive.namelist()


def reserve_unpacked(size: int, log: ReadLog, copies: int = _COPIES) -> None:
    check_limit(size, "bytes when unpacked")
    log.reserve(copies * size)


def _is_tar(source: Source) -> bool:
    """By the header's checksum, since the oldest kind of tar has no mark."""
    with suppress(tarfile.HeaderError, ValueError):
        tarfile.TarInfo.frombuf(source.head[:512], "utf-8", "replace")
        return b"\0" in source.head[:100]
    return False


def _gunzipped(source: Source, log: ReadLog) -> bytes:
    unpacked = io.BytesIO()
    with reading_as("gzip file"), source.open() as packed, gzip.open(packed) as file:
        while block := file.read(1 << 20):
            check_limit(unpacked.tell() + len(block), "bytes when unpacked")
            log.reserve(_COPIES * len(block))
            unpacked.write(block)
    return unpacked.getvalue()


def _vernier_member(source: Source, log: ReadLog) -> bytes:
    with (
        reading_as("tar archive"),
        source.open() as packed,
        tarfile.open(fileobj=packed, mode="r:") as archive,
    ):
        for member in archive:
            name = PurePosixPath(member.name).name
            if member.isfile() and name.endswith(".udm") and not name.startswith("."):
                reserve_unpacked(member.size, log)
                if file := archive.extractfile(member):
                    return file.read()
    raise InputError("It is a tar archive with no Graphical Analysis data in it. Unpack it first.")


def _zipped_tables(source: Source, log: ReadLog) -> list[Source]:
    """The CSV files at the top of a zip, as phyphox exports them. Its folder `meta` holds no samples."""
    with reading_as("zip archive"), source.open() as packed, zipfile.ZipFile(packed) as archive:
        tables = [
            member
            for member in archive.infolist()
            if "/" not in member.filename and member.filename.lower().endswith(".csv")
        ]
        if not tables:
            raise InputError("It is a zip archive with no workbook or CSV file in it. Unpack it first.")
        check_limit(len(tables), "data sets")
        reserve_unpacked(sum(member.file_size for member in tables), log)
        return [
            Source(archive.read(member), PurePosixPath(member.filename).stem, source.encoding)
            for member in tables
        ]
