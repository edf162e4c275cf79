"""Quick questions of any signal: its level, spread, slope and frequency, and its values beside another's."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.constants import Array, Mask
from .spans import longest_step

_FEWEST_FOR_FREQUENCY = 16  # samples
_FEWEST_CYCLES = 2
_MOST_GRID = 2**22  # points, so that a long gap in a fast record cannot exhaust the memory
_PADDING = 4  # lines of the spectrum to each that the record resolves
_FEW_CYCLES, _SHARE_OF_FEW = (
    6,
    0.8,
)  # a slow wander passes for so few cycles, unless they are nearly all of it


@dataclass(frozen=True)
class Measurement:
    """What a stretch of one signal shows, in the signal's unit and in seconds."""

    mean: float
    deviation: float  # the standard deviation of the samples
    lowest: float
    highest: float
    slope: float  # of the least-squares line
    frequency: float | None  # of the strongest oscillation, if one stands out from the noise


def measure(time: Array, values: Array) -> Measurement | None:
    """Measure these samples. Fewer than two moments give None."""
    if len(time) < 2 or time[-1] <= time[0]:
        return None
    mean = float(values.mean())
    centred_time = time - time.mean()
    slope = float(centred_time @ (values - mean) / (centred_time @ centred_time))
    about_the_line = values - mean - slope * centred_time
    is_straight = np.ptp(about_the_line) <= 1e-9 * np.abs(values).max()
    return Measurement(
        mean=mean,
        deviation=float(values.std(ddof=1)),
        lowest=float(values.min()),
        highest=float(values.max()),
        slope=slope,
        frequency=None if is_straight else _strongest_frequency(time, about_the_line),
    )


def paired(first: tuple[Array, Array], second: tuple[Array, Array]) -> tuple[Array, Array]:
    """The values of two signals, each given as time and values, at the slower one's moments.

    No pair is made up inside a gap of either.
    """
    if len(first[0]) > len(second[0]):
        second_values, first_values = paired(second, first)
        return first_values, second_values
    (slow_time, slow), (fast_time, fast) = first, second
    if len(fast_time) < 2:
        return np.empty(0), np.empty(0)
    covered = _covered(fast_time, slow_time)
    return slow[covered], np.interp(slow_time[covered], fast_time, fast)


def _covered(time: Array, moments: Array) -> Mask:
    """Which of the moments lie on a sample, or between two with no gap."""
    after = np.clip(np.searchsorted(time, moments), 1, len(time) - 1)
    before_time, after_time = time[after - 1], time[after]
    between = (before_time <= moments) & (moments <= after_time)
    on_sample = (moments == before_time) | (moments == after_time)
    unbroken = after_time - before_time <= longest_step(time)
    return np.asarray(on_sample | (between & unbroken))


def _strongest_frequency(time: Array, values: Array) -> float | None:
    """The top of the Hann-windowed periodogram, where chance would rarely make one so high."""
    if len(time) < _FEWEST_FOR_FREQUENCY:
        return None
    duration = float(time[-1] - time[0])
    usual_step = float(np.percentile(np.diff(time), 60)) or duration / len(time)
    size = min(max(round(duration / usual_step) + 1, len(time)), _MOST_GRID)
    grid = np.linspace(time[0], time[-1], size)
    even = np.zeros(size)
    covered = _covered(time, grid)
    even[covered] = np.interp(grid[covered], time, values)
    padded = 2 ** math.ceil(math.log2(min(_PADDING * size, _MOST_GRID)))
    power = np.abs(np.fft.rfft(even * np.hanning(size), padded)) ** 2
    lines_a_cycle = padded / (size - 1)
    top = int(power.argmax())
    if not 0.95 * _FEWEST_CYCLES * lines_a_cycle <= top < len(power) - 1:
        return None

    # Noise gives exponentially distributed lines, so the highest of n is near log(n) times their mean.
    neighbours = power[top // 2 : 2 * top + round(8 * lines_a_cycle)]
    noise = max(np.median(power), np.median(neighbours)) / math.log(2)
    if power[top] < noise * (math.log(size) + 8):
        return None
    lobe = round(1.5 * lines_a_cycle)
    share = power[top - lobe : top + lobe + 1].sum() / power.sum()
    if top < _FEW_CYCLES * lines_a_cycle and share < _SHARE_OF_FEW:
        return None

    left, middle, right = np.log(power[top - 1 : top + 2])
    offset = (left - right) / (2 * (left - 2 * middle + right))  # the vertex of a parabola through the three
    return float((top + offset) / lines_a_cycle / duration)
