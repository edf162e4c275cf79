"""A run's probes to the state of the sea: one call for every rig in a wave tank."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..checks import too_slow
from ..core.constants import Span
from ..core.cure import Cure
from ..core.fields import Field, find, in_sentence
from ..core.results import Finding, Result, Table
from ..core.run import Run, Signal
from ..core.settings import Settings
from ..core.stretch import Stretch
from . import fields, findings, plots, theory
from .choice import passed_over, roles_in_waves
from .flattening import flattened
from .incident import add_incident, is_behind
from .probe import FEWEST_FOR_SPECTRUM, Probe, enough_for_spectrum, measure_probe, number_of, position_of
from .probe import probes as probes
from .reflection import Separation
from .trains import divide_oscillation

SAMPLES_PER_WAVE = 5
FEWEST_SHARED = 3.3  # periods: enough to hold two whole waves, wherever their crossings fall
FAINT = 0.25  # of the calm height: a probe at a node, or behind a device, may see little and be sound
PROBE_COLUMNS = ("hm0", "wave_height", "wave_period", "energy_flux", "harmonic_ratio", "slosh_amplitude")


def divide_waves(run: Run) -> list[Stretch]:
    """The run's stretches, from the probes in front of the device."""
    signals = probes(run)
    leading = [signals[role] for role in roles_in_waves(run)]
    return divide_oscillation(leading, irregular=fields.asked_irregular(run.settings), fewest=FEWEST_SHARED)


def sea_state(run: Run, span: Span | None = None) -> Result:
    """SEA_METRICS over `span` or the whole run, under PROBE_SETTINGS. It warns, and never raises.

    The sensors themselves are the rig's to check, with `check_signals`.
    """
    settings, result = run.settings, Result(fields.SEA_METRICS)
    role = next(iter(roles_in_waves(run)), "probe1")
    others = [other for other in probes(run) if other != role]
    signal = run.signals.get(role, Signal(np.empty(0), np.empty(0)))
    signal = signal.between(*span) if span else signal
    calm = settings.value("calm_height")
    first, separation = measure_probe(role, signal, settings, calm), None
    measured = [first]
    for other in others:
        measured.append(measure_probe(other, _as_waves_pass(run, other, span, first), settings, FAINT * calm))
    result.metrics |= first.metrics
    if first.estimate:
        separation = _add_waves(measured, settings, result)
    else:
        finding = _why_no_waves(first, settings)
        result.warnings.append(finding)
        result.leave_out(finding.message, *(field.name for field in fields.SEA_METRICS))
    result.left_out = {name: why for name, why in result.left_out.items() if name not in result.metrics}
    if first.pieces:
        result.window = float(signal.time[0]), float(signal.time[-1])
    result.plots = [plots.spectrum(first), plots.heights(first, separation)]
    if len(measured) > 1:
        result.tables.append(_probe_table(sorted(measured, key=lambda probe: number_of(probe.role))))
    return result


def _as_waves_pass(run: Run, role: str, span: Span | None, first: Probe) -> Signal:
    """A probe over the span or, behind a device, over the later time at which the same waves reach it."""
    signal, position = run.signals[role], position_of(role, run.settings)
    if span is None:
        return signal
    if position is not None and is_behind(position, run.settings) and first.band and len(signal.time):
        speed = theory.group_speed(first.band.peak, run.settings.value_or("depth", math.inf))
        delay = max(min((position - (first.position or 0.0)) / speed, signal.time[-1] - span[1]), 0.0)
        span = span[0] + delay, span[1] + delay
    return signal.between(*span)


def _why_no_waves(probe: Probe, settings: Settings) -> Finding:
    if not probe.pieces:
        return Finding("no-data", "The first probe has too few samples to show a wave.", "repeat")
    if not probe.band:
        expected = fields.asked_size(settings) != 0
        message = f"The water at {in_sentence(probe.label)} is calm."
        return Finding("no-waves", message, "repeat" if expected else "good")
    if not enough_for_spectrum(probe.waves, probe.pieces):
        message = (
            f"The record is too short for a spectrum: it holds {len(probe.waves)} whole waves, "
            f"and {FEWEST_FOR_SPECTRUM} are needed. Record for longer."
        )
        return Finding("few-cycles", message, "repeat")
    longest = max(probe.whole, key=lambda piece: piece.size)
    message = (
        "The record is too short or too sparse for the spectrum's segment: "
        f"its longest stretch is {longest.duration:.3g} s, at {longest.rate:.3g} Hz."
    )
    return Finding("no-spectrum", message, "repeat", cures=(Cure("segment"),))


def _add_waves(measured: Sequence[Probe], settings: Settings, result: Result) -> Separation | None:
    first, metrics = measured[0], result.metrics
    separation = add_incident(measured, settings, result)
    metrics["wave_amplitude"] = metrics.get("incident_hm0", metrics["hm0"]) / math.sqrt(8)
    result.leave_out("It needs the water depth.", "energy_flux", "peak_wavelength")
    result.leave_out("Only regular waves have harmonics.", "harmonic_ratio")
    result.cycles = first.waves.edges

    asked = fields.asked_frequency(settings) or 0.0  # a slow logger makes fast waves look slow
    frequency = max(1 / metrics["peak_period"].value, asked)
    result.warnings += too_slow(first.signal, find([fields.PROBE], first.role), frequency, SAMPLES_PER_WAVE)
    result.warnings += findings.few_waves(first)
    result.warnings += findings.breaking(first, metrics, settings)
    result.warnings += findings.off_frequency(first, settings)
    result.warnings += findings.unsteady(first, separation, settings)
    result.warnings += findings.beside_the_wave(metrics, settings)
    result.warnings += findings.slosh_taken_for_waves(first, settings)
    if separation:
        result.warnings += findings.reflections(separation, metrics["reflection"], settings)
    for probe in measured:
        result.warnings += flattened(probe)
    for probe in measured[1:]:
        if not is_behind(probe.position, settings):
            result.warnings += passed_over(probe, first, separated=separation is not None)
    return separation


def _probe_table(measured: Sequence[Probe]) -> Table:
    columns = [
        Field("probe", "Probe", kind="text"),
        Field("position", "Position", "m"),
        *(find(fields.SEA_METRICS, name) for name in PROBE_COLUMNS),
    ]
    rows = [
        (probe.label, probe.position, *(probe.metrics.get(name) for name in PROBE_COLUMNS))
        for probe in measured
    ]
    return Table("probes", "Each probe", columns, rows)
