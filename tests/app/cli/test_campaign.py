"""`flumebench campaign`"""

import io
import json
import shutil
import sys

import numpy as np
import pytest

from flumebench.analysis.storage.folder import RunFolder
from support.benches import press_ctrl_c, program
from support.campaigns import completed, hand_set_bench, stored_runs
from support.paths import FIXTURES
from support.peers import terminal, until

PLAN = "flow_speed (m/s),brake_torque (N*m),duration (s),repeats\n1,2,15,2\n"
SIMULATED = "--rig", "prony-brake", "--simulate", "--fast", "--seed", 1
FIXTURE = FIXTURES / "campaign-1"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def plan(tmp_path):
    def write(text=PLAN):
        (tmp_path / "plan.csv").write_text(text, encoding="utf-8")
        return tmp_path / "plan.csv"

    return write


@pytest.fixture
def hand_bench(tmp_path):
    with hand_set_bench(tmp_path) as path:
        yield "--rig", "prony-brake", "--preset", "fin-hybrid", "--bench", path


def test_it_runs_the_plan_once_and_then_only_what_is_asked(cli, plan, out):
    arguments = "campaign", plan(), *SIMULATED, "--out", out, "--json"
    first = cli(*arguments).json
    assert (first["planned"], first["pending"], first["simulated"]) == (2, 0, True)
    assert [run["name"] for run in first["runs"]] == ["run-001-point1", "run-002-point1"]
    assert cli(*arguments).json == first

    redone = cli(*arguments, "--redo", "run-001-point1", "--change", "Tightened the belt").json
    assert [run["name"] for run in redone["runs"]] == ["run-003-point1", "run-002-point1"]
    assert redone["changes"][0]["after_run"] == 2
    old, new = (RunFolder(out / f"run-00{n}-point1").stream("simulator")["flow"] for n in (1, 3))
    assert abs(np.corrcoef(np.diff(old), np.diff(new))[0, 1]) < 0.2  # the same seed, but fresh noise
    assert [run["name"] for run in cli("analyze", out, "--json").json["runs"]] == [
        "run-002-point1",
        "run-003-point1",
    ]


def test_a_simulator_is_rebuilt_for_a_column_that_it_cannot_follow(cli, plan, out):
    text = "flow_speed,brake_torque,arm,duration\n1,2,0.2,10\n1,2,0.4,10"
    runs = cli("campaign", plan(text), *SIMULATED, "--out", out, "--json").json["runs"]
    forces = [RunFolder(out / run["name"]).stream("simulator")["force"].mean() for run in runs]
    assert forces == pytest.approx([2 / 0.2, 2 / 0.4], rel=0.02)


def test_a_bad_plan_leaves_nothing_behind(cli, plan, out, hand_bench):
    outcome = cli("campaign", plan(PLAN + "1.6,2,15,1"), *hand_bench, "--out", out)
    assert outcome.status == 2
    assert "plan.csv, row 3, column 'flow_speed (m/s)': 1.6 m/s is above" in outcome.err
    assert cli("campaign", plan(), *SIMULATED, "--set", "bottle_speed=1", "--out", out).status == 2
    assert cli("campaign", plan(), *SIMULATED, "--check", "--json").json == {"planned": 2, "tank_time": 38}
    assert not out.exists()


def test_real_hardware_needs_yes(cli, plan, out, hand_bench):
    with terminal() as brake, hand_bench[-1].open("a", encoding="utf-8") as bench:
        bench.write(
            f'brake_torque = {{ target = "brake.set", unit = "N*m" }}\n[devices.brake]\ndriver = "modbus"\n'
            f'port = "{brake.port}"\nregisters.set = {{ address = 1, type = "uint16" }}\n'
        )
        bench.flush()
        outcome = cli("campaign", plan(), *hand_bench, "--out", out)
        assert (outcome.status, brake.read(), out.exists()) == (2, b"", False)
    assert "(brake_torque). Add --yes" in outcome.err


def test_the_operator_is_asked_on_standard_input(cli, plan, out, hand_bench, monkeypatch):
    arguments = "campaign", plan("flow_speed,duration\n0.5,0.5\n0.6,0.5"), *hand_bench, "--out", out
    monkeypatch.setattr(sys, "stdin", io.StringIO(""))
    nobody = cli(*arguments)
    assert (nobody.status, stored_runs(out)) == (2, {})
    assert "nobody to ask" in nobody.err

    monkeypatch.setattr(sys, "stdin", io.StringIO("skip\n\n"))
    asked = cli(*arguments)
    assert asked.status == 0
    assert "set flow speed to 0.6 m/s (dial at 600)" in asked.err
    assert "1 of 2 runs done, 1 skipped." in asked.out
    assert completed(out) == {(2, 1): 1}


def test_one_program_at_a_time_and_ctrl_c_at_a_prompt_ends_it(cli, plan, out, hand_bench):
    arguments = plan("flow_speed,duration\n0.5,1"), *hand_bench, "--out", out
    with program("campaign", *arguments) as process:
        assert any("By hand" in line for line in process.stderr)
        second = cli("campaign", *arguments)
        press_ctrl_c(process)
        assert until(process.poll) == 1
    assert second.status == 2
    assert "Another program is running the campaign" in second.err


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda text: (text.replace("1,2,", "1,3,"), []), "a different plan"),
        (lambda text: (text, ["--preset", "fin-8in"]), "the preset fin-hybrid, not fin-8in"),
        (lambda text: (text, ["--shuffle", "4"]), "the shuffle seed none, not 4"),
        (lambda text: (text, ["--redo", "run-009"]), "Unknown run 'run-009'"),
    ],
)
def test_resuming_as_something_else_is_refused(cli, plan, out, change, said):
    shutil.copytree(FIXTURE, out)
    text, more = change(json.loads((out / "campaign.json").read_text(encoding="utf-8"))["plan"])
    outcome = cli("campaign", plan(text), *SIMULATED, *more, "--out", out)
    assert outcome.status == 2
    assert said in outcome.err
    assert len(stored_runs(out)) == 1


def test_a_campaign_of_the_first_format_goes_on(cli, plan, out, hand_bench):
    shutil.copytree(FIXTURE, out)
    text = json.loads((out / "campaign.json").read_text(encoding="utf-8"))["plan"]
    assert "began with the simulator" in cli("campaign", plan(text), *hand_bench, "--out", out).err

    longer = plan(text + "1,4,1,1\n")
    result = cli("campaign", longer, *SIMULATED, "--set", "density=998", "--out", out, "--json").json
    assert completed(out) == {(1, 1): 1, (3, 1): 1}  # the second point was skipped
    assert [each["text"] for each in result["changes"]] == [
        "Tightened the belt",
        "Water density: 1000 kg/m³ to 998 kg/m³",
    ]
