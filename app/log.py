"""The log of unexpected errors."""

import traceback
from datetime import datetime
from pathlib import Path

from .folders import state_folder

LARGEST = 2_000_000


def log_unexpected(error: BaseException) -> Path | str:
    """Keep the traceback where a maintainer can find it, and say where that is."""
    try:
        path = state_folder() / "errors.log"
        if path.exists() and path.stat().st_size > LARGEST:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as file:
            file.write(
                f"{datetime.now().astimezone():%F %T %z}\n{''.join(traceback.format_exception(error))}\n"
            )
    except OSError as failure:
        return f"no log, which could not be written ({failure.strerror})"
    return path


def explain_unexpected(error: BaseException) -> str:
    """Log it, and give the one line that the user is told."""
    if isinstance(error, MemoryError):
        log_unexpected(error)
        return "There is not enough memory for this. Close other programs, or use a shorter record."
    return f"Unexpected error: {error!r}. Details are in {log_unexpected(error)}."
