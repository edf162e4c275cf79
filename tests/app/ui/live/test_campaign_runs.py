"""A campaign's runs in the list of the test's runs."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest


def test_a_campaigns_run_is_redone_for_longer_from_the_list(operator):
    operator.start("prony-brake", procedure="No checklist")
    view = operator.window.testing.campaign
    operator.click(view.primary)
    editor = operator.window.plan_editor
    QGuiApplication.clipboard().setText("flow_speed,brake_torque,duration\n1,1,4\n1,2,4")
    QTest.keyClick(editor.grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    operator.click(editor.start)
    operator.saved_runs(2)
    operator.wait(lambda: view.title.text() == "All done")
    operator.click(operator.window.testing.runs.redo)
    (again,) = operator.test.runner.campaign.pending
    assert again.point.duration == 8
