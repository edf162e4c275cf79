"""Froude scaling of measured results to full size."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..core.cure import Cure
from ..core.fields import Field, in_sentence
from ..core.results import Plot, Result, Series, Table
from ..core.settings import Settings
from ..core.uncertainty import to_figures
from .model import Model, caution, result_of
from .quantities import DENSITY, POWER

if TYPE_CHECKING:
    from ..core.reduction import Reduced

TURBULENT = 5e5  # the Reynolds number near which a boundary layer stops being laminar

# The powers of the length ratio and of the density ratio that each unit goes as.
_POWERS = {"m": (1, 0), "s": (0.5, 0), "Hz": (-0.5, 0), "rad": (0, 0), "1": (0, 0),
           "kg": (3, 1), "N": (3, 1), "Pa": (1, 1), "J": (4, 1), "W": (3.5, 1)}  # fmt: skip

_MEASURED = (
    POWER,
    Field(
        "length",
        "Length",
        "m",
        positive=True,
        aliases=("chord",),
        help="For the Reynolds number: a chord or a diameter.",
    ),
    Field(
        "flow_speed",
        "Flow speed",
        "m/s",
        minimum=0,
        aliases=("flow",),
        help="In waves, the water's orbital speed.",
    ),
    Field("torque", "Torque", "N*m", aliases=("best_load",)),
    Field("shaft_speed", "Shaft speed", "rad/s", display="rpm", aliases=("best_speed",)),
    Field("force", "Force", "N"),
    Field("hm0", "Wave height", "m", minimum=0),
    Field("peak_period", "Wave period", "s", positive=True),
)
_SCALE = Field("scale", "Scale", default=10, positive=True, help="Full size over model size.")
INPUTS = (
    _SCALE,
    *_MEASURED,
    DENSITY,
    replace(DENSITY, name="full_density", label="Full-size density", default=None,
            help="1025 kg/m³ at sea. Left out, it is the tank's."),
    Field("viscosity", "Kinematic viscosity", "m^2/s", default=1e-6, positive=True, advanced=True),
    Field("full_viscosity", "Full-size viscosity", "m^2/s", positive=True, advanced=True,
          help="Left out, it is the tank's."),
)  # fmt: skip

METRICS = (
    *(replace(field, label=f"Full-size {in_sentence(field.label)}", help="") for field in _MEASURED),
    Field("power_ratio", "Power ratio", help="Full size over model."),
    Field("model_reynolds", "Reynolds number, model"),
    Field("full_reynolds", "Reynolds number, full size"),
)


def froude_factor(unit: str, scale: float, density_ratio: float = 1.0) -> float | None:
    """What a quantity in this SI unit is multiplied by at full size; None if Froude's law does not say."""
    factor = 1.0
    for term in re.findall(r"/?[^*/]+", unit):
        name, _, exponent = term.lstrip("/").partition("^")
        if name not in _POWERS:
            return None
        length, density = _POWERS[name]
        factor *= (scale**length * density_ratio**density) ** (
            int(exponent or 1) * (-1 if term[0] == "/" else 1)
        )
    return factor


def predict(settings: Settings) -> Result:
    full = {
        field.name: given.value * factor
        for field in _MEASURED
        if (given := settings.optional(field.name)) and (factor := _factor(settings, field.unit))
    }
    model_reynolds = full_reynolds = None
    if "length" in full and "flow_speed" in full:
        model_reynolds = settings.value("length") * settings.value("flow_speed") / settings.value("viscosity")
        full_reynolds = full["length"] * full["flow_speed"] / _at_full_size(settings, "viscosity")
    result = result_of(
        METRICS,
        **full,
        power_ratio=_factor(settings, "W"),
        model_reynolds=model_reynolds,
        full_reynolds=full_reynolds,
    )
    if model_reynolds is None or full_reynolds is None:
        cures = [Cure(name) for name in ("length", "flow_speed") if name not in full]
        result.warn("no-reynolds", "The Reynolds numbers need a length and a flow speed.", cures=cures)
    elif min(model_reynolds, full_reynolds) < TURBULENT < max(model_reynolds, full_reynolds):
        caution(
            result,
            "reynolds",
            f"The Reynolds number goes from {_two_figures(model_reynolds)} to {_two_figures(full_reynolds)}, "
            "across the change from laminar to turbulent flow. Drag and stall will differ at full size.",
        )
    if "power" in full:
        scale = settings.value("scale")
        scales = np.geomspace(1, scale, 40)
        series = [Series("Froude scaling", scales, full["power"] * (scales / scale) ** 3.5, "line")]
        result.plots.append(
            Plot("power", "Power against scale", _SCALE, POWER, series, log_y=full["power"] > 0)
        )
    return result


def add_run(settings: Settings, measured: Reduced, result: Result) -> None:
    """Every result of a run beside its full-size value, each with its uncertainty."""
    rows: list[list[str | float]] = []
    left_out = []
    for field in measured.result.fields:
        if (metric := measured.result.metrics.get(field.name)) is None:
            continue
        if (factor := _factor(settings, field.unit)) is None:
            left_out.append(field.label)
        else:
            rows.append([field.label, field.format(metric), factor, field.format(metric * factor)])
    model, full = Field("model", "Measured", kind="text"), Field("full", "Full size", kind="text")
    columns = [Field("result", "Result", kind="text"), model, Field("factor", "Factor"), full]
    result.tables.append(Table("run", f"{measured.run.name} at full size", columns, rows))
    if measured.result.lead == "peak_power":
        result.warn("peak-scaled", f"Power is the peak of {measured.run.name}, and not its mean.")
    if measured.run.simulated:
        caution(result, "simulated", f"{measured.run.name} is simulated, not measured.")
    if left_out:
        result.warn("not-scaled", f"Froude's law does not scale: {', '.join(left_out)}.")


def _two_figures(number: float) -> str:
    return f"{to_figures(number, 2):,.0f}"


def _at_full_size(settings: Settings, name: str) -> float:
    return settings.value_or(f"full_{name}", settings.value(name))


def _factor(settings: Settings, unit: str) -> float | None:
    density_ratio = _at_full_size(settings, "density") / settings.value("density")
    return froude_factor(unit, settings.value("scale"), density_ratio)


MODEL = Model(
    name="scaling",
    title="Scale up",
    description="Froude scaling of a measured result to full size, with both Reynolds numbers.",
    assumptions=(
        "The full-size device has the same shape and Froude number, so speeds and times go as √scale.",
        "Viscosity, friction and the generator do not follow Froude's law. Efficiency is taken as unchanged.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    ranges={"scale": (1, 30)},
    add_run=add_run,
)
