"""The checks that every rig's signals get."""

from collections.abc import Collection, Sequence

import numpy as np

from ..core.constants import Mask
from ..core.fields import Field, find, in_sentence
from ..core.results import Finding, verdict_for
from ..core.run import Run, Signal
from ..signals.pieces import thinned
from ..signals.spans import describe, seconds, stretches
from ..signals.stretches import block_means
from . import shapes
from .effects import UNSEEN_CHANGE, SignalUse, uncut
from .missing import missing

ZERO_SHIFT = 0.02  # of the signal's size, between two zeroings
LEVEL_DRIFT = 0.5  # of the signal's standard deviation, within a run
SHORTEST_DRIFT = 8.0  # seconds
SLACK_BLOCK = 0.5  # seconds
SLACK, SAME_SPEED = 0.1, 0.03  # of the usual load and speed


def check_signals(
    run: Run,
    channels: Sequence[Field],
    *,
    may_rest: Collection[str] = (),
    may_be_zero: Collection[str] = (),
    may_jump: Collection[str] = (),
    level: Collection[str] = (),
    means: Collection[str] = (),
    amplitudes: Collection[str] = (),
    aside: Collection[str] = (),
    detrended: Collection[str] = (),
) -> list[Finding]:
    """Gaps, and sensors that are dropped, clipped, flat, spiking or drifting.

    The keywords name roles. `may_rest` can hold any one reading (a height, a temperature), `may_be_zero`
    can hold zero (a speed), and `may_jump` has real spikes. `level` swings about a level that should not
    move (a wave probe), so that its drift shows within the run.

    A finding weighs as much as it can move the result. Results take the mean of `means`, the swing of
    `amplitudes`, and nothing from `aside`; a fault in any other role is doubtful at best. The reduction
    removes the drift of `detrended` itself.
    """
    if run.point:
        return []
    uses = dict.fromkeys(run.signals, SignalUse("unknown"))
    for roles, use in (
        (means, SignalUse("mean")),
        (amplitudes, SignalUse("amplitude")),
        (aside, SignalUse("nothing")),
    ):
        uses |= {role: use for role in roles if role in uses}
    findings = missing(run, channels, uses)
    for role, signal in run.signals.items():
        field, use = find(channels, role, "role"), uses[role]
        drift_use = SignalUse("nothing") if role in detrended else use
        findings += _moved_zero(run, field, signal, drift_use)
        if len(signal.time) < shapes.FEWEST_SAMPLES:
            continue
        natural = signal.values == 0 if role in may_be_zero else np.zeros(len(signal.time), bool)
        if role in may_rest:
            natural[:] = True
        swings_freely = role in level and role not in may_rest and role not in may_be_zero
        clipped = _clipped_samples(signal, natural, swings_freely=swings_freely)
        findings += _clipped(field, signal, clipped, use)
        if role not in may_rest:
            held = shapes.held(signal)
            if swings_freely:
                held |= shapes.frozen(signal.values)
            findings += _flat(field, signal, held & ~natural & ~clipped, use)
        if role not in may_jump:
            findings += _spikes(field, signal, use)
        if role in level:
            findings += _level_drift(field, thinned(signal), drift_use)
    return findings


def zero_shift(run: Run, role: str) -> float:
    """How far a sensor's zero had moved when it was zeroed again after the run, in SI."""
    events = run.info.events if run.info else ()
    return sum(event.value or 0.0 for event in events if event.kind == "zero" and event.name == role)


def slack(load: Signal, field: Field, speed: Signal) -> list[Finding]:
    """A load that falls to nothing and comes back while the speed holds. A released shaft would speed up."""
    if min(len(load.time), len(speed.time)) < shapes.FEWEST_SAMPLES:
        return []
    edges = np.arange(load.time[0], load.time[-1], max(SLACK_BLOCK, np.ptp(load.time) / 10_000))
    if len(edges) < shapes.FEWEST_SAMPLES:
        return []
    # The size of each reading, so that a load that reverses does not average to nothing.
    loads, speeds = (block_means(Signal(read.time, np.abs(read.values)), edges) for read in (load, speed))
    usual = float(np.percentile(loads, 90))
    if usual < 10 * shapes.noise(shapes.excerpt(load.values), 4):
        return []
    changes = np.flatnonzero(np.diff(loads < SLACK * usual, prepend=False, append=False))
    spans = []
    for first, end in zip(changes[::2], changes[1::2], strict=True):
        beside = [first - 2, end + 1]  # the blocks next to it may hold both states
        if beside[0] < 0 or beside[1] >= len(loads) or loads[beside].min() < usual / 2:
            continue
        during = speeds[first:end].mean()
        if np.abs(speeds[beside] - during).max() < SAME_SPEED * during:
            spans.append((float(edges[first]), float(edges[end])))
    if not spans:
        return []
    message = (
        f"{field.label} falls to nothing {describe(spans)}, although the speed does not change. "
        "Look for a slack link or a loose wire at the sensor."
    )
    verdict = verdict_for(seconds(spans) / np.ptp(load.time))
    return [Finding("slack", message, verdict, field.name, tuple(spans))]


def _clipped_samples(signal: Signal, natural: Mask, *, swings_freely: bool) -> Mask:
    clipped = shapes.at_range_end(signal)
    if natural.any():
        clipped &= ~(natural & (signal.values == 0))
    if not natural.all():
        clipped |= shapes.piled_at_extreme(signal.values) & ~natural
    if swings_freely and not clipped.any():
        return shapes.cut_off(signal.values)
    return clipped


def _clipped(field: Field, signal: Signal, clipped: Mask, use: SignalUse) -> list[Finding]:
    if not clipped.any():
        return []
    spans = stretches(signal.time, clipped, join=0.25)
    limit = field.format(float(signal.values[clipped][0]))
    message = (
        f"{field.label} is clipped at {limit} {describe(spans)}, in {100 * clipped.mean():.2g}% of its "
        "samples. Use a wider range or less gain, or set the sensor so that it follows the whole swing."
    )
    effect = use.effect(signal.values, uncut(signal.values, clipped))
    if use.kind == "amplitude":
        effect *= 2  # a height loses about twice the share that the energy does
    # Where the signal creeps up to its limit, the slopes say nothing of what lies beyond.
    effect = max(effect, UNSEEN_CHANGE / 2 * float(clipped.mean()))
    return [Finding("clipped", message, use.verdict(effect), field.name, spans)]


def _flat(field: Field, signal: Signal, flat: Mask, use: SignalUse) -> list[Finding]:
    if not flat.any():
        return []
    spans = stretches(signal.time, flat)
    message = (
        f"{field.label} is flat at {field.format(float(signal.values[flat][0]))} {describe(spans)}. "
        "Check that the sensor is connected and free to move."
    )
    effect = max(use.effect(signal.values, signal.values[~flat]), UNSEEN_CHANGE * float(flat.mean()))
    return [Finding("flat", message, use.verdict(effect), field.name, spans)]


def _spikes(field: Field, signal: Signal, use: SignalUse) -> list[Finding]:
    spiking = shapes.spiking(signal.values)
    if not spiking.any():
        return []
    spans = stretches(signal.time, spiking)
    message = f"{field.label} spikes {describe(spans)}. Look for a loose wire, a knock or electrical noise."
    effect = use.effect(signal.values, shapes.bridged(signal, spiking).values)
    return [Finding("spikes", message, use.verdict(effect), field.name, spans)]


def _moved_zero(run: Run, field: Field, signal: Signal, use: SignalUse) -> list[Finding]:
    shift = zero_shift(run, field.name)
    if not shift or len(signal.values) < 2:
        return []
    size = float(np.sqrt(np.mean(signal.values**2)))
    noise = float(np.median(np.abs(np.diff(signal.values))))
    if abs(shift) <= max(ZERO_SHIFT * size, noise):
        return []
    message = (
        f"The zero of {in_sentence(field.label)} drifted by {field.format(shift)} between zeroings, against "
        f"readings of about {field.format(size)}. Let the sensor warm up, and zero it again."
    )
    return [Finding("zero-drift", message, use.verdict(shift / size if size else np.inf), field.name)]


def _level_drift(field: Field, signal: Signal, use: SignalUse) -> list[Finding]:
    span = float(signal.time[0]), float(signal.time[-1])
    if span[1] - span[0] < SHORTEST_DRIFT or not np.ptp(signal.values):
        return []
    moved, swing = shapes.drift(signal), float(np.std(signal.values))
    if abs(moved) <= max(LEVEL_DRIFT * swing, 2 * shapes.resolution(signal.values)):
        return []
    message = (
        f"The level of {in_sentence(field.label)} drifted by {field.format(moved)} during the run. "
        "Let the sensor settle, and zero it again."
    )
    effect = (moved / swing) ** 2 / 12  # the share of the variance that a steady drift makes
    return [Finding("zero-drift", message, use.verdict(effect), field.name, (span,))]
