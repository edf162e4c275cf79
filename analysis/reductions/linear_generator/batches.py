"""A logger's batches: where they begin and end, and the averaging within them."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...core.constants import Array
from ...core.results import Finding
from ...core.run import Signal
from ...core.settings import Settings
from ...signals.spans import gaps


def cut(signal: Signal, settings: Settings) -> list[Signal]:
    """A logger's own batches where it pauses by itself, and otherwise ones of `batch_length`."""
    time, pause = signal.time, settings.value("batch_pause")
    starts = np.r_[0, np.searchsorted(time, [after for _, after in gaps(time)])].astype(int)
    ends, length = np.r_[starts[1:], len(time)], settings.optional("batch_length")
    if length and len(time) and not (pause and len(starts) > 1):
        cycle = length.value + pause
        opens = time[0] - 1e-9 + cycle * np.unique((time - time[0] + 1e-9) // cycle)
        starts, ends = np.searchsorted(time, opens), np.searchsorted(time, opens + length.value)
        if not pause and len(starts) > 1 and time[-1] - opens[-1] < length.value / 2:
            starts, ends = starts[:-1], np.delete(ends, -2)  # a scrap at the end joins the batch before
    startup = round(settings.value("startup_samples") * settings.value("averaging"))
    starts = starts + startup if pause else np.maximum(starts, startup)
    return [
        replace(signal, time=time[start:end], values=signal.values[start:end])
        for start, end in zip(starts, ends, strict=True)
        if end - start >= settings.value("averaging")
    ]


def joined(batches: list[Signal]) -> Signal:
    """The batches as one signal, with gaps where the pauses were."""
    if len(batches) == 1:
        return batches[0]
    return replace(
        batches[0],
        time=np.concatenate([batch.time for batch in batches]),
        values=np.concatenate([batch.values for batch in batches]),
    )


def averaged(batch: Signal, count: int) -> Signal:
    """Each `count` readings as one sample."""
    if count == 1:
        return batch
    return replace(batch, time=_means(batch.time, count), values=_means(batch.values, count))


def longest_unbroken(signal: Signal) -> Signal:
    """The longest part that has no gap in it."""
    edges = [signal.time[0], *(edge for gap in gaps(signal.time) for edge in gap), signal.time[-1]]
    return signal.between(*max(zip(edges[::2], edges[1::2], strict=True), key=lambda span: span[1] - span[0]))


def measured_rate(batches: list[Signal]) -> float | None:
    """Samples a second within the batches."""
    seconds = sum(float(np.ptp(batch.time)) for batch in batches)
    return sum(len(batch.time) - 1 for batch in batches) / seconds if seconds else None


def is_pause(finding: Finding, settings: Settings, rate: float) -> bool:
    """Whether a gap that the shared checks found is only the pauses and start-ups that were asked for."""
    startup = settings.value("startup_samples") * settings.value("averaging") / (rate or math.inf)
    expected = settings.value("batch_pause") + startup
    return (
        finding.code in ("gap", "dropped")
        and expected > 0
        and all(end - start <= 1.5 * expected + 0.2 for start, end in finding.spans)
    )


def _means(values: Array, count: int) -> Array:
    return np.asarray(values[: len(values) // count * count].reshape(-1, count).mean(axis=1))
