"""An undulating ribbon fin, after Costanzo, Kelsey, Ogren and Wians, 2015."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import BETZ_LIMIT, Array
from ..core.fields import Field, FieldError
from ..core.progress import Progress
from ..core.results import Plot, Result, Series, Table
from ..core.settings import Settings
from .fin_shape import Fin, pattern_svg
from .model import Drawing, Model, Peak, caution, result_of
from .quantities import BRAKE_TORQUE, DENSITY, EFFICIENCY, FLOW_SPEED, POWER

# The study's neoprene fins, in m, W and m/s. The shorter ones fall far below the taller ones' law: the 4 in
# fin was 1.1% efficient at best, and the 8 in fin gave no more power in faster water.
_STUDY = {"heights": (0.2032, 0.3048), "powers": (3.5, 11.0), "flows": (0.88, 0.969)}
_SHORTEST_HEIGHT, _SHORTEST_POWER, _SHORTEST_FLOW = 0.1016, 0.059, 1.1

_HEIGHT = Field("height", "Fin height", "m", default=0.3048, positive=True, help="From the axis to the tip.")
INPUTS = (
    _HEIGHT,
    Field("root", "Root radius", "m", default=0, minimum=0, help="From the axis to the sheet's inner edge."),
    Field("mast_spacing", "Mast spacing", "m", default=0.1524, positive=True),
    Field("mast_phase", "Phase between masts", "rad", display="deg", default=math.radians(75),
          minimum=math.radians(1), maximum=math.pi),
    Field("max_angle", "Largest fin angle", "rad", display="deg", default=math.pi / 4,
          minimum=math.radians(1), maximum=math.pi / 2),
    Field("waves", "Waves along the fin", default=2, positive=True, maximum=20),
    Field("extraction", "Power taken", display="%", default=0.3, minimum=0, maximum=0.95,
          help="The share of the flow's power that the fin is designed to take."),
    replace(FLOW_SPEED, default=1.0),
    Field("measured_heights", "Measured heights", "m", kind="list", default=_STUDY["heights"],
          positive=True),
    Field("measured_powers", "Their peak powers", "W", kind="list", default=_STUDY["powers"],
          positive=True),
    Field("measured_flows", "Their flow speeds", "m/s", kind="list", default=_STUDY["flows"],
          positive=True),
    Field("speed_ratio", "Best speed ratio", default=0.175, positive=True, maximum=1, advanced=True,
          help="Wave speed over flow speed, at peak power."),
    DENSITY,
)  # fmt: skip

METRICS = (
    replace(POWER, label="Peak power", help="From the measured fins, at this height and flow speed."),
    replace(EFFICIENCY, label="Implied efficiency"),
    Field("design_power", "Design power", "W", help="If the fin takes the share that it is designed to."),
    Field(
        "height_exponent", "Height exponent", help="Power goes as height to this; 2 is constant efficiency."
    ),
    Field("swept_area", "Swept area", "m^2"),
    Field("wavelength", "Wavelength", "m"),
    Field("edge_length", "Tip edge, one wave", "m"),
    Field("root_length", "Root edge, one wave", "m"),
    Field("inner_radius", "Pattern: inner radius", "m"),
    Field("outer_radius", "Pattern: outer radius", "m"),
    Field("sector_angle", "Pattern: angle", "rad", display="deg"),
)

_ALONG = Field("position", "Along the fin", "m")


@dataclass(frozen=True)
class _PowerLaw:
    """The measured fins at one flow speed, and the power law through them."""

    heights: Array
    powers: Array
    exponent: float
    through_each: bool = False  # between the fins, follow them and not one law

    def __call__(self, height: Array) -> Array:
        log_heights, log_powers, log_height = np.log(self.heights), np.log(self.powers), np.log(height)
        if not self.through_each:
            return np.asarray(np.exp(log_powers.mean() + self.exponent * (log_height - log_heights.mean())))
        beyond = log_height - np.clip(log_height, log_heights[0], log_heights[-1])
        return np.asarray(np.exp(np.interp(log_height, log_heights, log_powers) + self.exponent * beyond))


def fin_of(settings: Settings) -> Fin:
    value = settings.value
    if value("root") >= value("height"):
        raise FieldError(settings.field("root"), "the root radius must be less than the fin height.")
    wavelength = value("mast_spacing") * math.tau / value("mast_phase")
    return Fin(wavelength, value("max_angle"), value("root"), value("height"))


def predict(settings: Settings) -> Result:
    fin, law = fin_of(settings), _power_law(settings)
    power = float(law(np.array(fin.height)))
    available = float(_available_power(settings, np.array(fin.height)))
    result = result_of(
        METRICS,
        power=power,
        efficiency=power / available,
        design_power=settings.value("extraction") * available,
        height_exponent=law.exponent,
        swept_area=fin.max_angle * fin.height**2,
        wavelength=fin.wavelength,
        edge_length=fin.edge(fin.height),
        root_length=fin.edge(fin.root),
        inner_radius=fin.sector_radii[0],
        outer_radius=fin.sector_radii[1],
        sector_angle=fin.sector_angle,
    )
    if not 0.99 * law.heights.min() <= fin.height <= 1.01 * law.heights.max():
        caution(
            result,
            "extrapolated",
            f"A {fin.height:.3g} m fin is outside those measured, {law.heights.min():.3g} to "
            f"{law.heights.max():.3g} m. Its power implies an efficiency of {power / available:.0%}.",
        )
    if power > BETZ_LIMIT * available:
        caution(result, "above-betz", f"The implied efficiency, {power / available:.0%}, is above 16/27.")
    if settings.value("mast_phase") > math.pi / 2 * 1.001:
        caution(result, "few-masts", "With fewer than four masts a wave, the sheet will not follow a sine.")
    _draw_shape(result, settings, fin)
    _draw_power(result, settings, law)
    return result


def peak(settings: Settings, progress: Progress) -> Peak:
    metrics, speed = predict(settings).metrics, settings.value("flow_speed")
    shaft_speed = math.tau * settings.value("speed_ratio") * speed / metrics["wavelength"].value
    return Peak(
        BRAKE_TORQUE,
        metrics["power"].value / shaft_speed,
        (0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75),
        [(FLOW_SPEED, speed)],
    )


def _available_power(settings: Settings, height: Array) -> Array:
    area = settings.value("max_angle") * height**2
    return settings.value("density") * area * settings.value("flow_speed") ** 3 / 2


def _power_law(settings: Settings) -> _PowerLaw:
    heights, powers, flows = (
        np.array(settings.numbers(f"measured_{name}")) for name in ("heights", "powers", "flows")
    )
    if len(powers) != len(heights) or len(flows) not in (1, len(heights)):
        raise FieldError(
            settings.field("measured_powers"),
            f"there are {len(heights)} heights, {len(powers)} powers and {len(flows)} flow "
            "speeds. Give one power for each height, and one flow speed for each or for all.",
        )
    flow = settings.value("flow_speed")
    powers = powers * (flow / flows) ** 3
    exponent = np.polyfit(np.log(heights), np.log(powers), 1)[0] if np.ptp(heights) else 2.0
    if not _are_the_studys(settings):
        return _PowerLaw(heights, powers, float(exponent))
    shortest = _SHORTEST_POWER * (flow / _SHORTEST_FLOW) ** 3
    powers = np.array([shortest, min(powers[0], _STUDY["powers"][0]), powers[1]])
    return _PowerLaw(np.r_[_SHORTEST_HEIGHT, heights], powers, float(exponent), through_each=True)


def _are_the_studys(settings: Settings) -> bool:
    given = {name: list(settings.numbers(f"measured_{name}")) for name in _STUDY}
    return all(len(given[name]) == len(own) and np.allclose(given[name], own) for name, own in _STUDY.items())


def _draw_shape(result: Result, settings: Settings, fin: Fin) -> None:
    length, spacing = settings.value("waves") * fin.wavelength, settings.value("mast_spacing")
    x, masts = np.linspace(0, length, 401), np.arange(0, length * (1 + 1e-9), spacing)
    shapes = {"Even wave": 0.0, "Slowing wave": settings.value("extraction")}
    waveforms = [Series(label, x, fin.angle(x, length, taken), "line") for label, taken in shapes.items()]
    pattern = [Series("Cut", *fin.outline(), "line")]
    pattern += [Series("Masts", *line, "dashed", group="Masts") for line in fin.mast_lines(spacing)]
    result.plots += [
        Plot("waveform", "Waveform", _ALONG, Field("angle", "Fin angle", "rad", display="deg"), waveforms),
        Plot(
            "pattern", "Cutting pattern", Field("x", "X", "m"), Field("y", "Y", "m"), pattern, equal_axes=True
        ),
    ]
    columns = [_ALONG, *(Field(label.split()[0].lower(), label, "rad", display="deg") for label in shapes)]
    rows = np.column_stack([masts, *(fin.angle(masts, length, taken) for taken in shapes.values())])
    result.tables.append(Table("masts", "Mast angles", columns, rows.round(14).tolist()))


def _draw_power(result: Result, settings: Settings, law: _PowerLaw) -> None:
    height, share = settings.value("height"), settings.value("extraction")
    heights = np.linspace(0.5 * min(height, law.heights.min()), 1.5 * max(height, law.heights.max()), 60)
    series = [
        Series("Measured fins, at this flow speed", law.heights, law.powers),
        Series("Power law", heights, law(heights), "line"),
        Series(f"At {share:.0%} efficiency", heights, share * _available_power(settings, heights), "dashed"),
    ]
    result.plots.append(Plot("power", "Power against fin height", _HEIGHT, METRICS[0], series))


def _pattern(settings: Settings) -> str:
    return pattern_svg(fin_of(settings), settings.value("mast_spacing"))


MODEL = Model(
    name="ribbon-fin",
    title="Ribbon fin",
    description="The waveform and cutting pattern of an undulating fin, and its power from measured fins.",
    assumptions=(
        "The fin's angle is a sine along its length. The pattern is for the even wave, in a sheet that "
        "stretches a little between its edges.",
        "A slowing wave takes the same power from each length of the fin.",
        "Peak power goes as the cube of the flow speed, and as the power of height that fits the measured "
        "fins.",
        "With the study's own fins, a height under 12 in follows its 4 in and 8 in fins. They gave far less, "
        "and the 8 in fin gained nothing above 0.88 m/s.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    ranges={"height": (0.1, 1.0), "flow_speed": (0.4, 2.0)},
    drawings=[Drawing("pattern", "Cutting pattern, true size", ".svg", _pattern)],
    peak=peak,
)
