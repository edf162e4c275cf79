"""What the wavemaker's designer is told and reports. The defaults are the tank of Team WAVES, 2011."""

from dataclasses import replace

from ..core.fields import Field
from ..waves import fields
from ..waves.fields import GAIN
from ..waves.spectra import JONSWAP_PEAKEDNESS
from .wave_file import FASTEST, INCH, RATE, SLOWEST, UNITS

HM0 = replace(fields.HM0, positive=True, help="The significant height.")
AMPLITUDE = replace(
    fields.AMPLITUDE,
    minimum=None,
    positive=True,
    help="Half the height. Leave it out for a wedge amplitude of 0.0405 wavelengths.",
)
HEIGHT = Field("height", "Wave height", "m", display="mm", positive=True, help="From trough to crest.")
PERIOD = Field("period", "Wave period", "s", positive=True, help="For other seas, of the peak.")
# One of each group is given, and the others follow from it.
PEAK_SETTINGS = (fields.FREQUENCY, PERIOD, fields.WAVELENGTH)
SIZE_SETTINGS = (AMPLITUDE, HEIGHT)

_IRREGULAR = (
    HM0,
    Field("duration", "Duration", "s", default=120.0, minimum=10.0, maximum=3600.0),
    Field("seed", "Seed", kind="integer", default=1, minimum=0, help="The same seed gives the same sea."),
)
SEA_SETTINGS = {
    fields.REGULAR: (
        *SIZE_SETTINGS,
        Field("waves", "Number of waves", kind="integer", default=20, minimum=1),
    ),
    fields.THREE_COMPONENT: (
        replace(fields.SPREAD, default=0.0),
        Field(
            "spectrum_height",
            "Spectrum's height",
            "m",
            display="mm",
            default=6 * INCH,
            positive=True,
            help="Hs of the Bretschneider spectrum that gives the three amplitudes.",
        ),
    ),
    fields.BRETSCHNEIDER: _IRREGULAR,
    fields.JONSWAP: (
        *_IRREGULAR,
        Field("peakedness", "Peakedness γ", default=JONSWAP_PEAKEDNESS, minimum=1.0, maximum=20.0),
    ),
}
TANK_SETTINGS = (
    replace(fields.DEPTH, default=1.016, help="Of still water."),
    replace(
        GAIN, positive=True, advanced=True, help="One gain for every frequency, in place of learned ones."
    ),
    Field("lowest_frequency", "Lowest frequency", "Hz", default=0.7, minimum=0.05, advanced=True),
    Field(
        "highest_frequency",
        "Highest frequency",
        "Hz",
        default=4.0,
        positive=True,
        maximum=10.0,
        advanced=True,
    ),
    Field(
        "stroke_limit",
        "Stroke limit",
        "m",
        display="mm",
        default=6 * INCH,
        positive=True,
        help="Each way from the centre.",
    ),
    Field(
        "stroke_ratio_limit",
        "Stroke ratio limit",
        default=0.06,
        positive=True,
        advanced=True,
        help="Wedge amplitude over wavelength, in regular waves.",
    ),
    Field(
        "most_waves", "Most regular waves", kind="integer", default=40, minimum=1, maximum=5000, advanced=True
    ),
)
FILE_SETTINGS = (
    Field(
        "file_unit",
        "File's unit",
        kind="choice",
        choices=tuple(UNITS),
        default="in",
        help="The unit in which the wavemaker's controller reads positions.",
    ),
    Field(
        "file_rate",
        "File's rate",
        "Hz",
        default=RATE,
        minimum=SLOWEST,
        maximum=FASTEST,
        help="The rows that the wavemaker's controller plays in a second.",
    ),
)
SHARED_SETTINGS = (fields.SEA, *PEAK_SETTINGS, *TANK_SETTINGS, *FILE_SETTINGS)
DESIGN_SETTINGS = (*SHARED_SETTINGS, *dict.fromkeys(field for own in SEA_SETTINGS.values() for field in own))

WEDGE = Field("wedge", "Wedge position", "m", display="mm")
DESIGN_METRICS = (
    *PEAK_SETTINGS,
    *SIZE_SETTINGS,
    HM0,
    replace(fields.WEDGE_AMPLITUDE, label="Farthest wedge travel"),
    GAIN,
    Field("duration", "Duration", "s"),
)
