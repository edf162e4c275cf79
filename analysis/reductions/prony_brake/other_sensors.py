"""The sensors beside the brake: thrust, and the generator's voltage and current."""

from collections.abc import Mapping

import numpy as np

from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain
from .shaft import covered


def other_signals(run: Run) -> dict[str, Signal]:
    """Thrust and electrical power against time, by the name of the metric that each gives."""
    signals = {"thrust": run.signals["thrust"]} if "thrust" in run.signals else {}
    voltage, current = run.signals.get("voltage"), run.signals.get("current")
    if voltage and current and min(len(voltage.time), len(current.time)) > 1:
        fast, slow = sorted((voltage, current), key=lambda signal: -signal.rate)
        both = covered(slow, fast.time)
        time = fast.time[both]
        signals["electrical_power"] = Signal(
            time, fast.values[both] * np.interp(time, slow.time, slow.values)
        )
    return signals


def with_errors(run: Run, means: Mapping[str, Uncertain]) -> dict[str, Uncertain]:
    """Means of `other_signals`, with their calibrations' errors, and with the tare taken off."""
    metrics = {}
    if thrust := means.get("thrust"):
        metrics["thrust"] = run.signals["thrust"].calibrated(thrust) - run.settings.number("tare_thrust")
    if power := means.get("electrical_power"):
        voltage, current = run.signals["voltage"], run.signals["current"]
        gains = (voltage.gain_error + current.gain_error) * power.value
        offsets = voltage.offset_error * _mean(current) + current.offset_error * _mean(voltage)
        metrics["electrical_power"] = abs(power + gains + offsets)  # a shunt may be wired either way round
    return metrics


def _mean(signal: Signal) -> float:
    return float(signal.values[:: max(len(signal.values) // 10_007, 1)].mean())
