"""Keeps the right action going for whichever step the logbook is at."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from .logbook import Logbook
from .procedure import Step
from .record_step import RecordAction
from .steps import Action, CheckAction, OwedAction, RepeatAction, StopwatchAction, ValueAction, ZeroAction

_ACTIONS: dict[str, type[Action[Any]]] = {
    "confirm": Action,
    "value": ValueAction,
    "stopwatch": StopwatchAction,
    "zero": ZeroAction,
    "check": CheckAction,
    "record": RecordAction,
    "repeat": RepeatAction,
}


class Checklist:
    def __init__(self, logbook: Logbook) -> None:
        self.logbook = logbook
        self._action: Action[Step] | None = None
        self._made_at: int | None = None
        logbook.on_entered.append(self._show_entered)

    @property
    def action(self) -> Action[Step] | None:
        """None once the checklist is done."""
        logbook, action = self.logbook, self._action
        if self._made_at == logbook.visits and (
            action is None or action.busy or type(action) is self._kind()
        ):
            return action
        is_first, self._made_at = self._made_at is None, logbook.visits
        self._action = self._kind()(logbook.step, logbook) if logbook.step else None
        if self._action is None and not is_first and logbook.session.connected:
            logbook.session.rest()  # whatever was skipped, nothing is left running
            logbook.save()
        return self._action

    def tick(self) -> None:
        if self.action:
            self.action.tick()

    def back(self) -> None:
        self._leave(self.logbook.back)

    def skip(self, reason: str) -> None:
        self._leave(lambda: self.logbook.skip(reason))

    def go_to(self, step: Step) -> None:
        if step is self.logbook.step:
            return
        if self.action and self.action.busy and self.logbook.session.recording:
            raise InputError("This step is recording. End the recording before going to another.")
        self._leave(lambda: self.logbook.go_to(step))

    def redo(self, step: Step, run: Path, seconds: float) -> None:
        self._leave(lambda: self.logbook.redo(step, run, seconds))

    def shut_down(self) -> None:
        self._leave(self.logbook.shut_down)

    def abort(self) -> None:
        self._leave(self.logbook.abort)

    def carry_on(self) -> None:
        self._leave(self.logbook.carry_on)

    def _show_entered(self, name: str, value: Value | None) -> None:
        """A setting that is typed elsewhere while its step is open becomes that step's proposal."""
        action = self._action
        if isinstance(action, ValueAction) and action.step.setting == name:
            action.entry = action.field.editable(value)

    def _kind(self) -> type[Action[Any]]:
        step = self.logbook.step
        assert step
        return OwedAction if step.makes_run and self.logbook.owed else _ACTIONS[step.kind]

    def _leave(self, move: Callable[[], None]) -> None:
        action, visits = self.action, self.logbook.visits
        move()
        if action and self.logbook.visits != visits:
            action.cancel()
