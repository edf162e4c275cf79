"""What a file format declares, and what it is given to read. Plugins use these too."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from ..core.dataset import Dataset
from ..core.errors import InputError
from ..storage.text import Decoded, decode
from .options import ReadLog, quoted

_HEAD = 65_536
_CELL_BYTES = 40  # that a cell of text takes while it is read


@dataclass(frozen=True)
class Source:
    """A file, or what was unpacked from one."""

    content: Path | bytes
    name: str = "Data"  # for a data set that has no name of its own
    encoding: str = ""  # where the user gave one

    @property
    def size(self) -> int:
        """Its length in bytes."""
        return self.content.stat().st_size if isinstance(self.content, Path) else len(self.content)

    def open(self) -> BinaryIO:
        """Its bytes, from the start."""
        return self.content.open("rb") if isinstance(self.content, Path) else io.BytesIO(self.content)

    @cached_property
    def head(self) -> bytes:
        """The first 64 kB."""
        with self.open() as file:
            return file.read(_HEAD)

    @cached_property
    def decoded_head(self) -> Decoded:
        """The start as text, without a character that was cut in two."""
        if len(self.head) == _HEAD:
            for cut in range(4):
                try:
                    decoded = decode(self.head[: _HEAD - cut], self.encoding)
                except InputError:
                    continue
                if not decoded.assumption:
                    return decoded
        return decode(self.head, self.encoding)

    @cached_property
    def first_lines(self) -> str:
        """The whole lines at the start, or nothing where it is not text."""
        try:
            text = self.decoded_head.text
        except InputError:
            return ""
        return text if len(self.head) < _HEAD else text.rpartition("\n")[0] or text

    def text(self, log: ReadLog) -> str:
        """All of it as text, with Unix line ends."""
        with self.open() as file:
            decoded = decode(file.read(), self.encoding)
        if decoded.assumption:
            log.assume(decoded.assumption)
        if isinstance(self.content, bytes):  # it may be far larger than the file
            log.reserve(_CELL_BYTES * sum(map(decoded.text.count, "\n\n,;\t| ")))
        return decoded.text


@dataclass(frozen=True)
class FileFormat:
    """One kind of file. A plugin names one in the entry-point group `flumebench.formats`."""

    title: str
    suffixes: Sequence[str]  # only for finding files in a folder: content decides the format
    recognizes: Callable[[Source], bool]  # should look no further than the start
    read: Callable[[Source, ReadLog], list[Dataset]]


@contextmanager
def reading_as(kind: str) -> Iterator[None]:
    """Blame the file for whatever a library raises in reading it."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a damaged file makes libraries raise anything, even a Rust panic
        raise InputError(f"It is a damaged {kind} ({quoted(str(error))}).") from None
