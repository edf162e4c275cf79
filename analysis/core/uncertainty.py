"""Numbers that carry their uncertainty through arithmetic, and remember where it came from."""

from __future__ import annotations

import math
import re
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .constants import Array

# A stated 95% value with infinite degrees of freedom is this many standard uncertainties.
Z95 = 1.959963984540054
MOST_COMPONENTS = 12
TINY = 1e-4  # below this, leading zeros are too many to count
_MANY_SOURCES = 200
_EXACT = "exact"  # the key of a source that has no size, and only marks an input


class ErrorSource(NamedTuple):  # a tuple, because all arithmetic hashes these
    """One independent cause of error. Equal sources are the same error, in one run or across many."""

    name: str
    random: bool = False
    dof: float = math.inf
    key: str = ""
    pool: str = ""  # sources sized from one estimate of variance share its degrees of freedom


@dataclass(frozen=True)
class Share:
    """One line of an uncertainty budget."""

    name: str
    random: bool
    standard: float
    fraction: float  # of the variance


@dataclass(frozen=True)
class Uncertain:
    """A value, and the signed standard uncertainty that each source adds to it (first order)."""

    value: float
    parts: Mapping[ErrorSource, float] = field(default_factory=dict)

    @classmethod
    def stated(cls, value: float, u95: float, name: str) -> Uncertain:
        """A value with a 95% systematic uncertainty, as on a data sheet.

        Values with the same `name` share one error, which cancels in their difference. See `independent`.
        """
        return cls(value, {ErrorSource(name): u95 / Z95} if u95 else {})

    @classmethod
    def independent(cls, value: float, u95: float, name: str = "Stated") -> Uncertain:
        """As `stated`, with an error that no other value shares, whatever its name."""
        return cls(value, {ErrorSource(name, key=uuid.uuid4().hex): u95 / Z95} if u95 else {})

    @classmethod
    def scattered(cls, value: float, standard: float, dof: float, name: str) -> Uncertain:
        """A value with a random error of its own, independent of every other."""
        return cls(value, {ErrorSource(name, True, dof, uuid.uuid4().hex): standard} if standard else {})

    @property
    def standard(self) -> float:
        """The standard uncertainty."""
        return math.hypot(*self.parts.values())

    @property
    def dof(self) -> float:
        """Effective degrees of freedom, by Welch-Satterthwaite."""
        total = self.standard
        shares: dict[tuple[ErrorSource | str, float], float] = {}
        for source, part in self.parts.items():
            estimate = source.pool or source, source.dof
            shares[estimate] = shares.get(estimate, 0.0) + (total and (part / total) ** 2)
        spread = sum(share**2 / dof for (_, dof), share in shares.items())
        return 1 / spread if spread else math.inf

    @property
    def u95(self) -> float:
        """Half the width of the 95% interval."""
        return t95(self.dof) * self.standard

    @property
    def random_only(self) -> Uncertain:
        """The same value with just the errors that a longer or repeated run would shrink."""
        return Uncertain(self.value, {source: part for source, part in self.parts.items() if source.random})

    @property
    def systematic_only(self) -> Uncertain:
        """The same value with just the errors that every repeat would share."""
        kept = {source: part for source, part in self.parts.items() if not source.random}
        return Uncertain(self.value, kept)

    def condensed(self) -> Uncertain:
        """The same interval, with hundreds of random sources as one, for arithmetic that is done many times.

        That one is then independent of everything, which is near enough true of a mean over many runs.
        """
        if len(self.parts) < _MANY_SOURCES:
            return self
        random = self.random_only
        return self.systematic_only + Uncertain.scattered(0.0, random.standard, random.dof, "Scatter")

    def budget(self) -> list[Share]:
        """What each named source contributes, largest first."""
        variances: dict[tuple[str, bool], float] = {}
        for source, part in self.parts.items():
            key = source.name, source.random
            variances[key] = variances.get(key, 0.0) + part**2
        total = sum(variances.values())
        shares = [
            Share(*key, math.sqrt(variance), variance / total)
            for key, variance in variances.items()
            if variance
        ]
        return sorted(shares, key=lambda share: -share.fraction)

    def marked_exact(self, name: str) -> Uncertain:
        """The same number. Whatever is worked out from it lists `name` among its `exact_inputs`."""
        return Uncertain(self.value, {**self.parts, ErrorSource(name, key=_EXACT): 0.0})

    def exact_inputs(self) -> list[str]:
        """The settings and sensors behind this number that were given no uncertainty."""
        return [source.name for source in self.parts if source.key == _EXACT]

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        return rounded(self.value, self.u95)

    def __repr__(self) -> str:
        return f"Uncertain({self})"

    def __format__(self, spec: str) -> str:
        return f"{self.value:{spec}} ± {self.u95:{spec}}" if spec else str(self)

    def __add__(self, other: Uncertain | float) -> Uncertain:
        other = _lift(other)
        return _combine(self.value + other.value, (1.0, self), (1.0, other))

    def __mul__(self, other: Uncertain | float) -> Uncertain:
        other = _lift(other)
        return _combine(self.value * other.value, (other.value, self), (self.value, other))

    def __truediv__(self, other: Uncertain | float) -> Uncertain:
        other = _lift(other)
        ratio = self.value / other.value
        return _combine(ratio, (1 / other.value, self), (-ratio / other.value, other))

    def __pow__(self, power: float) -> Uncertain:
        slope = power * self.value ** (power - 1) if self.value or power >= 1 else 0.0
        return _combine(self.value**power, (slope, self))

    def __neg__(self) -> Uncertain:
        return self * -1.0

    def __abs__(self) -> Uncertain:
        return -self if self.value < 0 else self

    def __sub__(self, other: Uncertain | float) -> Uncertain:
        return self + -other

    def __rsub__(self, other: float) -> Uncertain:
        return -self + other

    def __rtruediv__(self, other: float) -> Uncertain:
        return _lift(other) / self

    __radd__ = __add__
    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a NumPy scalar on the left defers to the methods above


def propagate(function: Callable[..., float], *inputs: Uncertain) -> Uncertain:
    """Carry uncertainty through any smooth function of plain numbers."""
    values = [given.value for given in inputs]
    terms = []
    for index, argument in enumerate(inputs):
        if step := argument.standard * 1e-3:
            low, high = ([*values[:index], argument.value + d, *values[index + 1 :]] for d in (-step, step))
            terms.append((float(function(*high) - function(*low)) / (2 * step), argument))
        elif argument.parts:  # only marks, which are carried along
            terms.append((0.0, argument))
    return _combine(float(function(*values)), *terms)


def weighted_sum(weights: Iterable[float], terms: Iterable[Uncertain]) -> Uncertain:
    pairs = [(float(weight), term) for weight, term in zip(weights, terms, strict=True)]
    return _combine(sum(weight * term.value for weight, term in pairs), *pairs)


def pooled_sources(count: int, dof: float, name: str) -> list[ErrorSource]:
    """Independent random errors whose sizes all come from one estimate with `dof` degrees of freedom."""
    pool = uuid.uuid4().hex
    return [ErrorSource(name, True, dof, str(index), pool) for index in range(count)]


def mean_of_repeats(values: Sequence[float] | Array, name: str) -> Uncertain:
    """The mean of independent repeats. Never use it on raw samples, which are correlated."""
    count = len(values)
    if count < 2:
        return Uncertain(float(values[0]))
    standard = float(np.std(values, ddof=1)) / math.sqrt(count)
    return Uncertain.scattered(float(np.mean(values)), standard, count - 1, name)


def mean_of_series(values: Array, name: str) -> Uncertain:
    """The mean of an evenly spaced, correlated series: samples, or one value per revolution or wave."""
    return means_of_series([values], name)[0]


def means_of_series(series: Sequence[Array], name: str, *, trend: int = 0) -> list[Uncertain]:
    """The means of series taken side by side. What moves them together cancels in their ratios.

    The variance of a mean is the spectrum at zero frequency. The lowest cosine components estimate it,
    each worth one degree of freedom; the longer the series' memory, the fewer of them are used.
    Where the slowest `trend` components are deliberate, as in a sweep, the next ones up stand in for them.
    """
    means = [float(np.mean(values)) for values in series]
    centred = [
        _block_means(np.asarray(values, float) - mean, 256)
        for values, mean in zip(series, means, strict=True)
    ]
    size = len(centred[0])
    # Sensor noise can hide a slow wander from the lag-one correlation; coarser blocks show it again.
    coarse = [_block_means(values, 32) for values in centred]
    count = min(size - 1, *map(_components_to_trust, centred + coarse))
    if skipped := min(trend, size // 2):
        count = min(MOST_COMPONENTS, size - 1 - skipped)
    if count < 1:
        return [Uncertain(mean) for mean in means]
    cosines = np.cos(np.pi * np.outer(skipped + np.arange(1, count + 1), np.arange(size) + 0.5) / size)
    parts = np.array(centred) @ cosines.T * math.sqrt(2 / count) / size
    sources = pooled_sources(count, count, name)
    return [
        Uncertain(mean, {source: part for source, part in zip(sources, row, strict=True) if part})
        for mean, row in zip(means, parts.tolist(), strict=True)
    ]


def rounded(value: float, u95: float) -> str:
    """`10.93 ± 0.41`: two figures of uncertainty and the value to match; four figures where it is exact."""
    if not math.isfinite(value):
        return "—"
    if not 1e-9 * abs(value) < u95 < math.inf:
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value + 0.0:.4g}"
    if (size := max(abs(value), u95)) < TINY:
        power = math.floor(math.log10(size))
        return f"({rounded(value / 10**power, u95 / 10**power)})e{power:03}"
    places = 1 - math.floor(math.log10(to_figures(u95, 2)))
    return " ± ".join(f"{round(number, places) + 0.0:.{max(places, 0)}f}" for number in (value, u95))


def earned_digits(value: float, u95: float) -> str:
    """The value as `rounded` gives it, without its ±."""
    return re.sub(r"[()]| ± [\d.]+", "", rounded(value, u95))


def to_figures(number: float, figures: int) -> float:
    """Rounded to so many significant figures."""
    return float(f"{number:.{figures}g}")


def t95(dof: float) -> float:
    """Student's t for a two-sided 95% interval."""
    if dof > 1e6:
        return Z95
    from scipy.special import stdtrit

    return float(stdtrit(dof, 0.975))


def _block_means(values: Array, most: int) -> Array:
    if len(values) <= most:
        return values
    edges = np.linspace(0, len(values), most + 1).astype(int)
    return np.asarray(np.add.reduceat(values, edges[:-1]) / np.diff(edges))


def _components_to_trust(centred: Array) -> int:
    """How many cosine components lie where the spectrum is still flat, from the lag-one correlation."""
    size = len(centred)
    power = float(centred @ centred)
    measured = float(centred[1:] @ centred[:-1]) / power if power else 0.0
    # A short series understates its own correlation (Kendall's bias).
    lag_one = min(max(measured + (1 + 3 * measured) / size, 0.0), 0.999)
    independent = size * (1 - lag_one) / (1 + lag_one)
    return int(min(max(independent / 4, 2), MOST_COMPONENTS))


def _lift(number: Uncertain | float) -> Uncertain:
    return number if isinstance(number, Uncertain) else Uncertain(float(number))


def _combine(value: float, *terms: tuple[float, Uncertain]) -> Uncertain:
    parts: dict[ErrorSource, float] = {}
    for slope, term in terms:
        if not parts:  # the common case needs no look-ups
            parts = {source: slope * part for source, part in term.parts.items()}
            continue
        for source, part in term.parts.items():
            parts[source] = parts.get(source, 0.0) + slope * part
    return Uncertain(value, parts)
