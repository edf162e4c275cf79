"""Keeps the right action going for whichever step the logbook is at."""

from collections.abc import Callable
from typing import Any

from .logbook import Logbook
from .procedure import Step
from .record_step import RecordAction
from .steps import Action, CheckAction, RepeatAction, StopwatchAction, ValueAction, ZeroAction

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
        self._made_at: object = None

    @property
    def action(self) -> Action[Step] | None:
        """None once the checklist is done."""
        state, step = self.logbook.state, self.logbook.step
        if self._made_at != (now := (state.step, len(state.answers))):
            self._made_at, self._action = now, _ACTIONS[step.kind](step, self.logbook) if step else None
        return self._action

    def tick(self) -> None:
        if self.action:
            self.action.tick()

    def back(self) -> None:
        self._leave(self.logbook.back)

    def skip(self, reason: str) -> None:
        self._leave(lambda: self.logbook.skip(reason))

    def abort(self) -> None:
        self._leave(self.logbook.abort)

    def carry_on(self) -> None:
        self._leave(self.logbook.carry_on)

    def _leave(self, move: Callable[[], None]) -> None:
        action = self.action
        move()
        if action and action is not self.action:
            action.cancel()
