"""The append-only file that a run is recorded into. Any block can be checked by itself."""

import json
import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.constants import Array

_MAGIC = b"FBK1"
_HEAD = struct.Struct("<4sIQII")  # magic, CRC-32 of all that follows, sequence, JSON bytes, sample bytes
_CHECKED_FROM = 8
_SEARCH = 1 << 20


@dataclass(frozen=True)
class Block:
    """Rows of one stream (`about` has `stream`), one `event`, or `channels` that were found late."""

    about: Mapping[str, Any]
    columns: Mapping[str, Array]

    @property
    def rows(self) -> int:
        return len(next(iter(self.columns.values()), ()))


def encode(sequence: int, block: Block) -> bytes:
    about = json.dumps({**block.about, "columns": list(block.columns)}).encode()
    columns = [np.ascontiguousarray(values, dtype="<f8").data for values in block.columns.values()]
    sizes = sequence, len(about), sum(column.nbytes for column in columns)
    checksum = zlib.crc32(_HEAD.pack(_MAGIC, 0, *sizes)[_CHECKED_FROM:] + about)
    for column in columns:
        checksum = zlib.crc32(column, checksum)
    return b"".join((_HEAD.pack(_MAGIC, checksum, *sizes), about, *columns))


class JournalReader:
    """Gives every intact block once, in order. A torn or zero-filled tail simply ends the journal."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.missing = 0  # blocks lost from the middle, which only damage to the disk explains

    def __iter__(self) -> Iterator[Block]:
        self.missing = expected = 0
        with self.path.open("rb") as file:
            size = self.path.stat().st_size
            while (start := file.tell()) < size:
                found = _read_block(file, size)
                if found is None:
                    if not _seek_magic(file, start + 1):
                        return
                elif found[0] >= expected:
                    self.missing += found[0] - expected
                    expected = found[0] + 1
                    yield found[1]


def _read_block(file: BinaryIO, size: int) -> tuple[int, Block] | None:
    head = file.read(_HEAD.size)
    if len(head) < _HEAD.size:
        return None
    magic, checksum, sequence, about_size, samples_size = _HEAD.unpack(head)
    if magic != _MAGIC or about_size + samples_size > size - file.tell():
        return None
    body = file.read(about_size + samples_size)
    if zlib.crc32(body, zlib.crc32(head[_CHECKED_FROM:])) != checksum:
        return None
    about = json.loads(body[:about_size])
    names = about.pop("columns")
    samples = np.frombuffer(memoryview(body)[about_size:], dtype="<f8")
    columns = samples.reshape(len(names), len(samples) // max(len(names), 1))
    return sequence, Block(about, dict(zip(names, columns, strict=True)))


def _seek_magic(file: BinaryIO, position: int) -> bool:
    while True:
        file.seek(position)
        chunk = file.read(_SEARCH)
        if (found := chunk.find(_MAGIC)) >= 0:
            file.seek(position + found)
            return True
        if len(chunk) < _SEARCH:
            return False
        position += _SEARCH - len(_MAGIC)
