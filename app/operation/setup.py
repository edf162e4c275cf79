"""The choices made in Set up, and starting or resuming a test from them."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Value
from ...analysis.core.run_info import restore_settings
from ...analysis.storage.checklist_state import read_checklist
from ...analysis.storage.naming import new_folder
from ...devices.bench import Bench
from ..rig import Rig, load_rig
from .checklist.logbook import Logbook
from .checklist.procedure import read_procedure
from .session import Session
from .simulation import at_rest, simulated_bench


@dataclass(frozen=True)
class Setup:
    """With neither a simulator nor a bench file, the test is done by hand, without instruments."""

    rig: Rig
    preset: str = ""
    # Over the preset's; None takes one away.
    settings: Mapping[str, Value | None] = field(default_factory=dict)
    simulate: bool = False
    speed: float = 1.0
    faults: Sequence[str] = ()
    seed: int | None = None
    bench_file: Path | None = None
    procedure: Path | None = None

    def connect(self) -> Session:
        rig, preset = self.rig, self.preset
        settings = rig.settings(preset).updated(self.settings)
        if self.simulate:
            given = {name: each for name, each in self.settings.items() if each is not None}
            asked = read_procedure(self.procedure, rig).simulation if self.procedure else None
            settings = settings.updated({**at_rest(rig, preset), **given, **(asked or {})})
            seed = secrets.randbelow(2**31) if self.seed is None else self.seed
            bench = simulated_bench(rig, preset, settings, seed=seed, speed=self.speed, faults=self.faults)
        else:
            bench = rig.read_bench(self.bench_file) if self.bench_file else Bench()
        return Session(rig, preset, settings, bench)

    def begin(self, session: Session, parent: Path) -> Logbook:
        """The test's own new folder, under `parent`."""
        procedure = read_procedure(self.procedure, self.rig) if self.procedure else None
        name = Path(self.preset).stem or self.rig.name
        folder = new_folder(parent, name, "simulated" if session.bench.simulated else "")
        return Logbook.begin(folder, session, procedure, self.bench_file)


def setup_to_resume(folder: Path) -> Setup:
    state = read_checklist(folder)
    rig = load_rig(state.rig)
    saved = restore_settings(state.settings, rig.reduction.settings)
    # A condition, or something measured under one, no longer holds once the rig has been at rest.
    lasting = [each.name for each in saved.fields if each.name not in rig.controls and not each.stale_after]
    bench_file = Path(state.bench) if state.bench else None
    if bench_file and not bench_file.is_file():
        raise InputError(f"This test cannot be resumed until its bench file is back at {bench_file}.")
    settings = {name: saved.get(name) for name in lasting}
    return Setup(rig, state.preset, settings, state.simulated and not bench_file, bench_file=bench_file)
