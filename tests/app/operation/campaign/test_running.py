"""The runner, on the real acquisition process."""

from dataclasses import replace

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.campaign import feasibility
from flumebench.app.operation.campaign import runner as runner_module
from flumebench.app.operation.campaign.references import effects, trend
from flumebench.app.results.analyzing import summarize
from flumebench.app.results.batch import analyze_all
from flumebench.app.rig import load_rig, load_rigs
from flumebench.devices.bench import Control, Dial
from support.campaigns import completed, running, stored_runs, typical_plan, work

RIG = load_rig("prony-brake")


@pytest.mark.parametrize("rig", load_rigs()[0], ids=lambda rig: rig.name)
def test_every_rig_gives_good_repeats(rig, tmp_path):
    with running(rig, typical_plan(rig, rig.default_preset, duration=22, repeats=2), tmp_path) as runner:
        seen = set()
        work(runner, lambda: seen.add(runner.status.partition(":")[0]))
        assert not runner.problem
        assert [each.analysis.verdict for each in runner.campaign.done.values()] == ["good", "good"]
        assert ("Calming the tank" in seen) == bool(rig.wave_control)
        safe = {name: control.safe for name, control in runner.session.bench.actuators.items()}
        assert {name: runner.session.settings.value(name) for name in safe} == safe
    assert completed(tmp_path) == {(1, 1): 1, (1, 2): 1}


def test_stop_keeps_the_run_and_the_next_attempt_supersedes_it(tmp_path):
    with running(RIG, "flow_speed,brake_torque,duration\n1,2,20", tmp_path) as runner:
        work(runner, lambda: runner.session.progress.elapsed > 3)
        runner.session.stop()
        work(runner)
        assert "STOP" in runner.problem
        with pytest.raises(InputError, match="not armed"):
            runner.resume()
        runner.session.arm()
        runner.resume()
        work(runner)
    cut, whole = stored_runs(tmp_path).values()
    assert (cut["status"], whole["status"]) == ("aborted", "complete")
    assert whole["tags"]["supersedes"] == ["run-001-point1"]
    assert RunFolder(tmp_path / "run-002-point1").stream("simulator")["flow"].mean() == pytest.approx(
        1, abs=0.02
    )


def test_pause_skip_reorder_and_an_interrupted_redo(tmp_path):
    with running(RIG, "flow_speed,brake_torque,duration\n1,1,15\n1,2,15\n1,3,15\n1,4,15", tmp_path) as runner:
        campaign = runner.campaign
        first, second, _, fourth = campaign.queue
        work(runner, lambda: runner.recording)
        runner.pause()
        work(runner)
        assert list(campaign.done) == ["1.1"]
        campaign.move(fourth, -1)
        runner.resume()
        work(runner, lambda: runner.session.progress.elapsed > 2)
        runner.skip(second)
        work(runner)
        assert list(campaign.done) == ["1.1", "4.1", "3.1"]

        campaign.redo(first)
        runner.resume()
        work(runner, lambda: runner.session.progress.elapsed > 2)
        runner.session.set("brake_torque", 5)
        work(runner)
        runner.session.wait_until(lambda: not runner.session.recording)
        assert "Brake torque was changed" in runner.problem
        assert campaign.done["1.1"].path.name == "run-001-point1"
        runner.resume()
        work(runner)
    counted = [each.run.name for each in analyze_all([tmp_path]).analyses if not each.excluded]
    assert counted == ["run-003-point4", "run-004-point3", "run-006-point1"]
    assert len(stored_runs(tmp_path)) == 6


def test_nothing_moves_until_the_operator_has_set_the_dial(tmp_path, monkeypatch):
    for module in (feasibility, runner_module):  # so that the simulator passes for a bench with a hand brake
        monkeypatch.setattr(module, "built_in", lambda *_: [])
    by_hand = {"brake_torque": Control(unit="N*m", dial=Dial(scale=10))}
    plan = "flow_speed,brake_torque,duration\n1,0,5\n0.8,2,5"
    with running(RIG, plan, tmp_path, by_hand=by_hand) as runner:
        work(runner, lambda: runner.prompt)
        assert runner.prompt == "By hand: set brake torque to 2 N·m (dial at 20)."
        began = runner.session.now
        work(runner, lambda: runner.session.now > began + 20)
        assert (len(runner.campaign.done), runner.session.settings.value("flow_speed")) == (1, 1)
        runner.confirm()
        work(runner)
        assert len(runner.campaign.done) == 2


def test_a_measured_flow_does_not_leak_into_the_next_condition(tmp_path):
    with running(RIG, "bottle_speed,flow_speed,duration\n0.98,1,2\n,0.8,2", tmp_path) as runner:
        work(runner)
    measured, plain = (run["settings"] for run in stored_runs(tmp_path).values())
    assert measured["bottle_speed"]["value"] == 0.98
    assert "bottle_speed" not in plain


def test_a_rig_that_never_settles_is_recorded_and_flagged(tmp_path, monkeypatch):
    monkeypatch.setattr(runner_module, "PATIENCE", 12)
    restless = replace(RIG, settling=lambda run: "The flow is still changing")
    with running(restless, "flow_speed,duration\n1,15", tmp_path) as runner:
        work(runner)
    (analysis,) = analyze_all([tmp_path]).analyses
    assert analysis.verdict == "doubtful"
    assert analysis.result.warnings[-1].code == "unsettled"


def test_a_knocked_sensor_shows_in_repeats_and_references_but_they_stay_off_the_curve(tmp_path):
    rows = ["0,0,5,1,tare", "0.9,2,25,1,reference", "1,3,25,3,test", "0.9,2,25,1,reference"]
    plan = "\n".join(["flow_speed,brake_torque,duration,repeats,kind", *rows])
    with running(RIG, plan, tmp_path) as runner:
        work(runner, lambda: len(runner.campaign.done) == 4)
        runner.campaign.log_change("Moved the load cell")
    with running(RIG, plan, tmp_path, seed=1, faults=["disagrees"]) as runner:
        work(runner)
        campaign = runner.campaign
        verdicts = ["good"] * 4 + ["doubtful"] * 2
        assert [each.analysis.verdict for each in campaign.done.values()] == verdicts
        ((_, said),) = effects(campaign)
        assert said.startswith("It moved the reference runs: power")
        assert float(said.split()[-3]) == pytest.approx(-30, abs=3)  # the fault's gain is 0.7
        assert [list(series.x) for series in trend(campaign).series] == [[2, 6], [4.5, 4.5]]
        assert [each.verdict for each in analyze_all([tmp_path]).analyses] == verdicts

        with pytest.raises(InputError, match="reason"):
            campaign.overrule(campaign.queue[4], "repeat", " ")
        campaign.overrule(campaign.queue[4], "repeat", "The cell was knocked")
    analyses = analyze_all([tmp_path]).analyses
    assert (analyses[4].verdict, analyses[4].verdict_note) == ("repeat", "The cell was knocked")
    assert sum(len(series.x) for series in summarize(analyses).plots[0].series) == 3


def test_a_target_ends_a_run_between_its_shortest_and_longest(tmp_path):
    plan = "flow_speed,brake_torque,duration,shortest,target (%)\n1,2,90,30,20\n1,2,40,20,0.01"
    with running(RIG, plan, tmp_path) as runner:
        work(runner)
    easy, hopeless = (run["duration"] for run in stored_runs(tmp_path).values())
    assert 30 <= easy < 35
    assert hopeless == pytest.approx(40, abs=0.1)
