"""Ticking and unticking steps. Each function gives a new state, and saves nothing."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from ....analysis.core.run_info import Answer
from ....analysis.storage.checklist_state import ChecklistState, Tick
from .procedure import Step, ValueStep


def ticked(state: ChecklistState, answer: Answer, tick: Tick, entry: str | None = None) -> ChecklistState:
    step_id = answer.step
    changes = {
        "answers": (*state.answers, answer),
        "ticks": {**state.ticks, step_id: tick},
        "entries": state.entries if entry is None else {**state.entries, step_id: entry},
        "repeated": tuple(other for other in state.repeated if other != step_id),
        "zeroed_at": state.zeroed_at | dict.fromkeys(tick.earlier_zeros, answer.at),
    }
    return state.model_copy(update=changes)


def unticked(state: ChecklistState, steps: Iterable[Step]) -> ChecklistState:
    ids = {step.id for step in steps}
    ticks = {step_id: tick for step_id, tick in state.ticks.items() if step_id not in ids}
    return state.model_copy(update={"ticks": ticks})


def in_new_round(state: ChecklistState, steps: Sequence[Step]) -> ChecklistState:
    """With these steps to do again. Their new runs add to the old ones, and replace none."""
    repeated = tuple(step.id for step in steps)
    runs = {step_id: name for step_id, name in state.runs.items() if step_id not in repeated}
    return unticked(state, steps).model_copy(update={"repeated": repeated, "runs": runs})


def with_run(state: ChecklistState, step: Step, run: Path | None) -> ChecklistState:
    """With `run` as the one that doing this step again would replace."""
    runs = {step_id: name for step_id, name in state.runs.items() if step_id != step.id}
    if run:
        runs[step.id] = run.name
    return state.model_copy(update={"runs": runs})


def restarted(state: ChecklistState, steps: Sequence[Step], zeroed: Sequence[str]) -> ChecklistState:
    """With the steps that ask for these controls proposing their first values again."""
    ids = [step.id for step in steps if isinstance(step, ValueStep) and step.first and step.setting in zeroed]
    entries = {step_id: entry for step_id, entry in state.entries.items() if step_id not in ids}
    return state.model_copy(update={"entries": entries})
