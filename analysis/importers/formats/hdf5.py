"""HDF5, and the two formats that are built on it: NetCDF 4 and MATLAB 7.3."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..options import ReadLog
from ..variables import Variable, as_text, may_hold_columns, read_variables

_MARK = b"\x89HDF\r\n\x1a\n"
_MATLAB_NUMBERS = ("double", "single", "logical", "int", "uint")
_MOST_CELLS = 1000


def _recognizes(source: Source) -> bool:
    return any(source.head.startswith(_MARK, start) for start in (0, 512, 1024, 2048, 4096))


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    try:
        import h5py
    except ImportError:
        raise InputError(
            "HDF5, NetCDF 4 and MATLAB 7.3 files need the library h5py, which is not installed. "
            "If there is none for this version of Python yet, use Python 3.14."
        ) from None

    variables: list[Variable] = []
    left_out: list[str] = []
    followed = set()

    def visit(path: str, node: Any) -> None:
        *group, name = parts = path.split("/")
        attributes = _attributes(node)
        if path.startswith("#") or as_text(attributes.get("NAME", "")).startswith("This is a netCDF dim"):
            return  # MATLAB's own bookkeeping, or a dimension with no values
        if as_text(attributes.get("pandas_type", "")) == "frame":
            variables.extend(_pandas_columns(tuple(parts), node, log))
        elif as_text(node.parent.attrs.get("pandas_type", "")) == "frame":
            return
        elif isinstance(node, h5py.Group):
            variables.extend(_singles(tuple(parts), attributes))
        elif source.head.startswith(b"MATLAB") and _holds_cells(node):
            for number, reference in enumerate(_values(node, {}, log).ravel(), 1):
                visit_cell(f"{path} {number}", node.file[reference])
        elif isinstance(node, h5py.Dataset) and _is_readable(node, attributes):
            data = _values(node, attributes, log)
            variables.append(Variable(tuple(group), name, data, attributes, _dimension(node, name)))
        else:
            left_out.append(name)

    def visit_cell(path: str, node: Any) -> None:
        """MATLAB keeps the contents of cells, and of arrays of structs, elsewhere in the file."""
        if node.id not in followed:
            followed.add(node.id)
            visit(path, node)
            if isinstance(node, h5py.Group):
                node.visititems(lambda inner, child: visit(f"{path}/{inner}", child))

    with reading_as("HDF5 file"), source.open() as stream, h5py.File(stream, "r") as file:
        if source.head.startswith(b"MATLAB"):
            log.format = "MATLAB 7.3"
        elif "_NCProperties" in file.attrs:
            log.format = "NetCDF 4"
        variables += _singles((), _attributes(file))
        file.visititems(visit)
    return read_variables(variables, source.name, log, left_out)


def _attributes(node: Any) -> dict[str, Any]:
    found = {}
    for key in node.attrs:
        with suppress(OSError, TypeError):  # a type that NumPy lacks
            found[key] = node.attrs[key]
    return found


def _singles(group: tuple[str, ...], attributes: dict[str, Any]) -> list[Variable]:
    """A group's attributes, which may give a rate or a unit."""
    arrays = {key: np.asarray(value) for key, value in attributes.items()}
    return [Variable(group, key, array) for key, array in arrays.items() if array.size == 1]


def _holds_cells(node: Any) -> bool:
    is_references = getattr(node, "dtype", np.dtype(float)).kind == "O" and _is_readable(node, {})
    return is_references and node.size <= _MOST_CELLS


def _is_readable(node: Any, attributes: dict[str, Any]) -> bool:
    if node.shape is None or node.is_virtual or node.external:  # the last two are stored in other files
        return False
    kind = as_text(attributes.get("MATLAB_class", "double"))
    plain = kind.startswith((*_MATLAB_NUMBERS, "char")) and "MATLAB_empty" not in attributes
    return plain and "MATLAB_sparse" not in node.parent.attrs and may_hold_columns(node.shape)


def _values(node: Any, attributes: dict[str, Any], log: ReadLog) -> Any:
    chunk = int(np.prod(node.chunks or 0, dtype=float))
    log.reserve((node.size + chunk) * node.dtype.itemsize)
    data = np.asarray(node[()])
    if as_text(attributes.get("MATLAB_class", "")) == "char":
        return np.asarray("".join(map(chr, data.ravel()[:100])))
    return data


def _pandas_columns(group: tuple[str, ...], frame: Any, log: ReadLog) -> Iterator[Variable]:
    """`to_hdf` saves an index, and a matrix and its names for each type of column."""

    def read(key: str, type_key: str) -> Any:
        if not _is_readable(frame[key], {}):
            raise InputError(f"Its table '{frame.name}' is too wide, or is kept in other files.")
        data, kind = _values(frame[key], {}, log), as_text(frame[key].attrs.get(type_key, ""))
        if not kind.startswith(("datetime64", "timedelta64")):
            return data
        return data.view(kind if "[" in kind else f"{kind}[ns]")

    if "axis1" in frame:
        index = read("axis1", "kind")
        if index.dtype.kind != "i" or not np.array_equal(index, np.arange(len(index))):
            name = as_text(frame["axis1"].attrs.get("name", ""))
            yield Variable(group, "index" if name in ("", "N.") else name, index)  # N. is a pickled None
    for key in frame:
        if key.endswith("_values") and frame[key].ndim == 2:  # columns of text are pickled, and never loaded
            names = read(key.replace("_values", "_items"), "kind")
            for heading, values in zip(names, read(key, "value_type").T, strict=True):
                yield Variable(group, as_text(heading) or str(heading), values)


def _dimension(node: Any, name: str) -> str:
    """What a NetCDF variable runs along."""
    if node.ndim != 1:
        return ""
    if node.is_scale:
        return name
    return str(node.dims[0][0].name).rpartition("/")[2] if len(node.dims[0]) else ""


HDF5 = FileFormat("HDF5", (".h5", ".hdf5", ".hdf", ".nc4"), _recognizes, _read)
