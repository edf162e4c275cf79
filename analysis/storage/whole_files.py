"""Writing a file whole or not at all, and reading one that may be being replaced."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from ..core.errors import InputError

_TRIES_WHILE_HELD = 10
_Result = TypeVar("_Result")


def read_whole(path: Path) -> bytes:
    return _once_let_go(path.read_bytes)


def write_whole(path: Path, text: str) -> None:
    """Replace a file so that a power cut leaves the old text or the new, never half of either."""
    with staged(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """As `staged`, for files that users ask for: the folder is made, and a failure is put in words."""
    with writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with staged(path) as partial:
            yield partial


@contextmanager
def staged(path: Path) -> Iterator[Path]:
    """A file to write, which becomes `path` only if the block ends well, and is otherwise removed."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        yield partial
        publish(partial, path)
    except BaseException:
        with suppress(OSError):
            partial.unlink()
        raise


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Report the system's refusal to write `path` as something that the user can fix."""
    try:
        yield
    except OSError as error:
        hint = " Close it if another program has it open." if isinstance(error, PermissionError) else ""
        raise InputError(f"Cannot write {path}: {error.strerror or error}.{hint}") from None


def publish(partial: Path, path: Path) -> None:
    """Give a fully written file its real name, durably."""
    with partial.open("r+b") as file:
        flush_to_disk(file.fileno())
    _once_let_go(lambda: partial.replace(path))
    sync_folder(path.parent)


def _once_let_go(action: Callable[[], _Result]) -> _Result:
    """Windows will not replace a file that a virus scanner or a reader has open, or open one in mid-swap."""
    for _ in range(_TRIES_WHILE_HELD):
        with suppress(PermissionError):
            return action()
        time.sleep(0.05)
    return action()


def flush_to_disk(descriptor: int) -> None:
    """Return once what was written to this file would survive a power cut."""
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's own cache: see Apple's fsync(2).
        with suppress(OSError):  # some network and removable file systems have only fsync
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":  # Windows cannot open a folder, and journals its names itself
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            flush_to_disk(descriptor)
        except OSError:
            pass  # some network and removable file systems refuse; the file itself is synced
        finally:
            os.close(descriptor)
