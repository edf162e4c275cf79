"""Whether the rig is steady enough to begin recording."""

import numpy as np

from ...core.constants import Array
from ...core.run import Run
from .coefficients import STILL_WATER
from .shaft import STILL, read_shaft

SETTLING_SECONDS = 4.0


def settling(run: Run) -> str:
    """Why the last few seconds are not yet steady enough to record, or nothing."""
    span = run.span
    if span is None or span[1] - span[0] < 0.9 * SETTLING_SECONDS:
        return "Collecting data"
    recent = run.between(span[1] - 1.5 * SETTLING_SECONDS, span[1])
    meter = recent.signals.get("flow")
    if meter and _changing(meter.values, 0.03, STILL_WATER):
        return "The flow is still changing"
    shaft = read_shaft(recent)
    if shaft is None:
        return "No torque and speed are arriving"
    if _changing(shaft.means(shaft.speed, shaft.split(24)), 0.08, 5 * STILL):
        return "The shaft speed is still changing"
    return ""


def _changing(values: Array, share: float, floor: float) -> bool:
    """Whether the second half stands apart from the first, by more than it wanders itself."""
    if len(values) < 2:
        return False
    blocks = np.array([block.mean() for block in np.array_split(values, min(len(values), 12))])
    first, second = np.array_split(blocks, 2)
    return bool(abs(second.mean() - first.mean()) > max(share * abs(second.mean()), floor, 3 * second.std()))
