"""A bench whose one instrument is the rig's simulator."""

from collections.abc import Sequence

from pydantic import JsonValue

from ...analysis.core.fields import Field, Value
from ...analysis.core.settings import Settings
from ...analysis.core.uncertainty import Uncertain
from ...devices.bench import Bench, Control, Device
from ...devices.simulated.simulator import SimulatorOptions
from ..rig import Rig

DEVICE = "simulator"


def simulated_bench(
    rig: Rig,
    preset: str,
    settings: Settings,
    *,
    seed: int = 0,
    speed: float | None = 1.0,
    faults: Sequence[str] = (),
) -> Bench:
    """The simulator starts in the condition that `settings` give; a control not among them starts at zero."""
    plain = {name: as_option(value) for name, value in settings.items()}
    options = SimulatorOptions(
        settings=plain, physics=rig.preset(preset).simulator, seed=seed, speed=speed, faults=tuple(faults)
    )
    sensors = rig.simulator(options).sensors()
    channels = {role: sensor.channel(f"{DEVICE}.{role}") for role, sensor in sensors.items()}
    controls = {
        field.name: Control(
            target=f"{DEVICE}.{field.name}",
            unit=field.unit,
            min=field.minimum,
            max=field.maximum,
            safe=_resting(field, settings),
        )
        for field in rig.control_fields
        if field.name in rig.simulator.controls
    }
    return Bench({DEVICE: Device(DEVICE, rig.simulator, options)}, channels, controls)


def simulator_options(bench: Bench) -> SimulatorOptions | None:
    """How the simulator was built, on a bench that `simulated_bench` made."""
    device = bench.devices.get(DEVICE)
    return device.options if device and isinstance(device.options, SimulatorOptions) else None


def as_option(value: Value | None) -> JsonValue:
    """A setting as a simulator's options hold it."""
    if isinstance(value, Uncertain):
        return value.value
    return [*value] if isinstance(value, tuple) else value


def at_rest(rig: Rig, preset: str) -> dict[str, object]:
    """The condition in which a simulated afternoon begins: nothing flowing, nothing loaded."""
    typical = rig.typical(preset)
    resting = {field.name: 0.0 for field in rig.control_fields if _can_be_zero(field)}
    return {name: typical[name] for name in rig.preset(preset).start} | dict(resting)


def _can_be_zero(control: Field) -> bool:
    return control.kind == "number" and not control.positive and (control.minimum or 0.0) <= 0


def _resting(control: Field, settings: Settings) -> float:
    """STOP takes the flow or the wave height to zero, but has no better frequency or resistance to offer."""
    given = settings.optional(control.name)
    if _can_be_zero(control):
        return 0.0
    return given.value if given else control.minimum or 0.0
