"""The weight-lift winch: a rotor in waves winds up a weight, timed by a sensor or by hand."""

from ....analysis.reductions.weight_lift import REDUCTION
from ....analysis.waves.settling import settling
from ....devices.simulated.weight_lift import WeightLiftSimulator
from ....resources import FOLDER
from ...rig import Example, Rig

NAME = "weight-lift"
RESOURCES = FOLDER / "rigs" / NAME
EXAMPLES = RESOURCES / "examples"
CREDIT = "Team WAVES, University of Maryland Gemstone program, 2011"

RIG = Rig(
    name=NAME,
    title="Weight-lift winch",
    description="A rotor in waves winds up a weight. Time it with a sensor, or with just the space bar.",
    reduction=REDUCTION,
    simulator=WeightLiftSimulator,
    controls=("wavelength", "amplitude", "mass", "spread"),
    load="mass",
    wave_control="amplitude",
    per_run=("time", "turns", "outcome"),
    readouts=("power", "efficiency", "turns_per_wave", "wave_amplitude"),
    live_seconds=10.0,
    live_warnings=("reflections",),
    settling=settling,
    presets=RESOURCES / "presets",
    default_preset="rotor-fixed",
    procedures=[RESOURCES / "procedures" / f"{name}.toml" for name in ("tank", "lift", "mixed-waves")],
    plans=sorted((RESOURCES / "plans").glob("*.csv")),
    examples=(
        Example(
            "timed lifts",
            EXAMPLES / "rotor_fixed_lifts.csv",
            "rotor-fixed",
            settings={"amplitude_table": str(EXAMPLES / "rotor_waves.csv")},
            credit=CREDIT,
        ),
        Example(
            "turns in mixed waves", EXAMPLES / "rotor_multi_frequency.csv", "rotor-tethered", credit=CREDIT
        ),
        Example("two moorings, simulated", EXAMPLES / "two-moorings", simulated=True),
    ),
    panel=f"{__name__}.panel:TrialPanel",
    works_by_hand=True,
    order=20,
)
