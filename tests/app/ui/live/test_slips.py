"""Slips at the checklist, and taking them back, with real clicks and keys."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.results.labels import operator_of
from support.setup import fill_in

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def flowing(operator):
    """At the bottle test, in a flow of 0.6 m/s."""
    operator.start("prony-brake", "fin-12in")
    operator.go_to_step("flow")
    operator.finish_step("0.6")
    return operator


def skip(operator):
    operator.key(Key.Key_K, CTRL)
    operator.type(operator.checklist.reason, "not today")


def record(operator, seconds):
    step = operator.step
    operator.type(operator.checklist.option.editors["duration"], str(seconds))
    operator.key(Key.Key_Space)
    operator.wait(lambda: operator.step != step)


def test_a_bottle_that_is_taken_back_sets_no_flow(flowing):
    checklist, form = flowing.checklist, flowing.window.testing.panel.form
    flowing.type(checklist.entry, "3.33", enter=False)
    flowing.wait(lambda: "far from the flow speed of 0.6 m/s" in checklist.caution.text())
    flowing.key(Key.Key_Return)
    flowing.wait(form.editors["bottle_speed"].isVisible)
    assert flowing.session.settings.value("bottle_speed") == pytest.approx(7.62 / 3.33)
    flowing.click(checklist.back)
    skip(flowing)
    record(flowing, 8)
    (run,) = flowing.saved_runs(1)
    assert ("bottle_speed" in run.run.settings, run.run.info.duration) == (False, pytest.approx(8, abs=0.1))

    flowing.go_to_step("bottle")
    flowing.type(checklist.option.editors["distance"], "2")
    flowing.type(checklist.entry, "3.33")
    assert flowing.session.settings.value("bottle_speed") == pytest.approx(2 / 3.33)
    assert flowing.step == "sweep"
    flowing.go_to_step("bottle")
    skip(flowing)
    assert "bottle_speed" not in flowing.session.settings


def test_no_sweep_is_recorded_in_still_water_after_a_stop(flowing):
    checklist = flowing.checklist
    flowing.type(checklist.entry, "12.7")
    skip(flowing)
    flowing.key(Key.Key_Escape)
    flowing.wait(lambda: flowing.step == "stop")
    assert flowing.listed("flow") == "○  6. Start the tank — no longer holds"
    flowing.click(flowing.window.header.arm)
    flowing.go_to_step("sweep")
    flowing.key(Key.Key_Space)
    assert (flowing.session.recording, flowing.step, checklist.entry.text()) == (None, "flow", "0.6")
    flowing.key(Key.Key_Space)
    assert (flowing.step, flowing.session.settings.value("flow_speed")) == ("bottle", 0.6)
    flowing.type(checklist.entry, "12.7")
    assert (flowing.step, flowing.test.logbook.state.aborted_at) == ("sweep", None)

    flowing.type(flowing.window.testing.panel.form.editors["flow_speed"], "0.9")
    flowing.wait(lambda: flowing.listed("flow") == "✓  6. Start the tank — 0.9 m/s")
    assert "“Do the bottle test” no longer holds" in checklist.caution.text()
    flowing.key(Key.Key_Space)  # Enter has given the keys back to the checklist
    assert flowing.step == "bottle"

    flowing.key(Key.Key_Escape)
    flowing.wait(flowing.window.banner.message.text)
    flowing.go("Set up")
    flowing.click(flowing.window.setup.end)
    assert not flowing.window.banner.message.isVisible()


def test_one_space_too_many_is_taken_back_and_the_end_rests_the_rig(flowing):
    checklist = flowing.checklist
    for _ in ("bottle", "unloaded", "sweep"):
        skip(flowing)
    flowing.key(Key.Key_Space)
    assert (checklist.entry.text(), flowing.listed("bottle")) == ("0.7", "○  7. Do the bottle test")
    flowing.key(Key.Key_B, CTRL)
    assert (flowing.step, flowing.listed("flow")) == ("next", "✓  6. Start the tank — 0.6 m/s")
    flowing.key(Key.Key_Space)
    assert checklist.entry.text() == "0.7"
    flowing.click(checklist.shut_down)
    for _ in ("stop", "lift", "down"):
        skip(flowing)
    flowing.wait(lambda: flowing.session.state.controls["flow_speed"] == 0)
    assert (flowing.step, flowing.session.armed) == (None, True)


def test_a_run_is_redone_for_longer_and_takes_the_place_of_the_first(flowing):
    runs = flowing.window.testing.runs
    skip(flowing)
    record(flowing, 4)
    flowing.saved_runs(1)
    flowing.click(runs.redo)
    flowing.wait(lambda: "takes the place of run-001-unloaded" in flowing.checklist.caution.text())
    assert (flowing.step, flowing.checklist.option.editors["duration"].text()) == ("unloaded", "8")
    flowing.key(Key.Key_Space)
    flowing.saved_runs(2)
    flowing.wait(lambda: runs.list.topLevelItem(0).text(1) == "left out")

    flowing.type(runs.length.editors["length"], "3")
    box = flowing.window.testing.panel.form.editors["brake_torque"]
    flowing.type(box, "1.5", enter=False)
    QTest.keyClick(box, Key.Key_R, CTRL)
    flowing.saved_runs(3)
    flowing.click(runs.redo)
    flowing.saved_runs(4)
    flowing.wait(lambda: runs.list.topLevelItem(2).text(1) == "left out")
    saved = flowing.saved_runs(4)
    assert [run.run.info.duration for run in saved] == pytest.approx([4, 8, 3, 6], abs=0.1)
    assert [run.excluded for run in saved] == [True, False, True, False]
    assert saved[3].run.settings.value("brake_torque") == 1.5


def test_a_wrong_name_is_corrected_in_the_runs_before_and_after(flowing):
    answer = flowing.window.testing.answer
    skip(flowing)
    record(flowing, 4)
    flowing.click(answer.rename)
    flowing.type(answer.names.boxes["device"], "")
    assert answer.names.message.text() == "Give the device a name."
    flowing.type(answer.names.boxes["device"], "Blue <fin>", enter=False)
    flowing.type(answer.names.boxes["operator"], "Group 4")
    assert (answer.device.text(), answer.names.isVisible()) == ("Blue <fin>", False)

    flowing.restart()
    flowing.begin(flowing.window.setup.resume)
    flowing.type(flowing.window.testing.runs.length.editors["length"], "3")
    flowing.click(flowing.window.header.record)
    runs = [analysis.run for analysis in flowing.saved_runs(2)]
    assert [(run.device, operator_of(run)) for run in runs] == [("Blue <fin>", "Group 4")] * 2
    assert RunFolder(runs[0].path).info.tags["device"] == "Ribbon fin, neoprene, 12 in"


def test_a_readout_never_takes_old_samples_with_a_new_load(operator):
    """0.57 mW at 50 Ω; the voltage that 2000 Ω gave would make 80 mW across it."""
    operator.start("linear-generator", procedure="No checklist")
    form, live = operator.window.testing.panel.form, operator.test.live
    fill_in(operator, form, amplitude=8.78, load=2000)
    operator.wait_bench(25)
    powers = []
    live.changed.connect(lambda: powers.append(live.now.metrics.get("power")))
    fill_in(operator, form, load=50)
    operator.wait_bench(12)
    operator.wait(lambda: any(powers[1:]))
    assert max(power.value for power in powers[1:] if power) < 0.01
