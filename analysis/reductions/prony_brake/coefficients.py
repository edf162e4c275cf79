"""An operating point against the flow that drives it: efficiency, speed ratio and coefficients."""

import math
from dataclasses import replace

from ...core.fields import Field
from ...core.run import Run
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, propagate
from .fields import SPEED_RATIO
from .points import Point

STILL_WATER = 0.01  # m/s


def flow_speed(run: Run, meter: Uncertain | None) -> Uncertain | None:
    """The best knowledge of the flow: what was measured comes before what was only asked for."""
    return reference_flow(run) or meter or run.settings.optional("flow_speed")


def reference_flow(run: Run) -> Uncertain | None:
    """A flow speed that the operator vouches for."""
    stated = None if "flow_speed" in run.commanded else run.settings.optional("flow_speed")
    return run.settings.optional("bottle_speed") or stated


def speed_ratio_field(settings: Settings) -> Field:
    """The speed ratio under the name that it has for this kind of device."""
    names = {"wavelength": "Wave speed ratio", "chord": "Reduced frequency", "radius": "Tip-speed ratio"}
    label = next((label for name, label in names.items() if name in settings), SPEED_RATIO.label)
    return replace(SPEED_RATIO, label=label)


def performance(point: Point, flow: Uncertain | None, settings: Settings) -> dict[str, Uncertain]:
    """Every metric of a point that the settings and the flow allow."""
    metrics = {"torque": point.torque, "shaft_speed": point.speed, "power": point.power}
    if wavelength := settings.optional("wavelength"):
        metrics["wave_speed"] = point.speed * wavelength / math.tau
    if flow is None:
        return metrics
    metrics["flow"] = flow
    if flow.value < STILL_WATER:
        return metrics
    pressure = 0.5 * settings.number("density") * flow**2
    area, radius, chord = (settings.optional(name) for name in ("swept_area", "radius", "chord"))
    if area:
        metrics["available_power"] = pressure * flow * area
        metrics["efficiency"] = point.power / metrics["available_power"]
    foil = chord and not wavelength
    surface, lever = (settings.optional("wing_area"), chord) if foil else (area, radius)
    if surface:
        metrics["power_coefficient"] = point.power / (pressure * flow * surface)
    if surface and lever:
        convention = 2 if wavelength else 1  # the fins' coefficient is published without the half
        metrics["torque_coefficient"] = point.torque / (convention * pressure * surface * lever)
    if length := wavelength / math.tau if wavelength else lever:
        metrics["speed_ratio"] = point.speed * length / flow
    plunge, pitch = settings.optional("plunge"), settings.optional("pitch")
    if foil and plunge and pitch:
        metrics["effective_angle"] = pitch - propagate(math.atan, plunge * metrics["speed_ratio"])
    return metrics
