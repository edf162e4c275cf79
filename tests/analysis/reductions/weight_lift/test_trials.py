import pytest

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Run
from flumebench.analysis.reductions.weight_lift.trials import advise
from flumebench.app.rigs.weight_lift import RIG


def trials(*given, **shared):
    """Each is a time, or an outcome."""
    made = []
    for number, each in enumerate(given, 1):
        own = {"outcome": each, "time": 1.0} if isinstance(each, str) else {"time": each}
        run = Run(
            f"run-{number}", RIG.settings("rotor-fixed", {"wavelength": "5 ft", "mass": 0.2, **shared, **own})
        )
        made.append(Reduced(run, RIG.reduction(run)))
    return made


@pytest.mark.parametrize(
    ("done", "shared", "words"),
    [
        ((), {}, "lightest"),
        ((3.0,), {}, "lift 2 of 3 with 200 g"),
        ((3.0, 3.1, 2.9), {}, "Next: 300 g"),
        ((3.0, 4.0, 3.1), {}, "run-2 is an outlier"),
        ((3.0, 4.0, 3.1, 3.05), {}, "Next: 300 g"),
        ((3.0, 3.1, "reflections, discard"), {}, "lift 200 g again"),
        (("stalled",), {}, "waves 1.676 m long, from 100 g"),
        (("stalled",), {"wavelength": "8 ft"}, "series is done"),
        ((3.0, 3.1, 2.9), {"spread": 0.06}, "spread of 0.09 Hz"),
    ],
)
def test_what_comes_next(done, shared, words):
    assert words in advise(trials(*done, **shared))


def test_discards_stalls_and_confirmed_outliers_are_off_the_curve():
    summary = RIG.reduction.summary(trials(3.0, "reflections, discard", 3.0, 2.0, "stalled", 3.0))
    assert summary.metrics["peak_power"].value == pytest.approx(0.2 * 9.80665 * 0.3048 / 3)
    assert "run-4" in summary.warnings[0].message


def test_repeats_add_their_scatter_and_keep_the_error_that_they_share():
    power = RIG.reduction.summary(trials(2.9, 3.0, 3.1)).metrics["peak_power"]
    assert power.systematic_only.u95 / power.value == pytest.approx(0.0152 / 0.3048)
    assert power.random_only.standard / power.value == pytest.approx(0.1 / 3 / 3**0.5, rel=0.01)


def test_an_outlier_is_doubtful_and_an_impossible_time_is_no_peak():
    done = trials(3.0, 4.0, 3.1, 0.33)
    assert [len(findings) for findings in RIG.reduction.compare(done)] == [0, 1, 0, 0]
    summary = RIG.reduction.summary(done)
    assert summary.metrics["peak_power"].value < 0.2
    assert "run-4" in summary.warnings[0].message and "run-4 does not count" in advise(done)


def test_a_peak_at_the_heaviest_mass_says_so_until_a_heavier_one_stalls():
    lifts = trials(3.0) + trials(3.0, mass=0.3)
    assert [finding.code for finding in RIG.reduction.summary(lifts).warnings] == ["peak-not-reached"]
    assert not RIG.reduction.summary(lifts + trials("stalled", mass=0.4)).warnings


def test_rows_of_points_give_a_curve(cli, tmp_path):
    path = tmp_path / "points.csv"
    path.write_text("Mass (g),Time (s)\n100,3\n200,3\n300,6\n", encoding="utf-8")
    summary = cli("analyze", path, "--preset", "rotor-fixed", "--set", "rows=points", "--json").json[
        "summary"
    ]
    assert summary["best_load"]["value"] == pytest.approx(0.2)
