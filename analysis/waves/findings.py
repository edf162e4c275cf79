"""What can be wrong with the waves themselves."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..checks import too_few_cycles
from ..core.cure import Cure
from ..core.fields import in_sentence
from ..core.results import Finding, Verdict, verdict_for
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from ..signals.spans import describe, stretches
from . import fields, theory
from .band import faster_wave
from .probe import Probe
from .reflection import Separation

FEWEST_FOR_MEANS = 8  # waves
STEADY = 0.25  # how far regular waves may range in height; a beach's echo arriving moves it by less
RUNNING_PERIODS = 8
FASTEST_TANK_WAVE = 7.0  # Hz; faster ones are ripples, which surface tension drives
OFF_FREQUENCY = 0.1
SLOSH_STEEPNESS = 0.004  # height over length; wavemakers seldom make waves so gentle
NOTABLE, LARGE_SLOSH = 0.15, 0.4  # of the wave's amplitude


def few_waves(probe: Probe) -> list[Finding]:
    """A few regular waves will do as far as they agree with one another."""
    findings = too_few_cycles(len(probe.waves), FEWEST_FOR_MEANS, "waves")
    if not findings or not probe.tones:
        return findings
    amplitudes = np.abs(probe.tones.amplitudes[0])
    if verdict_for(amplitudes.std() / amplitudes.mean() / math.sqrt(len(amplitudes))) != "good":
        return findings
    message = f"The results rest on only {len(probe.waves)} whole waves, but those are alike."
    return [replace(findings[0], message=message, verdict="good")]


def breaking(probe: Probe, metrics: Mapping[str, Uncertain], settings: Settings) -> list[Finding]:
    """A wave higher than one of its length can be. A standing wave may be, so the incident one is judged."""
    frequency = 1 / metrics["peak_period"].value
    if frequency > FASTEST_TANK_WAVE and not fields.asked_frequency(settings):
        message = (
            f"What {in_sentence(probe.label)} sees, at {frequency:.3g} Hz, is too fast for waves. "
            "Look for noise or mains hum, and check the sample rate."
        )
        return [Finding("no-waves", message, "repeat", probe.role)]
    own = metrics["wave_height" if probe.tones else "significant_height"].value
    height = own * min(metrics.get("incident_hm0", metrics["hm0"]).value / metrics["hm0"].value, 1.0)
    if probe.tones and "incident_hm0" in metrics:
        height = max(height, 2 * metrics["wave_amplitude"].value)
    return past_breaking(height, metrics["peak_period"].value, settings)


def past_breaking(height: float, period: float, settings: Settings) -> list[Finding]:
    """Whether a travelling wave of this height and period is one that water can carry."""
    depth = settings.value_or(fields.DEPTH.name, math.inf)
    length = theory.wavelength(1 / period, depth)
    limit = theory.breaking_height(length, depth)
    if height <= limit:
        return []
    shown = fields.WAVE_HEIGHT.format
    message = (
        f"Waves {shown(height)} high are past breaking: at {length:.3g} m long they break at {shown(limit)}. "
        "Check the probe's unit and calibration, the depth and the sample rate, or make lower waves."
    )
    return [Finding("breaking", message, "repeat")]


def off_frequency(probe: Probe, settings: Settings) -> list[Finding]:
    """Regular waves at another frequency than the one that was asked for."""
    asked = fields.asked_frequency(settings)
    if not (asked and probe.tones and fields.asked_regular(settings)):
        return []
    if abs(probe.tones.frequency / asked - 1) <= OFF_FREQUENCY:
        return []
    message = (
        f"The waves are {probe.tones.frequency:.3g} Hz, not the {asked:.3g} Hz that the settings give. "
        "Check the wavemaker, the settings and the sample rate."
    )
    return [Finding("wrong-frequency", message, "doubtful", probe.role)]


def beside_the_wave(metrics: Mapping[str, Uncertain], settings: Settings) -> list[Finding]:
    """Notes on slosh and harmonics that are large enough to see on the trace."""
    findings = []
    slosh = metrics["slosh_amplitude"].value
    share = slosh / (metrics["hm0"].value / math.sqrt(8))
    if share > NOTABLE and "segment" not in settings:
        message = (
            f"The tank sloshes by {fields.SLOSH.format(slosh)} under the waves, which the results leave out. "
            "Wait longer between runs. If that is a swell that you made, give a spectrum segment to count it."
        )
        # So large a motion may be part of the sea.
        findings.append(Finding("slosh", message, "doubtful" if share > LARGE_SLOSH else "good"))
    if (harmonic := metrics.get("harmonic_ratio")) and harmonic.value > NOTABLE:
        message = (
            f"The second harmonic is {harmonic.value:.0%} of the wave. Each probe's heights and flux include "
            "it, and the incident wave does not."
        )
        findings.append(Finding("harmonics", message))
    return findings


def slosh_taken_for_waves(probe: Probe, settings: Settings) -> list[Finding]:
    """A long, gentle swing that outweighs shorter waves, so that the results describe the wrong one."""
    if not probe.band or fields.asked_frequency(settings):
        return []
    length = theory.wavelength(probe.band.peak, settings.value_or(fields.DEPTH.name, math.inf))
    if probe.metrics["wave_height"].value > SLOSH_STEEPNESS * length:
        return []
    faster = faster_wave(probe.whole, probe.band, FASTEST_TANK_WAVE)
    if faster is None:
        return []
    message = (
        f"The results are for a slow swing at {probe.band.peak:.2g} Hz, which outweighs waves at "
        f"{faster:.2g} Hz. If the tank is sloshing, let it calm and record again."
    )
    return [Finding("slosh", message, "doubtful", probe.role)]


def reflections(separation: Separation, overall: Uncertain, settings: Settings) -> list[Finding]:
    """Too much coming back from the beach. What a device sends back is a result, and no fault."""
    if fields.DEVICE_POSITION.name in settings:
        return []
    limit = settings.value("reflection_limit")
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
    message += (
        " Let the tank calm, check the beach, and record before the waves return."
        " If they come from the device, give its position."
    )
    verdict: Verdict = "repeat" if overall.value > 2 * limit else "doubtful"
    return [Finding("reflections", message, verdict, spans=spans, cures=(Cure(fields.DEVICE_POSITION.name),))]


def unsteady(probe: Probe, separation: Separation | None, settings: Settings) -> list[Finding]:
    """Regular waves whose height does not hold: all that were asked for, and any that just rise or fall."""
    waves, asked = probe.waves, fields.asked_regular(settings)
    if not asked and (fields.asked_irregular(settings) or not waves.regular):
        return []
    time, heights = waves.starts, waves.heights
    if separation and probe.tones:
        time, heights = separation.time, np.sqrt(8 * separation.incident)
    low, usual, high = np.percentile(heights, [10, 50, 90])
    comes_in_groups = np.count_nonzero(np.diff(heights > (low + high) / 2)) > 2
    if high - low <= STEADY * usual or (comes_in_groups and not asked):
        return []
    shown = fields.WAVE_HEIGHT.format
    message = (
        f"The waves should be regular, but their height ranges from {shown(low)} to {shown(high)}. "
        "Wait until they are steady, and check the wavemaker."
    )
    spans = stretches(time, np.abs(heights - usual) > STEADY / 2 * usual)
    return [Finding("unsteady-waves", message, "doubtful", probe.role, spans, (Cure.window(),))]
