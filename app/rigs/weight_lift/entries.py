"""Trials that are typed, pasted or imported, and outcomes given afterwards. Each is a run of the test."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from ....analysis.core.dataset import Contents
from ....analysis.core.errors import InputError
from ....analysis.importers.roles import runs_from
from ....analysis.reductions.weight_lift.amplitudes import Amplitudes
from ....analysis.storage.edits import Edit, add_edits
from ...operation.checklist.logbook import Logbook

# They belong to one trial, so the last one's must not pass to the next.
_OWN = dict.fromkeys(("time", "turns", "outcome"))


def add_trial(logbook: Logbook, changes: Mapping[str, object]) -> Path:
    """Keep a trial under the present settings and `changes`, which then lapse. Gives its folder."""
    session = logbook.session
    if session.recording:
        raise InputError("A lift is being recorded. End the recording first.")
    request = logbook.request()
    session.save_entry(request, {**_OWN, **changes})
    return request.folder


def add_table(logbook: Logbook, contents: Contents, source: Path) -> tuple[int, list[str]]:
    """Keep each good row as a trial. Gives their number, and what is wrong with the other rows."""
    reduction = logbook.session.rig.reduction
    # The waves now in the tank say nothing about those of a table's rows.
    settings = logbook.session.settings.updated({**_OWN, "amplitude": None})
    runs = runs_from(contents, source, reduction, settings)
    if any(run.signals for run in runs):
        raise InputError(f"{source.name} holds samples, not one trial a row. Open it in Review.")
    if not any(run.settings.optional("time") for run in runs):
        raise InputError(f"{source.name} has no usable times. Head the columns like Mass (g) and Time (s).")
    added, problems = 0, []
    for run in runs:
        if bad := [finding.message for finding in run.warnings if finding.code == "bad-row"]:
            problems += bad
        else:
            add_trial(logbook, {name: run.settings.get(name) for name in reduction.table_roles})
            added += 1
    return added, problems


def set_outcome(folder: Path, outcome: str) -> None:
    """Mark a saved trial as lifted, stalled or discarded."""
    add_edits(folder, Edit(kind="setting", name="outcome", value=outcome))


def use_amplitudes(logbook: Logbook, table: Amplitudes, earlier: Iterable[Path]) -> None:
    """For the trials to come, and for the `earlier` ones."""
    logbook.session.set("amplitude_table", table.as_text())
    logbook.save()
    for folder in earlier:
        add_edits(folder, Edit(kind="setting", name="amplitude_table", value=table.as_text()))
