"""The channel that any rig may carry, for its calibrations' temperature terms."""

from ..core.fields import Field

TEMPERATURE = Field("temperature", "Temperature", "degC", help="For a calibration's temperature term.")
