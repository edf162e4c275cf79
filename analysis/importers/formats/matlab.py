"""MATLAB files up to version 7. Version 7.3 is HDF5."""

import re
import struct
import warnings
import zlib
from typing import Any, BinaryIO

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..limits import check_limit
from ..options import ReadLog
from ..table.grid import is_word
from ..variables import Group, Variable, read_variables

# The layouts are those of MathWorks' "MAT-File Format".
_HEADER = 128
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
_COMPRESSED = 15
_VERSION_4 = re.compile(  # type, rows and columns, whether complex, and the name; in either byte order
    rb"(?:[\0\n\x14\x1e\x28\x32\1\x33]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0"
    rb"|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40])[A-Za-z]\w*\0",
    re.DOTALL,
)


def _recognizes(source: Source) -> bool:
    return source.head[_HEADER - 4 : _HEADER] in _BYTE_ORDERS or bool(_VERSION_4.match(source.head))


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    from scipy.io import loadmat

    variables: list[Variable] = []
    left_out: list[str] = []
    with reading_as("MATLAB file"), warnings.catch_warnings(action="ignore"), source.open() as file:
        if order := _BYTE_ORDERS.get(source.head[_HEADER - 4 : _HEADER]):
            log.reserve(2 * _unpacked_size(file, order))
        file.seek(0)
        for name, value in loadmat(file).items():
            if not name.startswith("__"):
                _collect((), name, value, variables, left_out)
    datasets = read_variables(variables, source.name, log, left_out)
    if left_out and not datasets:
        raise InputError(
            "It holds only tables, time series or other objects that MATLAB alone can open. "
            "Save them with writetable, or save their columns as plain arrays."
        )
    return datasets


def _unpacked_size(file: BinaryIO, order: str) -> int:
    """The size of the compressed variables, which each states in its first eight bytes."""
    total, position = 0, _HEADER
    while file.seek(position) and len(tag := file.read(8)) == 8:
        kind, size = struct.unpack(f"{order}II", tag)
        if kind == _COMPRESSED:
            start = zlib.decompressobj().decompress(file.read(min(size, 4096)), 8)
            total += struct.unpack(f"{order}II", start)[1]
        position += 8 + size
    return total


def _collect(group: Group, name: str, value: Any, variables: list[Variable], left_out: list[str]) -> None:
    """Add the arrays in a value, going down through structs and cells."""
    check_limit(len(variables) // 10, "columns")
    if type(value) is not np.ndarray:  # sparse, or an object of a class
        left_out.append(name)
    elif value.dtype.names:
        for number, element in enumerate(value.ravel(), 1):
            inner = (*group, name if value.size == 1 else f"{name} {number}")
            for key in value.dtype.names:
                _collect(inner, key, element[key], variables, left_out)
    elif value.dtype.kind != "O":
        variables.append(Variable(group, name, value))
    elif min(value.shape) > 1 and value.ndim == 2 and all(np.size(cell) <= 1 for cell in value.ravel()):
        variables += _sheet(group, name, value)
    elif all(np.size(cell) == 1 for cell in value.ravel()):  # a cell array of texts, such as dates
        variables.append(Variable(group, name, _texts(value)))
    else:
        for number, cell in enumerate(value.ravel(), 1):
            _collect(group, f"{name} {number}", cell, variables, left_out)


def _sheet(group: Group, name: str, cells: Any) -> list[Variable]:
    """The columns of a cell array such as readcell gives, which may have headings."""
    columns = [_texts(column) for column in cells.T]
    if all(is_word(column[0]) for column in columns):
        return [Variable(group, str(column[0]), column[1:]) for column in columns]
    return [Variable(group, f"{name} {number}", column) for number, column in enumerate(columns, 1)]


def _texts(cells: Any) -> Any:
    return np.array([str(np.ravel(cell)[0]) if np.size(cell) else "" for cell in cells.ravel()])


MATLAB = FileFormat("MATLAB", (".mat",), _recognizes, _read)
