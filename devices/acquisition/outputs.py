"""The actuators: arming, ramps, and the safe state."""

import math
import time
from collections.abc import Collection, Iterable, Mapping

from ..bench import Bench
from .worker import Worker

_LONGEST_RAMP_STEP = 1.0  # seconds; a stalled process must not make up for lost time with one big step


def alarm_for(controls: Iterable[str]) -> str:
    names = ", ".join(controls)
    if not names:
        return ""
    return f"ALARM: {names} could not be made safe. Stop it by hand or with the emergency stop."


class Outputs:
    """Every output is either at rest, which only `rest` brings about, or within its limits."""

    def __init__(self, bench: Bench, workers: Mapping[str, Worker], *, armed: bool) -> None:
        self.armed = armed
        self._moves_hardware = bool(bench.hardware)
        self._controls = bench.actuators
        self._workers = workers
        self.values = {name: control.safe for name, control in self._controls.items()}
        self._targets: dict[str, float] = {}
        self._ramped_at = math.inf
        self._asked_to_rest: dict[str, float] = {}  # when, for each control that has been

    @property
    def live(self) -> bool:
        """Whether real hardware may be moving."""
        return self.armed and self._moves_hardware

    @property
    def ramping(self) -> bool:
        """Whether any output has yet to reach what it was set to."""
        return bool(self._targets)

    @property
    def unsafe(self) -> list[str]:
        """The controls that were told to rest, and have not yet confirmed it."""
        return [
            name
            for name, control in self._controls.items()
            if control.output in self._workers[control.device].unsafe
        ]

    @property
    def alarm(self) -> str:
        """Names the controls that have had their time to confirm."""
        now = time.perf_counter()
        return alarm_for(
            name
            for name in self.unsafe
            if now - self._asked_to_rest[name] > self._workers[self._controls[name].device].time_to_confirm
        )

    def aim(self, name: str, value: float) -> None:
        """Choose where `ramp` takes an output."""
        self._controls[name].check(value)
        if self.armed:
            self._targets[name] = value

    def ramp(self, now: float, *, may_move: bool) -> None:
        """Take each output one step towards its target. Unless they `may_move`, they can only be rested."""
        elapsed = min(max(now - self._ramped_at, 0.0), _LONGEST_RAMP_STEP)
        self._ramped_at = now
        for name, target in list(self._targets.items()):
            control = self._controls[name]
            # The safe value may lie outside the limits. The stretch between is stepped over, not ramped.
            value, goal = control.within_limits(self.values[name]), control.within_limits(target)
            longest_step = math.inf if control.rate is None else control.rate * elapsed
            arrives = abs(goal - value) <= longest_step
            if control.is_off(target) and (arrives or not may_move):
                self.rest([name])
            elif may_move and arrives:
                del self._targets[name]
                self._write(name, goal)
            elif may_move:
                self._write(name, value + math.copysign(longest_step, goal - value))

    def rest(self, names: Collection[str]) -> None:
        """The one way in which outputs are turned off: with no ramp, and on every instrument at once."""
        unconfirmed = self.unsafe
        for name in names:
            self._targets.pop(name, None)
            self.values[name] = self._controls[name].safe
            if name not in unconfirmed:
                self._asked_to_rest[name] = time.perf_counter()
        controls = [self._controls[name] for name in names]
        for device, worker in self._workers.items():
            worker.make_safe([control.output for control in controls if control.device == device])

    def disarm(self) -> None:
        """Rest every output, and take no more targets."""
        self.armed = False
        self.rest(self._controls)

    def _write(self, name: str, value: float) -> None:
        control = self._controls[name]
        self.values[name] = value
        self._workers[control.device].write(control.output, control.raw(value))
