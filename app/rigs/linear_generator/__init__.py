"""The linear generator: a buoy's coil drives a resistor, and the voltage gives the power."""

from ....analysis.reductions.linear_generator import REDUCTION
from ....analysis.waves.settling import settling
from ....devices.simulated.linear_generator import LinearGeneratorSimulator
from ....resources import FOLDER
from ...rig import Example, Rig

NAME = "linear-generator"
RESOURCES = FOLDER / "rigs" / NAME
EXAMPLES = RESOURCES / "examples"

RIG = Rig(
    name=NAME,
    title="Linear generator",
    description="Voltage, power and motion of a buoy with a magnet and coil: bench, pool or field.",
    reduction=REDUCTION,
    simulator=LinearGeneratorSimulator,
    controls=("frequency", "amplitude", "load", "push"),
    load="load",
    wave_control="amplitude",
    per_run=("free_decay",),
    readouts=("rms_voltage", "power", "peak_power", "efficiency"),
    live_seconds=10.0,
    live_warnings=("end-stop", "over-rating", "off-centre", "reflections", "faint-waves"),
    settling=settling,
    presets=RESOURCES / "presets",
    default_preset="river-buoy",
    procedures=[RESOURCES / "procedures" / f"{name}.toml" for name in ("pool", "bench", "field")],
    plans=sorted((RESOURCES / "plans").glob("*.csv")),
    examples=(
        Example(
            "river batches",
            EXAMPLES / "buoy_batches.csv",
            "river-buoy",
            settings={"energy_flux": "0.1155"},
            credit="MIT Ocean Engineering class of 2004, in the Charles River",
        ),
        Example("load sweep, simulated", EXAMPLES / "load-sweep", simulated=True),
    ),
    panel=f"{__name__}.panel:BuoyPanel",
    order=30,
)
