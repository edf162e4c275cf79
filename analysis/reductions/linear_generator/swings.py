"""Finding a free decay in a record, and its frequency and damping from all of its swings.

A damped cosine is fitted to the first swings. Where there are more, each cycle gives an amplitude and a
phase, and the slopes of those give the damping and the frequency. That holds if they vary with amplitude.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...checks import shapes
from ...core.constants import Array
from ...core.run import Signal
from ...core.uncertainty import Uncertain, pooled_sources
from ...signals.turning import turning_points
from .blocks import Blocks, fit_blocks

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

LET_GO = 0.85  # of the first swing is still to come when the hand is surely clear
FIRST_CYCLES = 3
FEWEST_CYCLES = 5  # for following them one by one
FEWEST_SAMPLES = 12
MOST_TRIES = 4  # releases in one record
LARGE_SWING, SMALL_SWING = 0.4, 0.08  # of the record's range
SURE = 0.05  # of a damping ratio
EXPLAINED = 0.8  # of the variance
DRIFTS = 1.5  # times the squared misfit, that a level must leave for a drift to be fitted
LEAST_DECAY = 0.02  # e-foldings; steady waves have none
CREEPS = 1.6  # σ/ω beyond which it comes back with no swing to time
FAINTEST = 0.03  # of the first amplitude: below it the tank's own slop moves the hull as much
REGROWTH = 1.15  # a swing this much larger than an earlier one has been pushed


@dataclass(frozen=True)
class Decay:
    """Amplitudes are in the signal's unit."""

    rate: Uncertain  # σ, in 1/s
    omega: Uncertain  # damped, in rad/s
    amplitude: float  # at which they hold
    measured: Signal
    fitted: Array
    by_cycle: tuple[Array, Array] | None = None  # amplitudes, and the rate at each
    rate_slope: Uncertain | None = None  # how the rate grows with amplitude

    @property
    def natural(self) -> Uncertain:
        """The angular frequency, were it undamped."""
        return (self.omega**2 + self.rate**2) ** 0.5

    @property
    def ratio(self) -> Uncertain:
        """The share of critical damping."""
        return self.rate / self.natural

    @property
    def doubt(self) -> float:
        """The damping's uncertainty, as a share of it."""
        return self.rate.u95 / self.rate.value

    @property
    def span(self) -> tuple[float, float]:
        return float(self.measured.time[0]), float(self.measured.time[-1])


def fit_decay(signal: Signal) -> Decay | None:
    """The release that gives the damping most surely; None if no large swing dies away freely."""
    if len(signal.values) < FEWEST_SAMPLES:
        return None
    sound = ~shapes.spiking(signal.values)
    signal = replace(signal, time=signal.time[sound], values=signal.values[sound])
    whole = float(np.ptp(signal.values))
    decays = _decays(signal, LARGE_SWING * whole, math.inf)
    if not any(decay.doubt <= SURE for decay in decays):  # handling the hull may dwarf the decay
        smaller = _decays(signal, SMALL_SWING * whole, LARGE_SWING * whole)
        # A piece of a decay that is already found may look surer by chance.
        apart = [decay for decay in smaller if not _begins_within(decay.span[0], decays)]
        decays += [decay for decay in apart if decay.doubt <= SURE]
    return min(decays, key=lambda decay: decay.doubt, default=None)


def _decays(signal: Signal, least: float, most: float) -> list[Decay]:
    """Those that begin with a swing between these sizes."""
    decays: list[Decay] = []
    for start, period in _releases(signal, least, most):
        if _begins_within(start, decays):
            continue
        if decay := _decay_from(signal.between(start, math.inf), period):
            decays.append(decay)
    return decays


def _begins_within(start: float, decays: list[Decay]) -> bool:
    return any(decay.span[0] <= start <= decay.span[1] for decay in decays)


def _releases(signal: Signal, least: float, most: float) -> list[tuple[float, float]]:
    """When each of the largest swings is under way, and a first guess at its period."""
    time, values = signal.time, signal.values
    points = np.array(turning_points(values, least), int)
    sizes = np.abs(np.diff(values[points]))
    sizes[sizes > most] = 0.0
    # Of swings that are alike but for noise, the first.
    ranked = np.argsort(-sizes * np.linspace(1.0, 0.9, len(sizes)))
    releases: list[tuple[float, float]] = []
    for swing in ranked[:MOST_TRIES].tolist():
        if sizes[swing] <= sizes.max() / 2:
            break
        first, last = points[swing], points[swing + 1]
        to_come = (values[first : last + 1] - values[last]) / (values[first] - values[last])
        done = int(np.argmax(to_come <= 1 - LET_GO))
        begun = int(np.flatnonzero(to_come[:done] >= LET_GO)[-1])
        # A cosine takes a quarter of its period to fall from 85% to 15% of its swing.
        period = 4 * float(time[first + done] - time[first + begun])
        if period > 0:
            releases.append((float(time[first + begun]), period))
    return releases


def _decay_from(signal: Signal, period: float) -> Decay | None:
    start = float(signal.time[0])
    decay = _damped_cosine(signal.between(start, start + FIRST_CYCLES * period), period)
    if decay is None:
        return None
    # The first half cycle is left out, since a hand or its splash may still be in it.
    free = signal.between(start + math.pi / decay.omega.value, math.inf)
    for _ in range(2):  # the second pass has the frequency of the whole decay
        decay = _cycle_by_cycle(free, decay) or decay
    folds = decay.rate.value * (decay.span[1] - decay.span[0])
    return decay if folds >= LEAST_DECAY and decay.rate.u95 < decay.rate.value else None


def _damped_cosine(swings: Signal, period: float) -> Decay | None:
    """A exp(−σt) cos(ωt + φ) about a drifting level, by least squares."""
    if len(swings.time) < FEWEST_SAMPLES or not (size := float(np.ptp(swings.values))):
        return None
    level = float(np.median(swings.values))
    time, values = swings.time - swings.time[0], (swings.values - level) / size

    # A towed hull takes a new heel. A bend in that can be told from the swings only where there are a few.
    trend = np.polynomial.legendre.legvander(2 * time / time[-1] - 1, 2 if time[-1] > 2.5 * period else 1)
    guesses = [[0.2 * omega, omega, values[0], 0] for omega in math.tau / period * np.array([0.7, 1.0, 1.4])]
    fit = min((_fit_about(trend, time, values, guess) for guess in guesses), key=lambda fit: fit.cost)
    detrended = values - trend @ np.linalg.lstsq(trend, values)[0]
    if np.var(fit.fun) > (1 - EXPLAINED) * np.var(detrended):
        return None
    about_level = _fit_about(trend[:, :1], time, values, fit.x.tolist())
    if about_level.cost < DRIFTS * fit.cost:  # a drift that is not there only widens the errors
        fit = about_level
    rate, omega = _with_errors(fit.x, fit.jac, fit.fun)[:2]
    if omega.u95 >= omega.value or rate.value > CREEPS * omega.value:
        return None
    envelope = size * math.hypot(*fit.x[2:4]) * np.exp(-rate.value * time)
    amplitude = float(np.average(envelope, weights=envelope**2))
    return Decay(rate, omega, amplitude, swings, level + (values + fit.fun) * size)


def _fit_about(trend: Array, time: Array, values: Array, guess: list[float]) -> OptimizeResult:
    """Fits σ, ω and the cosine's and sine's sizes, with any sum of the columns of `trend` added."""
    from scipy.optimize import least_squares

    to_trend = np.linalg.pinv(trend)

    def misfit(numbers: Array) -> Array:
        rate, omega, cosine, sine = numbers
        left = np.exp(-rate * time) * (cosine * np.cos(omega * time) + sine * np.sin(omega * time)) - values
        return np.asarray(left - trend @ (to_trend @ left))

    return least_squares(misfit, guess, bounds=([0, 0, -9, -9], np.inf), max_nfev=60)


def _cycle_by_cycle(signal: Signal, rough: Decay) -> Decay | None:
    """The slopes of log amplitude and of phase, with each cycle weighted as least squares would weigh it."""
    period = math.tau / rough.omega.value
    if len(signal.time) < FEWEST_SAMPLES or np.ptp(signal.time) < FEWEST_CYCLES * period:
        return None
    rate = min(rough.rate.value, 3 / period)
    blocks = fit_blocks(signal, 1 / period, period, rate)
    if len(blocks.centres) < FEWEST_CYCLES:
        return None
    # A drifting level would pass for a small swing that never dies.
    drift = np.median(np.diff(blocks.levels) / np.diff(blocks.centres)) * (signal.time - signal.time[0])
    blocks = fit_blocks(replace(signal, values=signal.values - drift), 1 / period, period, rate)
    free = _free_cycles(blocks)
    if free.stop - free.start < FEWEST_CYCLES:
        return None
    centres, amplitudes = blocks.centres[free], blocks.amplitudes[free]
    amplitude, columns = _about_typical_amplitude(centres, amplitudes)
    _, growth, growth_slope = _weighted_fit(columns, np.log(amplitudes), amplitudes)
    _, phase_rate, _ = _weighted_fit(columns, np.unwrap(np.angle(blocks.phasors[free])), amplitudes)
    used = (signal.time >= centres[0] - period / 2) & (signal.time < centres[-1] + period / 2)
    rates = -np.diff(np.log(amplitudes)) / np.diff(centres)
    return Decay(
        rate=-growth,
        omega=phase_rate + rough.omega.value,
        amplitude=amplitude,
        measured=replace(signal, time=signal.time[used], values=signal.values[used]),
        fitted=(blocks.fitted + drift)[used],
        by_cycle=(np.sqrt(amplitudes[1:] * amplitudes[:-1]), rates),
        rate_slope=-growth_slope,
    )


def _free_cycles(blocks: Blocks) -> slice:
    """From the end of any forcing, until the swings are lost in the noise, caught or pushed again."""
    amplitudes = blocks.amplitudes
    usual_misfit = float(np.median(blocks.misfits[:FEWEST_CYCLES]))
    error = blocks.misfits * np.sqrt(2 / blocks.counts)
    lost = amplitudes <= np.maximum(FAINTEST * amplitudes[0], 4 * error)
    disturbed = blocks.misfits > np.maximum(3 * usual_misfit, 0.05 * amplitudes)
    pushed = amplitudes > REGROWTH * np.minimum.accumulate(amplitudes + 3 * error)
    end = int(np.argmax(np.append(lost | disturbed | pushed, True)))
    return slice(_forced_cycles(blocks.centres[:end], amplitudes[:end]), end)


def _forced_cycles(centres: Array, amplitudes: Array) -> int:
    """How many cycles hold their height before the decay begins, as when a hull is rocked and then left."""
    if len(centres) < FEWEST_CYCLES + 2:
        return 0

    def squares(columns: list[Array]) -> float:
        design = np.column_stack(columns) * amplitudes[:, None]
        return float(np.linalg.lstsq(design, np.log(amplitudes) * amplitudes)[1].sum())

    free = _about_typical_amplitude(centres, amplitudes)[1]
    knees = np.unique(np.linspace(1, len(centres) - FEWEST_CYCLES, 40).astype(int)).tolist()
    kneed = [squares([free[0], np.maximum(centres - centres[knee], 0)]) for knee in knees]
    return knees[int(np.argmin(kneed))] + 1 if min(kneed) < squares(free) / 3 else 0


def _about_typical_amplitude(centres: Array, amplitudes: Array) -> tuple[float, list[Array]]:
    """The amplitude Ā that a straight fit stands for, and the terms 1, t and ∫(A − Ā) dt.

    With linear and quadratic damping, σ = σ(Ā) + b (A − Ā), so log A is a sum of those terms.
    """
    time = centres - centres[0]
    swept = np.append(0, np.cumsum((amplitudes[1:] + amplitudes[:-1]) / 2 * np.diff(time)))
    typical = float(np.polyfit(time, swept, 1, w=amplitudes)[0])
    return typical, [np.ones(len(time)), time, swept - typical * time]


def _weighted_fit(columns: list[Array], values: Array, weights: Array) -> list[Uncertain]:
    design, target = np.column_stack(columns) * weights[:, None], values * weights
    solution = np.linalg.lstsq(design, target)[0].astype(float)
    return _with_errors(solution, design, design @ solution - target)


def _with_errors(solution: Array, jacobian: Array, residuals: Array) -> list[Uncertain]:
    """The fitted numbers with their errors. Residuals in streaks are worth fewer samples than they number."""
    count, power = len(residuals), float(residuals @ residuals)
    lag_one = float(np.clip(residuals[1:] @ residuals[:-1] / power, 0.0, 0.99)) if power else 0.0
    dof = max((count - len(solution)) * (1 - lag_one) / (1 + lag_one), 2.0)
    spread = math.sqrt(power / dof) * np.linalg.qr(np.linalg.pinv(jacobian).T).R.T
    sources = pooled_sources(len(solution), dof, "Decay fit")
    return [
        Uncertain(value, dict(zip(sources, row, strict=True)))
        for value, row in zip(solution.tolist(), spread.tolist(), strict=True)
    ]
