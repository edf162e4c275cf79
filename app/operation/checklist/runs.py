"""Taking a saved run's place: whether a new run would repeat it, and leaving the old one out."""

from math import isclose
from pathlib import Path

from ....analysis.core.errors import InputError
from ....analysis.core.run_info import restore_settings
from ....analysis.storage.edits import Edit, add_edits
from ....analysis.storage.folder import RunFolder
from ..session import Session


def changed_controls(run: Path, session: Session) -> list[str]:
    """The controls that are not now as they were when `run` began."""
    then = restore_settings(RunFolder(run).info.settings, session.settings.fields)
    return [
        name
        for name in session.rig.controls
        if not isclose(then.value_or(name, 0.0), session.settings.value_or(name, 0.0))
    ]


def same_condition(run: Path, session: Session, but_for: tuple[str, ...] = ()) -> bool:
    try:
        return set(changed_controls(run, session)) <= set(but_for)
    except InputError:  # it has been moved or deleted
        return False


def leave_out(run: Path, why: str) -> None:
    """The run stays on disk, and can be counted again."""
    add_edits(run, Edit(kind="exclude", value=True, note=why))


def count_again(run: Path) -> None:
    add_edits(run, Edit(kind="exclude", value=False))
