"""A checklist's recording step: settle, record, and perhaps sweep a control."""

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.uncertainty import Uncertain, to_figures
from . import checks
from .procedure import ControlSweep, Quantity, RecordStep
from .steps import Action

_PAST_TYPICAL = 2.5  # the best load is near half the stall load
_SWEEP_EVERY = 0.25
_LONGEST_SWEEP = 3  # times the step's duration
_STILL_FOR = 2.0

LENGTH = Field("duration", "Record for", "s", positive=True, help="How long each recording lasts.")


class RecordAction(Action[RecordStep]):
    def begin(self) -> None:
        self._record_at: float | None = None
        self._recording = False
        self._swept_at = 0.0
        self._sweep_from = 0.0
        self._sweep_to = self._sweep_end(self.step.sweep) if self.step.sweep else None
        self.button, self.enabled, self.progress, self.busy = "Record", True, None, False
        self.option = LENGTH
        self._earlier_run = earlier = self.logbook.earlier_run(self.step)
        self.other_button = f"Keep {earlier.name}" if earlier else ""
        self.caution = f"A new run takes the place of {earlier.name}, which stays on disk." if earlier else ""

    def usual_option(self) -> Quantity | None:
        return self.step.duration

    @property
    def _duration(self) -> float | None:
        length = self.option_value
        return length.value if isinstance(length, Uncertain) else None

    def press_other(self) -> None:
        if self._earlier_run and not self.busy:
            self.logbook.complete(self._earlier_run.name, run=self._earlier_run)

    def instructions(self) -> list[str]:
        lines = super().instructions()
        if sweep := self.step.sweep:
            label = in_sentence(self.session.settings.field(sweep.control).label)
            until = " until the shaft stops" if sweep.until_still else ""
            by_hand = f"By hand: raise {label} slowly and evenly{until}, in about {self._duration:g} s."
            lines.append(by_hand if self._sweep_to is None else f"This raises {label} steadily{until}.")
        return lines

    def press(self) -> None:
        if self._recording:
            self.session.finish()
            return
        if not self.session.fields:
            raise InputError(
                "This bench has no channels to record. Skip the step, or choose a bench in Set up."
            )
        if self._sweep_to is not None and not self.session.armed:
            raise InputError("The rig is not armed. Arm it first.")
        if self.session.recording:
            raise InputError(f"{self.session.recording.folder.name} is still being recorded. End it first.")
        self.apply()
        sweep = self.step.sweep
        if sweep and sweep.control not in self.session.bench.actuators:
            self.logbook.replaced.set(sweep.control, None)  # a hand leaves it at no known value
        self._record_at, self.enabled = self.session.now + self.step.settle, False
        self.busy, self.other_button = True, ""
        self.tick()

    def tick(self) -> None:
        if self._record_at is not None:
            self._settle(self._record_at - self.session.now)
        elif self._recording and self.session.recording:
            elapsed, duration = self.session.progress.elapsed, self._duration
            self.status = f"Recording: {elapsed:.0f} s"
            self.progress = duration and min(elapsed / duration, 1.0)
            if self.step.sweep and duration and elapsed - self._swept_at >= _SWEEP_EVERY:
                self._sweep(self.step.sweep, elapsed, duration)
        elif self._recording:
            self._ended()

    def cancel(self) -> None:
        if self._recording:
            self.session.finish("aborted", "The operator left the step.")
            self._unsweep()

    def _settle(self, left: float) -> None:
        if left > 0 or self.session.state.ramping:
            self.status = f"Settling: {max(left, 0):.0f} s"
            return
        step = self.step
        self.begin()
        if self.logbook.owed:  # the condition changed while it was settling
            return
        self.session.record(self.logbook.request(step.label, None if step.sweep else self._duration))
        self._recording, self.busy, self.button, self.other_button = True, True, "End recording", ""
        start = self.session.settings.optional(step.sweep.control) if step.sweep else None
        self._sweep_from = start.value if start else 0.0

    def _ended(self) -> None:
        ending = self.session.finished
        self._unsweep()
        self.begin()
        if ending and ending.folder and ending.status == "complete":
            self.logbook.complete(ending.folder.name, run=ending.folder)
        else:
            self.status = f"The run did not complete. {ending.reason if ending else ''}"

    def _sweep(self, sweep: ControlSweep, elapsed: float, duration: float) -> None:
        self._swept_at = elapsed
        watched = bool(sweep.until_still and checks.roles_on_bench(self.session, sweep.until_still))
        still = watched and not checks.moving(self.session, sweep.until_still, sweep.below, _STILL_FOR)
        if (still and elapsed > 2 * _STILL_FOR) or elapsed >= duration * (_LONGEST_SWEEP if watched else 1):
            self.session.finish()
        elif self._sweep_to is not None and self.session.armed:
            # An end that the procedure states is never passed; a guessed one is, until the shaft stops.
            share = elapsed / duration if sweep.to is None else min(elapsed / duration, 1.0)
            value = self._sweep_from + (self._sweep_to - self._sweep_from) * share
            self.session.set(sweep.control, min(to_figures(value, 4), self._highest(sweep.control)))

    def _unsweep(self) -> None:
        if self.step.sweep and self._sweep_to is not None and self.session.armed:
            self.session.set(self.step.sweep.control, self._sweep_from)

    def _sweep_end(self, sweep: ControlSweep) -> float | None:
        """Where the control should be at the step's duration; None where the operator must sweep it."""
        if sweep.control not in self.session.bench.actuators:
            return None
        if sweep.to is not None:
            return self.session.settings.field(sweep.control).parse_number(sweep.to).value
        typical, highest = self.typical(sweep.control), self._highest(sweep.control)
        end = min(_PAST_TYPICAL * typical.value, highest) if isinstance(typical, Uncertain) else highest
        return end if 0 < end < float("inf") else None

    def _highest(self, name: str) -> float:
        control = self.session.bench.controls[name]
        if control.max is None:
            return float("inf")
        return units.convert(control.max, control.unit, self.session.settings.field(name).unit)
