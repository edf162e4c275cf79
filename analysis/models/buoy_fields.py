"""What the buoy's model takes and gives."""

from dataclasses import replace

from ..core.fields import Field
from .buoy_physics import Buoy
from .quantities import DENSITY, DEPTH, EFFICIENCY, SEA_FILE


def _of_buoy(
    name: str, label: str, unit: str = "", display: str | None = None, *, advanced: bool = True
) -> Field:
    """A number of `Buoy`, with its default."""
    return Field(
        name, label, unit, display=display, default=getattr(Buoy, name), positive=True, advanced=advanced
    )


WAVE_FREQUENCY = Field("wave_frequency", "Wave frequency", "Hz", default=1.405, minimum=0.001)
LOAD = Field("load", "Load", "ohm", default=50, positive=True)
SPRING = _of_buoy("spring", "Spring", "N/m", advanced=False)
_DRAFT = _of_buoy("draft", "Draft", "m", "mm", advanced=False)

INPUTS = (
    Field("wave_amplitude", "Wave amplitude", "m", display="mm", default=0.00878, positive=True),
    WAVE_FREQUENCY,
    SEA_FILE,
    LOAD,
    Field("electrical_damping", "Electrical damping", kind="flag", default=True, help="The coil's drag."),
    SPRING,
    _of_buoy("magnet_mass", "Magnet mass", "kg", advanced=False),
    _of_buoy("hull_mass", "Hull mass", "kg", advanced=False),
    _of_buoy("diameter", "Hull diameter", "m", advanced=False),
    _DRAFT,
    Field("keel_volume", "Keel volume", "m^3", display="L", minimum=0, advanced=True,
          help="If set, the draft is worked out from the weight that the keel does not float."),
    replace(_of_buoy("added_mass", "Added mass", "kg"), positive=False, minimum=0),
    _of_buoy("hull_damping_ratio", "Hull damping ratio"),
    _of_buoy("magnet_damping_ratio", "Magnet damping ratio"),
    _of_buoy("magnet_length", "Magnet length", "m", "mm"),
    _of_buoy("magnet_diameter", "Magnet diameter", "m", "mm"),
    _of_buoy("magnet_pull", "Magnet pull", "N"),
    Field("travel_limit", "Travel limit", "m", display="mm", default=0.04, positive=True, advanced=True,
          help="Each way from rest. The default is a guess: half the magnet's length."),
    _of_buoy("coil_diameter", "Coil diameter", "m", "mm"),
    _of_buoy("coil_turns", "Coil turns", "1/m"),
    _of_buoy("coil_resistance", "Coil resistance", "ohm"),
    Field("gravity_above_buoyancy", "Height BG", "m", default=0.0703, advanced=True,
          help="Of the centre of gravity above the centre of buoyancy."),
    Field("roll_inertia", "Roll inertia", "kg*m^2", default=3.606, positive=True, advanced=True),
    Field("added_roll_inertia", "Added roll inertia", "kg*m^2", default=2.83, minimum=0, advanced=True),
    DEPTH,
    DENSITY,
)  # fmt: skip

METRICS = (
    Field("power", "Mean power", "W", display="mW"),
    Field("peak_power", "Peak power", "W", display="mW", help="In a regular wave."),
    Field("rms_voltage", "RMS voltage", "V"),
    Field("peak_voltage", "Peak voltage", "V", help="In a regular wave."),
    replace(EFFICIENCY, help="Mean power / (flux × hull diameter)."),
    Field("energy_flux", "Energy flux", "W/m"),
    Field("heave", "Heave amplitude", "m", display="mm", help="In a spectrum, √2 times the RMS."),
    Field("travel", "Magnet travel amplitude", "m", display="mm", help="In a spectrum, √2 times the RMS."),
    Field("best_load", "Best load", "ohm"),
    Field("best_spring", "Best spring", "N/m", help="For the most power with this load."),
    Field("resonant_spring", "Resonant spring", "N/m", help="It tunes the magnet to the waves' peak."),
    Field("heave_frequency", "Hull heave frequency", "Hz"),
    Field("magnet_frequency", "Magnet frequency", "Hz"),
    Field("coupling", "Coupling Bl", "V*s/m"),
    _DRAFT,
    Field("metacentric_height", "Metacentric height GM", "m"),
    Field("roll_period", "Roll period", "s"),
)
