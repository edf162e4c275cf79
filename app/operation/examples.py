"""The examples that open from the first screen, as copies of the user's own."""

import shutil
from contextlib import closing
from functools import partial
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.progress import Progress
from ...analysis.storage.edits import Edit, SavedReading, add_edits, read_edits, saved_reading
from ...analysis.storage.naming import file_name
from ...analysis.storage.whole_files import staged
from ..folders import data_folder
from ..results.importing import reading_edit
from ..results.opening import sources
from ..rig import Example, Rig
from .campaign.campaign import Campaign
from .campaign.plan import read_plan
from .campaign.runner import Runner
from .campaign.unattended import Attendant, work_through
from .connecting import connected, simulated


def own_copy(rig: Rig, example: Example, progress: Progress) -> Path:
    """The user's copy keeps their edits from one day to the next."""
    folder = data_folder() / "Examples" / file_name(f"{rig.name}-{example.title}")
    if not example.simulated:
        return _copy(rig, example, folder)
    plans = sorted(example.path.glob("*.csv"))

    def report(before: int, fraction: float) -> None:
        progress((before + fraction) / len(plans))

    for seed, plan in enumerate(plans):
        _simulate(rig, plan, folder / plan.stem, seed, partial(report, seed))
    return folder


class _ShowsProgress(Attendant):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def show(self, runner: Runner) -> None:
        self._progress(len(runner.campaign.done) / len(runner.campaign.queue))


def _simulate(rig: Rig, plan_file: Path, folder: Path, seed: int, progress: Progress) -> None:
    """Run whatever is left of the campaign."""
    chosen = simulated(rig, plan_file.stem, seed=seed, speed=None)
    with closing(Campaign(folder, read_plan(plan_file, rig), chosen)) as campaign:
        if not campaign.pending:
            return
        with connected(chosen, catch_signals=False) as session:
            problem = work_through(campaign, session, _ShowsProgress(progress)).problem
        if problem:
            raise InputError(f"The example could not be simulated. {problem}")


def _copy(rig: Rig, example: Example, folder: Path) -> Path:
    copy = _copy_into(folder, example.path)
    settings = {  # a file that a setting names comes too: the package may move
        name: str(_copy_into(folder, Path(text))) if Path(text).is_absolute() else text
        for name, text in example.settings.items()
    }
    saved = SavedReading(rig=rig.name, preset=example.preset, roles=tuple(example.roles), settings=settings)
    credit = [Edit(kind="note", note=example.credit)] if example.credit else []
    for source in sources(copy):
        if saved_reading(read_edits(source)) is None:
            add_edits(source, reading_edit(saved), *credit)
    return copy


def _copy_into(folder: Path, path: Path) -> Path:
    """Only what is missing is copied, and without the package's permissions."""
    for original in filter(Path.is_file, path.rglob("*") if path.is_dir() else [path]):
        target = folder / original.relative_to(path.parent)
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            with staged(target) as unfinished:
                shutil.copyfile(original, unfinished)
    return folder / path.name
