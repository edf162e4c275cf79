"""The numbers, against scipy and theory."""

import math
from datetime import date

import numpy as np
import pytest
from scipy import stats

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.signals.calibration import Points, fit_sensor

FORCE = Field("force", "Force", "N")
BLANK = Channel(source="board.load", unit="N")
UP_AND_DOWN = np.array([0.0, 10, 20, 30, 40, 30, 20, 10, 0])


def reading(channel, value):
    return channel.signal(FORCE, np.empty(0), np.empty(0)).calibrated(Uncertain(value))


def codes(line):
    return [each.code for each in line.result(FORCE).warnings]


def test_a_reading_carries_the_confidence_interval_of_the_line():
    reference = np.arange(8.0) * 5
    raw = 900 + 210 * reference + np.array([3, -5, 4, -2, -4, 6, -5, 2.0])
    channel = fit_sensor(Points(raw, reference)).applied_to(BLANK, "Known weights")
    peer = stats.linregress(raw, reference)
    assert (channel.scale, channel.offset) == pytest.approx((peer.slope, peer.intercept))
    assert channel.calibration.date == date.today()
    for at in (raw[0], raw.mean(), raw[-1]):
        standard = peer.stderr * math.sqrt(raw.var() + (at - raw.mean()) ** 2)
        assert reading(channel, peer.intercept + peer.slope * at).standard == pytest.approx(standard)
    assert reading(channel, reference.mean()).u95 == pytest.approx(
        stats.t.ppf(0.975, 6) * peer.stderr * raw.std()
    )


def test_the_references_own_uncertainty_does_not_average_away():
    line = fit_sensor(Points(UP_AND_DOWN * 7, UP_AND_DOWN, u95=0.3, u95_relative=0.01))
    assert reading(line.applied_to(BLANK, ""), 40).u95 == pytest.approx(0.5)


@pytest.mark.parametrize("repeat_the_top", [False, True])
def test_hysteresis_is_the_widest_gap_between_up_and_down(repeat_the_top):
    reference, lag = UP_AND_DOWN, np.array([0, -0.1, -0.2, -0.1, 0, 0.1, 0.2, 0.1, 0])
    if repeat_the_top:
        reference, lag = np.insert(reference, 4, 40), np.insert(lag, 4, 0)
    line = fit_sensor(Points(-50 * (reference + lag), reference))
    assert line.hysteresis == pytest.approx(0.4, rel=1e-3)
    assert reading(line.applied_to(BLANK, ""), 20).standard > 0.4 / math.sqrt(12)
    one_way = fit_sensor(Points(reference[:5], reference[:5]))
    assert (one_way.hysteresis, codes(one_way)) == (None, ["one-way"])


def test_a_bent_sensor_is_noticed_and_counted():
    x = np.linspace(-1, 1, 201)
    line = fit_sensor(Points(x, x + 0.03 * x**2))
    assert line.nonlinearity == pytest.approx(0.02, rel=0.01)  # x² less its mean of 1/3, at the ends
    assert "nonlinear" in codes(line)
    assert reading(line.applied_to(BLANK, ""), 1).standard == pytest.approx(0.02 / math.sqrt(3), rel=0.02)


def test_the_temperature_term_is_that_of_multiple_regression():
    random = np.random.default_rng(1)
    raw, warmth = np.tile(np.arange(6.0), 2), np.repeat([12.0, 24.0], 6) + np.arange(12) / 2
    reference = 3 * raw - 1 + 0.05 * warmth + random.normal(0, 0.01, 12)
    design = np.column_stack([np.ones(12), raw, warmth - warmth.mean()])
    solution, squares, *_ = np.linalg.lstsq(design, reference)
    errors = np.sqrt(np.diag(np.linalg.inv(design.T @ design)) * squares[0] / 9)
    line = fit_sensor(Points(raw, reference, warmth))
    found = [*line.fit.coefficients, line.temperature_slope]
    assert [each.value for each in found] == pytest.approx(solution)
    assert [each.standard for each in found] == pytest.approx(errors)
    assert line.applied_to(BLANK, "").apply(raw, warmth) == pytest.approx(design @ solution)


def test_a_new_line_clips_and_is_zeroed_at_the_same_raw_readings():
    old = BLANK.model_copy(update={"scale": 2.0, "zero": 6.0, "range": (-20.0, 20.0), "trip_above": 9.0})
    line = fit_sensor(Points(np.array([0.0, 1.0]), np.array([1.0, -4.0])))
    new = line.applied_to(old, "", keep_zero=True)
    assert (*new.range, new.trip_above) == pytest.approx((-49, 51, 9))
    assert new.apply(np.array([3.0])) == pytest.approx([0])
    assert (line.applied_to(old, "").zero, codes(line)) == (0, ["few-points"])


def test_a_mistyped_point_is_named():
    raw = UP_AND_DOWN.copy()
    raw[2] = 25
    assert "Point 3 is off" in fit_sensor(Points(raw, UP_AND_DOWN)).result(FORCE).warnings[0].message


@pytest.mark.parametrize(
    ("raw", "reference", "warmth", "message"),
    [
        ([1, 2, 3], [5, 5, 5], None, "two different values"),
        ([7, 7, 7], [1, 2, 3], None, "same at every point"),
        ([1, 2, 2, 1], [1, 2, 3, 4], None, "does not follow"),
        ([1, 2, 3], [1, 2, 3], [1, 5, 2], "four points"),
        ([1, 2, 3, 4], [1, 2, 3, 4], [20, 20, 20, 20], "two temperatures"),
        ([1, 2, 3, 4], [1, 2, 3, 4], [20, 21, 22, 23], "two temperatures"),
    ],
)
def test_points_that_give_no_line_are_refused(raw, reference, warmth, message):
    with pytest.raises(InputError, match=message):
        fit_sensor(
            Points(np.array(raw, float), np.array(reference, float), warmth and np.array(warmth, float))
        )
