"""What the buoy measures, is told, and gives."""

from dataclasses import replace

from ...core.fields import Field
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...waves import fields as waves
from ..temperature import TEMPERATURE

VOLTAGE = Field(
    "voltage",
    "Voltage",
    "V",
    help="Across the load, as the converter sees it: before the conditioning is undone.",
    aliases=("coil", "coil voltage", "emf"),
)
CURRENT = Field("current", "Current", "A", display="mA", help="Through the load.", aliases=("amps",))
HEAVE = Field("heave", "Heave", "m", display="mm", help="The hull's height, as a position.")
ACCELERATION = Field(
    "heave_acceleration", "Heave acceleration", "m/s^2", aliases=("acceleration", "accel", "heave")
)
PITCH = Field("pitch", "Pitch", "rad", display="deg")
ROLL = Field("roll", "Roll", "rad", display="deg")
OUTPUTS = (VOLTAGE.name, CURRENT.name)
MOTIONS = (HEAVE, ACCELERATION, PITCH, ROLL)
CHANNELS = (VOLTAGE, CURRENT, *MOTIONS, TEMPERATURE, waves.PROBE)

LOAD = Field(
    "load", "Load", "ohm", positive=True, help="The resistor across the coil.", aliases=("resistance",)
)
PEAK_VOLTAGE = Field(
    "peak_voltage", "Peak voltage", "V", display="mV", minimum=0.0, aliases=("vpeak", "vmax")
)
RMS_VOLTAGE = Field("rms_voltage", "RMS voltage", "V", display="mV", minimum=0.0, aliases=("vrms", "rms"))
HEAVE_AMPLITUDE = Field(
    "heave_amplitude",
    "Heave amplitude",
    "m",
    display="mm",
    minimum=0.0,
    help="Half the hull's rise and fall.",
)

_CONDITIONS = (
    waves.FREQUENCY,
    waves.AMPLITUDE,
    LOAD,
    Field(
        "push",
        "Push by hand",
        "m",
        display="mm",
        minimum=0.0,
        help="How far the hull is pushed down and then let go. Zero leaves it to the waves.",
    ),
    Field("width", "Hull diameter", "m", positive=True, help="At the waterline."),
    replace(
        waves.ENERGY_FLUX,
        positive=True,
        help="Per metre of crest. If given, it is used in place of the probes'.",
    ),
    Field(
        "load_tolerance",
        "Load tolerance",
        display="%",
        default=0.0,
        minimum=0.0,
        help="Of whichever resistor is fitted, unless the load has its own ±.",
    ),
    Field("load_rating", "Load rating", "W", positive=True, help="The power that the resistor can stand."),
    Field("free_decay", "Free decay", kind="flag", default=False, help="The hull is let go in still water."),
    Field(
        "rectified",
        "Rectified",
        kind="flag",
        default=False,
        help="The output goes through diodes, so its steady part is real.",
    ),
    Field(
        "open_circuit",
        "Open circuit",
        kind="flag",
        default=False,
        help="No load is connected: the run gives the coil's own voltage.",
    ),
    waves.SEA,
)
_CONDITIONING = (
    Field(
        "signal_gain", "Signal gain", default=1.0, positive=True, help="Converter volts per volt of the load."
    ),
    Field(
        "signal_offset", "Signal offset", "V", default=0.0, help="What the converter reads with no voltage."
    ),
    Field("inverted", "Signal inverted", kind="flag", default=False),
)
_BATCHES = (
    Field("averaging", "Readings per sample", kind="integer", default=1, minimum=1),
    Field("batch_length", "Batch length", "s", minimum=0.1, help="An unbroken record is cut into these."),
    Field("batch_pause", "Pause between batches", "s", default=0.0, minimum=0.0),
    Field(
        "startup_samples",
        "Start-up samples",
        kind="integer",
        default=0,
        minimum=0,
        help="Left out at the start, and after each pause, while the amplifier settles.",
    ),
)
_BUILD = (
    Field("hull_mass", "Hull mass", "kg", positive=True, help="Ballasted, without the magnet."),
    Field("magnet_mass", "Magnet mass", "kg", default=0.0, minimum=0.0),
    Field("waterplane_area", "Waterplane area", "m^2", positive=True, help="For a hull that is not round."),
    Field(
        "coupling", "Coupling Bl", "V*s/m", positive=True, help="Open-circuit volts per m/s of the magnet."
    ),
    Field("coil_resistance", "Coil resistance", "ohm", minimum=0.0),
    Field("travel_limit", "Travel limit", "m", display="mm", positive=True, help="Each way from rest."),
)
_FROM_TABLE = tuple(
    replace(field, help="For a row of a table, which was reduced elsewhere.")
    for field in (PEAK_VOLTAGE, RMS_VOLTAGE, HEAVE_AMPLITUDE)
)
SETTINGS = (
    *_CONDITIONS,
    *_CONDITIONING,
    *waves.PROBE_SETTINGS,
    *(
        replace(field, advanced=True)
        for field in (*_BATCHES, *_BUILD, waves.SPREAD, waves.WAVE_FILE, *_FROM_TABLE)
    ),
)

POWER = Field(
    "power", "Mean power", "W", display="mW", help="RMS voltage² / load, or the mean of voltage × current."
)
PEAK_POWER = Field("peak_power", "Peak power", "W", display="mW", help="At the highest instant.")
EFFICIENCY = Field("efficiency", "Efficiency", display="%", help="Mean power / (flux × hull diameter).")
PEAK_RATIO = Field("peak_ratio", "Peak / mean wave power", display="%", help="It is not an efficiency.")
SAMPLE_RATE = Field("sample_rate", "Measured rate", "Hz", help="Within the batches, after averaging.")
HEAVE_RAO = Field("heave_rao", "Heave response", help="Heave amplitude over wave amplitude.")
_HOLDS_AT = "The size of swing at which the damping ratio holds."
HEAVE_DECAY_METRICS = (
    Field("natural_frequency", "Natural frequency", "Hz", help="Of free heave, were it undamped."),
    Field("damped_frequency", "Damped frequency", "Hz"),
    Field("damping_ratio", "Damping ratio", help="How fast a free heave dies: 0 never, 1 without overshoot."),
    Field("heave_decay_amplitude", "Free heave amplitude", "m", display="mm", help=_HOLDS_AT),
    Field("added_mass", "Added mass", "kg", help="Of the water that moves with the hull."),
)
DECAY_METRICS = (
    *HEAVE_DECAY_METRICS,
    Field("pitch_period", "Free pitch period", "s"),
    Field("pitch_damping_ratio", "Pitch damping ratio"),
    Field("pitch_decay_amplitude", "Free pitch amplitude", "rad", display="deg", help=_HOLDS_AT),
    Field("roll_period", "Free roll period", "s"),
    Field("roll_damping_ratio", "Roll damping ratio"),
    Field("roll_decay_amplitude", "Free roll amplitude", "rad", display="deg", help=_HOLDS_AT),
)
SEA_METRICS = tuple(
    metric
    for metric in waves.SEA_METRICS
    if metric.name in ("hm0", "peak_period", "reflection", "transmission")
)
METRICS = (
    POWER,
    PEAK_POWER,
    RMS_VOLTAGE,
    PEAK_VOLTAGE,
    Field("rms_current", "RMS current", "A", display="mA"),
    Field("measured_load", "Measured load", "ohm", help="RMS voltage / RMS current."),
    Field(
        "matched_power",
        "Power into a matched load",
        "W",
        display="mW",
        help="From an open circuit, if a load did not slow the magnet. A real load gets less.",
    ),
    EFFICIENCY,
    Field("capture_width", "Capture width", "m", display="mm", help="The crest that carries the mean power."),
    PEAK_RATIO,
    replace(waves.ENERGY_FLUX, help="As given; or from the probes, without reflections where they can tell."),
    *SEA_METRICS,
    Field("stroke", "Longest stroke", "m", display="mm", help="Of the magnet, end to end, from the voltage."),
    HEAVE_AMPLITUDE,
    HEAVE_RAO,
    Field("heave_frequency", "Heave peak", "Hz", help="Of regular swings, or where the spectrum is highest."),
    Field("pitch_frequency", "Pitch peak", "Hz"),
    Field("roll_frequency", "Roll peak", "Hz"),
    Field("temperature", "Temperature", "degC"),
    SAMPLE_RATE,
    *DECAY_METRICS,
)

FORMULAS = (
    ("Load voltage", "V = ±(reading − offset) / gain"),
    ("Power", "mean = V_rms² / R, or the mean of V × I; peak = the highest instant of either"),
    ("Power into a matched load", "open-circuit V_rms² / (4 × coil resistance)"),
    ("Heave response", "heave amplitude / wave amplitude, each fitted wave by wave at the waves' frequency"),
    ("Efficiency", "mean power / (flux × hull diameter); capture width = mean power / flux"),
    ("Free decay", "A exp(−σt) cos(ω_d t + φ) through all the swings; ωₙ² = ω_d² + σ²; ζ = σ / ωₙ"),
    ("Added mass", "ρg × waterplane area / ωₙ² − mass"),
    ("Stroke", "∫ V dt between two zeros × (R + coil resistance) / (R × Bl)"),
    ("Best load", "the top of a parabola in log power against log R"),
    *waves.SEA_FORMULAS,
)

_LOAD_VOLTAGE = Field("load_voltage", "Load voltage", "V", display="mV")
_INSTANT_POWER = Field("power", "Power", "W", display="mW")
TRACES = (
    (_LOAD_VOLTAGE, "(1 - 2 * inverted) * (voltage - signal_offset) / signal_gain"),
    (_INSTANT_POWER, "load_voltage * current"),
    (_INSTANT_POWER, "(1 - open_circuit) * load_voltage^2 / load"),
    (_INSTANT_POWER, "current^2 * load"),
    (Field("heave_speed", "Heave speed", "m/s", display="mm/s"), "derivative(heave)"),
)


def in_waves(settings: Settings) -> bool:
    """As opposed to floating in still water, or being worked by hand."""
    return waves.asked_size(settings) != 0 and not settings.value_or("push", 0.0)


def stated_zero(settings: Settings, role: str) -> float:
    """What an output channel is said to read with no output."""
    return settings.value("signal_offset") if role == VOLTAGE.name else 0.0


def resistance(settings: Settings) -> Uncertain | None:
    """The load with its tolerance. Each value is another resistor, with an error of its own."""
    load = settings.optional("load")
    if load is None or load.standard:
        return load
    tolerance = load.value * settings.value("load_tolerance")
    return Uncertain.stated(load.value, tolerance, f"Load of {LOAD.format(load.value)}")
