"""A hull let go in still water: the period and damping of heave, pitch and roll, and its added mass."""

from __future__ import annotations

import math

import numpy as np

from ...core.constants import GRAVITY
from ...core.cure import Cure
from ...core.fields import Field, find, in_sentence
from ...core.results import Finding, Plot, Result, Series, plot_against
from ...core.run import Run
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, to_figures
from ...waves.plots import TIME
from .fields import ACCELERATION, DECAY_METRICS, HEAVE, HEAVE_DECAY_METRICS, MOTIONS, PITCH, ROLL
from .swings import SURE, Decay, fit_decay

DEPENDS = 0.1  # the share by which the damping must change over the swings, to be worth a word
SAME_PERIOD = 0.02
DRAGGED_ALONG = 0.2  # of the other tilt's amplitude


def add_decays(run: Run, result: Result) -> None:
    """Adds the results of each motion that dies away freely, and says why any other has none."""
    decays = {
        channel: decay
        for channel in MOTIONS
        if channel.name in run.signals and (decay := fit_decay(run.signals[channel.name]))
    }
    if HEAVE in decays:
        decays.pop(ACCELERATION, None)
    _drop_coupled_tilt(decays, result)
    for channel, decay in decays.items():
        if channel in (PITCH, ROLL):
            _add_tilt(channel, decay, result)
        else:
            _add_heave(channel, decay, run.settings, result)
    _explain_missing(run, result)
    if not decays:
        message = (
            "No free decay shows in heave, pitch or roll. In still water, push the hull and let go cleanly."
        )
        result.warn("no-decay", message, "repeat", cures=[Cure.window()])
        return
    # The surest one leads, since the others may only have been stirred. Heave wins where it is sure enough.
    leading = min(decays, key=lambda channel: max(decays[channel].doubt, SURE))
    result.lead, result.window = _ratio_name(leading), decays[leading].span


def _ratio_name(channel: Field) -> str:
    return f"{channel.name}_damping_ratio" if channel in (PITCH, ROLL) else "damping_ratio"


def _drop_coupled_tilt(decays: dict[Field, Decay], result: Result) -> None:
    """A slight tilt at the other's period is that motion leaking across, not a decay of its own."""
    if PITCH not in decays or ROLL not in decays:
        return
    slight, large = sorted((PITCH, ROLL), key=lambda channel: decays[channel].amplitude)
    in_step = math.isclose(decays[slight].omega.value, decays[large].omega.value, rel_tol=SAME_PERIOD)
    if in_step and decays[slight].amplitude < DRAGGED_ALONG * decays[large].amplitude:
        del decays[slight]
        reason = f"The {slight.name} only follows the {large.name}. Let the hull go in {slight.name} alone."
        result.leave_out(reason, *_tilt_metrics(slight))


def _tilt_metrics(channel: Field) -> list[str]:
    return [metric.name for metric in DECAY_METRICS if metric.name.startswith(channel.name)]


def _add_tilt(channel: Field, decay: Decay, result: Result) -> None:
    result.metrics[f"{channel.name}_period"] = math.tau / decay.omega
    _add_damping(channel, channel.name, decay, 1.0, result)


def _add_heave(channel: Field, decay: Decay, settings: Settings, result: Result) -> None:
    result.metrics["natural_frequency"] = decay.natural / math.tau
    result.metrics["damped_frequency"] = decay.omega / math.tau
    to_position = decay.natural.value**-2 if channel is ACCELERATION else 1.0
    _add_damping(channel, "heave", decay, to_position, result)
    _add_added_mass(settings, decay, result)


def _add_damping(channel: Field, motion: str, decay: Decay, to_position: float, result: Result) -> None:
    """Adds the damping, the amplitude at which it holds, and the plots that show both."""
    ratio_field = find(DECAY_METRICS, _ratio_name(channel))
    amplitude_field = find(DECAY_METRICS, f"{motion}_decay_amplitude")
    result.metrics[ratio_field.name] = decay.ratio
    result.metrics[amplitude_field.name] = Uncertain(decay.amplitude * to_position)
    time = decay.measured.time - decay.measured.time[0]
    series = [Series("Measured", time, decay.measured.values), Series("Fit", time, decay.fitted, "line")]
    result.plots.append(
        Plot(f"{channel.name}-decay", f"Free decay: {in_sentence(channel.label)}", TIME, channel, series)
    )
    if decay.by_cycle is None or decay.rate_slope is None:
        return
    amplitudes, rates = decay.by_cycle
    natural, slope = decay.natural.value, decay.rate_slope
    ends = np.array([amplitudes.min(), amplitudes.max()])
    ratios = np.maximum(decay.rate.value + slope.value * (ends - decay.amplitude), 0) / natural
    series = [
        Series("Each cycle", amplitudes * to_position, rates / natural),
        Series("Fit", ends * to_position, ratios, "line"),
    ]
    axis = Field(f"{motion}_swing", "Amplitude", amplitude_field.unit, display=amplitude_field.display)
    result.plots.append(plot_against(axis, ratio_field, series))
    if abs(slope.value) > slope.u95 and np.ptp(ratios) > DEPENDS * decay.ratio.value:
        small, large, typical = (
            axis.format(to_figures(size * to_position, 3)) for size in (*ends, decay.amplitude)
        )
        message = (
            f"The damping of {motion} depends on amplitude, from {ratios[1]:.2g} of critical at {large} "
            f"to {ratios[0]:.2g} at {small}. The ratio given holds at {typical}."
        )
        result.warnings.append(Finding("damping-varies", message, role=channel.name))


def _add_added_mass(settings: Settings, heave: Decay, result: Result) -> None:
    """From ωₙ² = ρg × waterplane area / (mass + added mass)."""
    width, hull = settings.optional("width"), settings.optional("hull_mass")
    area = settings.optional("waterplane_area") or (width and math.pi / 4 * width**2)
    if not (area and hull):
        reason = "Added mass needs the hull's mass and its diameter."
        result.warn("no-added-mass", reason, cures=[Cure("width" if hull else "hull_mass")])
        result.leave_out(reason, "added_mass")
        return
    # On its spring the magnet follows the hull loosely: less than its mass counts, or near resonance more.
    magnet = settings.number("magnet_mass") * Uncertain.stated(1.0, 1.0, "Magnet's share of the motion")
    stiffness = settings.number("density") * GRAVITY * area
    result.metrics["added_mass"] = stiffness / heave.natural**2 - hull - magnet


def _explain_missing(run: Run, result: Result) -> None:
    motions = (
        ("heave", (HEAVE, ACCELERATION), [metric.name for metric in HEAVE_DECAY_METRICS]),
        ("pitch", (PITCH,), _tilt_metrics(PITCH)),
        ("roll", (ROLL,), _tilt_metrics(ROLL)),
    )
    for motion, channels, names in motions:
        recorded = any(channel.name in run.signals for channel in channels)
        reason = f"No free decay shows in {motion}." if recorded else f"There is no {motion} channel."
        result.leave_out(reason, *(name for name in names if name not in result.metrics))
