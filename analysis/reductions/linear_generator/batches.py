"""From the converter's readings to the load's voltage, in batches."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...checks import shapes
from ...core.constants import Array
from ...core.results import Finding
from ...core.run import Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, mean_of_series
from ...signals.spans import gaps
from .fields import VOLTAGE

SCATTER = "Voltage scatter"
SHORTEST_FOR_LEVEL = 3.0  # seconds; in less, the mean of a swinging voltage need not be zero
OFF_CENTRE = 0.5  # of the standard deviation
SMALLEST_OFFSET = 0.02  # volts at the converter; any amplifier has less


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
    return replace(
        batches[0],
        time=np.concatenate([each.time for each in batches]),
        values=np.concatenate([each.values for each in batches]),
    )


def at_load(batches: list[Signal], settings: Settings) -> tuple[list[Signal], list[Finding]]:
    """Each batch averaged, with the gain, inversion and offset undone."""
    level, findings = _level(joined(batches), settings)
    gain, count = settings.number("signal_gain"), round(settings.value("averaging"))
    scale = (-1 if settings.flag("inverted") else 1) / gain.value
    first = batches[0]
    # A level that is measured takes the converter's offset error out with it.
    offset_error = Uncertain(0.0) if _conditioned(settings) else first.offset_error * scale
    gain_error = first.gain_error - (gain / gain.value - 1)
    return [
        Signal(
            _means(each.time, count),
            (_means(each.values, count) - level) * scale,
            None,
            offset_error,
            gain_error,
        )
        for each in batches
    ], findings


def voltages(signal: Signal) -> dict[str, Uncertain]:
    rms = mean_of_series(signal.values**2, SCATTER) ** 0.5
    # An offset moves the RMS only by the share of it that is steady.
    steady = float(np.mean(signal.values)) / rms.value if rms.value else 0.0
    return {
        "rms_voltage": rms * (1 + signal.gain_error) + signal.offset_error * steady,
        "peak_voltage": signal.calibrated(_peak(signal.values)),
    }


def measured_rate(batches: list[Signal]) -> float | None:
    seconds = sum(float(np.ptp(each.time)) for each in batches)
    return sum(len(each.time) - 1 for each in batches) / seconds if seconds else None


def is_pause(finding: Finding, settings: Settings, rate: float) -> bool:
    """Whether a gap that the shared checks found is only the pauses and start-ups that were asked for."""
    startup = settings.value("startup_samples") * settings.value("averaging") / (rate or math.inf)
    expected = settings.value("batch_pause") + startup
    return (
        finding.code in ("gap", "dropped")
        and expected > 0
        and all(end - start <= 1.5 * expected + 0.2 for start, end in finding.spans)
    )


def _peak(values: Array) -> Uncertain:
    """The highest sample rides on the noise, which fourth differences show without the swing."""
    noise = shapes.noise(values, 4) if len(values) > 20 else 0.0
    return Uncertain.stated(float(np.abs(values).max()), 3 * noise, "Noise on the peak")


def _conditioned(settings: Settings) -> bool:
    return settings.value("signal_offset") != 0


def _level(signal: Signal, settings: Settings) -> tuple[float, list[Finding]]:
    """A coil gives no steady voltage, so behind an offset the record's own level is the better figure."""
    stated = settings.value("signal_offset")
    if np.ptp(signal.time) < SHORTEST_FOR_LEVEL:
        return stated, []
    found = float(np.average(signal.values, weights=np.hanning(len(signal.values) + 2)[1:-1]))
    level = found if _conditioned(settings) else stated
    if abs(found - stated) <= max(OFF_CENTRE * float(np.std(signal.values)), SMALLEST_OFFSET):
        return level, []
    effect = "The record's own level is used." if _conditioned(settings) else "It is counted as power."
    message = (
        f"The voltage is centred on {VOLTAGE.format(found)}, but the setting 'signal_offset' is "
        f"{VOLTAGE.format(stated)}. {effect} Check the signal conditioning."
    )
    return level, [Finding("off-centre", message, "doubtful", VOLTAGE.name)]


def _means(values: Array, count: int) -> Array:
    return np.asarray(values[: len(values) // count * count].reshape(-1, count).mean(axis=1))
