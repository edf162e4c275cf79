"""Dividing a buoy's record into idle, changing and steady stretches."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...core.constants import Array
from ...core.run import Run, Signal
from ...core.stretch import Stretch
from ...signals.pieces import even_pieces
from ...signals.stretches import block_means
from ...waves.band import find_band
from ...waves.fields import asked_frequency, asked_irregular
from ...waves.sea_state import probes
from ...waves.trains import divide_oscillation
from . import batches, fields

SETTLING = 2.0  # seconds after a change of load
SHORTEST = 3.0  # seconds at one load
BLOCK = 0.04  # seconds: short beside a wave
SLOW_SHARE = 0.1  # of the variance
SLOWEST, FASTEST = 0.15, 2.0  # Hz, of waves; a slower change is a capacitor filling, or a ramp
GROUPS = 0.15  # the usual change in size over two waves, beyond which the sea is irregular


@dataclass(frozen=True)
class _Swing:
    """A signal that swings once a wave, as hard as the hull is driven."""

    signal: Signal
    in_groups: bool = False


def divide(run: Run) -> list[Stretch]:
    """By the output, or else by the motion, within the time for which the waves hold too."""
    if run.span is None:
        return []
    in_batches = run.settings.value("batch_pause") > 0  # which are glimpses of one sea
    if in_batches or run.settings.flag("free_decay") or not fields.in_waves(run.settings):
        return [Stretch(*run.span, "steady")]
    swing = _swing(run)
    signals = ([swing.signal] if swing else []) + list(probes(run).values())[:1]
    irregular = asked_irregular(run.settings) or bool(swing and swing.in_groups)
    stretches = divide_oscillation(signals, irregular=irregular)
    if stretches:  # a stand-in for the output begins a little after it
        stretches[0] = replace(stretches[0], start=run.span[0])
        stretches[-1] = replace(stretches[-1], end=run.span[1])
    return [part for stretch in stretches for part in _at_one_load(run, stretch)]


def _swing(run: Run) -> _Swing | None:
    role = next((role for role in fields.OUTPUTS if role in run.signals), None)
    cut = batches.cut(run.signals[role], run.settings) if role else []
    if not (role and cut):
        motions = [run.signals[motion.name] for motion in fields.MOTIONS if motion.name in run.signals]
        return _Swing(motions[0]) if motions else None
    output = batches.joined(cut)
    if not output.rate:
        return _Swing(output)
    if run.settings.flag("rectified"):
        return _stand_in(output, fields.stated_zero(run.settings, role), run)
    slow = block_means(output, _edges(output))
    if np.var(slow) < SLOW_SHARE * np.var(output.values):  # as from a generator of many poles
        return _stand_in(output, float(output.values.mean()), run)
    return _Swing(output)


def _edges(signal: Signal) -> Array:
    count = min(int(np.ptp(signal.time) / BLOCK), len(signal.time))
    return np.linspace(signal.time[0], signal.time[-1], max(count, 1) + 1, dtype=float)


def _stand_in(output: Signal, zero: float, run: Run) -> _Swing:
    """A sine that swells and fades with the output's RMS, for one that does not swing with the waves."""
    edges = _edges(output)
    time = (edges[1:] + edges[:-1]) / 2
    squares = Signal(time, block_means(replace(output, values=(output.values - zero) ** 2), edges))
    band = find_band(even_pieces([squares]))  # the power peaks twice in each wave
    seen = min(band.peak / 2, FASTEST) if band and band.peak / 2 > SLOWEST else 1.0
    frequency = asked_frequency(run.settings) or seen
    two_waves = min(round(2 * squares.rate / frequency), len(time) - 1)
    window = np.hanning(two_waves + 3)[1:-1]
    weights = np.convolve(np.ones(len(time)), window, "same")
    rms = np.sqrt(np.convolve(squares.values, window, "same") / weights)
    large = np.flatnonzero(rms[two_waves:] > rms.max() / 3)
    changes = np.abs(rms[large] / rms[large + two_waves] - 1)
    in_groups = bool(len(large) and np.median(changes) > GROUPS)
    return _Swing(Signal(time, rms * np.sin(2 * np.pi * frequency * time)), in_groups)


def _at_one_load(run: Run, stretch: Stretch) -> list[Stretch]:
    """A steady stretch ends where the load was changed, however little the output moved."""
    events = run.info.events if run.info and "load" in run.commanded else ()
    moves = [event.time for event in events if event.kind == "control" and event.name == "load"]
    inside = [time for time in moves if stretch.start < time < stretch.end]
    if stretch.kind != "steady" or not inside:
        return [stretch]
    parts = []
    for start, end in pairwise([stretch.start, *inside, stretch.end]):
        settled = min(start + SETTLING, end) if start in inside else start
        parts.append(Stretch(start, settled, "changing"))
        parts.append(Stretch(settled, end, "steady" if end - settled >= SHORTEST else "changing"))
    return [part for part in parts if part.duration > 0]
