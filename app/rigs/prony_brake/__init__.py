"""The Prony brake: a friction brake on the device's shaft, with a load cell and a rotary sensor."""

from ....analysis.reductions.prony_brake import REDUCTION
from ....analysis.reductions.prony_brake.settling import settling
from ....devices.simulated.prony_brake import PronyBrakeSimulator
from ....resources import FOLDER
from ...rig import Example, Rig

NAME = "prony-brake"
RESOURCES = FOLDER / "rigs" / NAME
EXAMPLES = RESOURCES / "examples"

RIG = Rig(
    name=NAME,
    title="Prony brake",
    description="Torque and shaft speed of a fin, foil or turbine in a current, from no load to stall.",
    reduction=REDUCTION,
    simulator=PronyBrakeSimulator,
    controls=("flow_speed", "brake_torque"),
    load="brake_torque",
    unloaded=0.0,
    readouts=("torque", "shaft_speed", "power", "efficiency"),
    live_seconds=5.0,
    live_warnings=("above-betz", "flow-mismatch"),
    settling=settling,
    kinds={
        "Turbine": ("radius",),
        "Fin": ("radius", "wavelength"),
        "Foil": ("chord", "wing_area", "plunge", "pitch"),
    },
    presets=RESOURCES / "presets",
    default_preset="fin-hybrid",
    procedures=[
        RESOURCES / "procedures" / f"{name}.toml" for name in ("ribbon-fin", "oscillating-wing", "turbine")
    ],
    plans=sorted((RESOURCES / "plans").glob("*.csv")),
    examples=(
        Example("four fins, simulated", EXAMPLES / "four-fins", simulated=True),
        Example("tandem foils, simulated", EXAMPLES / "tandem-foils", simulated=True),
    ),
    tools={"Fit bearing friction": f"{__name__}.friction_tool:FrictionTool"},
    order=10,
)
