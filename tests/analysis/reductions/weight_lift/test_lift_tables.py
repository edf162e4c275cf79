"""The published tables of Team WAVES, 2011, and tables with mistakes in them."""

import csv

import pytest

from flumebench.app.results.analyzing import analyze, summarize
from flumebench.app.results.source_options import SourceOptions
from flumebench.app.rigs.weight_lift import EXAMPLES

LIFTS, TURNS, WAVES = (EXAMPLES / f"rotor_{name}.csv" for name in ("fixed_lifts", "multi_frequency", "waves"))
FIXED = ("--rig", "weight-lift", "--preset", "rotor-fixed", "--json")


def published(path, column="Published power (W)"):
    with path.open(encoding="utf-8") as file:
        return [float(row[column]) for row in csv.DictReader(file)]


def values(document, metric, key="value"):
    return [(run["metrics"][metric] or {}).get(key) for run in document["runs"]]


def said(run):
    return " ".join(each["message"] for each in run["warnings"])


@pytest.fixture
def table(tmp_path):
    def write(text, name="lifts.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_every_timed_lift_gives_the_published_power_and_uncertainty(cli):
    document = cli("analyze", LIFTS, *FIXED).json
    assert values(document, "power") == pytest.approx(published(LIFTS), rel=0.005)
    stated = published(LIFTS, "Published uncertainty (W)")
    assert values(document, "power", "u95") == pytest.approx(stated, rel=0.04)


@pytest.mark.parametrize("maps", [(), ("turns=Turns 1", "turns=Turns 2", "turns=Turns 3", "time=Duration")])
def test_counted_turns_give_the_published_power(cli, maps):
    options = [word for each in maps for word in ("--map", each)]
    document = cli(
        "analyze", TURNS, "--rig", "weight-lift", "--preset", "rotor-tethered", *options, "--json"
    ).json
    assert values(document, "power") == pytest.approx(published(TURNS), rel=0.005)


def test_the_best_fraction_is_6_9_percent_near_1_38_pitches(cli):
    document = cli("analyze", LIFTS, *FIXED, "--set", f"amplitude_table={WAVES}").json
    summary = {name: each["value"] for name, each in document["summary"].items()}
    assert round(summary["peak_efficiency"], 3) == 0.069
    assert summary["best_pitch_ratio"] == pytest.approx(1.38, abs=0.01)
    assert (summary["peak_power"], summary["best_load"]) == pytest.approx((0.4418, 0.49943), rel=0.005)
    between = values(document, "wave_amplitude")[published(LIFTS, "Wavelength (ft)").index(5.67)]
    assert between == pytest.approx(0.0365 + 0.0005 * 0.17 / 0.5)


def test_depth_changes_the_flux_and_its_absence_is_said(cli, table):
    path = table("Wavelength (ft),Amplitude (mm),Mass (g),Time (s)\n8,50,300,4\n")
    deep, shallow = (cli("analyze", path, *FIXED, *more).json for more in ((), ("--set", "depth=1.016")))
    assert values(deep, "energy_flux") == pytest.approx(
        [1000 * 9.80665**2 * 0.05**2 * 1.2499 / 25.1327], rel=1e-3
    )
    assert "--set depth=" in said(deep["runs"][0]) and "depth" not in said(shallow["runs"][0])
    # kh = 2.618: (1 + 2kh / sinh 2kh) √(tanh kh)
    assert values(shallow, "energy_flux")[0] / values(deep, "energy_flux")[0] == pytest.approx(
        1.0501, abs=1e-3
    )


def test_a_bad_row_is_named_and_the_others_give_results(cli, table):
    path = table("Mass (g),Rise (m),Time (s)\n100,0.3,3\n100,0.3,0\n100,0.3,-2\n100,0.3,oops\n200,0.3,3\n")
    document = cli("analyze", path, "--rig", "weight-lift", "--json").json
    assert values(document, "power") == [pytest.approx(0.0980665), None, None, None, pytest.approx(0.196133)]
    assert values(document, "power", "u95")[0] == 0
    assert all(f"Row {row}" in said(document["runs"][row - 1]) for row in (2, 3, 4))


def test_unreadable_turns_do_not_fall_back_on_the_marked_rise(cli, table):
    document = cli("analyze", table("Mass (g),Turns,Time (s)\n100,4,5\n100,?,5\n"), *FIXED).json
    assert values(document, "power") == [pytest.approx(0.980665 * 4 * 0.095 / 5), None]


def test_amplitudes_can_be_typed_and_are_not_extrapolated(cli, table):
    path = table("Wavelength (ft),Mass (g),Time (s)\n4.5,100,3\n6,100,3\n")
    document = cli("analyze", path, *FIXED, "--set", "amplitude_table=4 ft: 40 mm; 5 ft: 0.03").json
    assert values(document, "wave_amplitude") == [pytest.approx(0.035), None]
    assert "does not reach" in said(document["runs"][1])


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (None, "cannot read"),
        ("Wavelength (m),Period (s)\n1,2\n2,3\n", "Amplitude (mm)"),
        ("Wavelength (m),Amplitude (m)\n1,0.04\n2,-0.04\n", "row 2"),
    ],
)
def test_a_bad_table_of_amplitudes_is_refused(cli, table, tmp_path, text, named):
    path = table(text, "tank.csv") if text else tmp_path / "absent.csv"
    outcome = cli("analyze", LIFTS, *FIXED, "--set", f"amplitude_table={path}")
    assert outcome.status == 2
    assert "amplitude_table" in outcome.err and named in outcome.err


def test_repeats_of_one_weighed_mass_share_a_curve():
    summary = summarize(
        analyze(LIFTS, SourceOptions(preset="rotor-fixed", settings={"amplitude_table": str(WAVES)}))
    )
    power, fraction = summary.plots[:2]
    assert {each.label for each in power.series} == {"99.9 g", "200 g", "300 g", "399 g", "499 g"}
    assert fraction.x.name == "pitch_ratio" and len(fraction.series[0].x) == 10
