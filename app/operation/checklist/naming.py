"""Correcting what a test is of, what it is called, and whose it is."""

from ....analysis.core.errors import InputError
from ....analysis.storage.checklist_state import Names
from ....analysis.storage.edits import Edit, add_edits
from ....analysis.storage.folder import find_runs
from .logbook import Logbook


def rename(logbook: Logbook, names: Names) -> None:
    """The runs so far get an edit, or they would count as another device's. The folder keeps its name."""
    if logbook.session.recording:
        raise InputError("A run is being recorded. Let it end first.")
    if not names.device:
        raise InputError("Give the device a name.")
    before = logbook.state.names.model_dump()
    changed = {name: text for name, text in names.model_dump().items() if text != before[name]}
    if not changed:
        return
    for run in find_runs(logbook.folder):
        add_edits(run, *(Edit(kind="name", name=name, value=text) for name, text in changed.items()))
    logbook.session.tags |= changed
    logbook.save(names=names)
