"""Doing one step of a checklist. The window shows an action's fields, presses its buttons and ticks it."""

from __future__ import annotations

import time
from typing import Generic, TypeVar

import numpy as np

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, Value, in_sentence
from ....analysis.core.uncertainty import Uncertain, to_figures
from . import checks
from .logbook import Logbook
from .procedure import DISTANCE, CheckStep, Quantity, RepeatStep, Step, StopwatchStep, ValueStep, ZeroStep

Kind = TypeVar("Kind", bound=Step, covariant=True)

_AGREES_WITHIN = 0.15  # a float rides the surface, which is a tenth or so faster than the mean flow


def states_uncertainty(text: str) -> bool:
    return any(sign in text for sign in ("±", "+-", "+/-"))


class Action(Generic[Kind]):
    """A confirmation; the other kinds build on it. An action is over once the logbook has moved on."""

    def __init__(self, step: Kind, logbook: Logbook) -> None:
        self.step, self.logbook, self.session = step, logbook, logbook.session
        self.button = "Done"
        self.enabled = True
        self.other_button = ""
        self.field: Field | None = None  # what the operator may type
        self.entry = ""  # and what they have typed, or what is proposed
        self.option: Field | None = None  # a number of the step itself that they may change
        self.status = ""
        self.caution = ""
        self.busy = False  # under way, and so not to be changed
        self.progress: float | None = None
        self.begin()

    def begin(self) -> None:
        pass

    @property
    def option_value(self) -> Value | None:
        """What the operator chose for the option in this test, or else the procedure's own."""
        chosen = self.logbook.state.options.get(self.step.id) or self.usual_option()
        return self.option.parse(chosen) if self.option and chosen is not None else None

    def usual_option(self) -> Quantity | None:
        return None

    def choose_option(self, value: Value | None) -> None:
        assert self.option
        self.logbook.save(options={**self.logbook.state.options, self.step.id: self.option.editable(value)})

    def instructions(self) -> list[str]:
        """What pressing the button will set, and what the operator must set by hand."""
        lines = []
        for name, given in self.step.set.items():
            field = self.session.settings.field(name)
            if name in self.session.rig.controls:
                automatic = f"This sets {in_sentence(field.label)} to {field.format(field.parse(given))}."
                lines.append(self.session.instruction(name, given) or automatic)
        return lines

    def press(self) -> None:
        self.apply()
        self.logbook.complete()

    def press_other(self) -> None:
        pass

    def tick(self) -> None:
        pass

    def cancel(self) -> None:
        """The operator is leaving the step unfinished."""

    def apply(self) -> None:
        for name, given in self.step.set.items():
            self.logbook.replaced.set(name, given)
        for name in self.step.unset:
            if name not in self.session.bench.actuators:
                self.logbook.replaced.set(name, None)
        stopping = [step for step in self.logbook.steps if step.shutdown and step.set]
        if self.step in stopping[-1:]:
            self.session.rest()  # with the outputs that the procedure does not name

    def typical(self, name: str) -> Value | None:
        """The preset's usual value for a setting."""
        return self.session.rig.typical(self.session.preset).get(name)


class ValueAction(Action[ValueStep]):
    field: Field

    def begin(self) -> None:
        self._stored = self.step.field(self.session.rig)  # entries are kept in its unit
        self.button = "Set" if self.step.setting in self.session.bench.actuators else "Done"
        self.show_in(self._stored)

    def show_in(self, field: Field) -> None:
        """Ask in this field's unit."""
        self.field = field
        self.entry = field.editable(self._proposal())

    def instructions(self) -> list[str]:
        try:
            by_hand = self.session.instruction(self.step.setting, self._value())
        except InputError:
            by_hand = ""
        return super().instructions() + ([by_hand] if by_hand and not self.step.observed else [])

    def press(self) -> None:
        value = self._value()
        self.apply()
        if self.step.setting:
            self.logbook.replaced.set(self.step.setting, value)
        self.logbook.complete(self.field.format(value), entry=self._stored.editable(value))

    def _value(self) -> Value:
        if not self.entry.strip():
            raise InputError("Type what you measured, or Skip this step.")
        value = self.field.parse(self.entry, self.field.shown_unit)
        known = self.session.settings.optional(self.step.setting)
        if isinstance(value, Uncertain) and known and self.entry == self.field.editable(known):
            return known  # with all its digits
        if isinstance(value, Uncertain) and known and known.u95 and not states_uncertainty(self.entry):
            # Measuring a length again does not make it exact.
            return Uncertain.stated(value.value, known.u95, self.field.label)
        return value

    def _proposal(self) -> Value | None:
        step, typical = self.step, self.typical(self.step.setting)
        state, repeated = self.logbook.state, step.id in self.logbook.state.repeated
        if step.id in self.logbook.taken_back:
            return self._stored.parse(self.logbook.taken_back[step.id], self._stored.shown_unit)
        if step.observed and not self.session.bench.simulated:
            return None  # a typical value must not pass for a measurement
        if step.id in state.entries:
            last = self._stored.parse(state.entries[step.id], self._stored.shown_unit)
            if step.increment is None or not isinstance(last, Uncertain) or not repeated:
                return last
            rise = step.step_size(self.field, (typical if isinstance(typical, Uncertain) else last).value)
            return last + rise if rise else None  # the same value again would pass for a new one
        if step.first is not None:
            return step.first_value(self.field, typical)
        return (
            typical if step.setting in self.session.rig.controls else self.session.settings.get(step.setting)
        )


class StopwatchAction(Action[StopwatchStep]):
    """The time can be typed too, for someone with a stopwatch of their own."""

    _started: float | None

    def begin(self) -> None:
        self.field = Field("time", "Time", "s", positive=True)
        self.option = None if self.step.distance is None else DISTANCE
        self.press_other()

    def usual_option(self) -> Quantity | None:
        return self.step.distance

    def press(self) -> None:
        if self._started is not None:
            self.entry = f"{self._clock() - self._started:.2f}"
            self._started = None
        elif self.entry.strip():
            self._keep()
        else:
            self.apply()
            self._started, self._started_on_bench = self._clock(), self.session.now
        self.tick()

    def press_other(self) -> None:
        self._started, self._started_on_bench = None, 0.0
        self.entry = ""
        self.tick()

    def tick(self) -> None:
        self.progress, self.caution = None, ""
        if self._started is not None:
            self.status = f"{self._clock() - self._started:.1f} s"
            self._follow_float()
        self.busy = self._started is not None
        if self._started is not None:
            self.button, self.other_button = "Stop", ""
        elif self.entry.strip():
            self.button, self.other_button = "Use this time", "Time again"
            try:
                self.status = self.step.field(self.session.rig).format(self._answer())
                self.caution = self._disagreement()
            except InputError:
                self.status = ""
        else:
            self.button, self.other_button, self.status = "Start", "", ""

    def _clock(self) -> float:
        return self.session.now if self.session.bench.simulated else time.perf_counter()

    def _answer(self) -> Uncertain:
        assert self.field
        seconds = self.field.parse_number(self.entry)
        if not seconds.u95:
            seconds = Uncertain.stated(seconds.value, self.step.reaction, "Stopwatch")
        distance = self.option_value
        return distance / seconds if isinstance(distance, Uncertain) else seconds

    def _disagreement(self) -> str:
        """A warning where the timing is far from the control that it measures."""
        field, settings = self.step.field(self.session.rig), self.session.settings
        stated = settings.optional(field.stale_after)
        if not (stated and stated.value and settings.field(field.stale_after).unit == field.unit):
            return ""
        control, timed = settings.field(field.stale_after), self._answer()
        if abs(timed.value - stated.value) <= timed.u95 + _AGREES_WITHIN * stated.value:
            return ""
        return (
            f"That is far from the {in_sentence(control.label)} of {control.format(stated)}, "
            "and results will use it. Check the time and the distance."
        )

    def _keep(self) -> None:
        field = self.step.field(self.session.rig)
        answer = field.parse(self._answer())
        if self.step.setting:
            self.logbook.replaced.set(self.step.setting, answer)
        request = self.logbook.request() if self.step.save else None
        if request:
            self.session.save_entry(request)
        over = "" if self.step.distance is None else f" ({self.entry} s)"
        self.logbook.complete(field.format(answer) + over, run=request.folder if request else None)

    def _follow_float(self) -> None:
        """A simulated tank has nothing to look at, so the float rides the simulated flow and times itself."""
        distance, simulated = self.option_value, self.session.bench.simulated
        if isinstance(distance, Uncertain) and simulated and self.step.watch in self.session.traces:
            times, speeds = self.session.traces[self.step.watch].samples(self._started_on_bench)
            travelled = np.cumsum(speeds * np.diff(times, prepend=self._started_on_bench))
            if len(past := np.flatnonzero(travelled >= distance.value)):
                self.entry, self._started = f"{times[past[0]] - self._started_on_bench:.2f}", None
            elif len(travelled):
                self.progress = float(travelled[-1]) / distance.value
                self.status += f": simulated float at {travelled[-1]:.1f} m"


class ZeroAction(Action[ZeroStep]):
    def begin(self) -> None:
        named = checks.roles_on_bench(self.session, self.step.channels)
        self._roles = [role for role in named if role in self.session.bench.channels]  # a formula has no zero
        self._started: float | None = None
        self.button = "Zero" if self._roles else "Done"

    def press(self) -> None:
        self.apply()
        if not self._roles:
            self.logbook.complete("nothing to zero")
            return
        self._started, self.enabled, self.status = self.session.now, False, "Averaging. Hands off."

    def tick(self) -> None:
        if self._started is None:
            return
        self.progress = (self.session.now - self._started) / self.step.seconds
        if self.progress >= 1:
            self._started, self.enabled, self.status, self.progress = None, True, "", None
            drifts = [drift for role in self._roles if (drift := self._zero(role))]
            self.logbook.complete("; ".join(drifts) or "zeroed")

    def _zero(self, role: str) -> str:
        """Gives the drift in words, if it has been zeroed before."""
        field, drift = self.session.fields[role], self.logbook.replaced.zero(role, self.step.seconds)
        return "" if drift is None else f"{field.label} had drifted {field.format(to_figures(drift, 2))}"


class CheckAction(Action[CheckStep]):
    """Watches from the start, unless the step has something to set first."""

    def begin(self) -> None:
        self._started = None if self.step.set else self.session.now
        self._checked = -np.inf
        self.button, self.enabled = "Done", bool(self.step.set)
        if self.step.set:
            is_driven = any(name in self.session.bench.actuators for name in self.step.set)
            self.button = "Apply" if is_driven else "It is set"

    def press(self) -> None:
        if self._started is None:
            self.apply()
            self._started, self.button, self.enabled = self.session.now, "Done", False
        elif self.enabled:
            self.logbook.complete("passed" if self._measurable else "judged by eye")

    def tick(self) -> None:
        now = self.session.now
        if self._started is None or abs(now - self._checked) < 0.25:
            return
        self._checked = now
        if not self._measurable:
            self.enabled, self.status = True, "No sensor on this bench can tell. Check it by eye."
        elif now - self._started < self.step.seconds:
            self.status = "Watching…"
        else:
            problem = checks.problem(self.session, self.step)
            self.enabled, self.status = not problem, problem or "The check passes."

    @property
    def _measurable(self) -> bool:
        return bool(checks.roles_on_bench(self.session, self.step.channels))


class RepeatAction(Action[RepeatStep]):
    def begin(self) -> None:
        self.button, self.other_button = self.step.again, self.step.onward

    def press(self) -> None:
        self.apply()
        self.logbook.complete(self.step.again, then=self.step.back_to)

    def press_other(self) -> None:
        self.logbook.complete(self.step.onward)


class OwedAction(Action[Step]):
    """Stands in for a recording while a step that gives its condition is not done."""

    def begin(self) -> None:
        self.button = "Go to that step"

    def instructions(self) -> list[str]:
        return []

    def tick(self) -> None:
        for step in self.logbook.owed[:1]:
            why = "no longer holds" if step in self.logbook.lapsed else "is not done"
            self.caution = f"“{step.title}” {why}. Do it, or skip it, before recording."

    def press(self) -> None:
        self.logbook.go_to_owed()
