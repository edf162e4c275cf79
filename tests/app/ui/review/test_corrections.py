"""Slips in Review, and the edits that mend a run."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.analysis.core.cure import Cure
from flumebench.analysis.core.results import Finding
from flumebench.analysis.storage.edits import read_edits, saved_window
from support.charts import click_entry, drag
from support.recorded import ARM, brake_run
from support.reviewing import CONTROL, LEFT

Key = Qt.Key


def test_the_two_ends_of_the_window_are_typed_one_after_the_other(reviewer, tmp_path):
    reviewer.drop(run := brake_run(tmp_path / "run", seconds=36))
    page = reviewer.view.traces
    reviewer.click(page.window_row.start)
    reviewer.press("13", Key.Key_Tab, "30", Key.Key_Return)
    assert [edit.value for edit in read_edits(run)] == [[13, 30]]
    ((start, end),) = page.chart.used
    assert 13 <= start < end <= 30 and f"{start:.1f} to {end:.1f} s" in page.used.text()
    reviewer.press(Key.Key_Z, modifier=CONTROL)
    assert not read_edits(run) and page.window_row.end.text() == ""


def test_undo_and_redo_reach_the_results_from_the_box_that_was_typed_in(reviewer, tmp_path):
    reviewer.drop(brake_run(tmp_path / "run", settings={"arm": "0.25 +- 0.002 m"}))
    view, box = reviewer.view, reviewer.tab("Settings").form.editors["arm"]
    reviewer.type(box, "3 in")
    shorter = pytest.approx(20 * 0.0762 / ARM, rel=0.005)
    assert reviewer.value("power") == shorter and "keeps its ±" in view.settings.form.message.text()
    assert view.result.metrics["power"].u95 / reviewer.value("power") == pytest.approx(
        0.002 / 0.0762, rel=0.05
    )
    reviewer.press(Key.Key_Z, modifier=CONTROL)
    assert reviewer.value("power") == pytest.approx(20, rel=0.005) and box.text() == "0.25 ± 0.002"
    assert view.output.message.text().startswith("Undone: Brake arm set to")
    reviewer.press(Key.Key_Y, modifier=CONTROL)
    assert reviewer.value("power") == shorter and not view.undoing.redo.isEnabled()

    typed = box.text()
    reviewer.press("9")  # typing that is not yet an edit is the box's own to undo
    reviewer.press(Key.Key_Z, modifier=CONTROL)
    assert box.text() == typed and reviewer.value("power") == shorter
    reviewer.click(view.undoing.undo)
    assert reviewer.value("power") == pytest.approx(20, rel=0.005)


def test_what_was_taken_as_exact_is_named_until_it_is_given_an_uncertainty(reviewer, tmp_path, monkeypatch):
    reviewer.drop(brake_run(tmp_path / "run"))
    view, table = reviewer.view, reviewer.view.results.metrics
    assert all(name in view.answer.exact.text() for name in ("flow speed", "swept area"))
    row = [label for label, _ in table.rows].index("Efficiency")
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())
    assert ("—", "no ± given", "Flow speed") in view.results.budget.rows
    assert view.answer.exact.text() in reviewer.report(tmp_path / "report.html", monkeypatch).text
    reviewer.type(reviewer.tab("Settings").form.editors["flow_speed"], "1 +- 3%")
    efficiency = view.result.metrics["efficiency"]
    assert efficiency.u95 / efficiency.value == pytest.approx(0.09, rel=0.02)  # flow is cubed
    assert "flow speed" not in view.answer.exact.text() and "swept area" in view.answer.exact.text()


def test_a_cure_makes_its_edit_or_shows_where_to_make_it(reviewer, tmp_path):
    reviewer.drop(run := brake_run(tmp_path / "run"))
    view = reviewer.view

    def press(cure):
        view.results.warnings.show_findings([Finding("any", "Wrong.", "doubtful", cures=(cure,))])
        reviewer.click(view.results.warnings.problems[0].buttons[0])

    press(Cure("arm", "0.5 m"))
    assert reviewer.value("power") == pytest.approx(40, rel=0.005)
    press(Cure.window((2, 12)))
    assert saved_window(read_edits(run)) == (2, 12)
    press(Cure("friction_torque"))
    assert view.settings.form.editors["friction_torque"].hasFocus()
    press(Cure.column("flow"))
    assert view.channels.isVisible() and view.channels.column_name.text() == "flow"


def test_a_raw_column_is_promoted_worked_on_zeroed_and_reported(reviewer, tmp_path, monkeypatch):
    for torque in (2, 4, 6):
        brake_run(tmp_path / "test" / f"run-{torque}", torque, unused={"thrust": 10 * torque})
    reviewer.drop(tmp_path / "test")
    page = reviewer.tab("Channels")

    def job(index):
        QTest.mouseClick(page.jobs, LEFT, pos=page.jobs.tabRect(index).center())

    job(2)
    assert page.raw.currentText() == "board.thrust"
    reviewer.type(page.column_name, "push", enter=False)
    reviewer.type(page.scale, "0.5 N")
    job(0)
    reviewer.type(page.name, "moment")
    reviewer.press("push * arm + push", Key.Key_Return)
    assert page.formula.line.mistake and "units do not match" in page.formula.message.text()
    assert not page.use_formula.isEnabled()
    reviewer.type(page.formula.line, "push * arm")
    assert page.table.rows[-1][:3] == ["Moment (N·m)", "moment", "= push * arm"]
    assert page.table.isColumnHidden(3), "an empty column of zeros would suggest that none was taken"
    job(1)
    reviewer.choose(page.zeroed, "push")
    reviewer.type(page.zero_start, "50", enter=False)
    reviewer.type(page.zero_end, "60")
    assert page.message.text() and len(read_edits(tmp_path / "test" / "run-2")) == 2

    report = reviewer.report(tmp_path / "report.html", monkeypatch)
    assert ["Moment", "moment = push * arm"] in report.rows
    column = report.row("Verdict").index("Moment (N·m)")
    assert float(report.row("run-6")[column].split()[0]) == pytest.approx(60 * 0.5 * ARM, rel=0.001)

    reviewer.pick("run-4")
    traces = reviewer.tab("Traces")
    assert {"Push", "Moment"} <= {strip.field.label for strip in traces.chart.strips}
    drag(traces.chart, 3, 8)
    reviewer.click(traces.zero)
    click_entry(traces.zero_menu, "Push")
    reviewer.settle()
    assert reviewer.value("moment") == pytest.approx(0, abs=0.001)
    reviewer.tab("Channels")
    assert not page.table.isColumnHidden(3)
    assert [row[1] for row in page.table.rows if row[3]] == ["push"]
