"""What a row of probes adds: the incident wave, its reflection, and what passes a device."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..core.constants import GRAVITY
from ..core.cure import Cure
from ..core.fields import in_sentence
from ..core.results import Finding, Result, verdict_for
from ..core.settings import Settings
from ..core.uncertainty import Uncertain, propagate
from ..signals.pieces import Piece, even_pieces
from . import fields, reflection, theory
from .band import Band, within_band
from .probe import Probe
from .reflection import Separation
from .residual import Residual, find_residual
from .tones import regular_tones

SEPARATED = ("incident_hm0", "incident_flux", "reflection", "transmission")
# The residuals that sound probes leave. A centimetre in a position costs more than a calibration does.
GAIN_AGREEMENT, PHASE_AGREEMENT = 0.04, 0.1
# The fit follows an outlying probe closely, so that its error leaves less residual and moves the flux more.
WEIGHTY_AGREEMENT, LARGE_EFFECT = 0.03, 0.075
UNTIDY_GAIN = 0.045  # the most that is allowed on top, where the waves are untidy
AGREEMENT = "Probe agreement"
MORE_BACK = 1.15  # a reflection past this is no measuring error on a wall
STANDING = 0.1  # heights that differ along the row by this share show a standing wave


@dataclass(frozen=True)
class RowFit:
    """Two waves fitted to some of the probes."""

    probes: Sequence[Probe]
    separation: Separation
    residual: Residual | None
    steepness: float  # the residual that the waves' own steepness explains
    steepness_error: float  # the share by which it can move the incident amplitude

    @property
    def positions(self) -> list[float]:
        return _positions(self.probes)

    @property
    def roles(self) -> list[str]:
        return [probe.role for probe in self.probes]

    @property
    def disagrees(self) -> bool:
        if self.residual is None:
            return False
        gain, phase = self.residual.parts
        # A wave across the flume moves sound probes' heights, but their phases and harmonics show it too.
        harmonics = [probe.metrics["harmonic_ratio"].value for probe in self.probes if probe.tones]
        untidiness = phase + (max(harmonics) - min(harmonics) if harmonics else 0.0) / 2
        weighty = abs(self.residual.effect) > LARGE_EFFECT
        allowed_gain = (WEIGHTY_AGREEMENT if weighty else GAIN_AGREEMENT) + min(untidiness, UNTIDY_GAIN)
        return gain > allowed_gain + self.steepness or phase > PHASE_AGREEMENT + self.steepness


def is_behind(position: float | None, settings: Settings) -> bool:
    """Whether a probe stands between the device and the beach."""
    return position is not None and position > settings.value_or(fields.DEVICE_POSITION.name, math.inf)


def add_incident(probes: Sequence[Probe], settings: Settings, result: Result) -> Separation | None:
    """Add SEPARATED to the result of the first probe, or say why not."""
    ahead = [probe for probe in probes if probe.band and not is_behind(probe.position, settings)]
    if problem := _obstacle(ahead, settings):
        _give_up(problem, ahead, result)
        return None
    fit = _fit(ahead, probes[0], settings)
    if isinstance(fit, Finding):
        _give_up(fit, ahead, result)
        return None
    if unused := [probe.label for probe in ahead if probe.role not in fit.roles]:
        message = f"Too far from the others to help find the reflection: {', '.join(unused)}."
        result.warn("probes-apart", message)
    if fit.disagrees:
        fit = _blame(fit, probes[0], settings, result)
    result.metrics |= _metrics(fit, settings)
    if finding := _only_an_echo(result.metrics["reflection"], settings):
        del result.metrics["reflection"]
        result.warnings.append(finding)
        result.leave_out(finding.message, "reflection", "transmission")
        return None
    _add_transmission([probe for probe in probes if is_behind(probe.position, settings)], settings, result)
    return fit.separation


def _obstacle(ahead: Sequence[Probe], settings: Settings) -> Finding | None:
    if fields.DEPTH.name not in settings:
        message = "Energy flux, wavelength and reflection need the water depth."
        return Finding("no-depth", message, cures=(Cure(fields.DEPTH.name),))
    if len(ahead) < 2:
        where = " in front of the device" if fields.DEVICE_POSITION.name in settings else ""
        return Finding("one-probe", f"Telling reflections from incident waves takes two probes{where}.")
    if unplaced := [probe.label for probe in ahead if probe.position is None]:
        message = f"Reflection needs the position of every probe. None is given for {', '.join(unplaced)}."
        return Finding("no-positions", message, cures=(Cure(fields.PROBE_POSITIONS.name),))
    return None


def _only_an_echo(ratio: Uncertain, settings: Settings) -> Finding | None:
    """A ratio to an incident wave that has gone would mean nothing."""
    if fields.asked_size(settings) == 0:
        return Finding("no-reflection", "The wavemaker is off, so there is no incident wave to reflect.")
    if ratio.value <= MORE_BACK:
        return None
    message = (
        "More comes back from the beach than goes to it. If the wavemaker has just stopped or changed, wait "
        "for the echo to pass. If not, check that the probe positions increase away from the wavemaker."
    )
    return Finding("reflections", message, "repeat")


def _give_up(finding: Finding, ahead: Sequence[Probe], result: Result) -> None:
    """One probe's height then stands for the wave's, which it cannot do where the probes differ."""
    result.warnings.append(finding)
    result.leave_out(finding.message, *SEPARATED)
    heights = [probe.metrics["hm0"].value for probe in ahead if "hm0" in probe.metrics]
    if finding.code == "probe-spacing" and np.ptp(heights) > 2 * STANDING * np.mean(heights):
        low, high = (fields.HM0.format(height) for height in (min(heights), max(heights)))
        message = (
            f"Hm0 ranges from {low} to {high} along the row, as it does among reflections, so no one probe "
            "gives the incident wave. Move the probes so that the two can be separated."
        )
        result.warn("standing-wave", message, "doubtful")


def _positions(probes: Sequence[Probe]) -> list[float]:
    return [probe.position or 0.0 for probe in probes]


def _peak(probe: Probe) -> float:
    return probe.tones.frequency if probe.tones else 1 / probe.metrics["peak_period"].value


def _fit(probes: Sequence[Probe], first: Probe, settings: Settings) -> RowFit | Finding:
    """The fit to those of the probes that stand close together, at the frequency that `first` sees."""
    depth, peak = settings.value("depth"), _peak(first)
    row = [probes[index] for index in reflection.close_probes(_positions(probes), depth, peak)]
    if not row:
        length = theory.wavelength(peak, depth)
        message = (
            f"The probe spacing cannot separate incident from reflected waves {length:.3g} m long. "
            f"Put two probes {reflection.CLOSEST * length:.2g} to {reflection.FARTHEST * length:.2g} m apart."
        )
        return Finding("probe-spacing", message)
    positions, pieces = _positions(row), _side_by_side(row, first.band)
    tones = regular_tones(pieces, peak) if pieces and not fields.asked_irregular(settings) else None
    if tones:
        separation: Separation | None = reflection.separate_regular(tones, positions, depth)
    else:
        separation = reflection.separate(pieces, positions, depth, peak)
    if separation is None or not separation.incident.any():
        return Finding("no-reflection", "The probes share too few unbroken waves to find the reflection.")
    # A steep wave is longer than linear theory says, by the square of its slope (Stokes, 1847).
    k = theory.wavenumber(peak, depth)
    stretch = min(2 * k**2 * float(separation.incident.mean()), 0.1)
    steepness = stretch * k * float(np.ptp(positions)) / 4
    error = reflection.stretched_error(stretch, positions, depth, peak)
    return RowFit(row, separation, find_residual(separation, positions, depth), steepness, error)


def _side_by_side(row: Sequence[Probe], band: Band | None) -> list[Piece]:
    """The probes' waves on one clock, all through the same filter."""
    pieces = even_pieces([probe.signal for probe in row])
    return [within_band(piece, band) if band else piece for piece in pieces]


def _blame(fit: RowFit, first: Probe, settings: Settings, result: Result) -> RowFit:
    """Name the probe that disagrees. It is left out where three others remain, and agree."""
    assert fit.residual
    suspect, fault = fit.probes[fit.residual.suspect], fit.residual.describe()
    others = _fit([probe for probe in fit.probes if probe is not suspect], first, settings)
    if isinstance(others, RowFit) and others.residual and not others.disagrees:
        message = (
            f"Beside the others, {in_sentence(suspect.label)} {fault}. The reflection is found without it."
        )
        effect = abs(fit.residual.reading) ** 2 - 1 if suspect is first else 0.0
        result.warnings.append(Finding("probe-disagrees", message, verdict_for(effect), suspect.role))
        return others
    message = f"The probes do not agree on the waves. Most likely {in_sentence(suspect.label)} {fault}."
    verdict = verdict_for(max(abs(fit.residual.effect), fit.residual.size))
    result.warnings.append(Finding("probe-disagrees", message, verdict, suspect.role))
    return fit


def _metrics(fit: RowFit, settings: Settings) -> dict[str, Uncertain]:
    depth, frequency = settings.number("depth"), float(np.median(fit.separation.frequency))
    variance, transport, ratio = fit.separation.means()
    errors = [probe.signal.gain_error for probe in fit.probes]
    doubt, left_over = (fit.residual.doubt, fit.residual.size) if fit.residual else (fit.steepness_error, 0.0)
    gain = reflection.incident_gain(errors, fit.positions, depth.value, frequency)
    gain += Uncertain.stated(0.0, doubt, AGREEMENT)
    ratio += Uncertain.stated(0.0, left_over, AGREEMENT)
    speed = propagate(lambda metres: theory.group_speed(frequency, metres), depth)
    return {
        "incident_hm0": 4 * abs(variance) ** 0.5 * gain,
        "incident_flux": settings.number("density") * GRAVITY * transport * gain**2 * (speed / speed.value),
        "reflection": ratio + reflection.false_echo(errors, fit.positions, depth.value, frequency),
    }


def _add_transmission(behind: Sequence[Probe], settings: Settings, result: Result) -> None:
    """The wave that goes on from the device: less the beach's echo, where the probes can tell it apart."""
    behind = [probe for probe in behind if "hm0" in probe.metrics]
    if not behind:
        reason = "Transmission needs the device's position, and a probe behind it that has readings."
        result.leave_out(reason, "transmission")
        return
    in_waves = [probe for probe in behind if probe.estimate]
    fit = _fit(in_waves, in_waves[0], settings) if len(in_waves) > 1 else None
    if isinstance(fit, RowFit):
        height = _metrics(fit, settings)["incident_hm0"]
    else:
        height = (sum((_own_height(probe) ** 2 for probe in behind), Uncertain(0.0)) / len(behind)) ** 0.5
    result.metrics["transmission"] = height / result.metrics["incident_hm0"]


def _own_height(probe: Probe) -> Uncertain:
    """Hm0 without the harmonics of a regular wave, as the incident wave's is."""
    height = probe.metrics["hm0"]
    return height * (4 * math.sqrt(probe.tones.variance) / height.value) if probe.tones else height
