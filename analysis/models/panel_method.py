"""Unsteady inviscid flow about a pitching and plunging section that sheds a free wake.

Lengths are in chords and speeds in flow speeds. Each step sheds one short panel from the tail, along the
local flow, as in Basu and Hancock's method; it then drifts on as a vortex.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..core.constants import Array, Complex
from .section import Section, panel_streams

_WAKE_CORE = 0.5  # in steps' travel: smooths what vortices do to each other
_SURFACE_CORE = 0.05  # the same for what they do to the section, which must stay nearly exact
_WIDEST_SHEDDING = math.radians(100)  # from the chord line, so that no panel is laid along the section


@dataclass(frozen=True)
class Motion:
    """y = plunge × sin(kt), upward; θ = pitch × sin(kt + phase), nose up about `pivot`."""

    reduced_frequency: float
    plunge: float
    pitch: float
    phase: float = math.pi / 2
    pivot: float = 0.25

    def at(self, angle: Array) -> tuple[Array, Array, Array, Array]:
        """Height, climb rate, pitch and pitch rate, at these angles of the cycle."""
        k, ahead = self.reduced_frequency, angle + self.phase
        return (
            self.plunge * np.sin(angle),
            self.plunge * k * np.cos(angle),
            self.pitch * np.sin(ahead),
            self.pitch * k * np.cos(ahead),
        )

    @property
    def swept_height(self) -> float:
        """From the lowest to the highest place that the nose or the tail reaches."""
        height, _, pitch, _ = self.at(np.linspace(0, math.tau, 721))
        return float(np.ptp([height + arm * np.sin(pitch) for arm in (self.pivot, self.pivot - 1)]))


@dataclass(frozen=True)
class Cycle:
    """The last cycle, as coefficients on ½ρU²c, and where everything was at its end."""

    angle: Array
    lift: Array
    drag: Array
    moment: Array  # about the pivot, nose up
    power: Array  # taken from the flow
    previous_power: float  # the mean over the cycle before, to judge settling by
    outline: Complex
    wake: Complex
    wake_strengths: Array


def solve(motion: Motion, thickness: float, panels: int, steps: int, cycles: int) -> Cycle:
    """Start from rest and march through `cycles` (two or more) of `steps` steps each."""
    section = Section(thickness, motion.pivot, panels)
    interval = math.tau / motion.reduced_frequency / steps
    angle = np.arange(cycles * steps + 2) * math.tau / steps
    height, climb, pitch, pitch_rate = motion.at(angle)
    turn = np.exp(-1j * pitch)  # from the section's axes to the tunnel's
    travel = (1j * climb - 1) / turn  # through still water, in the section's axes
    flow = _Flow(section, interval, -(travel[0] - 1j * pitch_rate[0] * section.tail))
    slip = np.array(
        [flow.step(*motion) for motion in zip(1j * height, turn, travel, -pitch_rate, strict=True)]
    )

    force, moment = _loads(section, slip, travel, -pitch_rate, interval)
    inner = slice(1, -1)
    force = force * turn[inner]
    power = force.imag * climb[inner] - moment * pitch_rate[inner]
    last = slice(-steps, None)
    return Cycle(
        angle=angle[1 : steps + 1],
        lift=force.imag[last],
        drag=force.real[last],
        moment=-moment[last],
        power=power[last],
        previous_power=float(power[-2 * steps : -steps].mean()),
        outline=1j * height[-1] + turn[-1] * section.nodes,
        wake=flow.places,
        wake_strengths=flow.strengths,
    )


class _Flow:
    """The wake, in the tunnel's axes, and the march from one instant to the next."""

    def __init__(self, section: Section, interval: float, leaving: complex) -> None:
        self.section, self.interval = section, interval
        self.leaving = leaving  # the water's velocity just behind the tail, as the section sees it
        self.places: Complex = np.empty(0, complex)
        self.strengths: Array = np.empty(0)
        self._drift: Complex = np.empty(0, complex)
        self._velocities: Complex = np.empty(0, complex)

    def step(self, pivot: complex, turn: complex, travel: complex, spin: float) -> Array:
        """Move the wake on, shed from the section in its new place, and give the slip at its nodes."""
        section = self.section
        wake = (self.places + self._drift - pivot) / turn
        heading = np.clip(np.angle(self.leaving), -_WIDEST_SHEDDING, _WIDEST_SHEDDING)
        panel = max(abs(self.leaving), 0.1) * self.interval * np.exp(1j * heading)
        sheet, shed = self._shed(wake, panel, travel, spin)

        wake = np.append(wake, section.tail + panel / 2)
        self.places, self.strengths = pivot + turn * wake, np.append(self.strengths, shed)
        induced = section.velocity(sheet, wake) + _mutual(wake, self.strengths, _WAKE_CORE * abs(panel))
        self.leaving = complex(induced[-1] - travel - 1j * spin * wake[-1])
        velocities = 1 + turn * induced
        before = np.append(self._velocities, velocities[-1])
        self._drift = (1.5 * velocities - 0.5 * before) * self.interval  # Adams-Bashforth
        self._velocities = velocities
        return section.slip(sheet, spin)

    def _shed(self, wake: Complex, panel: complex, travel: complex, spin: float) -> tuple[Array, float]:
        """The sheet on the section, and the circulation of the new panel."""
        section, nodes, length = self.section, self.section.nodes, abs(panel)
        solid = (np.conj(travel) * nodes).imag - spin * np.abs(nodes) ** 2 / 2
        squares = _squared(nodes[:, None] - wake) + (_SURFACE_CORE * length) ** 2
        of_wake = np.log(squares) @ self.strengths / (-2 * math.tau)
        of_panel = panel_streams(nodes, nodes[:1], np.array([panel]))[0][:, 0] / length
        without = section.sheet(solid - of_wake, -float(self.strengths.sum()))
        per_unit = section.sheet(-of_panel, -1.0)
        # Kutta's condition: vorticity runs off the tail into the wake without a jump.
        slip = section.slip(without, spin)
        shed = float((slip[0] + slip[-1]) / (1 / length - per_unit[0] - per_unit[-1]))
        return without + shed * per_unit, shed


def _mutual(places: Complex, strengths: Array, core: float) -> Complex:
    apart = places[:, None] - places
    weights = strengths / (_squared(apart) + core**2)
    return np.asarray(1j / math.tau * (apart * weights).sum(axis=1))


def _squared(vectors: Complex) -> Array:
    return vectors.real**2 + vectors.imag**2


def _loads(
    section: Section, slip: Array, travel: Complex, spin: Array, interval: float
) -> tuple[Complex, Array]:
    """Force in the section's axes and anticlockwise moment, at all instants but the first and last.

    The pressure is the unsteady Bernoulli equation's, at points that move with the surface.
    """
    surface = travel[:, None] + 1j * spin[:, None] * section.middles
    start, end = slip[:, :-1], slip[:, 1:]
    gains = (start + end) / 2 * section.lengths + (np.conj(surface) * section.edges).real
    potential = np.cumsum(gains, axis=1) - gains / 2
    steady = _squared(surface) - (start**2 + start * end + end**2) / 3
    pressure = steady[1:-1] - (potential[2:] - potential[:-2]) / interval
    return pressure @ (1j * section.edges), pressure @ (np.conj(section.middles) * section.edges).real
