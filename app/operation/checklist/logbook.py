"""The folder of one afternoon's test: its numbered runs, and the state of its checklist."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Literal

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from ....analysis.core.run_info import Answer, store_settings
from ....analysis.storage.checklist_state import CHECKLIST_FILE, ChecklistState, Tick, read_checklist
from ....analysis.storage.documents import write_json
from ....analysis.storage.naming import next_run
from ..session import RunRequest, Session
from ..simulation import at_rest
from .checks import on_bench
from .conditions import conditions_of, lapsed, sets_condition
from .procedure import CheckStep, Procedure, Step, StopwatchStep, ValueStep, read_procedure
from .replaced import Replaced
from .resuming import restore_zeros, with_ticks
from .runs import leave_out, same_condition
from .ticks import in_new_round, restarted, ticked, unticked, with_run

PROCEDURE = "procedure.toml"  # a copy, so that editing the original cannot shift a checklist under way
_UNDONE_BY_BACK = ("step", "aborted_at", "ticks", "repeated", "entries", "zeroed_at")


@dataclass(frozen=True)
class _Move:
    """What Back needs in order to take one move back."""

    state: ChecklistState  # before the move
    replaced: Replaced


class Logbook:
    """Every change is on disk at once, so a half-done checklist resumes after a restart."""

    def __init__(self, folder: Path, session: Session, state: ChecklistState) -> None:
        self.folder, self.session, self.state = folder, session, state
        self.on_entered: list[Callable[[str, Value | None], None]] = []  # told of what the operator gives
        self.taken_back: dict[str, str] = {}  # the entry that Back has just withdrawn, by step
        self.visits = 0  # rises with every move, even to the same step
        self.replaced = Replaced(session)  # by the step under way, which makes its changes through this
        self._tags = session.rig.run_tags(session.preset)
        self._moves: list[_Move] = []
        has_steps = bool(state.procedure)
        self.procedure = (
            read_procedure(folder / PROCEDURE, session.rig) if has_steps else Procedure("", (), folder)
        )
        for step_id in (state.step, state.aborted_at):
            if step_id is not None and step_id not in [step.id for step in self.procedure.steps]:
                raise InputError(
                    f"{folder / PROCEDURE} no longer has the step '{step_id}' that the checklist is at."
                )

    @classmethod
    def resume(cls, folder: Path, session: Session) -> Logbook:
        """The zeros come back. The steps whose conditions were lost with the connection are offered again."""
        state = read_checklist(folder)
        restore_zeros(folder, state, session)
        logbook = cls(folder, session, state)
        if state.version == 1:
            logbook.state = with_ticks(state, logbook.steps, session.rig)
        logbook.offer_again()
        return logbook

    @property
    def step(self) -> Step | None:
        return None if self.state.step is None else self.procedure.step(self.state.step)

    @property
    def steps(self) -> list[Step]:
        """Those that are meant for this bench."""
        return [step for step in self.procedure.steps if self.applies(step)]

    @property
    def lapsed(self) -> list[Step]:
        """The ticked steps whose conditions no longer hold, as after a STOP."""
        step_id = self.state.aborted_at or self.state.step
        step = self.procedure.step(step_id) if step_id else None
        if step is None or step.shutdown:
            return []
        return lapsed(self._before(step), step, self.state.ticks, self.session.settings)

    @property
    def owed(self) -> list[Step]:
        """The earlier steps that must be done or skipped before anything is recorded."""
        if self.step is None or self.step.shutdown:
            return []
        lapsed, rig = self.lapsed, self.session.rig
        return [
            step
            for step in self._before(self.step)
            if step in lapsed or (sets_condition(step, rig) and step.id not in self.state.ticks)
        ]

    def applies(self, step: Step) -> bool:
        """Whether the step is meant for a bench with this one's channels and controls."""
        if step.only_without and on_bench(self.session, step.only_without):
            return False
        return not step.only_with or on_bench(self.session, step.only_with)

    def answer(self, step: Step) -> Answer | None:
        """The answer that stands for a step, or None while it is not ticked."""
        tick = self.state.ticks.get(step.id)
        return self.state.answers[tick.answer] if tick and step not in self.lapsed else None

    def earlier_run(self, step: Step) -> Path | None:
        """The run that doing this step now would replace: its own, of this round and this condition."""
        name = self.state.runs.get(step.id)
        is_same = name and same_condition(self.folder / name, self.session, but_for=step.changes)
        return self.folder / name if name and is_same else None

    def request(self, label: str = "", duration: float | None = None, note: str = "") -> RunRequest:
        """The next numbered run, carrying the checklist so far."""
        folder = next_run(self.folder, label)
        return RunRequest(folder, duration, note, self.state.procedure, self.state.answers, self._tags)

    def enter(self, name: str, value: Value | None) -> None:
        """Take a setting that was typed outside the checklist. It answers the step that asked for it."""
        self.session.set(name, value)
        asking = [
            step
            for step in self._before(self.step)
            if isinstance(step, ValueStep | StopwatchStep) and step.setting == name and not step.makes_run
        ]
        for step in asking[-1:]:
            self._untick([step])
            if value is not None:
                with suppress(InputError):  # outside the step's limits, so the step is not done
                    field = step.field(self.session.rig)
                    self._tick(step, "done", field.format(field.parse(value)), field.editable(value))
            self._moves.clear()
        self.save()
        self._tell(name)

    def complete(
        self, text: str = "", *, entry: str | None = None, then: str | None = None, run: Path | None = None
    ) -> None:
        """Finish the current step, and go on to the next that is not ticked, or repeat from `then`."""
        if (step := self.step) is None:
            return
        before, earlier_run = self.state, self.earlier_run(step)
        if run and earlier_run and earlier_run != run:
            leave_out(earlier_run, f"Done again as {run.name}.")
        if sets_condition(step, self.session.rig) and self._is_new_condition(step, entry):
            self._untick([later for later in self._after(step) if not later.shutdown])
        self._tick(step, "done", text, entry)
        self.state = with_run(self.state, step, run)
        if then:
            round_steps = self.procedure.steps[self.procedure.index(then) : self.procedure.index(step.id) + 1]
            self.state = in_new_round(self.state, round_steps)
            self._move(before, next(filter(self.applies, round_steps)))
        else:
            self._move(before, self._next_after(step))
        if isinstance(step, ValueStep) and step.setting:
            self._tell(step.setting)

    def skip(self, reason: str) -> None:
        """Pass over the current step, and withdraw what it gave before."""
        if not reason.strip():
            raise InputError("Give a reason for skipping this step.")
        if (step := self.step) is None:
            return
        before = self.state
        self._withdraw(step)
        if earlier_run := self.earlier_run(step):
            leave_out(earlier_run, f"Its step was then skipped: {reason.strip()}")
        self._tick(step, "skipped", reason.strip(), None)
        self.state = with_run(self.state, step, None)
        self._move(before, self._next_after(step))

    def back(self) -> None:
        """Take the last move back, and withdraw what it gave. Nothing that the bench drives is moved."""
        earlier = [step for step in self._before(self.step) if self._is_offered(step)]
        if self._moves:
            move = self._moves[-1]
            self._put_back(move.replaced)
            self._moves.pop()
            entries, step_id = self.state.entries, move.state.step
            undone = {key: getattr(move.state, key) for key in _UNDONE_BY_BACK}
            self._arrive(**undone, runs=move.state.runs | self.state.runs)  # a run is never unmade
            if step_id in entries and entries[step_id] != move.state.entries.get(step_id):
                self.taken_back = {step_id: entries[step_id]}
        elif earlier:
            self._withdraw(earlier[-1])
            self._arrive(step=earlier[-1].id)
        else:
            self.carry_on()

    @property
    def can_go_back(self) -> bool:
        return bool(self._moves or self.state.aborted_at or self._before(self.step))

    def go_to(self, step: Step) -> None:
        """Make any step the current one. What is ticked stays so."""
        before = self.state
        if not step.shutdown:
            self.state = self.state.model_copy(update={"aborted_at": None})
        self._move(before, step)

    def redo(self, step: Step, run: Path, seconds: float) -> None:
        """Go to the step that made `run`, to record for this long in its place."""
        self.state = with_run(self.state, step, run)
        self.save(options={**self.state.options, step.id: f"{seconds:g}"})
        self.go_to(step)

    def step_of(self, run: Path) -> Step | None:
        """The step that recorded this run, if one did."""
        made = [answer.step for answer in self.state.answers if answer.text == run.name]
        return next((step for step in self.steps if step.id in made and step.kind == "record"), None)

    def go_to_owed(self) -> None:
        """Untick what no longer holds, and go to the first step that is owed."""
        before = self.state
        self._move(before, self._untick_lapsed() or self.step)

    def shut_down(self) -> None:
        """Go to the shutdown steps by choice, from anywhere."""
        before, steps = self.state, [step for step in self.steps if step.shutdown]
        self._untick(steps)
        self._move(before, next(iter(steps), None))

    def abort(self) -> None:
        """Offer the shutdown steps, and only those. What a hand must now stop is no longer known."""
        for name in at_rest(self.session.rig, ""):
            if name not in self.session.bench.actuators:
                self.session.set(name, None)
        self.save()
        if self.step and not self.step.shutdown:
            steps = [step for step in self.steps if step.shutdown]
            self._moves.clear()
            self._untick(steps)
            self._arrive(aborted_at=self.step.id, step=steps[0].id if steps else None)

    def carry_on(self) -> None:
        """Return from the shutdown to the step that was aborted, or to an earlier one that is owed."""
        if self.state.aborted_at:
            self._untick([step for step in self.steps if step.shutdown])
            self.state = self.state.model_copy(update={"step": self.state.aborted_at, "aborted_at": None})
            self.offer_again()

    def offer_again(self) -> None:
        """After a stop or a restart, go back to the first step whose condition no longer holds."""
        self._moves.clear()
        first = None if self.state.aborted_at or not self.lapsed else self._untick_lapsed()
        self._arrive(step=first.id if first else self.state.step)

    def save(self, **changes: object) -> None:
        session = self.session
        zeros = {role: channel.zero for role, channel in session.bench.channels.items() if channel.zero}
        stored = store_settings(session.settings, session.commanded)
        self.state = self.state.model_copy(update={**changes, "settings": stored, "zeros": zeros})
        try:
            write_json(self.folder / CHECKLIST_FILE, self.state)
        except OSError as error:
            raise InputError(f"Cannot save the checklist in {self.folder}: {error.strerror}.") from None

    def _before(self, step: Step | None) -> list[Step]:
        end = self.procedure.index(step.id) if step else None
        return [earlier for earlier in self.procedure.steps[:end] if self.applies(earlier)]

    def _after(self, step: Step) -> list[Step]:
        return [
            later
            for later in self.procedure.steps[self.procedure.index(step.id) + 1 :]
            if self.applies(later)
        ]

    def _is_offered(self, step: Step) -> bool:
        return step.shutdown or not self.state.aborted_at

    def _next_after(self, step: Step) -> Step | None:
        """A question or a shutdown step is asked every time that it is reached."""
        for later in filter(self._is_offered, self._after(step)):
            if later.id not in self.state.ticks or later.shutdown or later.kind == "repeat":
                return later
        return None

    def _is_new_condition(self, step: Step, entry: str | None) -> bool:
        return step.id in self.state.entries and entry != self.state.entries[step.id]

    def _tell(self, name: str) -> None:
        for listener in self.on_entered:
            listener(name, self.session.settings.get(name))

    def _tick(self, step: Step, outcome: Literal["done", "skipped"], text: str, entry: str | None) -> None:
        answer = Answer(
            step=step.id, title=step.title, outcome=outcome, text=text, at=datetime.now().astimezone()
        )
        tick = Tick(answer=len(self.state.answers))
        if outcome == "done":
            tick = Tick(
                answer=tick.answer,
                holds=conditions_of(step, self.session.rig, self.session.settings),
                earlier=self.replaced.stored(step.setting_name),
                earlier_zeros=dict(self.replaced.zeros),
            )
        if not step.shutdown:
            zeroed = [name for name in step.set if tick.holds.get(name) == 0]
            self.state = restarted(self.state, self.steps, zeroed)
        self.state = ticked(self.state, answer, tick, entry)

    def _untick(self, steps: list[Step]) -> None:
        self.state = unticked(self.state, steps)

    def _untick_lapsed(self) -> Step | None:
        """Gives the first step that is owed. The rig must settle again after it, too."""
        owed = self.owed
        if not owed:
            return None
        waits = [
            step for step in self._after(owed[0]) if isinstance(step, CheckStep) and step.check == "settled"
        ]
        self._untick([*owed, *waits])
        return owed[0]

    def _withdraw(self, step: Step) -> None:
        """Untick a step, and put back the measurement or the zeros that it replaced."""
        if tick := self.state.ticks.get(step.id):
            self._put_back(Replaced.of_tick(self.session, tick))
        if step.setting_name and self.session.settings.field(step.setting_name).stale_after:
            self.replaced.set(step.setting_name, None)
        self._untick([step])

    def _put_back(self, earlier: Replaced) -> None:
        asked = [step.setting for step in self.steps if isinstance(step, ValueStep)]
        for name in self.replaced.put_back(earlier):
            if name in asked:
                self._tell(name)

    def _move(self, before: ChecklistState, step: Step | None) -> None:
        self._moves.append(_Move(before, self.replaced))
        self._arrive(step=step.id if step else None)

    def _arrive(self, **changes: object) -> None:
        self.replaced, self.taken_back = Replaced(self.session), {}
        self.visits += 1
        self.save(**changes)
