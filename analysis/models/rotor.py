"""Whether a helical wave rotor floats and its rod holds, and what it lifts, after Team WAVES, 2011."""

import math

import numpy as np

from ..core.constants import GRAVITY, Array
from ..core.fields import Field, FieldError
from ..core.progress import Progress
from ..core.results import Plot, Result, Series, Table
from ..core.settings import Settings
from ..waves import theory
from .model import Model, Peak, caution, result_of
from .quantities import DENSITY

BEST_WAVELENGTH = 1.38  # in pitches, as measured
# A fit to the forward turns counted in ten three-component waves:
# turns a wave = MIXED_SHARE × exp(−spread / frequency / MIXED_FALL).
MIXED_SHARE, MIXED_FALL = 0.242, 0.5
WIDEST_SPREAD = 0.32  # of the frequency: the widest that was tested

INPUTS = (
    Field("length", "Rod length", "m", default=1.8288, positive=True),
    Field("pitch", "Helix pitch", "m", default=1.2192, positive=True),
    Field("outer_radius", "Rod outer radius", "m", display="mm", default=0.0127, positive=True),
    Field("inner_radius", "Rod inner radius", "m", display="mm", default=0.00635, minimum=0),
    Field("rod_mass", "Rod mass", "kg", default=1.87651, positive=True),
    Field("helix_mass", "Helix mass", "kg", default=0.742168, minimum=0),
    Field("taper", "Taper at each end", display="%", default=1 / 3, minimum=0, maximum=0.5,
          help="The share of the length over which the helix thins to nothing."),
    Field("displacement", "Volume, half submerged", "m^3", display="L", default=2.66421e-3, positive=True),
    Field("yield_strength", "Yield strength", "Pa", display="MPa", default=220.632e6, positive=True),
    DENSITY,
    Field("wavelength", "Wavelength", "m", default=1.73, positive=True, help="In deep water."),
    Field("spread", "Frequency spread", "Hz", default=0.0, minimum=0,
          help="Of three components: the highest less the lowest. Zero is a regular wave."),
    Field("mass", "Mass lifted", "kg", display="g", default=0.182, minimum=0),
    Field("rise_per_turn", "Rise per turn", "m", display="mm", default=0.127, positive=True),
)  # fmt: skip

METRICS = (
    Field("safety_factor", "Safety factor"),
    Field("peak_stress", "Peak stress", "Pa", display="MPa"),
    Field("peak_moment", "Peak moment", "N*m"),
    Field("reaction", "Force on each support", "N"),
    Field("weight", "Weight", "N"),
    Field("buoyancy", "Buoyancy, half submerged", "N"),
    Field("buoyancy_margin", "Buoyancy margin", "N"),
    Field("best_wavelength", "Best wavelength", "m"),
    Field("turns_per_wave", "Forward turns per wave"),
    Field("power", "Power", "W", help="If the rotor can lift this mass."),
)

_BEAM = (
    Field("position", "Position", "m"),
    Field("load", "Load", "N/m"),
    Field("shear", "Shear", "N"),
    Field("moment", "Moment", "N*m"),
    Field("stress", "Stress", "Pa", display="MPa"),
)
_STATIONS, _REFINEMENT = 32, 30


def beam(settings: Settings) -> Array:
    """Rows of position, load, shear, moment and stress along a simply supported rod."""
    value = settings.value
    length, outer, inner = value("length"), value("outer_radius"), value("inner_radius")
    if inner >= outer:
        raise FieldError(
            settings.field("inner_radius"), "the rod's inner radius must be less than its outer radius."
        )
    x = np.linspace(0, length, _STATIONS * _REFINEMENT + 1)
    shape = np.minimum(np.minimum(x, length - x) / (value("taper") * length or 1e-12), 1)
    load = -GRAVITY * (value("rod_mass") / length + value("helix_mass") * shape / np.trapezoid(shape, x))
    carried = _integral(load, x)
    shear = carried - carried[-1] / 2
    moment = _integral(shear, x).round(12)
    return np.column_stack(
        [x, load, shear.round(12), moment, moment * outer / (math.pi / 4 * (outer**4 - inner**4))]
    )


def predict(settings: Settings) -> Result:
    """The rod's stress, the margin of buoyancy, and the power of a lift."""
    rows = beam(settings)
    _, _, reaction, moment, stress = rows.max(axis=0).tolist()
    weight = 2 * reaction
    buoyancy = settings.value("density") * GRAVITY * settings.value("displacement")
    safety = settings.value("yield_strength") / stress
    frequency = theory.frequency(settings.value("wavelength"), math.inf)
    spread = settings.value("spread") / frequency
    turns = MIXED_SHARE * math.exp(-spread / MIXED_FALL) if spread else 1.0
    lift_speed = turns * frequency * settings.value("rise_per_turn")
    result = result_of(
        METRICS,
        safety_factor=safety,
        peak_stress=stress,
        peak_moment=moment,
        reaction=reaction,
        weight=weight,
        buoyancy=buoyancy,
        buoyancy_margin=buoyancy - weight,
        best_wavelength=BEST_WAVELENGTH * settings.value("pitch"),
        turns_per_wave=turns,
        power=settings.value("mass") * GRAVITY * lift_speed,
    )
    if spread > WIDEST_SPREAD:
        caution(result, "wide-spread", "The spread is wider than any that the rotor was tested in.")
    if weight > buoyancy:
        fate = "sinks" if weight > 2 * buoyancy else "floats more than half submerged"
        caution(
            result,
            "too-heavy",
            f"The rotor weighs {weight:.3g} N against {buoyancy:.3g} N of buoyancy: it {fate}.",
        )
    if safety < 2:
        caution(
            result, "overstressed", f"The safety factor is only {safety:.2g} under the rotor's own weight."
        )
    if settings.value("length") < 20 * settings.value("outer_radius"):
        caution(result, "stubby", "The rod is shorter than ten diameters, where beam theory is rough.")
    for index, column in enumerate(_BEAM[1:], 1):
        series = [Series(column.label, rows[::5, 0], rows[::5, index], "line")]
        result.plots.append(Plot(column.name, f"{column.label} along the rod", _BEAM[0], column, series))
    result.tables.append(Table("beam", "Along the rod", _BEAM, rows[::_REFINEMENT].tolist()))
    return result


def peak(settings: Settings, progress: Progress) -> Peak:
    best = BEST_WAVELENGTH * settings.value("pitch")
    held = [(Field("mass", "Mass lifted", "kg", display="g"), settings.value("mass"))]
    return Peak(Field("wavelength", "Wavelength", "m"), best, (0.75, 0.85, 0.93, 1, 1.1, 1.25, 1.45), held)


def _integral(values: Array, x: Array) -> Array:
    return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(x)))


MODEL = Model(
    name="rotor",
    title="Helical rotor",
    description="The buoyancy margin of a helical wave rotor, the bending of its rod, and its power.",
    assumptions=(
        "The rod is a round tube, simply supported at its ends, out of the water.",
        "It carries itself and the helix, which adds no stiffness. Wave loads and torque are left out.",
        "The rotor works best half submerged, in waves 1.38 pitches long.",
        "It turns once in each regular wave, if it can lift the mass at all.",
        "In mixed waves its turns are a fit to one tethered rotor that lifted 182 g.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    ranges={"length": (1.0, 4.0), "outer_radius": (0.008, 0.025)},
    peak=peak,
)
