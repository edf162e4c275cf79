"""Wave probes alone, for calibrating a tank."""

from ....analysis.reductions.wave_probes import REDUCTION
from ....analysis.waves.settling import settling
from ....devices.simulated.wave_probes import WaveProbesSimulator
from ....resources import FOLDER
from ...rig import Example, Rig

NAME = "wave-probes"
RESOURCES = FOLDER / "rigs" / NAME

RIG = Rig(
    name=NAME,
    title="Wave probes",
    description="Height, period, spectrum and reflection, for calibrating a tank and its wavemaker.",
    reduction=REDUCTION,
    simulator=WaveProbesSimulator,
    controls=("frequency", "wedge_amplitude"),
    wave_control="wedge_amplitude",
    readouts=("hm0", "wave_height", "peak_period", "reflection"),
    live_seconds=15.0,
    live_warnings=("reflections", "probe-spacing"),
    settling=settling,
    presets=RESOURCES / "presets",
    default_preset="wedge-tank",
    procedures=[RESOURCES / "procedures" / "tank-calibration.toml"],
    examples=(
        Example("a tank and a float, simulated", RESOURCES / "examples" / "two-tanks", simulated=True),
    ),
    tools={"Wavemaker designer": f"{__name__}.designer:WavemakerDialog"},
    order=40,
)
