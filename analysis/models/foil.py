"""An oscillating foil in pitch and plunge, after the Naval Postgraduate School's hydropower generator."""

import math
from dataclasses import replace

import numpy as np

from ..core.constants import BETZ_LIMIT, Array
from ..core.errors import InputError
from ..core.fields import Field
from ..core.progress import Progress
from ..core.results import Plot, Result, Series, Table
from ..core.settings import Settings
from .model import Model, Peak, caution, result_of
from .panel_method import Cycle, Motion, solve
from .quantities import BRAKE_TORQUE, DENSITY, EFFICIENCY, FLOW_SPEED, FREQUENCY, POWER

STALL_ANGLE = math.radians(15)
FASTEST_PITCHING = 2.2  # radians a chord travelled; beyond it, long runs were seen to drift
RIGHT_ANGLE = math.pi / 2

INPUTS = (
    Field("reduced_frequency", "Reduced frequency", default=1.2, minimum=0.02, maximum=20, help="k = ωc/U."),
    Field("plunge", "Plunge (chords)", default=1.3, minimum=0, maximum=10, help="The amplitude."),
    Field("pitch", "Pitch", "rad", display="deg", default=math.radians(73), minimum=0, maximum=RIGHT_ANGLE,
          help="The amplitude, nose up."),
    Field("phase", "Phase", "rad", display="deg", default=RIGHT_ANGLE, minimum=-math.tau, maximum=math.tau,
          help="How far pitch leads plunge. Near 90° extracts power."),
    Field("pivot", "Pivot (chords)", default=0.25, minimum=-1, maximum=2, help="From the nose."),
    Field("thickness", "Thickness (chords)", default=0.14, minimum=0.005, maximum=0.4,
          help="0.14 is a NACA 0014."),
    Field("held_angle", "Hold effective angle", "rad", display="deg", minimum=-RIGHT_ANGLE,
          maximum=RIGHT_ANGLE, help="If set, it replaces the pitch by this angle plus atan(hk)."),
    Field("chord", "Chord", "m", positive=True, help="With span and flow speed, it gives power in watts."),
    Field("span", "Span", "m", positive=True, help="Of all the foils together."),
    FLOW_SPEED,
    DENSITY,
    Field("panels", "Panels", kind="integer", default=100, minimum=20, maximum=400, advanced=True),
    Field("steps", "Steps a cycle", kind="integer", default=96, minimum=16, maximum=256, advanced=True),
    Field("cycles", "Cycles", kind="integer", default=3, minimum=2, maximum=8, advanced=True),
)  # fmt: skip

METRICS = (
    Field("power_coefficient", "Power coefficient", help="P / (½ρU³ × wing area)."),
    replace(EFFICIENCY, help="P / (½ρU³ × swept area)."),
    Field("effective_angle", "Effective angle of attack", "rad", display="deg", help="Pitch less atan(hk)."),
    Field("pitch", "Pitch", "rad", display="deg"),
    Field("swept_height", "Swept height (chords)"),
    Field("peak_lift", "Peak lift coefficient"),
    Field("peak_moment", "Peak moment coefficient"),
    Field("mean_drag", "Mean drag coefficient"),
    FREQUENCY,
    POWER,
)

_CYCLE = Field("cycle_angle", "Angle in the cycle", "rad", display="deg")
_ATTACK = Field("attack", "Angle of attack", "rad", display="deg")


def motion_of(settings: Settings) -> Motion:
    k, plunge = settings.value("reduced_frequency"), settings.value("plunge")
    held = settings.optional("held_angle")
    pitch = settings.value("pitch") if held is None else held.value + math.atan(plunge * k)
    return Motion(k, plunge, pitch, settings.value("phase"), settings.value("pivot"))


def angle_of_attack(motion: Motion, angle: Array) -> Array:
    _, climb, pitch, _ = motion.at(angle)
    return pitch - np.arctan(climb)


def predict(settings: Settings) -> Result:
    motion = motion_of(settings)
    panels, steps, cycles = (int(settings.value(name)) for name in ("panels", "steps", "cycles"))
    cycle = solve(motion, settings.value("thickness"), panels, steps, cycles)
    coefficient = float(cycle.power.mean())
    chord, span, speed = (settings.optional(name) for name in ("chord", "span", "flow_speed"))
    frequency = power = None
    if chord and speed:
        frequency = motion.reduced_frequency * speed.value / chord.value / math.tau
    if chord and speed and span:
        power = coefficient * settings.value("density") * speed.value**3 * chord.value * span.value / 2
    result = result_of(
        METRICS,
        power_coefficient=coefficient,
        efficiency=coefficient / motion.swept_height if motion.swept_height else None,
        effective_angle=motion.pitch - math.atan(motion.plunge * motion.reduced_frequency),
        pitch=motion.pitch,
        swept_height=motion.swept_height,
        peak_lift=np.abs(cycle.lift).max(),
        peak_moment=np.abs(cycle.moment).max(),
        mean_drag=cycle.drag.mean(),
        frequency=frequency,
        power=power,
    )
    _check(result, motion, cycle)
    _draw(result, motion, cycle)
    return result


def peak(settings: Settings, progress: Progress) -> Peak:
    """The brake torque at the frequency of most power. The foil turns the shaft once a cycle."""
    for name in ("chord", "span", "flow_speed"):
        settings.number(name)
    frequencies = settings.value("reduced_frequency") * np.geomspace(0.25, 2, 13)
    cases = []
    for k in np.clip(frequencies, 0.02, 20):
        metrics = predict(settings.updated({"reduced_frequency": k})).metrics
        cases.append((metrics["power"].value, metrics["frequency"].value))
        progress(len(cases) / len(frequencies))
    power, frequency = max(cases)
    if power <= 0:
        raise InputError(
            "This foil extracts no power near this frequency. Raise pitch, or bring phase to 90°."
        )
    held = [(FLOW_SPEED, settings.value("flow_speed"))]
    # A real foil stalls the brake far below the inviscid torque, so most runs go there.
    return Peak(BRAKE_TORQUE, power / (math.tau * frequency), (0.05, 0.1, 0.2, 0.3, 0.5, 1, 1.3), held)


def _check(result: Result, motion: Motion, cycle: Cycle) -> None:
    mean = float(cycle.power.mean())
    steepest = float(np.abs(angle_of_attack(motion, cycle.angle)).max())
    _, climb, pitch, _ = motion.at(cycle.angle)
    if mean < 0:
        caution(
            result, "takes-power", "The power is negative: this motion must be driven, and extracts nothing."
        )
    if steepest > STALL_ANGLE + math.radians(0.5):
        caution(
            result,
            "stall",
            f"The angle of attack reaches {math.degrees(steepest):.0f}°. Above 15° a real foil stalls, "
            "which this model does not show.",
        )
    if (np.cos(pitch) + climb * np.sin(pitch)).min() < -1e-9:
        caution(
            result,
            "reversed-flow",
            "For part of the cycle the water meets the tail first, where this model does not hold. "
            "Lower the pitch, or bring the phase nearer 90°.",
        )
    if motion.pitch * motion.reduced_frequency > FASTEST_PITCHING:
        caution(
            result,
            "close-wake",
            "The foil pitches so fast that its wake stays close, and cycles may not repeat. "
            "Raise cycles and steps, and see whether the answer holds.",
        )
    if abs(mean - cycle.previous_power) > 0.03 * float(np.abs(cycle.power).mean()) + 1e-9:
        caution(
            result,
            "unsettled",
            f"The power coefficient was {cycle.previous_power:.3g} a cycle earlier. Raise cycles and steps.",
        )
    if mean > BETZ_LIMIT * motion.swept_height > 0:
        caution(result, "above-betz", "The efficiency is above 16/27. Expect much less from a real foil.")


def _draw(result: Result, motion: Motion, cycle: Cycle) -> None:
    attack = angle_of_attack(motion, cycle.angle)
    curves = {"Lift": cycle.lift, "Moment": cycle.moment, "Drag": cycle.drag, "Power": cycle.power}
    loads = [Series(label, cycle.angle, values, "line") for label, values in curves.items()]
    angles = [
        Series("Angle of attack", cycle.angle, attack, "line"),
        Series("Pitch", cycle.angle, motion.at(cycle.angle)[2], "dashed"),
    ]
    clockwise = cycle.wake_strengths < 0
    wake = [
        Series("Foil", cycle.outline.real, cycle.outline.imag, "line"),
        Series("Clockwise vortices", cycle.wake[clockwise].real, cycle.wake[clockwise].imag),
        Series("Anticlockwise vortices", cycle.wake[~clockwise].real, cycle.wake[~clockwise].imag),
    ]
    downstream, height = Field("x", "Downstream (chords)"), Field("y", "Height (chords)")
    result.plots += [
        Plot("loads", "Loads over a cycle", _CYCLE, Field("coefficient", "Coefficient"), loads),
        Plot("angles", "Angle of attack", _CYCLE, replace(_ATTACK, label="Angle"), angles),
        Plot("wake", "Wake", downstream, height, wake, equal_axes=True),
    ]
    columns = [_CYCLE, _ATTACK, *(Field(label.lower(), f"{label} coefficient") for label in curves)]
    rows = np.column_stack([cycle.angle, attack, *curves.values()]).tolist()
    result.tables.append(Table("cycle", "One cycle", columns, rows))


MODEL = Model(
    name="foil",
    title="Oscillating foil",
    description="Lift, moment and power of a pitching and plunging foil, by an unsteady panel method.",
    assumptions=(
        "One symmetric NACA section in two-dimensional flow, with no walls, free surface or second foil.",
        "No viscosity: the flow stays attached, and the wake leaves from the tail alone.",
        "Pitch and plunge are sinusoidal and imposed. Friction, inertia and tip losses are left out.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    first_preset="tandem-foil",
    ranges={"reduced_frequency": (0.2, 1.8), "plunge": (0.5, 2.5)},
    peak=peak,
    slow=True,
)
