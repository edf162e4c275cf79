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

_RATIO_LABELS = {"fin": "Wave speed ratio", "foil": "Reduced frequency", "turbine": "Tip-speed ratio"}
KIND_LENGTHS = {
    "fin": "wavelength",
    "foil": "chord",
    "turbine": "radius",
}  # what each speed ratio is made with


def flow_speed(run: Run, meter: Uncertain | None) -> Uncertain | None:
    """The best knowledge of the flow: what was measured comes before what was only asked for."""
    return reference_flow(run) or meter or run.settings.optional("flow_speed")


def reference_flow(run: Run) -> Uncertain | None:
    """A flow speed that the operator vouches for."""
    stated = None if "flow_speed" in run.commanded else run.settings.optional("flow_speed")
    return run.settings.optional("bottle_speed") or stated


def device_kind(settings: Settings) -> str:
    """`fin`, `foil` or `turbine`, as stated or as the device's sizes show; empty where nothing does."""
    if (stated := settings.text("device_kind")) != "auto":
        return stated
    return next((kind for kind, length in KIND_LENGTHS.items() if length in settings), "")


def speed_ratio_field(settings: Settings) -> Field:
    """The speed ratio under the name that it has for this kind of device."""
    return replace(SPEED_RATIO, label=_RATIO_LABELS.get(device_kind(settings), SPEED_RATIO.label))


def blockage(settings: Settings) -> Uncertain | None:
    """The share of the channel that the device sweeps."""
    area, channel = settings.optional("swept_area"), settings.optional("channel_area")
    return area / channel if area and channel else None


def performance(point: Point, flow: Uncertain | None, settings: Settings) -> dict[str, Uncertain]:
    """Every metric of a point that the settings and the flow allow."""
    metrics = {"torque": point.torque, "shaft_speed": point.speed, "power": point.power, **point.others}
    kind = device_kind(settings)
    length = settings.optional(KIND_LENGTHS.get(kind, ""))
    if kind == "fin" and length:
        length /= math.tau  # how far the wave runs for each radian of the shaft
        metrics["wave_speed"] = point.speed * length
    if "electrical_power" in metrics and point.power.value > point.power.u95:
        metrics["generator_efficiency"] = metrics["electrical_power"] / point.power
    if flow is None:
        return metrics
    metrics["flow"] = flow
    if flow.value < STILL_WATER:
        return metrics

    pressure = 0.5 * settings.number("density") * flow**2
    if area := settings.optional("swept_area"):
        metrics["available_power"] = pressure * flow * area
        metrics["efficiency"] = point.power / metrics["available_power"]
        if thrust := metrics.get("thrust"):
            metrics["thrust_coefficient"] = thrust / (pressure * area)
    surface = settings.optional("wing_area") if kind == "foil" else area
    lever = settings.optional("chord" if kind == "foil" else "radius")
    if surface:
        metrics["power_coefficient"] = point.power / (pressure * flow * surface)
    if surface and lever:
        convention = 2 if kind == "fin" else 1  # the fins' coefficient is published without the half
        metrics["torque_coefficient"] = point.torque / (convention * pressure * surface * lever)
    if length:
        metrics["speed_ratio"] = point.speed * length / flow
    plunge, pitch = settings.optional("plunge"), settings.optional("pitch")
    if kind == "foil" and length and plunge and pitch:
        metrics["effective_angle"] = pitch - propagate(math.atan, plunge * metrics["speed_ratio"])
    return metrics
