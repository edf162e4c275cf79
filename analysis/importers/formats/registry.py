"""Every file format, in the order that they are tried."""

from collections.abc import Iterator

from ...core import plugins
from ...core.dataset import Dataset
from ...core.errors import InputError
from ..file_format import FileFormat, Source, reading_as
from ..options import ReadLog
from . import (
    archives,
    delimited,
    hdf5,
    json_lines,
    lvm,
    matlab,
    ndbc,
    netcdf,
    parquet,
    tdms,
    vernier,
    workbooks,
)
from .serial_log import is_serial_log, read_serial_log

SERIAL_LOG = FileFormat(
    "Serial Monitor log",
    (".txt", ".log"),
    lambda source: not archives.is_archive(source) and is_serial_log(source.first_lines),
    lambda source, log: read_serial_log(source.text(log), source.name, log),
)
BUILT_IN = (
    tdms.TDMS,
    matlab.MATLAB,
    hdf5.HDF5,
    netcdf.NETCDF,
    parquet.PARQUET,
    workbooks.XLSX,
    workbooks.XLS,
    workbooks.ODS,
    lvm.LVM,
    vernier.XML,
    vernier.TEXT,
    ndbc.NDBC,
    json_lines.JSON,
    SERIAL_LOG,
)

_DEEPEST = 3  # archives within archives
_REFUSED = {
    b"TDSh": "a TDMS index. Open the .tdms file beside it",
    b"%PDF": "a PDF document, which holds no table that can be read",
}


def suffixes() -> set[str]:
    """The endings of the files that are worth trying in a folder."""
    formats = [*_plugin_formats([]), *BUILT_IN, delimited.DELIMITED]
    return {suffix.lower() for file_format in formats for suffix in file_format.suffixes}


def read_source(source: Source, log: ReadLog, depth: int = 0) -> list[Dataset]:
    """The data sets, as read by the first format that knows the source. Plugins are asked first."""
    if not source.head.strip() and source.size == len(source.head):
        raise InputError("It is empty.")
    problems: list[str] = []
    for plugin in _plugin_formats(problems):
        if _recognizes(plugin, source, problems):
            log.format = plugin.title
            with reading_as(f"{plugin.title} file"):
                return _checked(plugin.read(source, log), plugin)
    for problem in problems:
        log.warn("broken-format", problem)
    if refusal := _REFUSED.get(source.head[:4]):
        raise InputError(f"It is {refusal}.")
    for file_format in BUILT_IN:
        in_turns = file_format is SERIAL_LOG and log.options.lines_per_reading > 1
        if in_turns or file_format.recognizes(source):
            log.format = file_format.title
            return file_format.read(source, log)
    if archives.is_archive(source) and depth < _DEEPEST:
        members = archives.members(source, log)
        return [dataset for member in members for dataset in read_source(member, log, depth + 1)]
    return delimited.DELIMITED.read(source, log)


def _plugin_formats(problems: list[str]) -> Iterator[FileFormat]:
    """Those that load. One that does not must not stop other files being read."""
    for name in sorted(plugins.registered("format")):
        try:
            found = plugins.load("format", name)
        except InputError as error:
            problems.append(error.message)
            continue
        if isinstance(found, FileFormat):
            yield found
        else:
            problems.append(f"The format '{name}' is not used, because it is no FileFormat.")


def _recognizes(plugin: FileFormat, source: Source, problems: list[str]) -> bool:
    try:
        return plugin.recognizes(source)
    except Exception as error:
        problems.append(f"The format '{plugin.title}' failed to look at this file: {error!r}.")
        return False


def _checked(datasets: list[Dataset], plugin: FileFormat) -> list[Dataset]:
    for dataset in datasets:
        lengths = {len(column.values) for column in dataset.columns}
        if len(lengths) != 1 or (dataset.time is not None and len(dataset.time) not in lengths):
            raise InputError(f"The format '{plugin.title}' gave columns and times of different lengths.")
    return datasets
