"""The choices made in Set up, and starting or resuming a test from them."""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Field, Value
from ...analysis.core.run_info import restore_settings
from ...analysis.storage.checklist_state import ChecklistState, Names, read_checklist
from ...analysis.storage.naming import new_folder
from ..rig import Rig, load_rig
from .checklist.logbook import PROCEDURE, Logbook
from .checklist.procedure import copy_photos, read_procedure
from .connecting import real, simulated
from .session import Session


@dataclass(frozen=True)
class Setup:
    """With neither a simulator nor a bench file, the test is done by hand, without instruments."""

    rig: Rig
    preset: str = ""
    # Over the preset's; None takes one away.
    settings: Mapping[str, Value | None] = field(default_factory=dict)
    simulate: bool = False
    speed: float | None = 1.0
    faults: Sequence[str] = ()
    seed: int | None = None
    bench_file: Path | None = None
    procedure: Path | None = None
    names: Names = field(default_factory=Names)

    def connect(self) -> Session:
        rig, preset = self.rig, self.preset
        if self.simulate:
            asked = read_procedure(self.procedure, rig).simulation if self.procedure else None
            changes = {**self.settings, **(asked or {})}
            chosen = simulated(
                rig, preset, changes, resting=True, seed=self.seed, speed=self.speed, faults=self.faults
            )
        else:
            chosen = real(rig, preset, self.settings, self.bench_file)
        tags = self.names.model_dump(exclude_defaults=True)
        return Session(rig, preset, chosen.settings, chosen.bench, tags=tags)

    def begin(self, session: Session, parent: Path) -> Logbook:
        """The test's own new folder, under `parent`."""
        procedure = read_procedure(self.procedure, self.rig) if self.procedure else None
        device = self.names.device or Path(self.preset).stem or self.rig.name
        folder = new_folder(parent, device, self.names.test, "simulated" if session.bench.simulated else "")
        state = ChecklistState(
            rig=self.rig.name,
            preset=self.preset,
            names=self.names,
            simulated=session.bench.simulated,
            pace=self.speed,
            faults=tuple(self.faults),
            bench=str(self.bench_file.absolute()) if self.bench_file else "",
            procedure=procedure.title if procedure else "",
        )
        try:
            folder.mkdir(parents=True)
            if procedure:
                shutil.copyfile(procedure.path, folder / PROCEDURE)
                copy_photos(procedure, folder)
        except OSError as error:
            raise InputError(f"Cannot make {folder}: {error.strerror}. Choose another folder.") from None
        logbook = Logbook(folder, session, state)
        logbook.save(step=next((step.id for step in logbook.steps), None))
        return logbook


def suited_procedure(rig: Rig, preset: str) -> Path | None:
    """The shipped checklist that a preset names, or else the rig's first."""
    named = [path for path in rig.procedures if path.stem == rig.preset(preset).procedure]
    return next(iter([*named, *rig.procedures]), None)


def lasting_fields(rig: Rig) -> list[Field]:
    """The settings that outlast a stop: not a condition, a measurement under one, or a fact of one run."""
    passing = {*rig.controls, *rig.per_run}
    return [field for field in rig.reduction.settings if field.name not in passing and not field.stale_after]


def setup_to_resume(folder: Path) -> Setup:
    state = read_checklist(folder)
    rig = load_rig(state.rig)
    saved = restore_settings(state.settings, rig.reduction.settings)
    bench_file = Path(state.bench) if state.bench else None
    if bench_file and not bench_file.is_file():
        raise InputError(f"This test cannot be resumed until its bench file is back at {bench_file}.")
    return Setup(
        rig,
        state.preset,
        {lasting.name: saved.get(lasting.name) for lasting in lasting_fields(rig)},
        simulate=state.simulated and not bench_file,
        speed=state.pace,
        faults=state.faults,
        bench_file=bench_file,
        procedure=folder / PROCEDURE if state.procedure else None,
        names=state.names,
    )
