"""Extra channels, formulas and zeros, from the command line."""

import json
import shutil

import numpy as np
import pytest

from flumebench.analysis.storage.edits import Edit, add_edits
from flumebench.app.results.analyzing import analyze
from support.paths import FIXTURES

TIME = np.arange(0, 20, 0.01)


@pytest.fixture
def rope_brake(tmp_path):
    """Two scales 40 N apart on a 50 mm drum at 4 rad/s take 8 W. The gauge reads 0.2 kPa when dry."""
    ripple = np.random.default_rng(1).normal(0, 0.1, (4, len(TIME)))
    columns = [
        TIME,
        50 + ripple[0],
        10 + ripple[1],
        4 + ripple[2] / 10,
        0.2 + 3 * (TIME > 2) + ripple[3] / 10,
    ]
    header = "Time (s),Tight (N),Slack (N),Speed (rad/s),Gauge (kPa)"
    np.savetxt(tmp_path / "rope.csv", np.transpose(columns), delimiter=",", header=header, comments="")
    return tmp_path / "rope.csv"


def metrics(outcome):
    return {name: metric["value"] for name, metric in outcome.json["runs"][0]["metrics"].items() if metric}


TORQUE = "--rig", "prony-brake", "--formula", "torque=({Tight}-{Slack})*[50 +- 1 mm]", "--json"


def test_a_formula_fills_a_role_and_its_uncertainty_reaches_the_budget(cli, rope_brake):
    run = cli("analyze", rope_brake, *TORQUE).json["runs"][0]
    power = run["metrics"]["power"]
    assert (power["value"], power["u95"]) == pytest.approx((8, 0.16), abs=0.01)
    assert (power["budget"][0]["source"], run["verdict"]) == ("50 +- 1 mm", "good")


def test_an_extra_channel_is_zeroed_on_the_whole_record_and_reduced_in_si(cli, rope_brake):
    extra = "--map", "pressure=Gauge", "--zero", "pressure=0:1", "--window", "5:20"
    found = metrics(cli("analyze", rope_brake, *TORQUE, *extra))
    assert (found["pressure"], found["pressure_std"]) == pytest.approx((3000, 10), abs=3)


def test_a_near_miss_of_a_role_is_warned_of_and_a_taken_name_is_moved(cli, rope_brake):
    outcome = cli("analyze", rope_brake, *TORQUE, "--map", "forse=Tight", "--map", "power=Slack")
    messages = [warning["message"] for warning in outcome.json["runs"][0]["warnings"]]
    assert any("'forse'" in message and "Did you mean 'force'" in message for message in messages)
    assert (metrics(outcome)["power"], metrics(outcome)["power_mean"]) == pytest.approx((8, 10), abs=0.02)


def test_a_mistake_names_the_formula_and_the_place(cli, rope_brake):
    outcome = cli("analyze", rope_brake, "--rig", "logger", "--formula", "net={Tight} - {Speed} * 2")
    assert outcome.status == 2
    assert "'net', at '{Tight} - {Speed} * 2' (character 1): The units do not match" in outcome.err


def test_a_column_stored_raw_is_promoted_and_a_formula_added_by_edits(cli, tmp_path):
    run = shutil.copytree(FIXTURES / "run-1", tmp_path / "run")
    channel = json.loads((run / "run.json").read_text(encoding="utf-8"))["channels"]["force"]
    shutil.copy(FIXTURES / "edits-2.json", run / "edits.json")
    found = metrics(cli("analyze", run, "--json"))
    force = cli("inspect", run, "--json").json["datasets"][0]["columns"][0]["mean"]
    assert found["counted"] * channel["scale"] + channel["offset"] - channel["zero"] == pytest.approx(force)
    assert found["doubled"] == pytest.approx(2 * found["counted"] - 1)
    assert analyze(run)[0].run.device == "Blue fin"


def test_a_saved_formula_that_fails_leaves_the_run_open(cli, tmp_path):
    run = shutil.copytree(FIXTURES / "run-1", tmp_path / "run")
    add_edits(run, Edit(kind="formula", name="lost", value="thrust * 2"))
    found = cli("analyze", run, "--json").json["runs"][0]
    assert "formula-failed" in [warning["code"] for warning in found["warnings"]]
    assert found["metrics"]["power"]


def test_real_three_phase_power_is_summed_over_the_phases(cli, samples):
    record = samples.parent / "cases" / "real" / "three_phase.csv.gz"
    roles = [f"--map=v{phase}=MODAQ_V{phase}_V[V]" for phase in "abc"]
    roles += [f"--map=i{phase}=MODAQ_I{phase}_I[A]" for phase in "abc"]
    outcome = cli(
        "analyze", record, "--rig", "logger", *roles, "--formula", "power=va*ia+vb*ib+vc*ic", "--json"
    )
    assert metrics(outcome)["power"] == pytest.approx(-421.9e3, rel=0.002)
    assert outcome.json["runs"][0]["metrics"]["power"]["unit"] == "W"
