"""Opening another program's file. Its kind is told from its content, never from its name."""

from pathlib import Path

import numpy as np

from ..core.dataset import Contents
from ..core.errors import InputError
from .file_format import Source
from .formats import registry
from .limits import allowance_for, check_limit
from .options import READ_FIELDS as READ_FIELDS
from .options import ReadLog
from .options import ReadOptions as ReadOptions
from .options import split_options as split_options

_AUTOMATIC = ReadOptions.model_construct()


def read_file(path: Path, options: ReadOptions = _AUTOMATIC) -> Contents:
    """Everything in a file, or an InputError that names the file, the cause and what settles it."""
    try:
        if not path.is_file():
            raise InputError("It is a folder, not a file." if path.is_dir() else "There is no such file.")
        return _contents(Source(path, encoding=options.encoding), options)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except MemoryError:
        message = "There is not enough memory to read it. Close other programs, or split the file."
        raise InputError(message).at(path) from None
    except InputError as error:
        raise error.at(path) from None


def read_pasted(text: str, options: ReadOptions = _AUTOMATIC) -> Contents:
    return _contents(Source(text.encode("utf-8", errors="replace"), encoding="utf-8"), options)


def looks_importable(path: Path) -> bool:
    """Whether a file met in a folder is worth trying. Only its name and first bytes are looked at."""
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    if path.name.startswith((".", "~$")) or suffix not in registry.suffixes() or not path.is_file():
        return False
    if path.suffix.lower() not in (".txt", ".log", ".dat"):
        return True
    try:
        with path.open("rb") as file:
            start = file.read(16_384).replace(b"\0", b"")
    except OSError:
        return False
    return sum(map(start.count, b"0123456789")) > len(start) / 8  # notes are mostly letters


def _contents(source: Source, options: ReadOptions) -> Contents:
    check_limit(source.size, "bytes")
    log = ReadLog(options, allowance_for(source.size))
    with np.errstate(all="ignore"):
        datasets = registry.read_source(source, log)
    if not datasets:
        raise InputError("It holds no rows of numbers.")
    check_limit(len(datasets), "data sets")
    return Contents(
        log.format, datasets, log.warnings, log.assumptions, simulated=log.simulated, rows=options.rows
    )
