"""A formula's signal: its inputs brought onto one time base, and their uncertainty carried through."""

from collections.abc import Mapping

import numpy as np

from ..core.constants import Array
from ..core.cure import Cure
from ..core.errors import InputError
from ..core.fields import in_sentence
from ..core.run import Signal
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from ..signals.spans import longest_step
from .formula import Formula

MOST_PROBED = 2000  # samples at which the effect of each error is worked out
NUDGE = 1e-3  # of a standard uncertainty

Inputs = dict[str, Array | float]


def evaluate(formula: Formula, signals: Mapping[str, Signal], settings: Settings) -> tuple[Signal, int]:
    """The formula's signal, and how many samples it had no value for, as when it divides by zero."""
    used = {name: signals[name] for name in formula.channels}
    numbers = {name: _setting(settings, name) for name in formula.settings} | dict(formula.quantities)
    time, columns = aligned(used)
    inputs: Inputs = {**columns, **{name: number.value for name, number in numbers.items()}}
    values = formula.compute(time, inputs)
    known = np.isfinite(values)
    probed = np.flatnonzero(known)[:: max(1, len(time) // MOST_PROBED)]
    thinned = inputs | {name: column[probed] for name, column in columns.items()}
    offset_error, gain_error = _errors(formula, time[probed], thinned, used, numbers)
    kept = slice(None) if known.all() else known
    signal = Signal(time[kept], values[kept], offset_error=offset_error, gain_error=gain_error)
    return signal, len(time) - len(signal.time)


def aligned(signals: Mapping[str, Signal]) -> tuple[Array, dict[str, Array]]:
    """The signals at the fastest one's times, less any time that lies in a gap of another."""
    first, *others = signals.values()
    if all(np.array_equal(other.time, first.time) for other in others):
        return first.time, {name: signal.values for name, signal in signals.items()}
    if min(len(signal.time) for signal in signals.values()) < 2:
        return np.empty(0), {name: np.empty(0) for name in signals}
    time = max(signals.values(), key=lambda signal: signal.rate).time
    for signal in signals.values():
        after = np.clip(np.searchsorted(signal.time, time), 1, len(signal.time) - 1)
        start, end = signal.time[after - 1], signal.time[after]
        between = (start < time) & (time < end) & (end - start <= longest_step(signal.time))
        time = time[between | (time == start) | (time == end)]
    return time, {name: np.interp(time, signal.time, signal.values) for name, signal in signals.items()}


def _setting(settings: Settings, name: str) -> Uncertain:
    if settings.field(name).kind == "flag":
        return Uncertain(float(settings.flag(name)))
    value = settings.optional(name)
    if value is None:
        raise InputError(
            f"It needs {in_sentence(settings.field(name).label)}, which is not set.", cures=[Cure(name)]
        )
    return value


def _errors(
    formula: Formula,
    time: Array,
    inputs: Inputs,
    signals: Mapping[str, Signal],
    numbers: Mapping[str, Uncertain],
) -> tuple[Uncertain, Uncertain]:
    """The inputs' systematic errors as an offset and a gain of the result.

    Each error's effect on the samples is fitted by a line in the result, which keeps its effect on the mean.
    """
    causes: list[tuple[str, Array | float, Uncertain]] = []  # an input, how it moves, and by how much
    for name, signal in signals.items():
        causes += [(name, 1.0, signal.offset_error), (name, inputs[name], signal.gain_error)]
    causes += [(name, 1.0, number - number.value) for name, number in numbers.items()]
    offset_error = gain_error = Uncertain(0.0)
    causes = [(name, shape, error) for name, shape, error in causes if error.standard]
    if not causes:
        return offset_error, gain_error
    values = formula.compute(time, inputs)
    for name, shape, error in causes:
        step = NUDGE * error.standard
        effect = (formula.compute(time, inputs | {name: inputs[name] + step * shape}) - values) / step
        offset, gain = _line(values, effect)
        offset_error += error * offset
        gain_error += error * gain
    return offset_error, gain_error


def _line(values: Array, effect: Array) -> tuple[float, float]:
    """The intercept and slope of `effect` against `values`."""
    known = np.isfinite(values) & np.isfinite(effect)
    if not known.any():
        return 0.0, 0.0
    values, effect = values[known], effect[known]
    spread = values - values.mean()
    varies = np.ptp(values) > 1e-6 * np.abs(values).max()
    slope = float(spread @ effect / (spread @ spread)) if varies else 0.0
    return float(effect.mean() - slope * values.mean()), slope
