"""The folder of one afternoon's test: its numbered runs, and how far its checklist has come."""

from __future__ import annotations

import shutil
from datetime import datetime
from pathlib import Path
from typing import Literal

from ....analysis.core.errors import InputError
from ....analysis.core.run_info import Answer, store_settings
from ....analysis.storage.checklist_state import CHECKLIST_FILE, ChecklistState, read_checklist
from ....analysis.storage.documents import write_json
from ....analysis.storage.naming import next_run
from ..session import RunRequest, Session
from .checks import roles_on_bench
from .procedure import Procedure, Step, read_procedure

PROCEDURE = "procedure.toml"  # a copy, so that editing the original cannot shift a checklist under way


class Logbook:
    """Every change is on disk at once, so a half-done checklist resumes after a restart."""

    def __init__(self, folder: Path, session: Session, state: ChecklistState) -> None:
        self.folder, self.session, self.state = folder, session, state
        self._tags = session.rig.run_tags(session.preset)
        has_steps = bool(state.procedure)
        self.procedure = (
            read_procedure(folder / PROCEDURE, session.rig) if has_steps else Procedure("", (), folder)
        )
        if state.step is not None and state.step not in [step.id for step in self.procedure.steps]:
            raise InputError(
                f"{folder / PROCEDURE} no longer has the step '{state.step}' that the checklist is at."
            )

    @classmethod
    def begin(
        cls, folder: Path, session: Session, procedure: Procedure | None, bench: Path | None = None
    ) -> Logbook:
        try:
            folder.mkdir(parents=True)
            if procedure:
                shutil.copyfile(procedure.path, folder / PROCEDURE)
        except OSError as error:
            raise InputError(f"Cannot make {folder}: {error.strerror}. Choose another folder.") from None
        state = ChecklistState(
            rig=session.rig.name,
            preset=session.preset,
            simulated=session.bench.simulated,
            bench=str(bench.absolute()) if bench else "",
            procedure=procedure.title if procedure else "",
        )
        logbook = cls(folder, session, state)
        logbook.save(step=next((step.id for step in logbook.procedure.steps if logbook.applies(step)), None))
        return logbook

    @classmethod
    def resume(cls, folder: Path, session: Session) -> Logbook:
        state = read_checklist(folder)
        for role, channel in session.bench.channels.items():
            if role in state.zeros:
                session.set_channel(role, channel.model_copy(update={"zero": state.zeros[role]}))
        return cls(folder, session, state)

    @property
    def step(self) -> Step | None:
        return (
            None if self.state.step is None else self.procedure.steps[self.procedure.index(self.state.step)]
        )

    @property
    def position(self) -> int:
        return len(self.procedure.steps) if self.state.step is None else self.procedure.index(self.state.step)

    def last_answer(self, step: Step) -> Answer | None:
        return next((each for each in reversed(self.state.answers) if each.step == step.id), None)

    def request(self, label: str = "", duration: float | None = None, note: str = "") -> RunRequest:
        """The next numbered run, carrying the checklist so far."""
        folder = next_run(self.folder, label)
        return RunRequest(folder, duration, note, self.state.procedure, self.state.answers, self._tags)

    def complete(self, text: str = "", *, entry: str | None = None, then: str | None = None) -> None:
        """Finish the current step, and go on to the next or to the step `then`."""
        if self.step and entry is not None:
            self.state = self.state.model_copy(
                update={"entries": {**self.state.entries, self.step.id: entry}}
            )
        self._answer("done", text, then)

    def skip(self, reason: str) -> None:
        if not reason.strip():
            raise InputError("Give a reason for skipping this step.")
        self._answer("skipped", reason.strip(), None)

    def back(self) -> None:
        """To the step before, or out of the shutdown to where the abort happened. Answers are kept."""
        earlier = [step for step in self.procedure.steps[: self.position] if self._offered(step)]
        if earlier:
            self.save(step=earlier[-1].id)
        elif self.state.aborted_at:
            self.carry_on()

    def abort(self) -> None:
        """Offer the shutdown steps, and only those."""
        if self.step and not self.step.shutdown:
            steps = self.procedure.steps
            self.save(
                aborted_at=self.step.id,
                step=next((each.id for each in steps if each.shutdown and self.applies(each)), None),
            )

    def carry_on(self) -> None:
        """Return from the shutdown to the step that was aborted."""
        if self.state.aborted_at:
            self.save(step=self.state.aborted_at, aborted_at=None)

    def save(self, **changes: object) -> None:
        session = self.session
        changes["settings"] = store_settings(session.settings, session.commanded)
        changes["zeros"] = {role: each.zero for role, each in session.bench.channels.items() if each.zero}
        self.state = self.state.model_copy(update=changes)
        try:
            write_json(self.folder / CHECKLIST_FILE, self.state)
        except OSError as error:
            raise InputError(f"Cannot save the checklist in {self.folder}: {error.strerror}.") from None

    def applies(self, step: Step) -> bool:
        """Whether the step is meant for a bench with this one's channels."""
        if step.only_without and roles_on_bench(self.session, step.only_without):
            return False
        return not step.only_with or bool(roles_on_bench(self.session, step.only_with))

    def _offered(self, step: Step) -> bool:
        return self.applies(step) and (step.shutdown or not self.state.aborted_at)

    def _answer(self, outcome: Literal["done", "skipped"], text: str, then: str | None) -> None:
        if step := self.step:
            answer = Answer(
                step=step.id, title=step.title, outcome=outcome, text=text, at=datetime.now().astimezone()
            )
            later = (each.id for each in self.procedure.steps[self.position + 1 :] if self._offered(each))
            self.save(answers=(*self.state.answers, answer), step=then or next(later, None))
