"""Whether the load sensor's zero held, judged where a record shows it: at rest, and with the brake off."""

import math

import numpy as np

from ...core.cure import Cure
from ...core.results import HARMLESS, Finding, verdict_for
from ...core.run import Run
from ...core.stretch import Stretch
from .fields import TORQUE
from .holds import LIGHT
from .shaft import STILL, Shaft
from .stages import Stages

MOST_ZERO = 0.3  # of the load: a torque above this is something pushing
NEAR_FREE = 0.96  # of the highest speed


def zero_findings(run: Run, shaft: Shaft, stages: Stages) -> list[Finding]:
    """A zero that was out from the start, or that moved between the start and the end."""
    load = abs(stages.main.torque)
    if not load:
        return []
    before = _rest(shaft, run.stretches[0]) if run.stretches[0].end <= stages.spans[0][0] else None
    findings = _offset(run, before, load) if before else []
    if stages.sweep or stages.holds:
        used = shaft.between(stages.spans[0][0], stages.spans[-1][1])
        findings += _drift_when_free(used, load) if all(map(stages.main.at_flow_of, stages.holds)) else []
    elif before and not stages.stall and run.stretches[-1].start >= stages.spans[-1][1]:
        findings += _drift_at_rest(before, shaft.between(*run.stretches[-1].span), load)
    return findings


def _rest(shaft: Shaft, stretch: Stretch) -> Shaft | None:
    """The first half of a stretch in which nothing moved. In the second, the water may be starting."""
    if stretch.kind == "changing" or not shaft.stopped[shaft.time < stretch.end].mean() > 0.9:
        return None
    return shaft.between(stretch.start, (stretch.start + stretch.end) / 2)


def _offset(run: Run, rest: Shaft, load: float) -> list[Finding]:
    zero = rest.mean(rest.torque)
    if not max(HARMLESS * load, rest.torque_noise) < abs(zero) < MOST_ZERO * load:
        return []
    message = (
        f"Torque read {TORQUE.format(zero)} while the shaft was still at rest. If nothing was pushing on it "
        f"then, that is the sensor's zero, and power is out by {abs(zero) / load:.0%}."
    )
    tare = Cure("tare_torque", f"{zero * rest.load_sign + run.settings.value('tare_torque'):.4g}")
    return [Finding("zero-offset", message, "doubtful", rest.load_role, (rest.span,), (tare,))]


def _drift_at_rest(before: Shaft, after: Shaft, load: float) -> list[Finding]:
    moved = after.mean(after.torque) - before.mean(before.torque)
    at_rest = abs(after.mean(after.speed)) < STILL + abs(before.mean(before.speed))
    if not (at_rest and max(2 * HARMLESS * load, before.torque_noise) < abs(moved) < LIGHT * load):
        return []
    return [_drifted("at rest", moved, load, before.load_role)]


def _drift_when_free(shaft: Shaft, load: float) -> list[Finding]:
    """A shaft that runs free twice, at one speed, has the same torque both times."""
    edges = shaft.split(int(np.clip(shaft.duration / max(shaft.cycle, 0.5), 1, 120)))
    torque, speed = shaft.means(shaft.torque, edges), shaft.means(shaft.speed, edges)
    free = np.flatnonzero(
        (speed > NEAR_FREE * np.percentile(speed, 97)) & (np.abs(torque) < MOST_ZERO * load)
    )
    spells = np.split(free, np.flatnonzero(np.diff(free) > 0.1 * len(speed)) + 1)
    first, last = spells[0], spells[-1]
    if len(spells) < 2 or min(len(first), len(last)) < 3:
        return []
    moved = float(np.median(torque[last]) - np.median(torque[first]))
    # A brake that is not let right off slows the shaft too. No curve is steeper than this at its free end.
    slowed = 1 - np.median(speed[last]) / np.median(speed[first])
    by_brake = 4 * torque.max() * abs(slowed) if slowed * moved > 0 else 0.0
    scatter = math.hypot(*(np.std(torque[spell]) / math.sqrt(len(spell)) for spell in (first, last)))
    if abs(moved) <= max(by_brake + 4 * scatter, 2 * HARMLESS * load):
        return []
    return [_drifted("running free", moved, load, shaft.load_role)]


def _drifted(state: str, moved: float, load: float, role: str) -> Finding:
    message = (
        f"With the shaft {state}, the torque's reading moved by {TORQUE.format(moved)} from the start to the "
        "end. Let the sensor warm up, and zero it again."
    )
    return Finding("zero-drift", message, verdict_for(moved / 2 / load), role)
