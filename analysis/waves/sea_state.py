"""A run's probes to the state of the sea: one call for every rig in a wave tank."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..checks import too_few_cycles, too_slow
from ..core.constants import Span
from ..core.fields import find
from ..core.results import Finding, Result
from ..core.run import Run, Signal
from ..core.stretch import Stretch
from ..core.uncertainty import Uncertain, propagate
from ..signals.pieces import Piece, even_pieces
from ..signals.spans import describe, stretches
from . import fields, plots, reflection, theory
from .crossings import Waves, find_waves
from .reflection import Separation
from .trains import divide_oscillation
from .welch import Estimate, segment_for, welch

FEWEST_FOR_SPECTRUM = 3  # waves
FEWEST_FOR_MEANS = 8
SAMPLES_PER_WAVE = 8
STEADY = 0.25  # how far regular waves may range in height; a beach's echo arriving moves it by less
RUNNING_PERIODS = 8
HEIGHTS = ("hm0", "wave_height", "significant_height", "highest_wave")


def probes(run: Run) -> dict[str, Signal]:
    """The run's probes by role, in order of their numbers."""
    roles = [role for role in run.signals if role.removeprefix(fields.PROBE.name).isdecimal()]
    return {role: run.signals[role] for role in sorted(roles, key=_number)}


def divide_waves(run: Run) -> list[Stretch]:
    """The run's stretches, from its probes."""
    return divide_oscillation(list(probes(run).values()), irregular=fields.asked_irregular(run.settings))


def sea_state(run: Run, span: Span | None = None) -> Result:
    """SEA_METRICS, findings and two plots, under PROBE_SETTINGS. It warns of a poor record, and never raises.

    The sensors themselves are the rig's to check: `check_signals(run, channels, level=probes(run))`.
    """
    run = run.between(*span) if span else run
    result = Result(fields.SEA_METRICS)
    role, signal = next(iter(probes(run).items()), ("probe1", Signal(np.empty(0), np.empty(0))))
    pieces = even_pieces([signal])
    waves = find_waves(pieces)
    estimate = separation = None
    if not pieces:
        result.warn("no-data", "The first probe has too few samples to show a wave.", "repeat")
    elif (height := rough_height(pieces)) < run.settings.value("calm_height"):
        result.metrics["hm0"] = Uncertain(height)
        expected = fields.asked_size(run.settings) != 0
        result.warn("no-waves", "The water at the first probe is calm.", "repeat" if expected else "good")
    elif estimate := _estimate(run, pieces, waves, result):
        _add_probe_metrics(run, signal, estimate, waves, result)
        peak = 1 / result.metrics["peak_period"].value
        separation = _separate(run, peak, waves.regular, result)
        result.metrics["wave_amplitude"] = result.metrics.get("incident_hm0", result.metrics["hm0"]) / 8**0.5
        asked = fields.asked_frequency(run.settings) or 0.0  # a slow logger makes fast waves look slow
        result.warnings += too_slow(signal, find([fields.PROBE], role), max(peak, asked), SAMPLES_PER_WAVE)
        result.warnings += too_few_cycles(len(waves), FEWEST_FOR_MEANS, "waves")
        result.warnings += _unsteady(run, role, waves)
        result.cycles = waves.edges
    if pieces:
        result.window = float(signal.time[0]), float(signal.time[-1])
    result.plots = [
        plots.spectrum(estimate, waves.regular),
        plots.heights(waves if estimate else None, separation),
    ]
    return result


def rough_height(pieces: list[Piece]) -> float:
    """Hm0 from the variance, for a record that need not hold a wave."""
    return 4 * float(np.concatenate([piece.values[0] for piece in pieces]).std())


def _number(role: str) -> int:
    return int(role.removeprefix(fields.PROBE.name))


def _estimate(run: Run, pieces: list[Piece], waves: Waves, result: Result) -> Estimate | None:
    longest, segment = max(piece.duration for piece in pieces), run.settings.optional("segment")
    if len(waves) < FEWEST_FOR_SPECTRUM:
        problem = (
            f"it holds {len(waves)} whole waves, and {FEWEST_FOR_SPECTRUM} are needed. Record for longer"
        )
        result.warn("few-cycles", f"The record is too short for a spectrum: {problem}.", "repeat")
        return None
    # Weighting by energy keeps the ripples of a calm start from passing for the waves.
    period = float(np.average(waves.periods, weights=waves.heights**2 * waves.periods))
    seconds = segment.value if segment else segment_for(pieces, period)
    estimate = welch(pieces, seconds, plain=segment is not None)
    if estimate and estimate.spectrum.density.any():
        return estimate
    message = (
        f"The record is too short or too sparse for a spectrum with a 'segment' of {seconds:.3g} s: "
        f"its longest stretch is {longest:.3g} s, at {pieces[0].rate:.3g} Hz."
    )
    result.warn("no-spectrum", message, "repeat")
    return None


def _add_probe_metrics(run: Run, signal: Signal, estimate: Estimate, waves: Waves, result: Result) -> None:
    settings, gain = run.settings, 1 + signal.gain_error
    depth = settings.optional("depth")
    metrics = estimate.metrics(depth, settings.number("density")) | waves.metrics()
    metrics |= {name: metrics[name] * gain for name in HEIGHTS}
    if depth:
        metrics["energy_flux"] *= gain**2
        metrics["peak_wavelength"] = propagate(theory.wavelength, 1 / metrics["peak_period"], depth)
    else:
        result.warn("no-depth", "Energy flux, wavelength and reflection need the setting 'depth'.")
    result.metrics |= metrics


def _separate(run: Run, peak: float, regular: bool, result: Result) -> Separation | None:
    """Adds the incident wave and the reflection to the result, or says why not."""
    depth, listed = run.settings.optional("depth"), run.settings.numbers("probe_positions")
    calm = run.settings.value("calm_height")
    live = {
        _number(role): each
        for role, each in probes(run).items()
        if len(each.values) and 4 * each.values.std() >= calm / 2
    }
    if len(live) < 2 or depth is None:
        if depth:
            result.warn("one-probe", "Reflections cannot be told from incident waves with one probe.")
        return None
    if len(listed) < max(live):
        message = (
            f"Reflection needs the setting 'probe_positions', with a position for each of {max(live)} probes."
        )
        result.warn("no-positions", message)
        return None
    positions, signals = [listed[number - 1] for number in live], list(live.values())
    if not reflection.separable(np.array([peak]), positions, depth.value)[0]:
        length = theory.wavelength(peak, depth.value)
        message = (
            f"The probe spacing cannot separate incident from reflected waves {length:.3g} m long. "
            f"Put two probes {reflection.CLOSEST * length:.2g} to {reflection.FARTHEST * length:.2g} m apart."
        )
        result.warn("probe-spacing", message)
        return None
    separation = reflection.separate(even_pieces(signals), positions, depth.value, peak)
    if separation is None or not separation.incident.any():
        result.warn("no-reflection", "The probes share too few unbroken waves to find the reflection.")
        return None
    if regular:  # whatever lies outside the band is then harmonics, not waves that the wavemaker sent
        separation = replace(separation, rest=0 * separation.rest)
    _add_separated_metrics(run, signals, positions, separation, result)
    result.warnings += _reflections(run, separation, result.metrics["reflection"])
    return separation


def _add_separated_metrics(
    run: Run, signals: list[Signal], positions: list[float], separation: Separation, result: Result
) -> None:
    metrics, found = result.metrics, separation.metrics()
    errors = [each.gain_error for each in signals]
    depth, peak = run.settings.value("depth"), 1 / metrics["peak_period"].value
    incident = found["incident_hm0"] * (1 + sum(errors, Uncertain(0.0)) / len(errors))
    metrics["incident_hm0"] = incident
    metrics["incident_flux"] = metrics["energy_flux"] * (incident / metrics["hm0"]) ** 2
    metrics["reflection"] = found["reflection"] + reflection.false_echo(errors, positions, depth, peak)


def _reflections(run: Run, separation: Separation, overall: Uncertain) -> list[Finding]:
    limit = run.settings.value("reflection_limit")
    if overall.value > 1:
        message = (
            "More comes back from the beach than goes to it. "
            "Check that 'probe_positions' increase away from the wavemaker."
        )
        return [Finding("reflections", message, "repeat")]
    time, incident, reflected = separation.running(RUNNING_PERIODS)
    # Against the usual incident wave too, since an echo is not at fault for outlasting a lull.
    ratio = reflected / np.maximum(incident, np.sqrt(2 * separation.incident.mean()))
    spans = stretches(time, ratio > limit)
    if overall.value > limit:
        message = f"Reflections are {overall.value:.0%} of the incident wave, over the limit of {limit:.0%}."
    elif spans and ratio[-1] > limit:
        message = f"Reflections are building up: over {limit:.0%} {describe(spans)}, and now {ratio[-1]:.0%}."
    else:
        return []
    advice = " Let the tank calm, check the beach, and record before the waves return."
    return [
        Finding(
            "reflections", message + advice, "repeat" if overall.value > 2 * limit else "doubtful", "", spans
        )
    ]


def _unsteady(run: Run, role: str, waves: Waves) -> list[Finding]:
    if not fields.asked_regular(run.settings):
        return []
    low, usual, high = np.percentile(waves.heights, [10, 50, 90])
    if high - low <= STEADY * usual:
        return []
    shown = fields.WAVE_HEIGHT.format
    message = (
        f"The waves should be regular, but their height ranges from {shown(low)} to {shown(high)}. "
        "Wait until they are steady, and check the wavemaker."
    )
    spans = stretches(waves.starts, np.abs(waves.heights - usual) > STEADY / 2 * usual)
    return [Finding("unsteady-waves", message, "doubtful", role, spans)]
