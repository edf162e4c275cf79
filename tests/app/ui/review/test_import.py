import errno
import re
import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QAbstractButton, QLabel

from flumebench.analysis.storage import edits
from flumebench.app.rig import load_rigs
from flumebench.app.ui.review.import_columns import OWN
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
    assert "stored interval" in page.warnings[0].message.text()
    reviewer.click(page.warnings[0].buttons[0])
    assert page.options.editors["rate"].hasFocus()
    reviewer.type(page.options.editors["rate"], "2000")
    reviewer.choose(page.columns.rows[0].role, "torque")
    reviewer.choose(page.columns.rows[4].role, "angle")
    reviewer.click(page.apply_all)
    assert "'Untitled' has no unit" in page.problem.message.text()
    reviewer.type(page.columns.rows[4].unit, "deg")
    reviewer.click(page.apply_all)
    reviewer.type(reviewer.view.traces.window_row.start, "13")
    reviewer.type(reviewer.view.traces.window_row.end, "30")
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
    assert [boxes.role.currentData() for boxes in page.columns.rows] == ["", "force", ""]
    assert "Flow speed is 500 mm/s" in page.assumed.text() and set(reviewer.verdicts.values()) == {"no rig"}
    reviewer.click(page.apply_all)
    assert "Choose the column that holds sensor speed" in page.problem.message.text()
    reviewer.choose(page.columns.rows[2].role, "speed")
    reviewer.type(page.columns.rows[2].unit, "rpm")
    reviewer.click(page.apply_all)
    assert reviewer.view.settings.isVisible() and "Brake arm" in reviewer.warnings
    reviewer.type(reviewer.view.settings.form.editors["arm"], "0.5")
    reviewer.drop(tmp_path)
    powers = [each.result.metrics["power"].value for each in reviewer.view.analyses]
    assert powers == pytest.approx([5 * np.pi, 8 * np.pi], rel=1e-3)
    found = cli("analyze", tmp_path, "--json").json["runs"]
    assert [each["metrics"]["power"]["value"] for each in found] == powers
    assert [each["metrics"]["flow"]["value"] for each in found] == pytest.approx([0.5, 0.8])
    assert reviewer.tab("Import").columns.rows[2].unit.text() == "rpm"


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
        page = reviewer.tab("Spectrum")
        listed = map(page.channel.itemText, range(page.channel.count()))
        reviewer.choose(page.channel, next(text for text in listed if heading in text))
        (spectrum,) = page.view.plot.series
        assert spectrum.y.max() > 0


def test_an_unreadable_file_says_why_and_hides_no_other(reviewer, tmp_path):
    (tmp_path / "a.csv").write_bytes(b"%PDF-1.4")
    logger_file(tmp_path / "b.csv", 2, "Time (s),Torque (N*m),Speed (rpm)")
    reviewer.drop(tmp_path)
    page = reviewer.view.importing
    assert "PDF" in page.problem.message.text() and not page.apply_all.isEnabled()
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


EXAMPLES = {example.title: (rig, example) for rig in load_rigs()[0] for example in rig.examples}
TESTED_APART = "four fins, simulated", "a tank and a float, simulated"  # slow to make, so made only once


@pytest.mark.parametrize("title", [title for title in EXAMPLES if title not in TESTED_APART])
def test_every_example_opens_from_a_copy(reviewer, operator, home, title):
    operator.window.open_example(*EXAMPLES[title])
    reviewer.settle()
    assert reviewer.view.result.metrics and reviewer.view.curves.plots
    assert all(each.reduced and home in each.source.parents for each in reviewer.view.library.outcomes)


def test_an_examples_copy_keeps_its_edits(reviewer, operator):
    assert len(EXAMPLES) == len(reviewer.view.welcome.examples) > 0
    rig, example = EXAMPLES["river batches"]
    operator.window.open_example(rig, example)
    reviewer.settle()
    reviewer.click(reviewer.view.verdict.exclude)
    reviewer.type(reviewer.view.verdict.note, "To try it")
    operator.window.open_example(rig, example)
    reviewer.settle()
    assert set(reviewer.verdicts.values()) == {"excluded"}


def saved(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.6g", ",", header=header, comments="", encoding="utf-8")
    return path


def assert_plain_words(page):
    shown = [widget.text() for kind in (QLabel, QAbstractButton) for widget in page.findChildren(kind)]
    assert not [text for text in shown if re.search(r"--\w|\w=|[a-z]_[a-z]", text) and "may use" not in text]


TIME = np.arange(400) / 20
RIPPLE = 0.001 * np.sin(2 * np.pi * TIME)


@pytest.mark.parametrize("typed", [True, False])
def test_volts_are_given_a_scale_a_zero_and_an_uncertainty(reviewer, tmp_path, cli, typed):
    volts = np.where(TIME < 2, 1.5, 2.5) + RIPPLE
    path = saved(tmp_path / "a.csv", "Time (s),Cell (V),Speed (rad/s)", TIME, volts, 3 + RIPPLE)
    reviewer.drop(path)
    page = reviewer.view.importing
    reviewer.choose(page.rig, "prony-brake")
    cell = page.columns.rows[1]
    reviewer.choose(cell.role, "torque")
    reviewer.click(page.apply_all)
    assert "what 1 V stands for" in page.problem.message.text() and cell.scale.isVisible()
    assert_plain_words(page)
    reviewer.type(cell.scale, "4 +- 0.2 N*m")
    for box, text in (
        {cell.zero: "1.5"}.items() if typed else {cell.zero_start: "0", cell.zero_end: "1.9"}.items()
    ):
        reviewer.type(box, text)
    reviewer.click(page.apply_all)
    (run,) = cli("analyze", path, "--window", "3:19", "--json").json["runs"]
    power = run["metrics"]["power"]
    assert (power["value"], power["u95"]) == pytest.approx((12, 0.6), rel=0.01)
    cell = reviewer.tab("Import").columns.rows[1]
    assert (cell.scale.text(), cell.zero.text() or cell.zero_end.text()) == (
        "4 ± 0.2 N*m",
        "1.5" if typed else "1.9",
    )


def test_own_channels_get_a_name_and_a_unit_and_may_make_a_role(reviewer, tmp_path):
    columns = TIME, 30 + RIPPLE, 10 - RIPPLE, 8 + RIPPLE
    reviewer.drop(saved(tmp_path / "rope.csv", "Time (s),A,B,Speed (rad/s)", *columns))
    page = reviewer.view.importing
    reviewer.choose(page.rig, "prony-brake")
    for boxes, name in zip(page.columns.rows[1:3], ("tight side", "slack"), strict=True):
        reviewer.choose(boxes.role, OWN)
        reviewer.type(boxes.name, name)
        reviewer.type(boxes.unit, "N")
    reviewer.choose(page.worked_out, "torque")
    reviewer.type(page.formula.line, "tight_side - slack")
    reviewer.click(page.apply_all)
    assert "formula needs correcting" in page.problem.message.text()
    reviewer.type(page.formula.line, "(tight_side - slack) * [50 mm]")
    reviewer.click(page.apply_all)
    assert (reviewer.value("power"), reviewer.value("tight_side")) == pytest.approx((8, 30), rel=1e-3)


def test_a_question_about_time_is_answered_with_a_button(reviewer, tmp_path):
    reviewer.drop(saved(tmp_path / "a.csv", "timestamp,Thrust (N)", 25_000 + 1000 * TIME, 5 + RIPPLE))
    page = reviewer.view.importing
    reviewer.choose(page.rig, "logger")
    reviewer.click(page.apply_all)
    assert_plain_words(page)
    reviewer.click(next(offer for offer in page.problem.buttons if offer.text().endswith(" ms")))
    assert "at 20 Hz" in page.facts.text() and not page.warnings
    reviewer.click(page.apply_all)
    assert reviewer.value("thrust") == pytest.approx(5, rel=1e-3)
    assert "timestamp" not in reviewer.view.result.metrics


def test_a_table_of_steady_points_gives_a_run_for_each_row(reviewer, tmp_path):
    header = "Speed (rad/s),Torque (N*m),Flow speed (m/s)"
    reviewer.drop(saved(tmp_path / "a.csv", header, [6, 4, 2], [1, 3, 4], [1, 1, 1]))
    page = reviewer.view.importing
    reviewer.click(page.apply_all)
    reviewer.click(page.problem.buttons[-1])
    reviewer.click(page.apply_all)
    assert [a.result.metrics["power"].value for a in reviewer.view.analyses] == pytest.approx([6, 12, 8])
