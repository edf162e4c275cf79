"""The shape of a ribbon fin, and the flat piece of sheet that takes that shape."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.constants import Array

_MARGIN, _CHECK_BAR = 20.0, 100.0  # mm


@dataclass(frozen=True)
class Fin:
    """Masts swing to `max_angle` about one axis. The sheet runs along them from `root` to `height`."""

    wavelength: float
    max_angle: float
    root: float
    height: float

    def angle(self, x: Array, length: float, extraction: float = 0.0) -> Array:
        """The waveform of a fin whose wave slows as it takes the fraction `extraction` of the power."""
        slowing = ((1 - extraction) / (1 - extraction * x / length)) ** (1 / 3)
        return np.asarray(self.max_angle * np.sin(math.tau * x / self.wavelength * slowing))

    def edge(self, radius: float, distance: float | None = None) -> float:
        """The length of the sheet at `radius`, over `distance` along the axis or one wavelength."""
        x = np.linspace(0, self.wavelength if distance is None else distance, 513)
        wavenumber = math.tau / self.wavelength
        slope = radius * self.max_angle * wavenumber * np.cos(wavenumber * x)
        return float(np.trapezoid(np.hypot(1, slope), x))

    @property
    def sector_angle(self) -> float:
        """One wavelength lies flat as the ring sector whose arcs are the root and tip edges."""
        return (self.edge(self.height) - self.edge(self.root)) / (self.height - self.root)

    @property
    def sector_radii(self) -> tuple[float, float]:
        return self.edge(self.root) / self.sector_angle, self.edge(self.height) / self.sector_angle

    def flat(self, radius: float, share: Array) -> tuple[Array, Array]:
        """Points on the flat pattern, at this `share` of the way along the edge at `radius`."""
        turned = (share - 0.5) * self.sector_angle
        distance = self.sector_radii[0] + radius - self.root
        return distance * np.sin(turned), distance * np.cos(turned)

    def outline(self) -> tuple[Array, Array]:
        share = np.linspace(0, 1, 361)
        tip, root = self.flat(self.height, share), self.flat(self.root, share[::-1])
        x, y = (np.concatenate([out, back, out[:1]]) for out, back in zip(tip, root, strict=True))
        return x, y

    def mast_lines(self, spacing: float) -> list[tuple[Array, Array]]:
        """Where each mast lies on the flat pattern, the first being at the start and at zero angle."""
        lines = []
        for distance in np.arange(spacing, self.wavelength * (1 - 1e-9), spacing):
            ends = [
                self.flat(radius, np.array([self.edge(radius, distance) / self.edge(radius)]))
                for radius in (self.root, self.height)
            ]
            x, y = np.hstack(ends)
            lines.append((x, y))
        return lines


def pattern_svg(fin: Fin, mast_spacing: float) -> str:
    """The cutting pattern at true size, one unit a millimetre, with a bar to check the printer by."""
    x, y = fin.outline()
    width = max(float(np.ptp(x)) * 1e3, 1.6 * _CHECK_BAR) + 2 * _MARGIN
    height = float(np.ptp(y)) * 1e3 + 3 * _MARGIN

    def points(across: Array, up: Array) -> str:
        on_page = np.column_stack([across - x.min(), y.max() - up]) * 1e3 + _MARGIN
        return " ".join(f"{right:.3f},{down:.3f}" for right, down in on_page)

    cut = points(x[:-1], y[:-1])
    masts = [f'<polyline points="{points(*line)}"/>' for line in fin.mast_lines(mast_spacing)]
    bar = height - _MARGIN
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.3f}mm" height="{height:.3f}mm" '
        f'viewBox="0 0 {width:.3f} {height:.3f}">',
        f'<polygon id="cut" fill="none" stroke="black" stroke-width="0.3" points="{cut}"/>',
        '<g id="masts" fill="none" stroke="blue" stroke-width="0.3" stroke-dasharray="4 4">',
        *masts,
        "</g>",
        f'<path id="check" d="M{_MARGIN:g} {bar:.3f}h{_CHECK_BAR:g}" stroke="blue" stroke-width="1"/>',
        f'<text x="{_MARGIN:g}" y="{bar + 8:.3f}" font-family="sans-serif" font-size="5" fill="blue">'
        f"This bar is {_CHECK_BAR:g} mm. One wavelength, no seam allowance. Dashes are masts.</text>",
        "</svg>",
    ]
    return "\n".join(lines) + "\n"
