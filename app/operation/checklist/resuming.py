"""What must be put back when a test is opened again after a restart."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ....analysis.core.channel import Channel
from ....analysis.core.errors import InputError
from ....analysis.core.run_info import restore_settings
from ....analysis.signals.calibration import with_line
from ....analysis.storage.checklist_state import VERSION, ChecklistState, Tick
from ....analysis.storage.folder import RunFolder, find_runs
from ...rig import Rig
from ..session import Session
from .conditions import conditions_of, sets_condition
from .procedure import Step


def restore_zeros(folder: Path, state: ChecklistState, session: Session) -> None:
    """Each zero, with the runs made since, so that the closing zero can report the drift to them."""
    for role in session.bench.channels:
        if role in state.zeros or role in state.zeroed_at:
            runs = _runs_since(folder, state.zeroed_at.get(role))
            zero = _on_present_scale(state.zeros.get(role, 0.0), role, session.bench.channels[role], runs)
            session.restore_zero(role, zero, runs)


def with_ticks(state: ChecklistState, steps: Sequence[Step], rig: Rig) -> ChecklistState:
    """Version 1 kept no ticks: each step before the current one stands by its last answer."""
    settings = restore_settings(state.settings, rig.reduction.settings)
    last_answers = {answer.step: place for place, answer in enumerate(state.answers)}
    ticks = {}
    for step in steps:
        if step.id == (state.aborted_at or state.step):
            break
        holds = conditions_of(step, rig, settings)
        was_stopped = sets_condition(step, rig) and not holds[step.setting_name]
        if step.id in last_answers and not was_stopped:
            ticks[step.id] = Tick(answer=last_answers[step.id], holds=holds)
    return state.model_copy(update={"version": VERSION, "ticks": ticks})


def _on_present_scale(zero: float, role: str, channel: Channel, runs: Sequence[Path]) -> float:
    """The bench may have been calibrated since. A run that had this zero says which raw reading it was."""
    for run in runs[-1:]:
        then = RunFolder(run).info.channels.get(role)
        if then and then.zero == zero and (then.scale, then.offset) != (channel.scale, channel.offset):
            return with_line(then, channel.scale, channel.offset, keep_zero=True).zero
    return zero


def _runs_since(folder: Path, moment: datetime | None) -> list[Path]:
    runs = []
    for run in find_runs(folder):
        with suppress(InputError):  # its damage is reported when it is analysed
            started = RunFolder(run).info.started
            if moment is None or started >= moment:
                runs.append(run)
    return runs
