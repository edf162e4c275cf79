"""Writing a report or a figure: whole, or not at all."""

from collections.abc import Collection
from pathlib import Path

from ..core.errors import InputError
from ..storage.whole_files import replacing


def file_type(path: Path, known: Collection[str]) -> str:
    if path.suffix.lower() not in known:
        raise InputError(f"The name '{path.name}' must end in one of: {', '.join(known)}.")
    return path.suffix.lower()


def save(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)
