"""Stacked foils that drive a crank through rockers, after Zaidi, Paracha, Abubakar and Javid, 2021."""

import math
from dataclasses import replace

import numpy as np

from ..core.constants import BETZ_LIMIT, GRAVITY, Array
from ..core.fields import Field, FieldError
from ..core.progress import Progress
from ..core.results import Plot, Result, Series, Table
from ..core.settings import Settings
from ..exports.spreadsheet import as_delimited
from .linkage import FourBar, cam_lift
from .model import Drawing, Model, Peak, caution, result_of
from .quantities import BRAKE_TORQUE, DENSITY, EFFICIENCY, FLOW_SPEED, FREQUENCY, POWER

# The authors' static lift coefficients, every 5° from 0° to 90°.
_LIFT = (0, 0.55, 0.944, 0.635, 0.525, 0.751, 0.855, 0.98, 1.035, 1.05,
         1.02, 0.956, 0.875, 0.76, 0.63, 0.5, 0.365, 0.23, 0.09)  # fmt: skip


def _link(name: str, label: str, default: float) -> Field:
    return Field(name, label, "m", display="mm", default=default, positive=True)


INPUTS = (
    replace(FLOW_SPEED, default=1.5),
    Field("chord", "Chord", "m", default=0.24, positive=True),
    Field("span", "Span", "m", default=1.5, positive=True),
    Field("heave", "Heave amplitude", "m", default=0.24, positive=True),
    Field("pitch", "Pitch", "rad", display="deg", default=math.pi / 4, positive=True, maximum=math.pi / 2),
    Field("strouhal", "Strouhal number", default=0.22, positive=True, help="Frequency × heave / flow speed."),
    Field("foils", "Foils", kind="integer", default=2, minimum=1, maximum=12),
    Field("lever", "Lever ratio", default=4, positive=True, help="Force on the rocker over lift."),
    _link("crank", "Crank", 0.06),
    _link("coupler", "Coupler", 0.36),
    _link("rocker", "Rocker", 0.24),
    _link("ground", "Ground link", 0.428),
    _link("cam_radius", "Cam base radius", 0.03),
    _link("cam_lift", "Cam lift", 0.055),
    Field("cam_rise", "Cam rise", "rad", display="deg", default=math.pi / 4, positive=True, maximum=math.pi,
          help="The crank angle over which the pitch reverses."),
    Field("gear_ratio", "Gear ratio", default=20, positive=True, advanced=True),
    Field("foil_volume", "Volume of a foil", "m^3", default=0.01425, positive=True, advanced=True),
    Field("foil_mass", "Mass of a foil", "kg", default=0, minimum=0, advanced=True, help="Before ballast."),
    Field("lift_curve", "Lift coefficients", kind="list", default=_LIFT, advanced=True,
          help="At evenly spaced angles of attack from 0° to 90°."),
    DENSITY,
)  # fmt: skip

_TORQUE = Field("torque", "Mean crank torque", "N*m")
_FOIL_LIFT = Field("lift", "Lift of a foil", "N")
METRICS = (
    POWER,
    EFFICIENCY,
    _TORQUE,
    FREQUENCY,
    Field("available_power", "Available power", "W"),
    Field("swept_area", "Swept area", "m^2"),
    _FOIL_LIFT,
    Field("induced_angle", "Induced angle", "rad", display="deg", help="Of the flow, at mid-stroke."),
    Field("grashof_margin", "Grashof margin", "m", display="mm"),
    Field("stroke", "Rocker stroke", "m", display="mm"),
    Field("generator_speed", "Generator speed", "rad/s", display="rpm"),
    Field("ballast", "Ballast for a foil", "N", help="The weight that makes it neutrally buoyant."),
)

_CRANK = Field("crank_angle", "Crank angle", "rad", display="deg")
_ATTACK = Field("attack", "Angle of attack", "rad", display="deg")
_CAM = (
    Field("cam_angle", "Cam angle", "rad", display="deg"),
    *(Field(label.lower(), label, "m", display="mm") for label in ("Lift", "X", "Y")),
)
_TURN = np.radians(np.arange(361.0))


def lift(settings: Settings, attack: Array) -> Array:
    """The static lift of one foil, with the sign of `attack`."""
    curve = settings.numbers("lift_curve")
    if len(curve) < 2:
        raise FieldError(settings.field("lift_curve"), "give at least two coefficients, from 0° to 90°.")
    coefficient = np.sign(attack) * np.interp(np.abs(attack), np.linspace(0, math.pi / 2, len(curve)), curve)
    value = settings.value
    return np.asarray(
        coefficient * value("density") * value("flow_speed") ** 2 * value("chord") * value("span") / 2
    )


def rocker_force(settings: Settings, angle: Array) -> Array:
    """The pitch reverses at an even rate, about each end of the stroke."""
    past_reversal = np.arcsin(np.sin(angle))
    attack = settings.value("pitch") * np.clip(2 * past_reversal / settings.value("cam_rise"), -1, 1)
    return settings.value("lever") * lift(settings, attack)


def cam_profile(settings: Settings) -> Array:
    """Angle, lift, x and y, for every degree."""
    raised = cam_lift(_TURN, settings.value("cam_lift"), settings.value("cam_rise"))
    radius = settings.value("cam_radius") + raised
    return np.column_stack([_TURN, raised, radius * np.sin(_TURN), radius * np.cos(_TURN)]).round(14) + 0.0


def predict(settings: Settings) -> Result:
    value = settings.value
    links = FourBar.from_settings(settings)
    foils, speed, heave, pitch = int(value("foils")), value("flow_speed"), value("heave"), value("pitch")
    angles = [_TURN - index * math.pi / foils for index in range(foils)]
    torques = [rocker_force(settings, angle) * links.leverage(angle) for angle in angles]
    torque = float(np.sum(torques, axis=0)[:-1].mean())
    omega = math.tau * value("strouhal") * speed / heave
    area = foils * value("span") * (2 * heave + value("chord") * math.sin(pitch))
    available = value("density") * speed**3 * area / 2
    result = result_of(
        METRICS,
        power=torque * omega,
        efficiency=torque * omega / available,
        torque=torque,
        frequency=omega / math.tau,
        available_power=available,
        swept_area=area,
        lift=lift(settings, np.array([pitch]))[0],
        induced_angle=math.atan(omega * heave / speed),
        grashof_margin=links.grashof_margin,
        stroke=np.ptp(links.travel(_TURN)),
        generator_speed=omega * value("gear_ratio"),
        ballast=(value("density") * value("foil_volume") - value("foil_mass")) * GRAVITY,
    )
    _check(result, settings)
    _draw(result, settings, torques)
    return result


def peak(settings: Settings, progress: Progress) -> Peak:
    """Static lift gives no peak of its own, so a plan brackets the design torque."""
    torque = predict(settings).metrics["torque"].value
    return Peak(
        BRAKE_TORQUE, torque, (0.25, 0.5, 0.75, 1, 1.25, 1.5), [(FLOW_SPEED, settings.value("flow_speed"))]
    )


def _check(result: Result, settings: Settings) -> None:
    found = {name: metric.value for name, metric in result.metrics.items()}
    if found["induced_angle"] >= settings.value("pitch"):
        caution(
            result,
            "induced-angle",
            f"The induced angle, {math.degrees(found['induced_angle']):.0f}°, exceeds the pitch, "
            f"{math.degrees(settings.value('pitch')):.0f}°, so at mid-stroke the foil extracts no power. "
            "Static lift ignores this: lower the Strouhal number or raise the pitch.",
        )
    heave = found["stroke"] * settings.value("lever") / 2
    if not math.isclose(heave, settings.value("heave"), rel_tol=0.05):
        caution(
            result,
            "stroke-mismatch",
            f"The linkage moves the foil ±{heave:.3g} m, but the heave is ±{settings.value('heave'):.3g} m.",
        )
    if found["efficiency"] > BETZ_LIMIT:
        caution(result, "above-betz", "The efficiency is above 16/27, so static lift overstates the power.")
    if found["ballast"] < 0:
        caution(
            result, "sinks", "The foil is heavier than the water it displaces: it needs floats, not ballast."
        )


def _cam_table(settings: Settings) -> Table:
    return Table("cam", "Cam profile", _CAM, cam_profile(settings).tolist())


def _draw(result: Result, settings: Settings, torques: list[Array]) -> None:
    curves = {f"Foil {index}": torque for index, torque in enumerate(torques, 1)} | {
        "Net": np.sum(torques, axis=0)
    }
    attack = np.radians(np.arange(0.0, 91, 5))
    forces, cam = lift(settings, attack), cam_profile(settings)
    series = [Series(label, _TURN, curve, "line") for label, curve in curves.items()]
    result.plots += [
        Plot("torque", "Crank torque over a turn", _CRANK, replace(_TORQUE, label="Torque"), series),
        Plot("lift", "Static lift", _ATTACK, _FOIL_LIFT, [Series("Lift", attack, forces, "line")]),
        Plot(
            "cam",
            "Cam profile",
            _CAM[2],
            _CAM[3],
            [Series("Cam", cam[:, 2], cam[:, 3], "line")],
            equal_axes=True,
        ),
    ]
    columns = [_CRANK, Field("rocker_force", "Rocker force", "N")]
    columns += [
        Field(label.lower().replace(" ", "") + "_torque", f"{label} torque", "N*m") for label in curves
    ]
    rows = np.column_stack([_TURN, np.abs(rocker_force(settings, _TURN)), *curves.values()])[::10].round(10)
    result.tables += [
        Table("torque", "Crank torque", columns, rows.tolist()),
        Table("lift", "Static lift", [_ATTACK, _FOIL_LIFT], np.column_stack([attack, forces]).tolist()),
    ]


MODEL = Model(
    name="crank-foil",
    title="Crank foil",
    description="Torque and power of stacked foils on a crank-rocker, with their cam and ballast.",
    assumptions=(
        "Lift is static: the foil's own plunge does not change its angle of attack.",
        "The foils are evenly out of step, pivot at mid-chord, and do not disturb each other.",
        "A flywheel holds the crank at the Strouhal frequency. Friction, drag and inertia are left out.",
        "For the torque, the pitch reverses at an even rate while the cam rises or falls.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    ranges={"flow_speed": (0.5, 2.5), "pitch": (math.radians(10), math.radians(80))},
    drawings=[Drawing("cam", "Cam profile", ".csv", lambda settings: as_delimited(_cam_table(settings)))],
    peak=peak,
)
