"""What two waves leave unexplained at three probes or more, and which probe is to blame."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import Complex
from .reflection import Separation, onward_phases, split

REFLECTION_PRICE = 0.05  # among corrections that fit alike, the one that needs least reflection is likeliest
MARGIN = 1.3  # the fit takes up part of a probe's error as reflection, and the residual cannot show that


@dataclass(frozen=True)
class Residual:
    """`size` is the share of the incident amplitude that correcting one probe would explain."""

    size: float
    suspect: int  # its index in the row
    reading: complex  # what the suspect reads, over what the others expect of it
    effect: float  # the share by which correcting it moves the incident energy
    doubt: float = 0.0  # the share by which the incident amplitude may be off, whichever probe is to blame

    @property
    def parts(self) -> tuple[float, float]:
        """The `size` that comes from the suspect's gain, and from its phase."""
        error = cmath.log(self.reading)
        scale = self.size / abs(error) if error else 0.0
        return scale * abs(error.real), scale * abs(error.imag)

    def describe(self) -> str:
        """`reads 15% low`, or how far it is out of step, with what to check."""
        gain, phase = abs(self.reading) - 1, abs(cmath.phase(self.reading))
        if phase > 0.85 * math.pi:
            return "reads upside down. Check the sign of its calibration"
        if phase > abs(gain):
            return f"is {math.degrees(phase):.0f}° out of step. Check its position, and the depth"
        return f"reads {abs(gain):.0%} {'high' if gain > 0 else 'low'}. Clean it and calibrate it again"


def find_residual(separation: Separation, positions: Sequence[float], depth: float) -> Residual | None:
    """Try a complex gain on each probe in turn. Two probes always fit, so they give None."""
    if len(positions) < 3:
        return None
    lines, frequency = separation.lines, separation.frequency
    onward = onward_phases(frequency, positions, depth)

    def fit(rows: Complex) -> tuple[Complex, Complex, Complex]:
        incident, reflected = split(rows, frequency, positions, depth)
        return incident, reflected, rows - incident * onward - reflected * onward.conj()

    incident, reflected, left = fit(lines)
    whole = _energy(incident) + _energy(reflected)
    trials = []
    for index in range(len(positions)):
        alone = np.zeros_like(lines)
        alone[index] = lines[index]
        own_incident, own_reflected, own_left = fit(alone)
        if _energy(own_left) < 1e-6 * whole:
            continue
        change = -np.vdot(own_left, left) / _energy(own_left)
        reading = 1 / complex(1 + change or 1e-9)
        explained = abs(change) ** 2 * _energy(own_left) / whole
        corrected = _energy(incident + change * own_incident)
        # A fault is in the gain or in the position, and seldom in both.
        mixed = min(abs(math.log(abs(reading))), abs(cmath.phase(reading))) ** 2
        echo = _energy(reflected + change * own_reflected) / (corrected or math.inf)
        effect = corrected / _energy(incident) - 1
        residual = Residual(math.sqrt(explained), index, reading, effect)
        trials.append((mixed / 4 + REFLECTION_PRICE * echo - explained, residual))
    if not trials:
        return None
    likeliest = min(trials, key=lambda trial: trial[0])[1]
    rivals = [residual for _, residual in trials if residual.size >= 0.7 * likeliest.size]
    worst = max(abs(math.sqrt(1 + rival.effect) - 1) for rival in rivals)
    return replace(likeliest, doubt=MARGIN * min(worst, likeliest.size))


def _energy(lines: Complex) -> float:
    return float(np.vdot(lines, lines).real)
