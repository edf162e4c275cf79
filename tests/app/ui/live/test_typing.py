"""Runs that begin by themselves while a box is being typed into."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication


def after_settling(operator):
    operator.start("prony-brake", procedure="Plain turbine test", speed=1.0)
    operator.go_to_step("flow")
    operator.finish_step("0.6")
    operator.go_to_step("unloaded")
    operator.press()


def in_a_campaign(operator):
    operator.start("prony-brake", procedure="No checklist", speed=1.0)
    operator.click(operator.window.testing.campaign.primary)
    editor = operator.window.plan_editor
    QGuiApplication.clipboard().setText("flow_speed (m/s),settle (s),duration (s)\n0.6,6,30\n")
    QTest.keyClick(editor.grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)
    operator.click(editor.start)
    operator.window.activateWindow()
    operator.wait(operator.window.isActiveWindow)
    operator.wait(lambda: operator.window.testing.panel.form.editors["flow_speed"].text() == "0.6")


@pytest.mark.parametrize(("set_off", "text"), [(after_settling, "much"), (in_a_campaign, "1")])
def test_text_that_was_not_entered_goes_back_and_moves_nothing(operator, set_off, text):
    set_off(operator)
    form = operator.window.testing.panel.form
    box = form.editors["flow_speed"]
    operator.type(box, text, enter=False)
    assert not operator.session.recording
    operator.wait(lambda: operator.session.progress.samples)
    assert (box.text(), box.hasFocus()) == ("0.6", False)
    assert "before flow speed was entered" in form.message.text()

    QTest.keyClicks(QApplication.focusWidget() or operator.window, ".2")  # the rest of the number
    operator.key(Qt.Key.Key_Return)
    assert operator.session.settings.value("flow_speed") == 0.6

    operator.type(box, "0.7", enter=False)  # a control can still be changed during the run
    operator.wait_bench(0.2)
    assert operator.session.recording
    operator.key(Qt.Key.Key_Return)
    assert operator.session.settings.value("flow_speed") == 0.7


def test_the_warning_goes_when_the_next_run_begins(operator):
    after_settling(operator)
    form, record = operator.window.testing.panel.form, operator.window.header.record
    operator.type(form.editors["flow_speed"], "1", enter=False)
    operator.wait(lambda: operator.session.progress.samples)
    operator.click(record)
    operator.wait(lambda: not operator.session.recording)
    assert "The run began" in form.message.text()
    operator.click(record)
    operator.wait(lambda: operator.session.progress.samples)
    assert not form.message.text()
