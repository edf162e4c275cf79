import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.app.ui.widgets import files
from support.designer import open_designer, true_gain
from support.reviewing import Reviewer


def test_the_checklist_calibrates_the_tank_and_the_designer_learns_from_it(operator, monkeypatch):
    operator.start("wave-probes")
    while operator.checklist.primary.text() != "Next frequency":
        operator.finish_step()
    operator.click(operator.checklist.other)
    operator.finish_step()
    assert operator.step is None
    (saved,) = operator.saved_runs(1)
    assert saved.verdict == "good"
    assert saved.result.metrics["peak_period"].value == pytest.approx(1.25, rel=0.005)
    assert saved.result.metrics["gain"].value == pytest.approx(true_gain(0.8), rel=0.02)

    dialog = open_designer(operator)
    monkeypatch.setattr(files, "ask_folder", lambda parent, title, start: start)
    operator.click(dialog.learn_runs)
    operator.wait(lambda: dialog.gains.points)
    assert dialog.gains.simulated
    assert dialog.gains.points[0].gain == pytest.approx(true_gain(0.8), rel=0.02)


def test_the_example_opens_from_the_first_screen(operator, home):
    operator.click(operator.window.setup.cards["wave-probes"].examples[0])
    review = operator.window.review
    operator.wait(lambda: not review.busy and review.result)
    assert [analysis.verdict for analysis in review.analyses] == ["good"] * 10
    assert review.badge.isVisible()
    gain, _, transmission, _ = review.result.plots
    for curve in gain.series:
        assert curve.y == pytest.approx([true_gain(frequency) for frequency in curve.x], rel=0.03)
    assert len(transmission.series[0].x) == 5
    assert all(home in each.source.parents for each in review.library.outcomes)

    reviewer = Reviewer(operator)
    page = reviewer.tab("Tables")
    reviewer.choose(page.choice, "Tank calibration")
    names = {row[0] for row in page.table.rows}
    assert len(names) == 10
    assert {"A float in a flume: run-001-point1", "Wedge tank, 1 m deep: run-001-point1"} <= names


def test_reflections_are_announced_live_and_escape_in_the_designer_is_stop(operator):
    operator.start("wave-probes", procedure="No checklist", fault="reflections")
    panel = operator.window.testing.panel
    operator.type(panel.form.editors["wedge_amplitude"], "40")
    operator.wait(lambda: "Reflections" in panel.advice.text())
    dialog = open_designer(operator)
    dialog.activateWindow()
    operator.wait(dialog.isActiveWindow)
    with operator.qtbot.waitSignal(operator.test.stopped, timeout=60_000):
        QTest.keyClick(dialog, Qt.Key.Key_Escape)
