"""One trial, from a sensor, a stopwatch or a row of a table, to power and the fraction extracted."""

import math
from dataclasses import replace

import numpy as np

from ...checks import check_signals, impossible_efficiency, too_few_cycles
from ...checks.controls import changed_during
from ...core.constants import GRAVITY
from ...core.errors import InputError
from ...core.results import Finding, Result
from ...core.run import Run
from ...core.uncertainty import Uncertain, propagate
from ...signals.angles import running_on
from ...signals.spans import describe
from ...waves import theory
from ...waves.fields import asked_frequency, asked_size
from ...waves.sea_state import probes, sea_state
from .amplitudes import read_amplitudes
from .fields import CHANNELS, DISCARDED, METRICS, SEA_METRICS, SENSORS, STALLED, irregular
from .lift import Lift, find_lift

FEWEST_SAMPLES = 3
FEWEST_TURNS = 2
IN_STEP = 0.85  # turns per wave; the rope's thickness and a stopwatch explain less than this
HESITATES = 0.5  # of the usual speed


def reduce(run: Run) -> Result:
    result = Result(METRICS)
    result.warnings += check_signals(run, CHANNELS, may_rest=[*SENSORS, "temperature"], level=probes(run))
    result.warnings += changed_during(run, "mass")
    sea = _measure_waves(run, result) if probes(run) else {}
    frequency = 1 / sea["peak_period"].value if "peak_period" in sea else asked_frequency(run.settings)
    _add_power(run, frequency, result)
    _add_available_power(run, sea, result)
    metrics = result.metrics
    if "power" in metrics and "available_power" in metrics and metrics["available_power"].value:
        metrics["efficiency"] = metrics["power"] / metrics["available_power"]
        result.warnings += impossible_efficiency(metrics["efficiency"], "the mass and the wave amplitude")
    if run.settings.text("outcome") == DISCARDED:
        message = "Discarded for reflections. The trial is kept, but is on no curve."
        result.warnings.insert(0, Finding("discarded", message, "repeat"))
    return result


def _measure_waves(run: Run, result: Result) -> dict[str, Uncertain]:
    sea = sea_state(run)
    result.metrics |= {each.name: sea.metrics[each.name] for each in SEA_METRICS if each.name in sea.metrics}
    result.warnings += sea.warnings
    result.plots += sea.plots
    return sea.metrics


def _add_power(run: Run, frequency: float | None, result: Result) -> None:
    settings, sensed = run.settings, any(role in run.signals for role in SENSORS)
    if settings.text("outcome") == STALLED:
        result.metrics["power"] = Uncertain(0.0)
        result.warn("stall", "The rotor stalled: it could not lift this mass.", "doubtful")
        return
    speed = _sensed_speed(run, frequency, result) if sensed else _timed_speed(run, result)
    if speed is None:
        return
    result.metrics["lift_speed"] = speed
    if mass := _needed(run, "mass", "Power", result):
        result.metrics["power"] = mass * GRAVITY * speed
    if frequency and (per_turn := settings.optional("rise_per_turn")):
        result.metrics["turns_per_wave"] = step = speed / per_turn / frequency
        if step.value < IN_STEP and speed.value and not (irregular(settings) or _has(result, "stall")):
            message = f"The rotor slipped: it made {step.value:.2f} turns a wave, where one in step makes 1."
            result.warnings.append(
                Finding("stall", message, "doubtful") if sensed else Finding("slip", message)
            )


def _timed_speed(run: Run, result: Result) -> Uncertain | None:
    time = _needed(run, "time", "Power", result)
    if turns := run.settings.optional("turns"):
        per_turn = _needed(run, "rise_per_turn", "Power", result)
        rise = turns * per_turn if per_turn else None
    else:
        rise = None if _bad_cell(run, "turns") else _needed(run, "rise", "Power", result)
    return rise / time if rise and time else None


def _sensed_speed(run: Run, frequency: float | None, result: Result) -> Uncertain | None:
    role = next(role for role in SENSORS if role in run.signals)
    signal, settings = run.signals[role], run.settings
    if len(signal.time) < FEWEST_SAMPLES or not np.ptp(signal.time):
        result.warn("no-data", f"The {role} sensor has too few samples to show a lift.", "repeat")
        return None
    if role == "angle":
        per_turn = _needed(run, "rise_per_turn", "Power", result)
        if per_turn is None:
            return None
        scale, turn = per_turn / math.tau, math.tau
        signal, jumps = running_on(signal)
        result.warnings += jumps
    else:
        scale, turn = Uncertain(1.0), settings.value_or("rise_per_turn", 0.0)
    values = -signal.values if settings.flag("reversed") else signal.values
    period = 1 / frequency if frequency else None
    lift = find_lift(replace(signal, values=values), period, turn, ratchet=irregular(settings))
    result.window, result.cycles = (float(lift.edges[0]), float(lift.edges[-1])), lift.edges
    result.warnings += _judge(run, role, lift, turn)
    return lift.speed * scale * (1 + signal.gain_error)


def _judge(run: Run, role: str, lift: Lift, turn: float) -> list[Finding]:
    whole = float(lift.edges[0]), float(lift.edges[-1])
    if lift.stalled:
        message = (
            "The rotor stalled: the weight stayed put or ran back. If it did rise, "
            "choose one lift with a window, or check the setting 'reversed'."
        )
        return (
            [Finding("stall", message, "doubtful", role, (whole,))] if asked_size(run.settings) != 0 else []
        )
    if irregular(run.settings):
        return []
    slow = np.flatnonzero(lift.speeds < HESITATES * np.percentile(lift.speeds, 75))
    spans = tuple((float(lift.edges[n]), float(lift.edges[n + 1])) for n in slow)
    # Within one wave the rope may well pause; only a loss over whole waves is a stall.
    if spans and turn and np.percentile(lift.speeds, 75) * np.diff(lift.edges)[0] > IN_STEP * turn:
        message = f"The rotor fell out of step {describe(spans)}. It is overloaded, or something rubs."
        return [Finding("stall", message, "doubtful", role, spans)]
    turns = lift.speed.value * (whole[1] - whole[0]) / turn if turn else FEWEST_TURNS
    return too_few_cycles(round(turns), FEWEST_TURNS, "turns")


def _add_available_power(run: Run, sea: dict[str, Uncertain], result: Result) -> None:
    settings, metrics = run.settings, result.metrics
    length = settings.optional("wavelength") or sea.get("peak_wavelength")
    if length and (pitch := settings.optional("rotor_pitch")):
        metrics["pitch_ratio"] = length / pitch
    if flux := sea.get("incident_flux") or sea.get("energy_flux"):
        metrics["wave_amplitude"] = sea["wave_amplitude"]
    elif (length := _needed(run, "wavelength", "Available power", result)) and (
        amplitude := sea.get("wave_amplitude") or _amplitude(run, length.value, result)
    ):
        metrics["wave_amplitude"] = amplitude
        flux = _regular_flux(run, amplitude, length, result)
    else:
        return
    metrics["energy_flux"] = flux
    if width := _needed(run, "width", "Available power", result):
        metrics["available_power"] = flux * width


def _amplitude(run: Run, wavelength: float, result: Result) -> Uncertain | None:
    """The trial's own if it was measured; else the tank's table; else what the wavemaker was asked for."""
    own, table = run.settings.optional("amplitude"), run.settings.text("amplitude_table")
    if not table or (own and "amplitude" not in run.commanded):
        return _needed(run, "amplitude", "Available power", result, ", or a table in 'amplitude_table'")
    try:
        listed = read_amplitudes(table).at(wavelength)
    except InputError as error:
        if run.info is None:
            raise
        result.warn("no-amplitude", str(error))  # a stored run outlives the file that it names
        return own
    if listed is None:
        result.warn(
            "no-amplitude", f"The 'amplitude_table' does not reach a wavelength of {wavelength:.4g} m."
        )
    return listed or own


def _regular_flux(run: Run, amplitude: Uncertain, length: Uncertain, result: Result) -> Uncertain:
    def group_speed(length: float, depth: float) -> float:
        return theory.group_speed(theory.frequency(length, depth), depth)

    depth = run.settings.optional("depth")
    if depth is None:
        message = (
            "The setting 'depth' is missing, so deep water is assumed. "
            f"That is right to about 2% if the water is over {length.value / 2:.2g} m deep."
        )
        result.warnings = [each for each in result.warnings if each.code != "no-depth"]
        result.warn("no-depth", message)
    speed = propagate(group_speed, length, depth or Uncertain(math.inf))
    return run.settings.number("density") * GRAVITY * amplitude**2 / 2 * speed


def _needed(run: Run, name: str, purpose: str, result: Result, otherwise: str = "") -> Uncertain | None:
    value = run.settings.optional(name)
    if value is None and not _bad_cell(run, name):
        message = f"{purpose} needs the setting '{name}'{otherwise}."
        if purpose == "Power":
            result.warn("missing-input", message, "doubtful")
        else:
            result.warn("no-available-power", message)
    return value


def _bad_cell(run: Run, name: str) -> bool:
    """Whether the table's reader has already reported this cell."""
    return any(each.code == "bad-row" and each.role == name for each in run.warnings)


def _has(result: Result, code: str) -> bool:
    return any(each.code == code for each in result.warnings)
