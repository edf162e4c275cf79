import inspect
import math
import runpy
import sys
from dataclasses import replace

import numpy as np
import pytest

from flumebench.analysis.storage.edits import Edit, add_edits
from flumebench.app import api as fb
from flumebench.app.rig import load_rig, rig_names
from flumebench.app.scripting import conformance
from support.paths import FIXTURES, ROOT
from support.recorded import brake_run


def test_a_folder_gives_what_the_command_gives_with_exclusions_and_overruled_verdicts(cli, runs):
    add_edits(runs / "run-2", Edit(kind="exclude", value=True))
    add_edits(runs / "run-3", Edit(kind="verdict", value="doubtful", note="The belt slipped"))
    printed, found = cli("analyze", runs, "--json").json, fb.analyze(runs)
    frame = found.to_dataframe()
    assert list(frame.excluded) == [False, True, False, False, False]
    assert list(frame.verdict) == [run["verdict"] for run in printed["runs"]]
    assert found[2].verdict == "doubtful"
    assert list(frame.power) == [run["metrics"]["power"]["value"] for run in printed["runs"]]
    assert list(frame.power_u95) == pytest.approx([run["metrics"]["power"]["u95"] for run in printed["runs"]])
    assert float(found.summary.metrics["peak_power"]) == printed["summary"]["peak_power"]["value"]
    assert found[0].result.to_dataframe().loc["power", "unit"] == "W"
    samples = found[0].run.to_dataframe()
    assert samples.force.to_numpy() == pytest.approx(found[0].run.signals["force"].values)


def test_samples_at_different_times_share_a_frame_without_resampling():
    signals = {
        "a": fb.Signal(np.array([0.0, 1, 1]), np.array([1.0, 2, 3])),
        "b": fb.Signal(np.array([0.5, 1]), np.array([4.0, 5])),
    }
    frame = fb.Run("run", load_rig("logger").settings(), signals).to_dataframe()
    assert list(frame.index) == [0, 0.5, 1, 1]
    np.testing.assert_array_equal(frame.to_numpy(), [[1, np.nan], [np.nan, 4], [2, 5], [3, np.nan]])


def test_numbers_print_with_their_uncertainty_and_convert():
    power = fb.Uncertain.stated(10.9312, 0.412, "Load cell")
    assert (str(power), f"{power:.1f}", float(power)) == ("10.93 ± 0.41", "10.9 ± 0.4", 10.9312)
    first, second = (fb.Uncertain.independent(1, 0.3, "Ruler") for _ in range(2))
    assert (first - second).u95 == pytest.approx(0.3 * math.sqrt(2))


def test_a_prediction_is_the_commands(cli):
    printed = cli("predict", "site", "--set", "hm0=1", "--set", "peak_period=7", "--json").json
    metrics = fb.predict("site", settings={"hm0": 1, "peak_period": 7}).metrics
    assert float(metrics["energy_flux"]) == printed["metrics"]["energy_flux"]["value"]


def test_a_campaign_is_run_and_resumed_and_a_stop_holds_until_arming(tmp_path):
    (tmp_path / "plan.csv").write_text("flow_speed,brake_torque,duration\n1,2,20\n1,4,20\n", encoding="utf-8")
    with fb.connect("prony-brake", preset="fin-12in", simulate=True, fast=True, seed=1) as session:
        runs = session.campaign(tmp_path / "plan.csv", tmp_path / "out")
        assert [float(run.result.metrics["torque"]) for run in runs] == pytest.approx([2, 4], abs=0.3)
        assert float(session.settings["flow_speed"]) == 0
        assert len(session.campaign(tmp_path / "plan.csv", tmp_path / "out")) == 2
        session.stop()
        with pytest.raises(fb.InputError, match="not armed"):
            session.set(flow_speed=1)
        session.arm()
        session.set(flow_speed=1, brake_torque=0)
        assert session.settle()
        assert session.recent(2).signals["flow"].values.mean() == pytest.approx(1, rel=0.1)
        with pytest.raises(fb.InputError, match="already"):
            session.record(1, runs[0].run.path)


def test_the_notebook_runs_to_a_power_curve(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs" / "power-curve.ipynb", 4)
    notebook.cells.append(nbformat.v4.new_code_cell("runs"))
    NotebookClient(notebook, timeout=150, resources={"metadata": {"path": str(tmp_path)}}).execute()
    printed, plot = notebook.cells[4].outputs
    assert " ± " in printed.text
    assert plot.data["image/png"].startswith("iVBOR")
    assert "SIMULATED" in notebook.cells[-1].outputs[0].data["text/html"]
    assert "Peak power" in (tmp_path / "test.html").read_text(encoding="utf-8")


def test_a_script_for_the_first_release_still_runs(tmp_path, monkeypatch, capsys):
    brake_run(tmp_path / "run", 4.0)
    monkeypatch.setattr(sys, "argv", ["script", str(tmp_path / "run")])
    runpy.run_path(str(FIXTURES / "script-1.py"))
    result, shared_error, refusal = capsys.readouterr().out.splitlines()
    assert (result.split()[0], float(shared_error)) == ("run", 0)
    assert "Did you mean 'arm'" in refusal


def test_every_public_name_says_what_it_does():
    def members(name):
        public = getattr(fb, name)
        yield name, public
        for member, value in vars(public).items() if inspect.isclass(public) else ():
            if not member.startswith(("_", "model_")) and (
                inspect.isroutine(value) or isinstance(value, property)
            ):
                yield f"{name}.{member}", value

    said = {
        name: value.__doc__ or ""
        for public in fb.__all__
        if not public.isupper()
        for name, value in members(public)
    }
    assert [name for name, text in said.items() if not text or text.startswith(f"{name}(")] == []


@pytest.mark.parametrize("rig", rig_names())
def test_every_rig_passes_the_published_checks(rig):
    assert fb.check_rig(rig, duration=10 if rig == "weight-lift" else 40) is None


def test_the_published_checks_name_a_rigs_mistakes(monkeypatch):
    rig = replace(load_rig("prony-brake"), readouts=("pwoer",), load="arm")
    monkeypatch.setattr(conformance, "load_rig", lambda name: rig)
    with pytest.raises(AssertionError, match=r"(?s)'arm' is used as a control.*Did you mean 'power'"):
        fb.check_rig("prony-brake")
