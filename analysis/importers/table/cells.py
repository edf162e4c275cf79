"""Many cells of text, worked on all at once.

Arrays cross to and from Arrow as bare buffers. Its usual converters import pandas, which takes longer
than reading a million rows.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...core.constants import Array, Mask

Indices = NDArray[np.int64]
Done = TypeVar("Done")

_WORTH_THREADS = 100_000  # rows


class Cells:
    def __init__(self, array: Any) -> None:
        self._array = array

    @classmethod
    def of(cls, data: bytes | NDArray[np.uint8], edges: Indices) -> Cells:
        """The pieces of UTF-8 between `edges`, without a copy."""
        import pyarrow as pa

        buffers = [None, pa.py_buffer(edges), pa.py_buffer(data)]
        return cls(pa.Array.from_buffers(pa.large_string(), len(edges) - 1, buffers))

    @classmethod
    def cut(cls, text: str, separator: str) -> tuple[Cells, Cells, Indices]:
        """The lines, all their untrimmed cells, and where each line's cells start. The last line is empty."""
        data = b"".join([b"\n", text.encode("utf-8", errors="replace"), b"\n\n"])
        codes = np.frombuffer(data, np.uint8)
        marks = codes == ord("\n")
        if separator == " ":  # any run of blanks
            lines = cls.of(data, np.flatnonzero(marks) + 1)
            lists = lines.trimmed()._call("ascii_split_whitespace")
            return lines, cls(lists.flatten()), _numpy(lists.offsets).astype(np.int64)
        marks |= codes == ord(separator)
        edges = np.flatnonzero(marks)
        starts = np.flatnonzero(codes[edges] == ord("\n"))
        spaced = marks.view(np.uint8)  # its memory serves again
        spaced[:] = codes
        spaced[edges] = ord(" ")
        spaced[edges[starts]] = ord("\n")
        edges += 1
        return cls.of(data, edges[starts]), cls.of(spaced, edges), starts

    @classmethod
    def joined(cls, parts: Iterable[Cells]) -> Cells:
        import pyarrow as pa

        return cls(pa.concat_arrays([part._array for part in parts]))

    def __len__(self) -> int:
        return len(self._array)

    def __getitem__(self, index: int) -> str:
        return str(self._array[int(index)].as_py())

    def texts(self, start: int = 0, count: int | None = None) -> list[str]:
        return list(self._array.slice(start, count).to_pylist())

    def sample(self, count: int = 60) -> list[str]:
        """Some of the cells that are not empty, from first to last."""
        filled = np.flatnonzero(self.filled())
        return self.take(filled[:: max(1, len(filled) // count)]).texts()

    def take(self, indices: Indices) -> Cells:
        import pyarrow as pa

        buffer = pa.py_buffer(np.ascontiguousarray(indices, np.int64))
        return Cells(self._array.take(pa.Array.from_buffers(pa.int64(), len(indices), [None, buffer])))

    def trimmed(self) -> Cells:
        return Cells(self._call("utf8_trim_whitespace"))

    def replaced(self, old: str, new: str) -> Cells:
        return Cells(self._call("replace_substring", old, new))

    def contains(self, character: str) -> bool:
        codes, edges = self._bytes()
        return bool((codes[edges[0] : edges[-1]] == ord(character)).any())

    def with_points(self) -> Cells:
        """Commas turned to points."""
        codes, edges = self._bytes()
        return Cells.of(codes + (codes == ord(",")) * np.uint8(ord(".") - ord(",")), edges)

    def filled(self) -> Mask:
        return np.asarray(_numpy(self._call("binary_length")) > 0)

    def matching(self, pattern: str) -> Mask:
        return _numpy(self._call("match_substring_regex", pattern).cast("uint8")).astype(bool)

    def groups(self, pattern: str) -> dict[str, Cells]:
        """The named groups of a pattern that every cell matches."""
        found = self._call("extract_regex", pattern)
        return {group.name: Cells(found.field(group.name)) for group in found.type}

    def floats(self) -> Array:
        """Raises ValueError unless every cell is a plain number."""
        return np.array(_numpy(self._array.cast("float64")), float)

    def nanoseconds(self) -> Indices:
        """Since 1970. Raises ValueError unless every cell is an ISO 8601 date and time with no zone."""
        return _numpy(self._array.cast("timestamp[ns]").cast("int64"))

    def mapped(self, function: Callable[[str], float]) -> Array:
        """`function` of each cell, called once for each distinct text."""
        coded = self._array.dictionary_encode()
        results = np.array([function(text) for text in coded.dictionary.to_pylist()], dtype=float)
        return np.asarray(results[_numpy(coded.indices)])

    def _bytes(self) -> tuple[NDArray[np.uint8], Indices]:
        _, offsets, data = self._array.buffers()
        edges = np.frombuffer(offsets, np.int64, len(self) + 1, 8 * self._array.offset)
        return np.frombuffer(data or b"", np.uint8)[: edges[-1]], edges

    def _call(self, function: str, *options: str) -> Any:
        import pyarrow.compute as pc

        return getattr(pc, function)(self._array, *options)


def column_by_column(work: Callable[..., Done], rows: int, *columns: Iterable[Any]) -> list[Done]:
    """`map`, on every core where the columns are long. Arrow and NumPy work without Python's lock."""
    if rows < _WORTH_THREADS:
        return list(map(work, *columns))
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        return list(pool.map(work, *columns))


def release_memory() -> None:
    """Hand back what Arrow keeps for its next arrays, since the analysis that follows cannot use it."""
    import pyarrow as pa

    pa.default_memory_pool().release_unused()


def _numpy(array: Any) -> NDArray[Any]:
    return np.from_dlpack(array) if len(array) else np.empty(0, np.int64)
