"""One stretch's voltage, current and power, with its batches and the checks on the load."""

from dataclasses import replace

import numpy as np

from ...checks import too_few_cycles, too_slow
from ...checks.controls import changed_during
from ...core.constants import Span
from ...core.cure import Cure
from ...core.fields import Field
from ...core.results import Plot, Result, Series, Table, verdict_for
from ...core.run import Run, Signal
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...signals.pieces import even_pieces, thinned
from ...waves.band import waves_only
from ...waves.crossings import find_waves
from ...waves.fields import asked_frequency
from ...waves.plots import TIME
from . import batches, fields
from .end_stops import check_travel
from .output import Output, output_during, output_metrics, powers_in_load

FEWEST_REGULAR, FEWEST_IRREGULAR = 3, 10  # cycles
SAMPLES_FOR_MEAN, SAMPLES_FOR_PEAK = 4, 8  # in a cycle; under 8 may miss the peak by over 7%
POWERS = ("power", "peak_power")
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


def add_power(run: Run, span: Span | None, sea: Result, result: Result) -> None:
    """From the samples within `span`, or from the voltages in a row of a table."""
    settings = run.settings
    output = output_during(run, span) if span else Output()
    given = {name: value for name in ("peak_voltage", "rms_voltage") if (value := settings.optional(name))}
    if output.batches:
        result.warnings += output.findings
        result.metrics |= output_metrics(output, settings)
        if run.point:
            _drop_peaks(result)
        else:
            _add_from_samples(output, settings, sea, result)
    elif given and (run.point or not run.signals):
        result.metrics |= given | powers_in_load(given, settings)
    else:
        _explain_no_output(run, result)
        return
    if settings.flag("open_circuit"):
        _add_open_circuit(settings, result)
    else:
        _check_load(run.between(*span) if span else run, result)


def _drop_peaks(result: Result) -> None:
    for name in ("peak_voltage", "peak_power"):
        result.metrics.pop(name, None)
        result.leave_out("A steady point has one value, and no peak.", name)


def _explain_no_output(run: Run, result: Result) -> None:
    recorded = bool({fields.VOLTAGE.name, fields.CURRENT.name} & run.signals.keys())
    moves = any(motion.name in run.signals for motion in fields.MOTIONS)
    if recorded:
        reason = "No voltage is left after the start-up samples and the averaging."
        result.warn("no-data", reason, "doubtful", cures=[Cure("startup_samples"), Cure("averaging")])
    else:
        reason = "Power needs a voltage or a current."
        verdict_is_good = moves or run.settings.optional("heave_amplitude")
        result.warn(
            "no-data", reason, "good" if verdict_is_good else "doubtful", cures=[Cure.column("voltage")]
        )
    result.leave_out(reason, *POWERS, "rms_voltage", "peak_voltage", "stroke", "sample_rate")


def _add_from_samples(output: Output, settings: Settings, sea: Result, result: Result) -> None:
    whole = batches.joined(output.batches)
    result.window = float(whole.time[0]), float(whole.time[-1])
    if rate := batches.measured_rate(output.batches):
        result.metrics["sample_rate"] = Uncertain(rate)
    if output.voltage and not settings.flag("rectified"):
        check_travel(whole, settings, result)
    _check_cycles(whole, fields.VOLTAGE if output.voltage else fields.CURRENT, settings, sea, result)
    _add_batches(output, settings, result)


def _check_cycles(signal: Signal, channel: Field, settings: Settings, sea: Result, result: Result) -> None:
    """The waves set the pace where probes see them: a small voltage crosses zero with its noise."""
    swings = find_waves(waves_only(even_pieces([thinned(signal)])))
    result.cycles = sea.cycles if sea.cycles is not None else swings.edges if len(swings) else None
    steady = np.std(signal.values) < 0.1 * abs(signal.values.mean())  # as behind a smoothing capacitor
    if steady or not fields.in_waves(settings):
        return
    said = {finding.code for finding in result.warnings}
    if "few-cycles" not in said:
        count = 0 if result.cycles is None else len(result.cycles) - 1
        result.warnings += too_few_cycles(count, FEWEST_REGULAR if swings.regular else FEWEST_IRREGULAR)
    frequency = asked_frequency(settings)
    if len(swings) and not frequency:
        frequency = 1 / float(np.average(swings.periods, weights=swings.heights**2))
        frequency /= 2 if settings.flag("rectified") else 1  # it has two humps a wave
    if frequency and "slow-sampling" not in said:
        peak_only = [
            replace(
                finding,
                message=f"{finding.message} The mean is sound, but the peak may be low.",
                verdict="good",
            )
            for finding in too_slow(signal, channel, frequency, SAMPLES_FOR_PEAK)
        ]
        result.warnings += too_slow(signal, channel, frequency, SAMPLES_FOR_MEAN) or peak_only


def _add_batches(output: Output, settings: Settings, result: Result) -> None:
    rows = []
    for number, batch in enumerate(output.batches, 1):
        span = float(batch.time[0]), float(batch.time[-1])
        alone = replace(output, voltage=[batch]) if output.voltage else replace(output, current=[batch])
        known: dict[str, Uncertain | float | None] = {
            "batch": float(number),
            "time": span[0] - float(output.batches[0].time[0]),
            "samples": float(len(batch.time)),
            "sample_rate": batches.measured_rate([batch]),
            **(output_metrics(alone, settings, span) if len(output.batches) > 1 else result.metrics),
        }
        rows.append([known.get(column.name) for column in BATCH_COLUMNS])
    result.tables.append(Table("batches", "Batches", BATCH_COLUMNS, rows))
    if len(rows) > 1 and "power" in result.metrics:
        series = []
        for column in (fields.PEAK_POWER, fields.POWER):
            place = BATCH_COLUMNS.index(column)
            points = [(row[1], cell.value) for row in rows if isinstance(cell := row[place], Uncertain)]
            starts, powers = np.array(points, float).reshape(-1, 2).T
            series.append(Series(column.label, starts, powers))
        axis = replace(fields.POWER, label="Power")
        result.plots.append(Plot("batch-power", "Power in each batch", TIME, axis, series))


def _add_open_circuit(settings: Settings, result: Result) -> None:
    """A source gives most power to a load that equals its own resistance: V² / 4R."""
    result.lead = "rms_voltage"
    result.leave_out("An open circuit delivers no power.", *POWERS)
    coil, voltage = settings.optional("coil_resistance"), result.metrics.get("rms_voltage")
    if voltage and coil and coil.value:
        result.metrics["matched_power"] = voltage**2 / (4 * coil)
    result.leave_out("It needs the RMS voltage and the coil's resistance.", "matched_power")


def _check_load(run: Run, result: Result) -> None:
    load, measured = fields.resistance(run.settings), result.metrics.get("measured_load")
    if measured is None:
        result.warnings += changed_during(run, "load")
        if load is None:
            reason = "Power needs the load's resistance, or the current through it."
            cures = [Cure("load"), Cure.column("current"), Cure("open_circuit", "yes")]
            result.warn("missing-input", reason, "doubtful", cures=cures)
            result.leave_out(reason, *POWERS)
    elif load and abs((ratio := measured / load).value - 1) > ratio.u95 + 0.05:
        message = (
            f"Voltage over current is {fields.LOAD.format(measured)}, but the load is given as "
            f"{fields.LOAD.format(load.value)}. Check the load, and the scales of both sensors."
        )
        cures = [Cure("load", f"{measured.value:.4g}")]
        result.warn("load-differs", message, verdict_for(ratio.value - 1), cures=cures)
    _check_rating(run.settings, result)


def _check_rating(settings: Settings, result: Result) -> None:
    rating, shown = settings.optional("load_rating"), fields.POWER.format
    mean, peak = (result.metrics.get(name, Uncertain(0.0)).value for name in POWERS)
    if rating and max(mean, peak) > rating.value:
        kind, power = ("mean", mean) if mean > rating.value else ("peak", peak)
        message = (
            f"The {kind} power of {shown(power)} is past the load's rating of {shown(rating)}. "
            "A hot resistor drifts and may burn: fit a larger one."
        )
        result.warn("over-rating", message, "doubtful" if kind == "mean" else "good")
