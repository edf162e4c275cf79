"""Least-squares lines and polynomials whose coefficients carry their uncertainty."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import NDArray

from .constants import Array
from .errors import InputError
from .results import Series
from .uncertainty import Uncertain, pooled_sources, weighted_sum

Numbers = Sequence[float] | Sequence[Uncertain] | Array

SCATTER = "Scatter about the fit"


@dataclass(frozen=True)
class Fit:
    """A polynomial. Its coefficients share their errors, so anything worked out from them is right too."""

    coefficients: tuple[Uncertain, ...]  # the constant first
    residuals: Array  # measured less fitted
    dof: int

    @property
    def intercept(self) -> Uncertain:
        return self.coefficients[0]

    @property
    def slope(self) -> Uncertain:
        return self.coefficients[1]

    @property
    def scatter(self) -> float:
        """The standard deviation of the points about the fit; zero where it passes through them all."""
        return math.sqrt(float(self.residuals @ self.residuals) / self.dof) if self.dof else 0.0

    def __call__(self, x: float) -> Uncertain:
        return weighted_sum(float(x) ** np.arange(len(self.coefficients)), self.coefficients)

    def derivative(self) -> Fit:
        coefficients = tuple(power * coefficient for power, coefficient in enumerate(self.coefficients))[1:]
        return Fit(coefficients, self.residuals, self.dof)

    def roots(self) -> list[Uncertain]:
        """Where it crosses zero, lowest first."""
        gradient = self.derivative()
        found = polynomial.polyroots([coefficient.value for coefficient in self.coefficients])
        real = sorted(float(root.real) for root in found if not root.imag)
        return [x - self(x) / slope for x in real if (slope := gradient(x).value)]

    def peak(self, low: float, high: float) -> tuple[Uncertain, Uncertain] | None:
        """The place and height of a maximum between `low` and `high`."""
        gradient = self.derivative()
        for x in gradient.roots():
            if low <= x.value <= high and gradient.derivative()(x.value).value < 0:
                return x, self(x.value)
        return None

    def series(self, label: str, low: float, high: float, group: str = "") -> Series:
        """The curve for a plot, with its 95% band unless it had no choice but to pass through its points."""
        x = np.linspace(low, high, 33, dtype=float)
        fitted = [self(place) for place in x]
        y, u95 = np.array([point.value for point in fitted]), np.array([point.u95 for point in fitted])
        return Series(label, x, y, "line", band=(y - u95, y + u95) if self.dof else None, group=group)


def fit_polynomial(
    x: Numbers, y: Numbers, degree: int, name: str = SCATTER, *, through_origin: bool = False
) -> Fit:
    """Ordinary least squares. `name` is the scatter's line in a budget.

    Uncertain points pass their errors on to the fit, and only the scatter beyond their random ones is added.
    """
    xs, ys = (
        [place if isinstance(place, Uncertain) else Uncertain(float(place)) for place in axis]
        for axis in (x, y)
    )
    at, values = np.array([x_value.value for x_value in xs]), np.array([y_value.value for y_value in ys])
    powers = np.arange(int(through_origin), degree + 1)
    _check(at, values, powers)
    scale = float(np.abs(at).max()) or 1.0  # keeps the powers of large or tiny readings comparable
    design = (at[:, None] / scale) ** powers
    solve = np.linalg.pinv(design)
    solution = solve @ values
    residuals, dof = values - design @ solution, len(at) - len(powers)

    # An error in x acts as an error in y, through the local slope.
    slopes = polynomial.polyval(at / scale, polynomial.polyder([0.0] * through_origin + [*solution])) / scale
    ys = [y - slope * (x - x.value) for x, y, slope in zip(xs, ys, slopes.tolist(), strict=True)]
    leverage = np.einsum("ij,ji->i", design, solve)
    explained = float((1 - leverage) @ [y_value.random_only.standard**2 for y_value in ys])
    excess = _excess_scatter(float(residuals @ residuals), explained, dof)
    sources = pooled_sources(len(powers), dof, name) if excess else []
    spread = excess * np.linalg.qr(solve.T).R.T  # a square root of the coefficients' covariance
    coefficients = [
        (weighted_sum(weights, ys) + Uncertain(0.0, dict(zip(sources, row, strict=False)))) / scale**power
        for weights, row, power in zip(solve, spread.tolist(), powers.tolist(), strict=True)
    ]
    return Fit((*[Uncertain(0.0)] * through_origin, *coefficients), residuals, dof)


def fit_line(x: Numbers, y: Numbers, name: str = SCATTER) -> Fit:
    return fit_polynomial(x, y, 1, name)


def off_polynomial(x: Array, y: Array, degree: int) -> Array:
    """What is left of `y` once its least-squares polynomial in `x` is taken away."""
    basis = chebyshev.chebvander(2 * (x - x.min()) / (np.ptp(x) or 1.0) - 1, degree)
    return np.asarray(y - basis @ np.linalg.lstsq(basis, y)[0])


def _excess_scatter(squares: float, explained: float, dof: int) -> float:
    """The scatter that the points' own errors leave unexplained, if chance would rarely leave as much."""
    if not dof or squares <= explained * (1 + 2 * math.sqrt(2 / dof)):
        return 0.0
    return math.sqrt((squares - explained) / dof)


def _check(x: Array, y: Array, powers: NDArray[np.int_]) -> None:
    if not (np.isfinite(x).all() and np.isfinite(y).all()):
        raise InputError("A point of the fit is not a number.")
    distinct = len(np.unique(x[x != 0] if powers[0] else x))
    if distinct < len(powers):
        raise InputError(f"This fit needs points at {len(powers)} different values or more, not {distinct}.")
