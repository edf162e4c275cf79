"""Telling from a drive's registers that it is not doing as it was told."""

from collections.abc import Mapping

from .registers import Register, RunWord

_TIME_TO_START = 5.0  # seconds; a drive may brake or search for the motor's speed first
_LEAST_HELD = 0.9  # of the speed that it had reached
_READINGS_TO_BE_SURE = 2  # the first may have been asked for before the latest write


class MotorWatch:
    """Follows a started motor's speed. Makes differ in their status words, but all report that."""

    def __init__(self, run: RunWord, setpoint: float, now: float) -> None:
        self._run = run
        self._setpoint = setpoint
        self._reached = 0.0  # its highest speed, up to the setpoint
        self._due_to_turn = now
        self._bad_readings = 0

    def set(self, setpoint: float, now: float) -> None:
        if abs(self._setpoint) <= self._run.slowest:
            self._due_to_turn = now
        self._setpoint = setpoint
        self._reached = min(self._reached, abs(setpoint))

    def problem(self, row: Mapping[str, float], now: float) -> str:
        """Judge a new row of readings."""
        if self._run.speed not in row or abs(self._setpoint) <= self._run.slowest:
            return ""
        speed = abs(row[self._run.speed])
        self._reached = min(max(self._reached, speed), abs(self._setpoint))
        has_slowed = speed < _LEAST_HELD * self._reached
        never_started = not self._reached and now - self._due_to_turn > _TIME_TO_START
        self._bad_readings = self._bad_readings + 1 if has_slowed or never_started else 0
        if self._bad_readings < _READINGS_TO_BE_SURE:
            return ""
        if never_started:
            return "The drive did not start. Set it to take its run command and its speed from Modbus."
        return (
            f"The drive's {self._run.speed} fell to {speed:g} while it was set to {abs(self._setpoint):g}. "
            "It was stopped at its keypad, or cannot hold its speed."
        )


def fault_in(register: Register, value: float) -> str:
    code = _code(register, value, register.fault_bits)
    return f"The drive reports fault {code}. Look it up in its manual, and reset it there." if code else ""


def warning_in(register: Register, value: float) -> str:
    code = _code(register, value, register.warning_bits)
    return f"The drive reports warning {code}. Look it up in its manual." if code else ""


def _code(register: Register, value: float, mask: int) -> int:
    """The number held in those bits of the register."""
    if not mask:
        return 0
    lowest_bit = mask & -mask
    return (round(value / register.scale) & mask) // lowest_bit
