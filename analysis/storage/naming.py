"""Names for new files and folders, which never take the place of anything."""

import re
from datetime import date
from itertools import count
from pathlib import Path


def file_name(text: str) -> str:
    """Users' text as a name that every file system takes, and that cannot leave its folder."""
    name = re.sub(r"[^\w.+-]+", "-", text).strip("-.")[:80].rstrip("-.")
    reserved = re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE)
    return f"_{name}" if reserved or not name else name


def unused(folder: Path, stem: str, suffix: str = "") -> Path:
    """`stem` itself if that is free, and otherwise `stem-2`, `stem-3`..."""
    paths = (folder / (f"{stem}-{n}{suffix}" if n > 1 else f"{stem}{suffix}") for n in count(1))
    return next(path for path in paths if not path.exists())


def new_folder(parent: Path, *words: str) -> Path:
    """Named by today's date and `words`."""
    return unused(parent, file_name("-".join(filter(None, [date.today().isoformat(), *words]))))


def run_number(path: Path) -> int:
    found = re.match(r"run-(\d+)", path.name)
    return int(found[1]) if found else 0


def last_run_number(folder: Path) -> int:
    return max(map(run_number, folder.glob("run-*")), default=0)


def next_run(folder: Path, label: str = "") -> Path:
    name = f"run-{last_run_number(folder) + 1:03}"
    return folder / (f"{name}-{file_name(label)}" if label else name)
