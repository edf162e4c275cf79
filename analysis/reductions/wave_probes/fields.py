"""The channels, settings and metrics of wave probes alone."""

from ...core.fields import Field
from ...waves import fields
from ..temperature import TEMPERATURE

# What a table of results gives in place of samples.
LISTED = (
    Field(
        "wave_height",
        "Listed wave height",
        "m",
        display="mm",
        positive=True,
        advanced=True,
        aliases=("wave height",),
        help="Of regular waves, for a table of results that has no samples.",
    ),
    Field(
        "wave_period",
        "Listed wave period",
        "s",
        positive=True,
        advanced=True,
        aliases=("wave period", "period"),
        help="For a table of results that has no samples, and no frequency.",
    ),
)

CHANNELS = (fields.PROBE, TEMPERATURE)
SETTINGS = (
    fields.FREQUENCY,
    fields.WEDGE_AMPLITUDE,
    fields.SEA,
    *fields.PROBE_SETTINGS,
    fields.SPREAD,
    fields.WAVE_FILE,
    *LISTED,
)
METRICS = (*fields.SEA_METRICS, fields.GAIN)

# The columns of a point on the tank's curves: a run, one of its trains, or a row of a table.
POINT = (
    fields.FREQUENCY,
    fields.WEDGE_AMPLITUDE,
    fields.HM0,
    fields.WAVE_AMPLITUDE,
    fields.GAIN,
    fields.REFLECTION,
    fields.TRANSMISSION,
    fields.ENERGY_FLUX,
)
TRAINS = "wave-trains"  # the name of the table with a point for each
