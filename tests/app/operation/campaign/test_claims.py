"""Short runs of the benchmarks, and the search on curves whose peak is known by calculus."""

import math
import random
import runpy

import pytest

from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.app.operation.campaign.peak import search
from support.paths import ROOT


def benchmark(name):
    return runpy.run_path(str(ROOT / "benchmarks" / f"{name}.py"))


def searched(curve, highest):
    trials = []
    while (found := search(trials, 0.0, highest, 0.015)).next_load is not None:
        assert 0 < found.next_load <= highest
        assert len(trials) < 12
        power = curve(found.next_load)
        trials.append(
            (found.next_load, Uncertain.scattered(power, 0.004 * power, 10, "noise") if power else None)
        )
    return found


@pytest.mark.parametrize("reach", [1.2, 2, 3.3, 6])
@pytest.mark.parametrize(
    ("curve", "best"),
    [
        pytest.param(lambda x: max(x * (10 - x), 0), 5, id="parabola"),
        pytest.param(lambda x: x / (x + 400) ** 2, 400, id="matched-resistor"),
        pytest.param(lambda x: x * (x <= 0.47), 0.47, id="cliff"),
    ],
)
def test_the_search_finds_the_top(curve, best, reach):
    found = searched(curve, reach * best)
    assert curve(found.load) >= 0.98 * curve(best)
    assert found.power.value == pytest.approx(curve(best), rel=0.02)


def test_a_first_load_just_short_of_a_stall_is_not_taken_for_the_peak():
    stalled = [(0.115, Uncertain.scattered(0.13, 0.01, 10, "noise")), (0.161, None), (0.138, None)]
    assert search(stalled, 0.0, 0.23, 0.015).next_load < 0.115


def test_the_search_says_when_the_peak_is_beyond_the_highest_load():
    found = searched(math.sqrt, 3.0)
    assert (found.load, found.at_limit) == (3.0, True)


def test_a_search_is_within_2_percent_in_half_the_time_of_a_grid():
    for error, lost, seconds, _ in benchmark("peak_finding")["compare"]("fin-hybrid", 2):
        assert max(abs(error), lost) <= 0.02
        assert seconds <= 10 * 60 / 2


def test_stopping_early_keeps_the_coverage():
    share, seconds = benchmark("early_stopping")["coverage"]("fin-hybrid", 16, [0.04])["Target 4%"]
    assert share >= 13 / 16  # a true 95% falls below this once in 140 tries
    assert seconds < 75


def test_a_killed_campaign_ends_with_every_run_complete_once(tmp_path):
    right, kills, _ = benchmark("campaign_kills")["survives"](tmp_path, random.Random(1), kills=2)
    assert right
    assert kills >= 1
