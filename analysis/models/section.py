"""A symmetric NACA section of unit chord, as straight panels that carry a linearly varying vortex sheet.

Points are complex numbers. Nodes run anticlockwise from the tail, and anticlockwise vorticity is positive.
The surface condition is set on the stream function, which stays accurate on very thin sections.
"""

import math

import numpy as np

from ..core.constants import Array, Complex

_FAR = 1.5  # chords from mid-chord, beyond which a panel acts as a point vortex


class Section:
    """The geometry about the pivot, and everything that can be worked out once for it."""

    def __init__(self, thickness: float, pivot: float, panels: int) -> None:
        self.nodes: Complex = outline(thickness, panels) - pivot
        self.edges: Complex = np.diff(self.nodes)
        self.middles: Complex = self.nodes[:-1] + self.edges / 2
        self.lengths: Array = np.abs(self.edges)
        self.tail = complex(self.nodes[0])
        self._weights = (np.append(self.lengths, 0) + np.append(0, self.lengths)) / 2
        self._inverse = np.linalg.inv(self._equations())
        self._spin = self._sheet_for_filling()

    def sheet(self, stream: Array, circulation: float) -> Array:
        """The nodes' strengths that make this stream function at the nodes, with this total circulation."""
        return np.asarray(self._inverse[:-1] @ np.append(stream[:-1], (0.0, circulation)))

    def slip(self, sheet: Array, spin: float) -> Array:
        """The water's speed along the surface, relative to a section that turns at `spin`."""
        return sheet - 2 * spin * self._spin

    def velocity(self, sheet: Array, points: Complex) -> Complex:
        """What the sheet induces at `points`."""
        near = np.abs(points - (self.tail - 0.5)) < _FAR
        conjugate = np.empty_like(points)
        conjugate[~near] = (1 / (points[~near, None] - self.nodes)) @ (sheet * self._weights)
        along = (points[near, None] - self.nodes[:-1]) / self.edges
        logarithm = np.log(along / (along - 1))
        heading = self.lengths / self.edges
        conjugate[near] = logarithm @ (sheet[:-1] * heading) + (along * logarithm - 1) @ (
            np.diff(sheet) * heading
        )
        return np.asarray(np.conj(conjugate / (math.tau * 1j)))

    def _equations(self) -> Array:
        """Unknowns: each node's strength, and the stream function's level on the surface."""
        count = len(self.edges)
        uniform, ramp = panel_streams(self.nodes[:-1], self.nodes[:-1], self.edges)
        matrix = np.zeros((count + 2, count + 2))
        matrix[:count, :count] = uniform - ramp
        matrix[:count, 1:-1] += ramp
        matrix[:count, -1] = -1
        # The two tail nodes coincide, so their mean speed is carried over from their neighbours.
        matrix[count, [0, count, 1, count - 1]] = 1, -1, -1, 1
        matrix[-1, :-1] = self._weights
        return matrix

    def _sheet_for_filling(self) -> Array:
        """The sheet that acts outside as unit vorticity filling the section does: a solid turns as that."""
        uniform, _ = panel_streams(self.nodes, self.nodes[:-1], self.edges)
        heights = (np.conj(self.middles - self.nodes[:, None]) * self.edges).imag / self.lengths
        stream = (heights * (uniform / 2 + self.lengths / (4 * math.tau))).sum(axis=1)
        return self.sheet(stream, float((np.conj(self.middles) * self.edges).imag.sum()) / 2)


def outline(thickness: float, panels: int) -> Complex:
    """The NACA four-digit shape with a closed tail, its nodes crowded at the nose for the suction peak."""
    even = np.linspace(0, 1, panels // 2 + 1)
    x = (1 - np.cos(math.pi * even * (0.3 + 0.7 * even))) / 2
    y = 5 * thickness * (0.2969 * np.sqrt(x) - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)
    y[-1] = 0
    return np.concatenate([(x + 1j * y)[::-1], (x - 1j * y)[1:]])


def panel_streams(points: Complex, starts: Complex, edges: Complex) -> tuple[Array, Array]:
    """The stream function at each point, of each panel: at unit strength, and rising from 0 to 1 along it."""
    lengths = np.abs(edges)
    first = (points[:, None] - starts) / edges
    last = first - 1
    log_first, log_last = (np.log(np.where(end == 0, 1, end)) for end in (first, last))
    uniform = first * log_first - last * log_last - 1
    ramp = first * uniform - (first**2 * log_first - last**2 * log_last) / 2 + (first + last) / 4
    scale = -lengths / math.tau
    return scale * (uniform.real + np.log(lengths)), scale * (ramp.real + np.log(lengths) / 2)
