import multiprocessing
import shutil
from datetime import date
from pathlib import Path

import numpy as np
import pytest

from flumebench.analysis.core.channel import Calibration, Channel, TemperatureTerm
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.edits import Edit, SavedReading, add_edits, describe, read_edits
from flumebench.analysis.storage.recalibration import line_of
from flumebench.app.results import batch
from flumebench.app.results.analyzing import analyze, opened, summarize, with_samples
from flumebench.app.results.importing import reading_edit
from flumebench.app.results.source_options import SourceOptions
from support.paths import FIXTURES
from support.peers import until
from support.recorded import ARM, LOAD_CELL, brake_run, true_power, write_run


def power(analysis):
    return analysis.result.metrics["power"].value


def codes(result):
    return [each.code for each in result.warnings]


def test_the_first_format_of_edits_still_applies(tmp_path):
    run = brake_run(tmp_path / "run")
    shutil.copy(FIXTURES / "edits-1.json", run / "edits.json")
    (analysis,) = analyze(run)
    assert power(analysis) == pytest.approx(2 * true_power(4) * 0.0762 / ARM, rel=2e-3)
    assert analysis.window == (2, 18)
    assert (analysis.verdict, analysis.verdict_note) == ("doubtful", "The belt slipped")
    assert analysis.left_out == "Weed on the fin"
    assert "filtered" in codes(analysis.result)
    assert [describe(each) for each in read_edits(run)][1::3] == [
        "arm set to 3 in",
        "force recalibrated (scale 0.004, offset -3.0, unit N)",
        "Mark at 7.5 s: Splash",
    ]
    again = with_samples(analysis.without_samples())
    assert np.array_equal(again.run.signals["speed"].values, analysis.run.signals["speed"].values)


def test_a_mistake_in_the_edits_is_named(tmp_path, cli):
    run = brake_run(tmp_path / "run")
    (run / "edits.json").write_text('{"edits": [{"kind": "window", "value": [3]}]}', encoding="utf-8")
    outcome = cli("analyze", run)
    assert outcome.status == 2
    assert "edits.json" in outcome.err and "[3] is not a window" in outcome.err


def test_options_override_edits(tmp_path):
    run = brake_run(tmp_path / "run")
    add_edits(run, Edit(kind="setting", name="arm", value="0.5"))
    assert power(analyze(run)[0]) == pytest.approx(40, rel=2e-3)
    assert power(analyze(run, SourceOptions(settings={"arm": "1"}))[0]) == pytest.approx(80, rel=2e-3)


def test_a_corrected_calibration_keeps_the_zero_and_brings_its_uncertainty(tmp_path):
    run = brake_run(tmp_path / "run", cell=LOAD_CELL.model_copy(update={"zero": 7.0, "range": (-1.5, 98.5)}))
    fit = Calibration(date=date(2024, 5, 2), gain_uncertainty=0.05)
    right = Channel(source="other.cell", unit="kN", scale=3e-6, offset=0.4, calibration=fit)
    add_edits(run, Edit(kind="calibration", name="force", value=line_of(right)))
    (analysis,) = analyze(run)
    assert power(analysis) == pytest.approx(1.5 * true_power(4), rel=2e-3)
    assert analysis.result.metrics["power"].standard == pytest.approx(0.05 * 30, rel=0.01)
    assert analysis.run.signals["force"].range == pytest.approx((1.5 * -8.5, 1.5 * 91.5))
    assert analysis.run.info.channels["force"].source == "board.load"


def test_a_corrected_calibration_may_have_a_temperature_term(tmp_path):
    time = np.arange(100.0)
    channels = {
        "voltage": Channel(source="board.a0", unit="V"),
        "temperature": Channel(source="board.a1", unit="degC"),
    }
    raw = {"a0": np.ones(100), "a1": 20 + time / 10}
    run = write_run(tmp_path / "run", "linear-generator", time, channels, raw, {})
    right = Channel(
        source="board.a0", unit="V", scale=2, temperature=TemperatureTerm(slope=0.1, reference=20)
    )
    add_edits(run, Edit(kind="calibration", name="voltage", value=line_of(right)))
    assert opened(run, SourceOptions())[0].run.signals["voltage"].values == pytest.approx(2 + time / 100)


def test_a_filter_does_not_hide_clipping(tmp_path):
    cell = LOAD_CELL.model_copy(update={"range": (-1.5, 16.5)})
    run = brake_run(tmp_path / "run", cell=cell, spoil=lambda _, force: np.minimum(force, 16.5, out=force))
    add_edits(run, Edit(kind="filter", name="force", value={"kind": "low-pass", "frequency": 0.4}))
    assert "clipped" in codes(analyze(run)[0].result)


def test_a_saved_reading_guesses_nothing_more_and_yields_to_options(tmp_path, cli):
    path = tmp_path / "log.csv"
    rows = "".join(f"{n / 10},2,3,5,0.7\n" for n in range(100))
    path.write_text(f"Time (s),Force (N),Torque (N*m),Speed (rad/s),Flow (m/s)\n{rows}", encoding="utf-8")
    roles = (("force", "Force"), ("speed", "Speed"))
    add_edits(
        path, reading_edit(SavedReading(rig="prony-brake", roles=roles, settings={"arm": "1"}, guess=False))
    )
    metrics = cli("analyze", path, "--json").json["runs"][0]["metrics"]
    assert (metrics["power"]["value"], metrics["flow"]) == (pytest.approx(10), None)
    metrics = cli("analyze", path, "--map", "torque=Torque", "--json").json["runs"][0]["metrics"]
    assert metrics["power"]["value"] == pytest.approx(15)


@pytest.mark.parametrize("file", ["board.parquet", "run.json"])
@pytest.mark.parametrize("harm", [lambda path: path.write_bytes(path.read_bytes()[:90]), Path.unlink])
def test_a_damaged_run_is_flagged_and_hides_no_other(runs, cli, file, harm):
    harm(runs / "run-2" / file)
    found = cli("analyze", runs, "--json").json
    assert [each["name"] for each in found["runs"]] == ["run-1", "run-3", "run-4", "run-5"]
    assert found["summary"]["peak_power"]["value"] == pytest.approx(20, rel=0.01)
    assert any(each["code"] == "no-result" and "run-2" in each["message"] for each in found["warnings"])
    alone = cli("analyze", runs / "run-2")
    assert alone.status == 2 and "run-2" in alone.err


def test_a_campaign_leaves_out_superseded_and_interrupted_runs_unless_named(tmp_path, cli):
    def add(name, torque, status="complete", **tags):
        return brake_run(tmp_path / name, torque, status=status, tags={"campaign": {}, **tags})

    folders = [
        add("a", 4.0),
        add("b", 2.0, supersedes=["a"]),
        add("c", 1.0),
        add("d", 3.0, "aborted", supersedes=["c"]),
    ]
    assert [each["name"] for each in cli("analyze", tmp_path, "--json").json["runs"]] == ["b", "c"]
    named = cli("analyze", tmp_path, tmp_path / "d", "--json").json
    assert [each["name"] for each in named["runs"]] == ["b", "c", "d"]
    reasons = [each.left_out for each in batch.analyze_all([tmp_path]).analyses]
    assert reasons == ["Superseded by b.", "", "", "Interrupted before it was complete."]
    peak = summarize([analyze(each)[0] for each in folders]).metrics["peak_power"]
    assert peak.value == pytest.approx(true_power(2), rel=0.01)


def test_a_large_batch_is_shared_between_processes_with_the_same_results(runs, monkeypatch):
    monkeypatch.setattr(batch, "_cores", lambda: 2)
    before, workers, fractions = set(multiprocessing.active_children()), set(), []

    def watch(fraction):
        workers.update(set(multiprocessing.active_children()) - before)
        fractions.append(fraction)

    monkeypatch.setattr(batch, "WORTH_PROCESSES", np.inf)
    alone = batch.analyze_all([runs], progress=watch)
    assert not workers and fractions == pytest.approx([0.2, 0.4, 0.6, 0.8, 1])
    monkeypatch.setattr(batch, "WORTH_PROCESSES", 0)
    shared = batch.analyze_all([runs], progress=watch)
    assert len(workers) == 2 and fractions[-1] == 1
    assert list(map(power, shared.analyses)) == list(map(power, alone.analyses))
    until(lambda: not workers & set(multiprocessing.active_children()), 60)


def test_a_mistake_that_spoils_every_run_is_bad_input(runs):
    with pytest.raises(InputError, match="Unknown setting 'army'"):
        batch.analyze_all([runs], SourceOptions(settings={"army": "1"}))
