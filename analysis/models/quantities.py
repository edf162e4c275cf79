"""Quantities that several models declare alike."""

from ..core.constants import WATER_DENSITY
from ..core.fields import Field

DENSITY = Field("density", "Water density", "kg/m^3", default=WATER_DENSITY, positive=True, advanced=True)
DEPTH = Field("depth", "Water depth", "m", positive=True, advanced=True, help="Leave it out for deep water.")
FLOW_SPEED = Field("flow_speed", "Flow speed", "m/s", positive=True)
FREQUENCY = Field("frequency", "Frequency", "Hz")
SPECTRAL_DENSITY = Field("spectral_density", "Spectral density", "m^2/Hz")
POWER = Field("power", "Power", "W")
EFFICIENCY = Field("efficiency", "Efficiency", display="%")
BRAKE_TORQUE = Field("brake_torque", "Brake torque", "N*m")
SEA_FILE = Field(
    "sea_file",
    "Sea from a file",
    kind="text",
    help="NDBC records or spectra, a table of frequency and density, or a wave probe's record. "
    "It replaces the wave's height and period.",
)
