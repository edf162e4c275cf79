"""What the winch measures, is told, and gives."""

from dataclasses import replace

from ...core.constants import GRAVITY
from ...core.fields import Field
from ...waves import fields as waves
from ..temperature import TEMPERATURE

LIFTED, STALLED, DISCARDED = OUTCOMES = ("lifted", "stalled", "reflections, discard")

SENSORS = ("height", "angle")  # either times the lift
CHANNELS = (
    Field("height", "Height", "m", help="Of the weight.", aliases=("position", "distance", "displacement")),
    Field("angle", "Shaft angle", "rad", display="deg", aliases=("rotation", "encoder")),
    waves.PROBE,
    TEMPERATURE,
)

MASS = Field(
    "mass",
    "Mass",
    "kg",
    display="g",
    minimum=0.0,
    help="The total lifted: both weights, on a tethered mooring.",
    aliases=("weight",),
)
RISE = Field(
    "rise", "Rise", "m", positive=True, help="Between the marks of a timed lift.", aliases=("lift", "height")
)
TIME = Field(
    "time", "Time", "s", positive=True, advanced=True, help="Of a lift timed by hand.", aliases=("duration",)
)
TURNS = Field(
    "turns",
    "Turns",
    minimum=0.0,
    advanced=True,
    help="Forward turns counted by hand. They take the place of the rise.",
    aliases=("revolutions", "rotations"),
)
OUTCOME = Field("outcome", "Outcome", kind="choice", choices=OUTCOMES, default=LIFTED, advanced=True)

SETTINGS = (
    waves.WAVELENGTH,
    waves.AMPLITUDE,
    MASS,
    replace(waves.SPREAD, advanced=True),  # or "1hz" in a file's name would be taken for it
    RISE,
    Field("rise_per_turn", "Rise per turn", "m", display="mm", positive=True, help="Rope wound in one turn."),
    Field("rotor_pitch", "Rotor pitch", "m", positive=True, help="The length of one twist of the helix."),
    Field("width", "Tank width", "m", positive=True, help="The crest over which wave power is counted."),
    Field("mooring", "Mooring", kind="choice", choices=("fixed", "tethered")),
    Field(
        "amplitude_table",
        "Tank amplitudes",
        kind="text",
        help="A file with columns of wavelength and amplitude, or pairs: 4 ft: 39 mm; 5 ft: 37 mm.",
    ),
    waves.SEA,
    *waves.PROBE_SETTINGS,
    waves.WAVE_FILE,
    Field("mass_step", "Mass step", "kg", display="g", default=0.1, positive=True, advanced=True),
    Field("wavelength_step", "Wavelength step", "m", default=0.1524, positive=True, advanced=True),
    Field("spread_step", "Spread step", "Hz", default=0.03, positive=True, advanced=True),
    Field(
        "reversed",
        "Sensor reversed",
        kind="flag",
        default=False,
        advanced=True,
        help="Its reading falls as the weight rises, as a ranger's does from above.",
    ),
    TIME,
    TURNS,
    OUTCOME,
)

POWER = Field("power", "Power", "W")
EFFICIENCY = Field("efficiency", "Fraction extracted", display="%", help="Power over available power.")
LIFT_SPEED = Field("lift_speed", "Lift speed", "m/s", display="mm/s")
PITCH_RATIO = Field("pitch_ratio", "Wavelength / pitch")
SEA_METRICS = tuple(
    metric
    for metric in waves.SEA_METRICS
    if metric.name in ("hm0", "peak_period", "reflection", "transmission", "wave_height")
)
METRICS = (
    POWER,
    Field("available_power", "Available power", "W", help="The waves' flux across the tank's width."),
    EFFICIENCY,
    LIFT_SPEED,
    Field("turns_per_wave", "Turns per wave", help="1 for a rotor that keeps step."),
    PITCH_RATIO,
    replace(waves.WAVE_AMPLITUDE, label="Wave amplitude", help="From the probes, the table or the setting."),
    replace(waves.ENERGY_FLUX, help="Per metre of crest; without reflections, where probes can tell."),
    *SEA_METRICS,
)

FORMULAS = (
    ("Power", "P = mgh / t, with h the rise, or turns × rise per turn"),
    ("Irregular waves", "only forward turns count, as with a ratchet"),
    ("Flux of a regular wave", "J = ½ρga² cg, with cg the group speed; in deep water, ρg²a²T / 8π"),
    ("Fraction extracted", "P / (J × tank width)"),
    *waves.SEA_FORMULAS,
)

TRACES = (
    (LIFT_SPEED, "(1 - 2 * reversed) * derivative(height)"),
    (LIFT_SPEED, "(1 - 2 * reversed) * derivative(unwrap(angle)) * rise_per_turn / [1 turn]"),
    (POWER, f"mass * [{GRAVITY} m/s^2] * lift_speed"),
)
