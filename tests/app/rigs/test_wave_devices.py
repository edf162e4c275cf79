"""What holds for both of the rigs whose device stands in waves."""

import math

import numpy as np
import pytest

from flumebench.analysis.core.run import Run, Signal
from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.rigs.linear_generator import RIG as BUOY
from flumebench.app.rigs.weight_lift import RIG as WINCH

PROCEDURES = [pytest.param(rig, path, id=path.stem) for rig in (BUOY, WINCH) for path in rig.procedures]


@pytest.mark.parametrize(("rig", "path"), PROCEDURES)
def test_a_procedures_shutdown_stops_whatever_it_set_going(rig, path):
    steps = read_procedure(path, rig).steps
    started = {name for step in steps if not step.shutdown for name in (*step.changes, step.setting_name)}
    left_at = {name: value for step in steps if step.shutdown for name, value in step.set.items()}
    drives = started & {rig.wave_control, "push"}
    assert drives and all(left_at.get(name) == 0 for name in drives)
    assert steps[-1].shutdown


@pytest.mark.parametrize(("rig", "role"), [(BUOY, "voltage"), (WINCH, "height")])
def test_a_probe_behind_the_device_gives_transmission(rig, role):
    time = np.arange(0, 30, 0.04)
    wavenumber = math.tau**2 / 9.80665  # of a 1 s wave in deep water
    signals = {role: Signal(time, 0.05 * time if role == "height" else np.sin(math.tau * time))}
    for number, (place, amplitude) in enumerate([(0, 0.02), (0.3, 0.02), (4, 0.008)], 1):
        signals[f"probe{number}"] = Signal(time, amplitude * np.sin(math.tau * time - wavenumber * place))
    settings = rig.settings("", {"depth": 2, "probe_positions": "0, 0.3, 4", "device_position": 2})
    result = rig.reduction(Run("run", settings, signals))
    assert result.metrics["transmission"].value == pytest.approx(0.4, rel=0.01)
