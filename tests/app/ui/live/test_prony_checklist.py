"""The main job, with real clicks and keys."""

import time

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from flumebench.analysis.storage.folder import RunFolder
from support.benches import Sketch, board_bench
from support.peers import terminal

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


def up_to_the_flow(operator, flow):
    for answer in (None, None, "295 mm", None, None, flow):
        operator.finish_step(answer)


def test_the_whole_checklist_gives_the_power_curve_in_review(operator):
    operator.start("prony-brake", "fin-12in")
    assert operator.checklist.steps.count() == 13
    assert operator.window.header.badge.isVisible()
    up_to_the_flow(operator, "0.969")
    operator.wait_bench(15)
    operator.key(Key.Key_Space)
    operator.wait(lambda: operator.checklist.primary.text() == "Use this time")
    operator.key(Key.Key_Space)
    assert operator.session.settings.value("bottle_speed") == pytest.approx(0.969, rel=0.05)
    operator.finish_step()
    operator.press()
    power_curve = operator.window.testing.panel.choosers[0].view
    operator.wait(
        lambda: (
            operator.session.recording
            and power_curve.plot
            and any(len(each.x) > 5 for each in power_curve.plot.series)
        )
    )
    operator.wait(lambda: operator.step == "next")
    operator.click(operator.checklist.other)
    for _ in ("stop", "lift", "down"):
        operator.finish_step()
    operator.press()

    review = operator.window.review
    assert operator.window.place == "Review"
    operator.wait(lambda: not review.busy)
    assert review.result.metrics["peak_power"].value == pytest.approx(11, rel=0.15)  # Costanzo et al., 2015
    assert review.curves.view.plot.name == "power-torque"
    sweep = RunFolder(operator.test.logbook.folder / "run-002-sweep").info
    assert (len(sweep.checklist), sweep.settings["arm"].u95) == (8, pytest.approx(0.002))


def test_escape_stops_the_rig_keeps_the_run_and_offers_the_shutdown(operator):
    operator.start("prony-brake")
    up_to_the_flow(operator, "0.8")
    operator.key(Key.Key_R, CTRL)
    operator.wait(lambda: operator.session.progress.elapsed > 3)
    operator.key(Key.Key_M)
    operator.key(Key.Key_N)
    operator.type(operator.window.testing.charts.note, "<b>noisy</b> & wet")
    operator.key(Key.Key_Escape)
    (run,) = operator.saved_runs(1)
    assert (run.run.info.status, run.run.info.reason) == ("aborted", "STOP was pressed.")
    assert [(each.kind, each.text) for each in run.run.info.events][:2] == [
        ("mark", "Mark 1"),
        ("note", "<b>noisy</b> & wet"),
    ]
    assert (operator.step, operator.session.state.controls["flow_speed"]) == ("stop", 0)

    form = operator.window.testing.panel.form
    operator.type(form.editors["flow_speed"], "1")
    assert "not armed" in form.message.text()
    assert form.editors["flow_speed"].text() == "0"
    operator.click(operator.window.header.arm)
    operator.click(operator.checklist.carry_on)
    assert (operator.step, operator.checklist.entry.text()) == ("flow", "0.8")
    operator.type(form.editors["flow_speed"], "1")
    operator.wait(lambda: operator.session.state.controls["flow_speed"] == 1)


def test_steps_refuse_bad_values_go_back_are_skipped_with_a_reason_and_resume(operator):
    operator.start("prony-brake")
    checklist = operator.checklist
    operator.key(Key.Key_Space)
    operator.key(Key.Key_K, CTRL)
    operator.key(Key.Key_Return)
    assert "Give a reason" in checklist.message.text()
    operator.type(checklist.reason, "already mounted")
    operator.type(checklist.entry, "3 m")
    assert "at most 2 m" in checklist.message.text()
    operator.type(checklist.entry, "1 ft")
    operator.click(checklist.back)
    assert (operator.step, checklist.entry.text()) == ("arm", "0.3048 ± 0.002")
    operator.type(checklist.entry, "3 in")
    operator.window.close()

    operator.open_window()
    operator.click(operator.window.setup.resume)
    operator.wait(lambda: operator.test.testing)
    assert (operator.step, operator.session.settings.value("arm")) == ("sensors", pytest.approx(0.0762))
    assert "skipped: already mounted" in operator.checklist.steps.item(1).text()


def test_the_charts_pause_scroll_back_and_read_out_under_the_cursor(operator):
    operator.start("prony-brake", procedure="No checklist")
    charts = operator.window.testing.charts
    operator.type(operator.window.testing.panel.form.editors["flow_speed"], "1")
    operator.choose(charts.span, "2 s")
    operator.wait_bench(20)
    operator.click(charts.pause)
    held = charts.chart.range
    operator.wait_bench(3)
    assert charts.chart.range == held
    assert held[1] - held[0] == pytest.approx(2)
    QTest.keyClick(charts.scroll_back, Key.Key_PageUp)
    assert charts.chart.range[1] == pytest.approx(held[0], abs=0.1)
    for x in (200, 250):
        QTest.mouseMove(charts.chart.canvas.viewport(), QPoint(x, 100))
    operator.wait(charts.cursor_time.text)
    assert charts.chart.range[0] < charts.chart.pointer < charts.chart.range[1]
    assert "rpm" in operator.window.header.readouts["shaft_speed"].text()
    operator.click(charts.pause)
    operator.wait(lambda: charts.chart.range[0] > held[1])


def test_twenty_thousand_lines_a_second_are_all_recorded_and_plotted_while_the_window_stalls(
    operator, tmp_path
):
    with terminal() as board:
        operator.start("prony-brake", procedure="No checklist", bench_file=board_bench(tmp_path, board.port))
        assert not operator.window.header.badge.isVisible()
        operator.click(operator.window.header.record)
        operator.wait(lambda: operator.session.state.progress)
        sketch = Sketch(board, 20_000, count=60_000)
        while sketch.is_alive():
            time.sleep(0.5)
            operator.qtbot.wait(50)
        operator.wait(lambda: operator.session.progress.samples == 120_000)
        operator.click(operator.window.header.record)
        operator.wait(lambda: operator.session.finished)
        plotted = operator.window.testing.charts.chart.lanes[0].traces[0][1]
    assert np.array_equal(
        RunFolder(operator.session.finished.folder).stream("board")["raw.load"], np.arange(60_000)
    )
    assert plotted.samples()[1] == pytest.approx(0.002 * np.arange(60_000) - 1.5)


def test_a_bench_that_cannot_be_opened_says_so_in_set_up_and_leaves_no_folder(operator, tmp_path, home):
    with pytest.raises(AssertionError, match="Cannot open 'board'"):
        operator.start("prony-brake", bench_file=board_bench(tmp_path, (tmp_path / "unplugged").as_posix()))
    assert (operator.window.place, operator.window.setup.start.isEnabled()) == ("Set up", True)
    assert not (home / "data").exists()
