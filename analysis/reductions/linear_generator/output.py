"""The generator's electrical output: from the converter's readings to volts, amps and watts at the load."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...checks import shapes
from ...core.constants import Array, Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.results import Finding, verdict_for
from ...core.run import Run, Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain, mean_of_series, means_of_series, to_figures
from . import batches
from .fields import CURRENT, VOLTAGE, resistance, stated_zero
from .hum import find_interference, without_hum
from .zero import Zero, alternating_zero, rectified_zero, wander, without_drift

SCATTER = "Voltage scatter"
ONLY_NOISE = 0.8  # of the mean square


@dataclass
class Output:
    """Voltage and current at the load, in batches, over one stretch. Either may be missing."""

    voltage: list[Signal] = field(default_factory=list)
    current: list[Signal] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    noise_share: float = 0.0  # of the mean square

    @property
    def batches(self) -> list[Signal]:
        """Of the voltage, or else of the current."""
        return self.voltage or self.current


def output_during(run: Run, span: Span) -> Output:
    """Start-ups, hum and offset are taken out, readings are averaged, and the conditioning is undone."""
    output = Output()
    output.current = _at_load(run, CURRENT, span, output)
    output.voltage = _at_load(run, VOLTAGE, span, output)
    if output.noise_share and not (output.voltage and output.current):  # unlike noises cancel in a product
        output.findings += _noisy(output, run.settings)
    else:
        output.noise_share = 0.0
    return output


def output_metrics(output: Output, settings: Settings, span: Span | None = None) -> dict[str, Uncertain]:
    """RMS and peak values, and the power where it can be known; over `span`, if one is given."""
    voltage, current = (_joined(parts, span) for parts in (output.voltage, output.current))
    noise = Uncertain.stated(1.0, output.noise_share / 2, "Noise counted as output")
    metrics = {}
    if voltage:
        metrics["rms_voltage"] = _rms(voltage) * noise
        metrics["peak_voltage"] = voltage.calibrated(_peak(voltage.values))
    if current:
        metrics["rms_current"] = _rms(current) * noise
    if settings.flag("open_circuit"):
        return metrics
    if voltage and current:
        return metrics | _product(voltage, current)
    if current and (load := resistance(settings)):
        metrics["power"] = metrics["rms_current"] ** 2 * load
        metrics["peak_power"] = current.calibrated(_peak(current.values)) ** 2 * load
    return metrics | powers_in_load(metrics, settings)


def powers_in_load(voltages: dict[str, Uncertain], settings: Settings) -> dict[str, Uncertain]:
    """V² / R, for the RMS and the peak voltage."""
    load = None if settings.flag("open_circuit") else resistance(settings)
    sources = {"power": "rms_voltage", "peak_power": "peak_voltage"}
    return {
        name: voltages[volts] ** 2 / load for name, volts in sources.items() if load and volts in voltages
    }


def _at_load(run: Run, channel: Field, span: Span, output: Output) -> list[Signal]:
    if channel.name not in run.signals:
        return []
    settings, count = run.settings, round(run.settings.value("averaging"))
    cut = [batch.between(*span) for batch in batches.cut(run.signals[channel.name], settings)]
    cut = [batches.averaged(batch, count) for batch in cut if len(batch.time) >= count]
    if not cut:
        return []
    stated, scale = stated_zero(settings, channel.name), Uncertain(1.0)
    if channel is VOLTAGE:
        scale = (-1.0 if settings.flag("inverted") else 1.0) / settings.number("signal_gain")
    if run.point:
        return [_scaled(batch, Zero(stated), scale) for batch in cut]
    cut, noise = _without_hum(cut, channel, run, output.findings)
    rectified = settings.flag("rectified")
    cut = cut if rectified else without_drift(cut)
    whole = batches.joined(cut)
    zero = (rectified_zero if rectified else alternating_zero)(whole, channel, stated)
    if not rectified and all(finding.verdict == "good" for finding in zero.findings):
        output.findings += wander(batches.longest_unbroken(whole), channel)
    output.findings += zero.findings
    mean_square = float(np.mean((whole.values - zero.level) ** 2))
    output.noise_share = min(noise / mean_square, 1.0) if mean_square else 0.0
    return [_scaled(batch, zero, scale) for batch in cut]


def _without_hum(
    cut: list[Signal], channel: Field, run: Run, findings: list[Finding]
) -> tuple[list[Signal], float]:
    """The batches without hum, and the variance of the noise that is left."""
    whole = batches.joined(cut)
    found = find_interference(batches.longest_unbroken(whole))
    if found.only_mains and not {VOLTAGE.name, CURRENT.name} <= run.signals.keys():
        message = f"{channel.label} is nearly all at the mains frequency. Check that the coil is connected."
        findings.append(Finding("hum", message, "repeat", channel.name))
    lines = tuple(line for line in found.lines if line.apart)
    for line in found.lines:
        if not line.apart and (verdict := verdict_for(line.share)) != "good":
            message = (
                f"{line.share:.0%} of the power is at {line.seen_at:.2g} Hz, where {line.mains:g} Hz hum "
                "shows at this sample rate. It is too near the output to take out. "
                "Sample faster, or screen the leads."
            )
            findings.append(Finding("hum", message, verdict, channel.name))
    if not lines:
        return cut, found.noise
    clean = without_hum(whole, lines)
    size = channel.format(to_figures(float(np.std(whole.values - clean.values)), 2))
    mains = max(lines, key=lambda line: line.share).mains
    message = (
        f"{channel.label} has {size} RMS of hum at {mains:g} Hz, which is taken out. "
        "Twisted or screened leads would pick up less."
    )
    findings.append(Finding("hum", message, "good", channel.name))
    return [clean.between(batch.time[0], batch.time[-1]) for batch in cut], found.noise


def _scaled(batch: Signal, zero: Zero, scale: Uncertain) -> Signal:
    offset_error = Uncertain(0.0) if zero.measured else batch.offset_error * scale.value
    gain_error = batch.gain_error + (scale / scale.value - 1)
    return Signal(batch.time, (batch.values - zero.level) * scale.value, None, offset_error, gain_error)


def _noisy(output: Output, settings: Settings) -> list[Finding]:
    verdict = verdict_for(output.noise_share)
    if verdict == "good":
        return []
    if output.noise_share > ONLY_NOISE:
        message = "No output shows above the noise. Check that the coil is connected, and the magnet is free."
        return [Finding("noisy", message, verdict)]
    message = (
        f"Noise makes about {output.noise_share:.0%} of the power. "
        "Use more gain, or average several readings into each sample."
    )
    more = Cure("averaging", f"{4 * settings.value('averaging'):.0f}")
    return [
        Finding("noisy", message, verdict, VOLTAGE.name if output.voltage else CURRENT.name, cures=(more,))
    ]


def _joined(parts: list[Signal], span: Span | None) -> Signal | None:
    inside = [part.between(*span) for part in parts] if span else parts
    kept = [part for part in inside if len(part.time)]
    return batches.joined(kept) if kept else None


def _rms(signal: Signal) -> Uncertain:
    rms = mean_of_series(signal.values**2, SCATTER) ** 0.5
    # An offset moves the RMS only by the share of it that is steady.
    steady = float(np.mean(signal.values)) / rms.value if rms.value else 0.0
    return rms * (1 + signal.gain_error) + signal.offset_error * steady


def _peak(values: Array) -> Uncertain:
    """The highest sample rides on the noise, which fourth differences show without the swing."""
    noise = shapes.noise(values, 4) if len(values) > 20 else 0.0
    return Uncertain.stated(float(np.abs(values).max()), 3 * noise, "Noise on the peak")


def _product(voltage: Signal, current: Signal) -> dict[str, Uncertain]:
    """Sample by sample, so that their phase counts. The sign is only the wiring's, and is dropped."""
    slower, faster = sorted((voltage, current), key=lambda signal: len(signal.time))
    slower = slower.between(faster.time[0], faster.time[-1])
    if not len(slower.time):
        return {}
    matched = np.interp(slower.time, faster.time, faster.values)
    volts, amps = (matched, slower.values) if faster is voltage else (slower.values, matched)
    mean, volts_squared, amps_squared = means_of_series([volts * amps, volts**2, amps**2], SCATTER)
    volts_gain, amps_gain = 1 + voltage.gain_error, 1 + current.gain_error
    offsets = voltage.offset_error * float(amps.mean()) + current.offset_error * float(volts.mean())
    metrics = {
        "power": abs(mean * volts_gain * amps_gain + offsets),
        "peak_power": _peak(volts * amps) * volts_gain * amps_gain,
    }
    if amps_squared.value and volts_squared.value:
        metrics["measured_load"] = (volts_squared / amps_squared) ** 0.5 * volts_gain / amps_gain
    return metrics
