"""Uncertain arithmetic, means of correlated series, and fits."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fitting import fit_line, fit_polynomial
from flumebench.analysis.core.uncertainty import (
    Uncertain,
    mean_of_repeats,
    mean_of_series,
    means_of_series,
    propagate,
)
from support.prony import correlated


def test_relative_errors_add_in_quadrature_and_the_budget_ranks_them():
    power, flow = Uncertain.stated(10, 0.4, "Power"), Uncertain.stated(2, 0.02, "Flow")
    ratio = power / flow**3
    assert (ratio.value, ratio.u95) == approx((1.25, 1.25 * 0.05))
    assert [(each.name, each.fraction) for each in ratio.budget()] == [
        ("Power", approx(0.64)),
        ("Flow", approx(0.36)),
    ]


def test_a_shared_error_cancels():
    arm = Uncertain.stated(0.3, 0.01, "Arm")
    assert ((5 * arm) / (2 * arm)).u95 == approx(0)


def test_propagate_follows_the_derivative():
    assert propagate(math.sin, Uncertain.stated(1, 0.01, "Angle")).u95 == approx(0.01 * math.cos(1))


def test_the_difference_of_two_means_is_welchs():
    first, second = [4.1, 4.4, 3.9, 4.6], [3.0, 3.9, 2.2, 3.3, 4.0, 2.5]
    welch = stats.ttest_ind(first, second, equal_var=False)
    difference = mean_of_repeats(first, "First") - mean_of_repeats(second, "Second")
    assert difference.dof == approx(welch.df)
    assert difference.value + difference.u95 == approx(welch.confidence_interval().high)


@pytest.mark.parametrize(
    ("count", "memory", "hiss"),
    [(5, 0.1, 0), (15, 1, 0), (180, 10, 0), (180, 10, 2), (3000, 100, 3), (3000, 0.1, 0)],
)
def test_the_mean_of_a_correlated_series_is_covered(count, memory, hiss):
    random = np.random.default_rng(1)
    series = (correlated(random, count, memory) + hiss * random.normal(size=count) for _ in range(500))
    means = [mean_of_series(each, "Scatter") for each in series]
    assert 0.90 <= np.mean([abs(each.value) <= each.u95 for each in means]) <= 0.98


def test_a_gust_that_moves_two_series_cancels_in_their_ratio():
    gust = 1 + 0.05 * correlated(np.random.default_rng(0), 200, 5)
    first, second = means_of_series([3 * gust, 7 * gust], "Scatter")
    assert first.u95 > 0.01
    assert (first / second).u95 == approx(0, abs=1e-12)


def test_a_line_has_the_textbook_intervals():
    x = np.arange(8.0) + 100
    y = 2 * x + np.random.default_rng(0).normal(size=8)
    line, known, t = fit_line(x, y), stats.linregress(x, y), stats.t.ppf(0.975, 6)
    assert (line.slope.value, line.slope.u95) == approx((known.slope, t * known.stderr))
    assert (line.intercept.value, line.intercept.u95) == approx((known.intercept, t * known.intercept_stderr))
    assert line(x.mean()).u95 == approx(t * line.scatter / math.sqrt(8))


def test_a_parabola_has_numpys_covariance_and_its_vertex():
    x = np.linspace(0, 10, 12)
    y = x * (10 - x) + np.random.default_rng(0).normal(size=12)
    (a, b, c), covariance = np.polyfit(x, y, 2, cov=True)
    fit = fit_polynomial(x, y, 2)
    place, height = fit.peak(0, 10)
    assert (place.value, height.value) == approx((-b / (2 * a), c - b**2 / (4 * a)))
    gradient = np.array([b / (2 * a**2), -1 / (2 * a), 0])
    assert place.standard == approx(math.sqrt(gradient @ covariance @ gradient))
    assert fit.peak(6, 10) is None


def test_errors_of_both_axes_reach_the_fit():
    ruler, scale = Uncertain.stated(1, 0.03, "Ruler"), Uncertain.stated(1, 0.04, "Scale")
    line = fit_line([ruler * x for x in (1, 2, 3)], [scale * y for y in (2, 4, 6)])
    assert line.slope.u95 == approx(2 * 0.05)


@pytest.mark.parametrize(
    ("x", "message"), [([1, 1, 1], "2 different values"), ([1, 2, math.nan], "not a number")]
)
def test_points_that_fix_no_line_are_refused(x, message):
    with pytest.raises(InputError, match=message):
        fit_line(x, [1, 2, 3])


def test_condensing_many_sources_keeps_the_interval_and_the_shared_errors():
    arm = Uncertain.stated(1.0, 0.01, "Arm")
    total = sum(Uncertain.scattered(1.0, 0.1, 4, "Run") for _ in range(300)) * arm
    condensed = total.condensed()
    assert len(condensed.parts) == 2
    assert (condensed.u95, (condensed / arm).u95) == pytest.approx((total.u95, (total / arm).u95))
