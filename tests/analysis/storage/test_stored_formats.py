"""Files as each version wrote them. They are never made again: every later release must open them."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.checklist.logbook import PROCEDURE, Logbook
from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.operation.setup import setup_to_resume
from flumebench.app.rig import load_rig
from support.paths import FIXTURES


@pytest.mark.parametrize(("name", "status"), [("run-1", "complete"), ("run-unfinished-1", "recovered")])
def test_a_run(cli, tmp_path, name, status):
    """It holds 8 N on a 0.25 m arm, at one turn a second."""
    run = RunFolder(shutil.copytree(FIXTURES / name, tmp_path / name))
    info, rows = run.info, run.stream("board")
    assert (info.status, info.duration, info.streams["board"].rejected) == (status, 4.95, 1)
    assert info.note.endswith("Essai à l'eau.")
    assert [(each.time, each.text) for each in info.events] == [(2, "Mark 1")]
    assert (info.checklist[0].text, info.channels["force"].calibration.reference) == ("0.25 m", (0, 10))
    assert list(rows["raw.pulses"]) == list(range(0, 7200, 72))
    power = cli("analyze", run.path, "--json").json["runs"][0]["metrics"]["power"]
    assert power["value"] == pytest.approx(8 * 0.25 * math.tau)
    assert power["u95"] >= power["value"] * 0.002 / 0.25


def test_a_run_with_formulas_and_an_overload(cli):
    """Its scales read 12 N and 4 N on a 0.25 m arm, at 3 rad/s."""
    (run,) = cli("analyze", FIXTURES / "run-2", "--json").json["runs"]
    assert run["metrics"]["power"]["value"] == pytest.approx((12 - 4) * 0.25 * 3)
    assert "overload" in [warning["code"] for warning in run["warnings"]]


def test_a_bench_with_formulas(tmp_path):
    rig, path = load_rig("prony-brake"), Path(shutil.copy(FIXTURES / "bench-2.toml", tmp_path))
    bench = rig.read_bench(path)
    assert (list(bench.channels), bench.formulas) == (
        ["tight", "slack", "speed"],
        {"torque": "(tight - slack) * arm"},
    )
    bench.save(path)
    assert path.read_text(encoding="utf-8") == (FIXTURES / "bench-2.toml").read_text(encoding="utf-8")


def test_a_procedure():
    steps = read_procedure(FIXTURES / "procedure-1.toml", load_rig("prony-brake")).steps
    kinds = ["value", "stopwatch", "zero", "record", "repeat", "check", "confirm"]
    assert [each.kind for each in steps] == kinds
    assert steps[0].field(load_rig("prony-brake")).maximum == pytest.approx(0.6)
    assert (steps[1].length().value, steps[3].duration, steps[4].back_to) == (2, 30, "flow")
    assert [each.shutdown for each in steps[-3:]] == [False, True, True]


def test_a_half_done_checklist(tmp_path):
    folder = shutil.copytree(FIXTURES / "checklist-1", tmp_path / "test")
    shutil.copyfile(FIXTURES / "procedure-1.toml", folder / PROCEDURE)
    with replace(setup_to_resume(folder), seed=1).connect() as session:
        logbook = Logbook.resume(folder, session)
    assert (logbook.step.title, logbook.state.answers[0].text) == ("Time a bottle", "0.25 m")
    assert (session.settings.value("arm"), session.bench.channels["force"].zero) == (0.25, 0.5)
