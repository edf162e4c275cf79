"""One trial, from a sensor, a stopwatch or a row of a table, to power and the fraction extracted."""

from ...checks import check_signals, impossible_efficiency
from ...checks.controls import changed_during
from ...core.constants import GRAVITY
from ...core.cure import Cure
from ...core.results import Finding, Result, has_finding
from ...core.run import Run
from ...core.uncertainty import Uncertain
from ...waves import theory
from ...waves.fields import AMPLITUDE, WAVELENGTH, asked_frequency, asked_irregular, asked_size
from ...waves.sea_state import probes
from .available import add_available_power, measure_waves
from .fields import CHANNELS, DISCARDED, METRICS, SENSORS, STALLED
from .needs import bad_cell, for_power
from .sensed import sensed_speed

# Turns a wave. The rope's thickness and a stopwatch explain no more than this, either way.
IN_STEP, TOO_FAST = 0.85, 1.15
SURELY_TOO_FAST = 1.5


def reduce(run: Run) -> Result:
    """The lift's power, the waves' power during it, and whether such a lift can be."""
    result = Result(METRICS)
    sensed = not run.point and any(role in run.signals for role in SENSORS)
    _add_power(run, sensed, result)
    result.warnings += _check_sensors(run.between(*result.window) if result.window else run)
    result.warnings += changed_during(run, "mass")
    sea = measure_waves(run, result)
    _add_turns_per_wave(run, sea, sensed, result)
    add_available_power(run, sea, result)
    _add_efficiency(result)
    _check_waves(run, result)
    if run.settings.text("outcome") == DISCARDED:
        message = "Discarded for reflections. The trial is kept, but is on no curve."
        result.warnings.insert(0, Finding("discarded", message, "repeat"))
    result.leave_out("It needs the wavelength and the rotor's pitch.", "pitch_ratio")
    result.left_out = {name: why for name, why in result.left_out.items() if name not in result.metrics}
    return result


def _check_sensors(run: Run) -> list[Finding]:
    waves = probes(run)
    return check_signals(
        run,
        CHANNELS,
        may_rest=[*SENSORS, "temperature"],
        may_jump=SENSORS,  # false echoes are taken out of the lift
        level=waves,
        amplitudes=waves,
        detrended=waves,
        aside=["temperature"],
    )


def _add_power(run: Run, sensed: bool, result: Result) -> None:
    if run.settings.text("outcome") == STALLED:
        result.metrics["power"], result.idle = Uncertain(0.0), True
        result.warn("stall", "The rotor stalled: it could not lift this mass.", "doubtful")
        result.leave_out("The rotor stalled.", "lift_speed", "turns_per_wave")
        return
    speed = sensed_speed(run, result) if sensed else _timed_speed(run, result)
    if speed is None:
        return
    result.metrics["lift_speed"] = speed
    if mass := for_power(run, "mass", result):
        result.metrics["power"] = mass * GRAVITY * speed
        result.idle |= mass.value == 0


def _timed_speed(run: Run, result: Result) -> Uncertain | None:
    time = for_power(run, "time", result)
    if run.settings.optional("turns") or bad_cell(run, "turns"):
        turns, per_turn = for_power(run, "turns", result), for_power(run, "rise_per_turn", result)
        rise = turns * per_turn if turns and per_turn else None
    else:
        rise = for_power(run, "rise", result)
    return rise / time if rise and time else None


def _add_turns_per_wave(run: Run, sea: dict[str, Uncertain], sensed: bool, result: Result) -> None:
    settings, speed = run.settings, result.metrics.get("lift_speed")
    frequency = 1 / sea["peak_period"].value if "peak_period" in sea else asked_frequency(settings)
    per_turn = settings.optional("rise_per_turn")
    if not (speed and frequency and per_turn):
        result.leave_out("It needs the wavelength and the rise per turn.", "turns_per_wave")
        return
    result.metrics["turns_per_wave"] = turns = speed / per_turn / frequency
    if turns.value > min(max(TOO_FAST, 1 + turns.u95), SURELY_TOO_FAST):
        suspects = "the sensor's scale" if sensed else "the time and the rise"
        message = (
            f"That is {turns.value:.2g} turns a wave, but the waves turn a rotor once each at most. "
            f"Check {suspects}, the rise per turn and the wavelength."
        )
        result.warn("too-fast", message, "repeat", cures=[Cure("rise_per_turn" if sensed else "time")])
    stalled = has_finding(result, "stall")
    if 0 < turns.value < IN_STEP and not (stalled or asked_irregular(settings)):
        message = f"The rotor slipped: it made {turns.value:.2f} turns a wave, where one in step makes 1."
        result.warnings.append(Finding("stall", message, "doubtful") if sensed else Finding("slip", message))


def _add_efficiency(result: Result) -> None:
    power, available = result.metrics.get("power"), result.metrics.get("available_power")
    if power and available and available.value:
        result.metrics["efficiency"] = efficiency = power / available
        result.warnings += impossible_efficiency(efficiency, "the mass and the wave amplitude")
    result.leave_out("The waves bring no power.", "efficiency")


def _check_waves(run: Run, result: Result) -> None:
    """Still water lifts nothing, and a wave that is too steep breaks."""
    settings, amplitude = run.settings, result.metrics.get("wave_amplitude")
    if amplitude is None:
        still = asked_size(settings) == 0
    else:
        still = 8**0.5 * amplitude.value < settings.value("calm_height")
    if still:
        result.warnings = [
            finding for finding in result.warnings if finding.code not in ("stall", "no-waves")
        ]
        if settings.value_or("mass", 0.0):
            rose = not result.idle and "lift_speed" in result.metrics
            advice = "Check the probes and the amplitude." if rose else "Start the waves first."
            result.warn(
                "no-waves", f"The water was still, so it cannot have lifted a mass. {advice}", "repeat"
            )
        return
    length = settings.optional("wavelength")
    if amplitude and length and not probes(run):  # the probes' waves have their own check
        highest = theory.breaking_height(length.value, settings.value_or("depth", length.value))
        if 2 * amplitude.value > highest:
            message = (
                f"A wave {WAVELENGTH.format(length.value)} long breaks at an amplitude of "
                f"{AMPLITUDE.format(highest / 2)}. Check its unit, and that it is half the height."
            )
            result.warn("breaking", message, "repeat", cures=[Cure("amplitude")])
