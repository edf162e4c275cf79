"""A hull let go in still water: its natural frequency, damping and added mass."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...core.constants import GRAVITY, Array
from ...core.fields import Field
from ...core.results import Plot, Result, Series
from ...core.run import Run, Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, pooled_sources
from ...waves.plots import TIME
from .fields import HEAVE, PITCH, ROLL

LET_GO = 0.7  # of the greatest excursion: below it, the hand is surely clear
FALL = 0.75  # radians of the swing from there to the first crossing, whatever the damping
SWINGS = 3
FEWEST_SAMPLES = 12
EXPLAINED = 0.9  # of the variance
LEAST_DECAY = 0.25  # e-foldings over the fit; steady waves have none


@dataclass(frozen=True)
class Decay:
    rate: Uncertain  # σ, in 1/s
    omega: Uncertain  # damped, in rad/s
    measured: Signal
    fitted: Array

    @property
    def natural(self) -> Uncertain:
        return (self.omega**2 + self.rate**2) ** 0.5


def add_decays(run: Run, result: Result) -> None:
    if HEAVE.name not in run.signals:
        result.warn(
            "missing-input", "A free decay in heave needs the channel heave_acceleration.", "doubtful"
        )
    elif heave := _decay(run, HEAVE, result):
        result.metrics |= {
            "natural_frequency": heave.natural / math.tau,
            "damped_frequency": heave.omega / math.tau,
            "damping_ratio": heave.rate / heave.natural,
        }
        _add_added_mass(run.settings, heave, result)
        result.window = heave.measured.time[0].item(), heave.measured.time[-1].item()
    else:
        message = "No free decay shows in heave. In still water, push the hull down and let go cleanly."
        result.warn("no-decay", message, "repeat")
    for channel in (PITCH, ROLL):
        if channel.name in run.signals and (tilt := _decay(run, channel, result)):
            result.metrics[f"{channel.name}_period"] = math.tau / tilt.omega


def fit_decay(signal: Signal) -> Decay | None:
    """A damped cosine through the swings that follow the greatest excursion; None if they are not one."""
    from scipy.optimize import least_squares

    found = _after_release(signal)
    if found is None:
        return None
    swings, omega = found
    time, values = swings.time - swings.time[0], swings.values / np.ptp(swings.values)

    def misfit(guess: Array) -> Array:
        rate, omega, cosine, sine, level = guess
        wave = cosine * np.cos(omega * time) + sine * np.sin(omega * time)
        return np.asarray(np.exp(-rate * time) * wave + level - values)

    level = float(np.median(values))
    fits = (
        least_squares(
            misfit,
            [0.2 * each, each, values[0] - level, 0.0, level],
            bounds=([0, 0, -9, -9, -np.inf], np.inf),
        )
        for each in omega * np.array([0.7, 1.0, 1.4])
    )
    fit = min(fits, key=lambda each: each.cost)
    if np.var(fit.fun) > (1 - EXPLAINED) * np.var(values) or fit.x[0] * time[-1] < LEAST_DECAY:
        return None
    rate, omega_fitted = _with_errors(fit.x, fit.jac, fit.fun)[:2]
    if omega_fitted.u95 >= omega_fitted.value:  # it crept back without a swing
        return None
    return Decay(rate, omega_fitted, swings, (values + fit.fun) * np.ptp(swings.values))


def _after_release(signal: Signal) -> tuple[Signal, float] | None:
    """The swings, and a first guess at their angular frequency."""
    if len(signal.values) < FEWEST_SAMPLES:
        return None
    centred = signal.values - np.median(signal.values)
    # The first of several like releases, since the last may have been cut short.
    top = int(np.argmax(np.abs(centred) >= 0.9 * np.abs(centred).max()))
    upright = centred[top:] * np.sign(centred[top])
    crossing = int(np.argmax(upright <= 0))
    if not crossing:
        return None
    start = top + int(np.flatnonzero(upright[:crossing] >= LET_GO * upright[0])[-1])
    fall = float(signal.time[top + crossing] - signal.time[start])
    if fall <= 0:
        return None
    swings = signal.between(signal.time[start], signal.time[start] + SWINGS * math.tau * fall / FALL)
    return (swings, FALL / fall) if len(swings.time) >= FEWEST_SAMPLES else None


def _with_errors(solution: Array, jacobian: Array, residuals: Array) -> list[Uncertain]:
    """Residuals that run in streaks are worth fewer samples than they number."""
    count, power = len(residuals), float(residuals @ residuals)
    lag_one = float(np.clip(residuals[1:] @ residuals[:-1] / power, 0.0, 0.99)) if power else 0.0
    dof = max((count - len(solution)) * (1 - lag_one) / (1 + lag_one), 2.0)
    spread = math.sqrt(power / dof) * np.linalg.qr(np.linalg.pinv(jacobian).T).R.T
    sources = pooled_sources(len(solution), dof, "Decay fit")
    return [
        Uncertain(value, dict(zip(sources, row, strict=True)))
        for value, row in zip(solution.tolist(), spread.tolist(), strict=True)
    ]


def _decay(run: Run, channel: Field, result: Result) -> Decay | None:
    decay = fit_decay(run.signals[channel.name])
    if decay:
        time = decay.measured.time - decay.measured.time[0]
        series = [Series("Measured", time, decay.measured.values), Series("Fit", time, decay.fitted, "line")]
        result.plots.append(
            Plot(f"{channel.name}-decay", f"Free decay: {channel.label.lower()}", TIME, channel, series)
        )
    return decay


def _add_added_mass(settings: Settings, heave: Decay, result: Result) -> None:
    width, hull = settings.optional("width"), settings.optional("hull_mass")
    area = settings.optional("waterplane_area") or (width and math.pi / 4 * width**2)
    if not (area and hull):
        result.warn("no-added-mass", "Added mass needs the settings 'hull_mass' and 'width'.")
        return
    # On its spring the magnet follows the hull loosely: less than its mass counts, or near resonance more.
    magnet = settings.number("magnet_mass") * Uncertain.stated(1.0, 1.0, "Magnet's share of the motion")
    stiffness = settings.number("density") * GRAVITY * area
    result.metrics["added_mass"] = stiffness / heave.natural**2 - hull - magnet
