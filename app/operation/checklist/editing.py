"""A checklist that is being edited. Each change is checked, and then saved as a file of the lab's own."""

import shutil
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from ....analysis.core.errors import InputError
from ....analysis.storage.naming import file_name, unused
from ....analysis.storage.toml_writing import write_toml
from ...folders import data_folder
from ...rig import Rig
from .procedure import VERSION, Procedure, copy_photos, parse_procedure, read_procedure

StepTable = dict[str, Any]


def checklists_folder(rig: Rig) -> Path:
    return data_folder().absolute() / "checklists" / rig.name


class ChecklistDraft:
    """A shipped checklist, or one opened from elsewhere, is never changed: the first edit makes a copy."""

    def __init__(self, rig: Rig, path: Path | None) -> None:
        self.rig = rig
        self.is_saved = path is not None and path.parent == checklists_folder(rig)
        self._earlier: list[Procedure] = []
        if path:
            self.procedure = read_procedure(path, rig)
        else:
            empty = {"title": "My checklist", "steps": [{"title": "Mount the device"}]}
            self.procedure = parse_procedure(empty, rig, Path())

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def undo(self) -> None:
        if self._earlier:
            self._save(_document(self._earlier[-1], self.rig))
            self._earlier.pop()

    def retitle(self, title: str) -> None:
        if not title.strip():
            raise InputError("Give the checklist a name.")
        self._commit(_document(self.procedure, self.rig) | {"title": title.strip()})

    def change(self, index: int, keys: Mapping[str, Any]) -> None:
        """None takes a key away."""

        def edit(steps: list[StepTable]) -> None:
            steps[index] = {
                key: value for key, value in (steps[index] | dict(keys)).items() if value is not None
            }

        self._edit(edit)

    def add(self, index: int, kind: str) -> None:
        """A new step of this kind, which works as it stands, at `index`."""
        ids = [step.id for step in self.procedure.steps]
        step_id = next(f"step{number}" for number in count(1) if f"step{number}" not in ids)
        self._edit(lambda steps: steps.insert(index, {"id": step_id, **self._new_step(kind, ids[:index])}))

    def remove(self, index: int) -> None:
        """A repeat that went back to it goes back to the step after it."""

        def edit(steps: list[StepTable]) -> None:
            removed = steps.pop(index)
            for step in steps:
                if step.get("back_to") == removed["id"]:
                    step["back_to"] = steps[index]["id"]

        self._edit(edit)

    def move(self, index: int, to: int) -> None:
        self._edit(lambda steps: steps.insert(to, steps.pop(index)))

    def attach(self, index: int, photo: Path) -> None:
        """The picture is copied beside the checklist."""
        folder = checklists_folder(self.rig)
        folder.mkdir(parents=True, exist_ok=True)
        copy = unused(folder, file_name(photo.stem), photo.suffix.lower())
        shutil.copyfile(photo, copy)
        self.change(index, {"photo": copy.name})

    def _new_step(self, kind: str, earlier: list[str]) -> StepTable:
        channels = [channel.name for channel in self.rig.reduction.channels]
        steps: dict[str, StepTable] = {
            "confirm": {"title": "New step"},
            "value": {"title": "Note a value"},
            "stopwatch": {"title": "Time it"},
            "zero": {"title": "Zero the sensor", "channels": channels[:1]},
            "check": {"title": "Check the sensors", "check": "alive"},
            "record": {"title": "Record", "duration": 30},
            "repeat": {"title": "Again?", "back_to": "".join(earlier[-1:])},
        }
        return {"kind": kind, **steps[kind]}

    def _edit(self, edit: Callable[[list[StepTable]], None]) -> None:
        document = _document(self.procedure, self.rig)
        edit(document["steps"])
        ids = [step["id"] for step in document["steps"]]
        for place, step in enumerate(document["steps"]):
            if "back_to" in step and step["back_to"] not in ids[:place]:
                raise InputError(f"“{step['title']}” must come after the step that it goes back to.")
        self._commit(document)

    def _commit(self, document: dict[str, Any]) -> None:
        if not self.is_saved and self.procedure.path.name and document["title"] == self.procedure.title:
            document["title"] += " (my copy)"
        before, is_first = self.procedure, not self.is_saved
        self._save(document)
        # Undoing the first change must not give the copy its original's name.
        self._earlier.append(replace(before, title=self.procedure.title) if is_first else before)

    def _save(self, document: dict[str, Any]) -> None:
        folder = checklists_folder(self.rig)
        path = self.procedure.path if self.is_saved else unused(folder, file_name(document["title"]), ".toml")
        procedure = parse_procedure(document, self.rig, path)
        path.parent.mkdir(parents=True, exist_ok=True)
        copy_photos(self.procedure, path.parent)
        write_toml(path, document)
        self.procedure, self.is_saved = procedure, True


def _document(procedure: Procedure, rig: Rig) -> dict[str, Any]:
    steps = [step.model_dump(mode="json", exclude_defaults=True) for step in procedure.steps]
    optional = {"credit": procedure.credit, "simulation": deepcopy(procedure.simulation)}
    given = {key: value for key, value in optional.items() if value}
    return {"version": VERSION, "title": procedure.title, "rig": rig.name, **given, "steps": steps}
