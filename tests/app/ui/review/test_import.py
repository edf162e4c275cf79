import errno
import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from flumebench.analysis.storage import edits
from flumebench.app.rig import load_rigs
from support.reviewing import CONTROL


def logger_file(path, force, heading="Time (s),Force (N),Count"):
    rows = "".join(f"{n / 20},{force + 0.01 * np.sin(n)},{60 + 0.01 * np.cos(n)}\n" for n in range(200))
    path.write_text(f"{heading}\n{rows}", encoding="utf-8")
    return path


def test_the_real_turbine_gives_its_authors_efficiency(reviewer, samples, tmp_path, cli):
    original = samples / "turbine" / "rvat2013_run1.tdms"
    reviewer.drop(path := shutil.copy(original, tmp_path))
    page = reviewer.view.importing
    assert page.isVisible() and page.rig.currentData() == "prony-brake"
    assert "stored interval" in page.assumed.text()
    reviewer.type(page.options.editors["rate"], "2000")
    reviewer.choose(page.roles[0], "torque")
    reviewer.choose(page.roles[4], "angle")
    reviewer.click(page.apply_all)
    assert "unit of 'Untitled'" in page.message.text()
    reviewer.type(page.units[4], "deg")
    reviewer.click(page.apply_all)
    reviewer.type(reviewer.view.traces.start, "13")
    reviewer.type(reviewer.view.traces.end, "30")
    form = reviewer.tab("Settings").form
    reviewer.click(form.more)
    given = {"flow_speed": "1", "swept_area": "1", "friction_torque": "0.4658", "friction_slope": "0.016625"}
    for name, text in given.items():
        reviewer.type(form.editors[name], text)
    assert reviewer.value("efficiency") == pytest.approx(-0.05686, rel=0.01)
    options = ["--rig", "prony-brake", "--map", "torque=TorqueTrans", "--map", "angle=Untitled[deg]"]
    options += [f"--set={name}={text}" for name, text in {"rate": 2000, **given}.items()]
    for arguments in ([path], [original, *options, "--window", "13:30"]):
        (run,) = cli("analyze", *arguments, "--json").json["runs"]
        assert run["metrics"]["efficiency"]["value"] == reviewer.value("efficiency")


def test_one_correction_serves_every_file_and_is_remembered(reviewer, tmp_path, cli):
    paths = [logger_file(tmp_path / f"fin_0{speed}mmps.csv", speed / 100) for speed in (500, 800)]
    reviewer.drop(*paths)
    page = reviewer.view.importing
    assert [each.currentData() for each in page.roles] == ["", "force", ""]
    assert "flow_speed" in page.assumed.text() and set(reviewer.verdicts.values()) == {"no rig"}
    reviewer.click(page.apply_all)
    assert "Choose the column that holds sensor speed" in page.message.text()
    reviewer.choose(page.roles[2], "speed")
    reviewer.type(page.units[2], "rpm")
    reviewer.click(page.apply_all)
    assert reviewer.view.settings.isVisible() and "Brake arm" in reviewer.warnings
    reviewer.type(reviewer.view.settings.form.editors["arm"], "0.5")
    reviewer.drop(tmp_path)
    powers = [each.result.metrics["power"].value for each in reviewer.view.analyses]
    assert powers == pytest.approx([5 * np.pi, 8 * np.pi], rel=1e-3)
    found = cli("analyze", tmp_path, "--json").json["runs"]
    assert [each["metrics"]["power"]["value"] for each in found] == powers
    assert [each["metrics"]["flow"]["value"] for each in found] == pytest.approx([0.5, 0.8])
    assert reviewer.tab("Import").units[2].text() == "rpm"


def test_each_data_set_is_listed_and_edited_by_itself(reviewer, samples, tmp_path):
    reviewer.drop(shutil.copy(samples / "made" / "VaryTorque_2015-2-13_0969mmps.csv", tmp_path))
    reviewer.choose(reviewer.view.importing.preset, "fin-12in")
    reviewer.click(reviewer.view.importing.apply_all)
    assert len(reviewer.verdicts) == 2
    before = [each.result.metrics["power"].value for each in reviewer.view.analyses]
    reviewer.pick("Latest")
    reviewer.type(reviewer.tab("Settings").form.editors["pulley_ratio"], "7")
    after = {
        each.run.name.split(": ")[1]: each.result.metrics["power"].value for each in reviewer.view.analyses
    }
    assert [name for name, power in after.items() if power not in before] == ["Latest"]


def test_a_pasted_table_of_lifts_lists_each_row(reviewer, home):
    QGuiApplication.clipboard().setText(
        "Mass (g)\tRise (m)\tTime (s)\r\n200\t1\t10\r\n400\t1\t16\r\n500\t1\t25\r\n"
    )
    reviewer.click(reviewer.view.welcome.table)
    assert reviewer.view.importing.rig.currentData() == "weight-lift"
    reviewer.click(reviewer.view.importing.apply_all)
    assert list(reviewer.verdicts) == ["row 1", "row 2", "row 3"]
    assert not reviewer.view.tabs.isTabVisible(reviewer.view.tabs.indexOf(reviewer.view.traces))
    reviewer.pick("row 2")
    assert reviewer.value("power") == pytest.approx(0.4 * 9.80665 / 16)
    assert len(list(home.glob("data/Pasted/*.tsv"))) == 1
    QGuiApplication.clipboard().setText("just words")
    reviewer.key(Qt.Key.Key_V, CONTROL)
    assert "holds no numbers" in reviewer.view.work.message.text()


def test_files_that_no_rig_reads_still_show_their_traces(reviewer, samples):
    for name, heading in (("exports/phyphox.csv", "m/s²"), ("waves/46097h201908qc.txt", "WVHT (m)")):
        reviewer.drop(samples / name)
        assert any(heading in each.field.heading for each in reviewer.tab("Traces").chart.lanes)
        assert len(reviewer.tab("Spectrum").view.plot.series) == 1


def test_an_unreadable_file_says_why_and_hides_no_other(reviewer, tmp_path):
    (tmp_path / "a.csv").write_bytes(b"%PDF-1.4")
    logger_file(tmp_path / "b.csv", 2, "Time (s),Torque (N*m),Speed (rpm)")
    reviewer.drop(tmp_path)
    page = reviewer.view.importing
    assert "PDF" in page.message.text() and not page.apply_all.isEnabled()
    reviewer.pick("b.csv")
    reviewer.click(page.apply_all)
    assert reviewer.verdicts == {"a.csv": "no result", "b": "good"}


def test_in_a_read_only_place_a_correction_applies_for_now(reviewer, tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    monkeypatch.setattr(edits, "write_json", refuse)  # permissions do not bind every user who runs tests
    reviewer.drop(path := logger_file(tmp_path / "log.csv", 2, "Time (s),Torque (N*m),Speed (rpm)"))
    reviewer.click(reviewer.view.importing.apply_all)
    reviewer.type(reviewer.tab("Settings").form.editors["pulley_ratio"], "2")
    assert reviewer.value("power") == pytest.approx(8 * np.pi, rel=1e-3)
    notice = reviewer.view.notice.text()
    assert "Read-only file system" in notice and "until Flumebench closes" in notice
    assert not edits.read_edits(path)


def test_every_example_opens_from_a_copy_that_keeps_its_edits(reviewer, operator, home):
    examples = [(rig, each) for rig in load_rigs()[0] for each in rig.examples]
    assert len(examples) == len(reviewer.view.welcome.examples) > 0
    for rig, example in examples:
        operator.window.open_example(rig, example)
        reviewer.settle()
        assert reviewer.view.result.metrics and reviewer.view.curves.plots, example.title
        assert all(each.reduced and home in each.source.parents for each in reviewer.view.library.outcomes)
    reviewer.click(reviewer.view.verdict.exclude)
    reviewer.type(reviewer.view.verdict.note, "To try it")
    operator.window.open_example(rig, example)
    reviewer.settle()
    assert set(reviewer.verdicts.values()) == {"excluded"}
