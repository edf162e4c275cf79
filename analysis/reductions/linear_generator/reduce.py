"""One run, or one row of a table of batches, to voltage, power and efficiency."""

import math
from dataclasses import replace

import numpy as np

from ...checks import check_signals, impossible_efficiency, too_few_cycles, too_slow
from ...checks.controls import changed_during
from ...core.fields import Field
from ...core.results import Plot, Result, Series, Table
from ...core.run import Run, Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...signals.pieces import even_pieces
from ...waves.crossings import find_waves
from ...waves.fields import asked_frequency, asked_size
from ...waves.plots import TIME
from ...waves.sea_state import probes, sea_state
from . import batches, fields
from .decay import add_decays
from .end_stops import check_travel
from .motion import add_spectra

FEWEST_CYCLES = 10
SAMPLES_PER_CYCLE = 8  # fewer would miss the peak by over 7%
BATCH_COLUMNS = (
    Field("batch", "Batch", kind="integer"),
    replace(TIME, label="Start"),
    Field("samples", "Samples", kind="integer"),
    fields.SAMPLE_RATE,
    fields.PEAK_VOLTAGE,
    fields.PEAK_POWER,
    fields.RMS_VOLTAGE,
    fields.POWER,
)


def reduce(run: Run) -> Result:
    result, settings = Result(fields.METRICS), run.settings
    cut = batches.cut(run.signals["voltage"], settings) if "voltage" in run.signals else []
    _check_sensors(run, cut, result)
    if (temperature := run.signals.get("temperature")) and len(temperature.values):
        result.metrics["temperature"] = temperature.calibrated(Uncertain(float(temperature.values.mean())))
    if settings.flag("free_decay"):
        add_decays(run, result)
        return result
    sea = sea_state(run) if probes(run) else Result(())
    result.warnings += sea.warnings
    result.metrics |= {
        each.name: sea.metrics[each.name] for each in fields.SEA_METRICS if each.name in sea.metrics
    }
    add_spectra(run, result)
    if cut:
        _from_samples(run, cut, sea, result)
    elif run.signals:
        advice = "Check 'startup_samples' and 'averaging'." if "voltage" in run.signals else "Power needs it."
        result.warn("no-data", f"There is no voltage to reduce. {advice}", "doubtful")
    else:
        given = {name: settings.optional(name) for name in ("peak_voltage", "rms_voltage")}
        result.metrics |= {name: value for name, value in given.items() if value}
    result.metrics |= _powers(result.metrics, settings)
    _check_load(run, result)
    _add_efficiency(settings, sea, result)
    result.plots += sea.plots
    return result


def _check_sensors(run: Run, cut: list[Signal], result: Result) -> None:
    kept = replace(run, signals={**run.signals, "voltage": batches.joined(cut)}) if cut else run
    at_rest = not fields.in_waves(run.settings) or run.settings.flag("free_decay")
    findings = check_signals(
        kept,
        fields.CHANNELS,
        may_rest=[*run.signals] if at_rest else ["temperature", "pitch", "roll"],
        may_jump=[fields.HEAVE.name],
        level=["voltage", *probes(run)],
    )
    rate = cut[0].rate if cut else 0.0
    for finding in findings:
        if not batches.is_pause(finding, run.settings, rate):
            hint = " If the logger pauses between batches, set 'batch_pause'." * (finding.code == "gap")
            result.warnings.append(replace(finding, message=finding.message + hint))


def _from_samples(run: Run, cut: list[Signal], sea: Result, result: Result) -> None:
    each_batch, findings = batches.at_load(cut, run.settings)
    whole = batches.joined(each_batch)
    result.warnings += findings
    result.metrics |= batches.voltages(whole)
    result.window = float(whole.time[0]), float(whole.time[-1])
    if rate := batches.measured_rate(each_batch):
        result.metrics["sample_rate"] = Uncertain(rate)
    check_travel(whole, run.settings, result)
    _check_cycles(run.settings, whole, sea, result)
    _add_batches(each_batch, run.settings, result)


def _check_cycles(settings: Settings, voltage: Signal, sea: Result, result: Result) -> None:
    """The waves set the pace where probes see them: a small voltage crosses zero with its noise."""
    swings = find_waves(even_pieces([voltage]))
    result.cycles = sea.cycles if sea.cycles is not None else swings.edges if len(swings) else None
    if not fields.in_waves(settings):
        return
    said = {each.code for each in result.warnings}
    if "few-cycles" not in said:
        count = 0 if result.cycles is None else len(result.cycles) - 1
        result.warnings += too_few_cycles(count, FEWEST_CYCLES)
    frequency = asked_frequency(settings)
    if len(swings) and not frequency:
        frequency = 1 / float(np.average(swings.periods, weights=swings.heights**2))
    if frequency and "slow-sampling" not in said:
        result.warnings += too_slow(voltage, fields.VOLTAGE, frequency, SAMPLES_PER_CYCLE)


def _powers(voltages: dict[str, Uncertain], settings: Settings) -> dict[str, Uncertain]:
    load = fields.resistance(settings)
    sources = {"power": "rms_voltage", "peak_power": "peak_voltage"}
    return {name: voltages[each] ** 2 / load for name, each in sources.items() if load and each in voltages}


def _add_batches(each_batch: list[Signal], settings: Settings, result: Result) -> None:
    rows = []
    for number, batch in enumerate(each_batch, 1):
        voltages = batches.voltages(batch)
        known: dict[str, Uncertain | float | None] = {
            "batch": float(number),
            "time": float(batch.time[0] - each_batch[0].time[0]),
            "samples": float(len(batch.time)),
            "sample_rate": batches.measured_rate([batch]),
            **voltages,
            **_powers(voltages, settings),
        }
        rows.append([known.get(column.name) for column in BATCH_COLUMNS])
    result.tables.append(Table("batches", "Batches", BATCH_COLUMNS, rows))
    if len(rows) > 1 and settings.optional("load"):
        starts = np.array([row[1] for row in rows])
        series = [
            Series(
                column.label, starts, np.array([cell.value for cell in cells if isinstance(cell, Uncertain)])
            )
            for column, cells in zip(BATCH_COLUMNS, zip(*rows, strict=True), strict=True)
            if column in (fields.POWER, fields.PEAK_POWER)
        ]
        result.plots.append(
            Plot("batch-power", "Power in each batch", TIME, replace(fields.POWER, label="Power"), series)
        )


def _check_load(run: Run, result: Result) -> None:
    if not run.settings.optional("load"):
        result.warn("missing-input", "Power needs the setting 'load', in ohms.", "doubtful")
    result.warnings += changed_during(run, "load")
    rating, shown = run.settings.optional("load_rating"), fields.POWER.format
    mean, peak = (result.metrics.get(name, Uncertain(0.0)).value for name in ("power", "peak_power"))
    if rating and max(mean, peak) > rating.value:
        kind, power = ("mean", mean) if mean > rating.value else ("peak", peak)
        message = (
            f"The {kind} power of {shown(power)} is past the load's rating of {shown(rating)}. "
            "A hot resistor drifts and may burn: fit a larger one."
        )
        result.warn("over-rating", message, "doubtful" if kind == "mean" else "good")


def _add_efficiency(settings: Settings, sea: Result, result: Result) -> None:
    metrics, width = result.metrics, settings.optional("width")
    given = settings.optional("energy_flux")
    flux = given or sea.metrics.get("incident_flux") or sea.metrics.get("energy_flux")
    if flux is None:
        if not sea.warnings:
            result.warn("no-flux", "Efficiency needs wave probes, or the setting 'energy_flux'.")
        return
    metrics["energy_flux"] = flux
    if not given and _is_faint(flux, sea, settings):
        message = "Next to no wave power arrives at the probes, so there is no efficiency."
        result.warn("faint-waves", message, "good" if asked_size(settings) == 0 else "repeat")
        return
    if "power" in metrics:
        metrics["capture_width"] = metrics["power"] / flux
    if width is None:
        result.warn("no-width", "Efficiency needs the setting 'width', the hull's diameter.")
        return
    ratios = {"efficiency": "power", "peak_ratio": "peak_power"}
    metrics |= {name: metrics[each] / (flux * width) for name, each in ratios.items() if each in metrics}
    result.warnings += impossible_efficiency(
        metrics.get("efficiency"), "the load, the signal gain and the flux"
    )


def _is_faint(flux: Uncertain, sea: Result, settings: Settings) -> bool:
    """Once the wavemaker stops, the last waves and their echo move the hull after the flux has gone."""
    calm = math.sqrt(8) * sea.metrics["wave_amplitude"].value < settings.value("calm_height")
    return calm or (asked_size(settings) == 0 and flux.u95 >= flux.value)
