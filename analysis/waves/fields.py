"""The channel, settings and metrics that every rig in a wave tank shares."""

import math

from ..core.constants import WATER_DENSITY
from ..core.fields import Field
from ..core.settings import Settings
from . import theory

REGULAR, THREE_COMPONENT, BRETSCHNEIDER, JONSWAP = SEAS = (
    "regular",
    "three-component",
    "bretschneider",
    "jonswap",
)

PROBE = Field(
    "probe",
    "Probe",
    "m",
    display="mm",
    numbered=True,
    help="The height of the surface. Its still level is removed.",
    aliases=("wave probe", "wave gauge", "gauge", "wg", "elevation", "eta"),
)

DEPTH = Field("depth", "Water depth", "m", positive=True, help="Of still water, at the probes.")
DENSITY = Field("density", "Water density", "kg/m^3", default=WATER_DENSITY, positive=True, advanced=True)
PROBE_POSITIONS = Field(
    "probe_positions",
    "Probe positions",
    "m",
    kind="list",
    help="One for each probe, increasing away from the wavemaker: 0, 0.16, 0.45.",
)
DEVICE_POSITION = Field(
    "device_position",
    "Device position",
    "m",
    help="From the same mark as the probes. Its reflection is then a result, and probes behind it give "
    "transmission. Leave it out for an empty tank.",
)
PROBE_SETTINGS = (
    DEPTH,
    PROBE_POSITIONS,
    DEVICE_POSITION,
    DENSITY,
    Field(
        "probe_distance",
        "Distance from wavemaker",
        "m",
        positive=True,
        advanced=True,
        help="To probe 1. It tells how long new waves take to arrive.",
    ),
    Field(
        "reflection_limit",
        "Reflection limit",
        display="%",
        default=0.2,
        positive=True,
        advanced=True,
        help="A run with more reflection is doubtful, and one with twice as much should be repeated.",
    ),
    Field(
        "calm_height",
        "Calm height",
        "m",
        display="mm",
        default=0.002,
        positive=True,
        advanced=True,
        help="Water with a lower Hm0 counts as calm. Keep it above the probes' noise.",
    ),
    Field(
        "segment",
        "Spectrum segment",
        "s",
        positive=True,
        advanced=True,
        help="Leave it out to suit the waves. Set it to match another program's spectrum.",
    ),
)

# What the wavemaker is asked for. A rig lists one size, and one of frequency and wavelength.
SEA = Field("sea", "Kind of sea", kind="choice", choices=SEAS, default=REGULAR)
AMPLITUDE = Field(
    "amplitude",
    "Wave amplitude",
    "m",
    display="mm",
    minimum=0.0,
    help="Half the height. For other seas, that of the regular wave with the same energy: Hm0 / 2.83.",
)
WEDGE_AMPLITUDE = Field(
    "wedge_amplitude",
    "Wedge amplitude",
    "m",
    display="mm",
    minimum=0.0,
    help="Half the wavemaker's stroke. Zero is off.",
)
FREQUENCY = Field("frequency", "Wave frequency", "Hz", positive=True, help="For other seas, of the peak.")
WAVELENGTH = Field("wavelength", "Wavelength", "m", positive=True, help="For other seas, of the peak.")
SPREAD = Field(
    "spread", "Frequency spread", "Hz", minimum=0.0, help="Of three components: the highest less the lowest."
)
WAVE_FILE = Field(
    "wave_file",
    "Wave file",
    kind="text",
    advanced=True,
    help="The designed file that the wavemaker plays, in place of a steady sea.",
)

HM0 = Field("hm0", "Height Hm0", "m", display="mm", help="4√m₀ at probe 1: 1.41 heights of a regular wave.")
PEAK_PERIOD = Field("peak_period", "Peak period Tp", "s", help="Where the spectrum is highest.")
ENERGY_FLUX = Field("energy_flux", "Energy flux", "W/m", help="Per metre of crest, at probe 1.")
REFLECTION = Field("reflection", "Reflection", display="%", help="Reflected over incident amplitude.")
TRANSMISSION = Field(
    "transmission", "Transmission", display="%", help="The amplitude behind the device over the incident one."
)
SLOSH = Field(
    "slosh_amplitude", "Slosh", "m", display="mm", help="The amplitude of what is slower than the waves."
)
WAVE_AMPLITUDE = Field(
    "wave_amplitude",
    "Measured amplitude",
    "m",
    display="mm",
    help="Of the regular wave with the same energy: the incident wave's, or else probe 1's.",
)
GAIN = Field("gain", "Wedge gain", help="Wave amplitude over wedge amplitude.")
WAVE_HEIGHT = Field("wave_height", "Wave height", "m", display="mm", help="The mean, trough to crest.")
SEA_METRICS = (
    HM0,
    PEAK_PERIOD,
    Field(
        "energy_period",
        "Energy period Te",
        "s",
        help="Of a regular wave with the same Hm0 and deep-water flux.",
    ),
    Field("zero_crossing_period", "Period Tz", "s", help="From the spectrum."),
    ENERGY_FLUX,
    Field("incident_hm0", "Incident Hm0", "m", display="mm", help="Hm0 without the reflections."),
    Field("incident_flux", "Incident flux", "W/m", help="What the wavemaker sends, without reflections."),
    REFLECTION,
    TRANSMISSION,
    WAVE_AMPLITUDE,
    WAVE_HEIGHT,
    Field("wave_period", "Wave period", "s", help="The mean time between upward crossings."),
    Field("significant_height", "Height H1/3", "m", display="mm", help="The mean of the highest third."),
    Field("highest_wave", "Highest wave", "m", display="mm"),
    Field("peak_wavelength", "Peak wavelength", "m"),
    Field("harmonic_ratio", "Second harmonic", display="%", help="Its amplitude over the wave's own."),
    SLOSH,
)

SEA_FORMULAS = (
    ("Dispersion", "ω² = gk tanh kh"),
    ("Spectrum", "S(f) by Welch's method, with Hann segments that overlap by half; mₙ = ∫ fⁿ S df"),
    ("Sea state", "Hm0 = 4√m₀; Te = m₋₁ / m₀; Tz = √(m₀ / m₂)"),
    ("Energy flux", "J = ρg ∫ S cg df, with cg the group speed"),
    ("Reflection", "reflected / incident amplitude, by least squares over the probes"),
    ("Transmission", "amplitude behind the device / incident amplitude"),
)


def asked_frequency(settings: Settings) -> float | None:
    """The frequency that the wavemaker was asked for, directly or as a wavelength."""
    if given := settings.optional(FREQUENCY.name):
        return given.value
    length, depth = settings.optional(WAVELENGTH.name), settings.value_or(DEPTH.name, math.inf)
    return theory.frequency(length.value, depth) if length else None


def asked_size(settings: Settings) -> float | None:
    """The amplitude of wedge or wave that was asked for: zero is off, and None is not known."""
    given = settings.optional(WEDGE_AMPLITUDE.name) or settings.optional(AMPLITUDE.name)
    return given.value if given and not settings.text(WAVE_FILE.name) else None


def asked_regular(settings: Settings) -> bool:
    """Whether every wave should be like the last."""
    return bool(asked_size(settings)) and not asked_irregular(settings)


def asked_irregular(settings: Settings) -> bool:
    """Whether the waves are meant to come in groups."""
    return settings.text(SEA.name) not in ("", REGULAR) or bool(settings.value_or(SPREAD.name, 0.0))
