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
HEAVE = Field("heave_acceleration", "Heave acceleration", "m/s^2", aliases=("acceleration", "accel", "heave"))
PITCH = Field("pitch", "Pitch", "rad", display="deg")
ROLL = Field("roll", "Roll", "rad", display="deg")
CHANNELS = (VOLTAGE, HEAVE, PITCH, ROLL, TEMPERATURE, waves.PROBE)

LOAD = Field(
    "load", "Load", "ohm", positive=True, help="The resistor across the coil.", aliases=("resistance",)
)
PEAK_VOLTAGE = Field(
    "peak_voltage", "Peak voltage", "V", display="mV", minimum=0.0, aliases=("vpeak", "vmax")
)
RMS_VOLTAGE = Field("rms_voltage", "RMS voltage", "V", display="mV", minimum=0.0, aliases=("vrms", "rms"))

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
    replace(each, help="Across the load, for a batch that was reduced elsewhere.")
    for each in (PEAK_VOLTAGE, RMS_VOLTAGE)
)
SETTINGS = (
    *_CONDITIONS,
    *_CONDITIONING,
    *waves.PROBE_SETTINGS,
    *(
        replace(each, advanced=True)
        for each in (*_BATCHES, *_BUILD, waves.SPREAD, waves.WAVE_FILE, *_FROM_TABLE)
    ),
)

POWER = Field("power", "Mean power", "W", display="mW", help="RMS voltage² / load.")
PEAK_POWER = Field("peak_power", "Peak power", "W", display="mW", help="At the highest instant.")
EFFICIENCY = Field("efficiency", "Efficiency", display="%", help="Mean power / (flux × hull diameter).")
PEAK_RATIO = Field("peak_ratio", "Peak / mean wave power", display="%", help="It is not an efficiency.")
SAMPLE_RATE = Field("sample_rate", "Measured rate", "Hz", help="Within the batches, after averaging.")
DECAY_METRICS = (
    Field("natural_frequency", "Natural frequency", "Hz", help="Of free heave, were it undamped."),
    Field("damped_frequency", "Damped frequency", "Hz"),
    Field(
        "damping_ratio", "Damping ratio", help="How fast a free motion dies: 0 never, 1 without overshoot."
    ),
    Field("added_mass", "Added mass", "kg", help="Of the water that moves with the hull."),
    Field("pitch_period", "Free pitch period", "s"),
    Field("roll_period", "Free roll period", "s"),
)
SEA_METRICS = tuple(each for each in waves.SEA_METRICS if each.name in ("hm0", "peak_period", "reflection"))
METRICS = (
    POWER,
    PEAK_POWER,
    RMS_VOLTAGE,
    PEAK_VOLTAGE,
    EFFICIENCY,
    Field("capture_width", "Capture width", "m", display="mm", help="The crest that carries the mean power."),
    PEAK_RATIO,
    replace(waves.ENERGY_FLUX, help="As given; or from the probes, without reflections where they can tell."),
    *SEA_METRICS,
    Field("stroke", "Longest stroke", "m", display="mm", help="Of the magnet, end to end, from the voltage."),
    Field("heave_frequency", "Heave peak", "Hz", help="Of the acceleration's spectrum."),
    Field("pitch_frequency", "Pitch peak", "Hz"),
    Field("roll_frequency", "Roll peak", "Hz"),
    Field("temperature", "Temperature", "degC"),
    SAMPLE_RATE,
    *DECAY_METRICS,
)

FORMULAS = (
    ("Load voltage", "V = ±(reading − offset) / gain"),
    ("Power", "mean = V_rms² / R; peak = max |V|² / R"),
    ("Efficiency", "mean power / (flux × hull diameter); capture width = mean power / flux"),
    ("Free decay", "a fit of A exp(−σt) cos(ω_d t + φ); ωₙ² = ω_d² + σ²; ζ = σ / ωₙ"),
    ("Added mass", "ρg × waterplane area / ωₙ² − mass"),
    ("Stroke", "∫ V dt between two zeros × (R + coil resistance) / (R × Bl)"),
    ("Best load", "the top of a parabola in log power against log R"),
    *waves.SEA_FORMULAS,
)


def in_waves(settings: Settings) -> bool:
    """As opposed to floating in still water, or being worked by hand."""
    return waves.asked_size(settings) != 0 and not settings.value_or("push", 0.0)


def resistance(settings: Settings) -> Uncertain | None:
    """The load with its tolerance. Each value is another resistor, with an error of its own."""
    load = settings.optional("load")
    if load is None or load.parts:
        return load
    tolerance = load.value * settings.value("load_tolerance")
    return Uncertain.stated(load.value, tolerance, f"Load of {LOAD.format(load.value)}")
