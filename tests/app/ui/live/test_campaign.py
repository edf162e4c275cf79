"""Planning and running a campaign with the mouse and the keys."""

import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from flumebench.app.ui.widgets import files
from support.campaigns import completed, hand_set_bench, stored_runs


def open_editor(operator, **choices):
    operator.start("prony-brake", procedure="No checklist", **choices)
    view = operator.window.testing.campaign
    operator.click(view.primary)
    editor = operator.window.plan_editor
    assert editor.isVisible()
    assert not editor.isModal()
    return view, editor


def paste(editor, text):
    QGuiApplication.clipboard().setText(text)
    QTest.keyClick(editor.grid, Qt.Key.Key_V, Qt.KeyboardModifier.ControlModifier)


def click_at(view, rectangle):
    QTest.mouseClick(view.viewport(), Qt.MouseButton.LeftButton, pos=rectangle.center())


def choose_run(view, row):
    runs = view.queue.list
    click_at(runs, runs.visualItemRect(runs.item(row)))


def test_a_plan_is_built_mended_saved_and_opened(operator, tmp_path, monkeypatch):
    _, editor = open_editor(operator)
    for name, text in {"flow_speed": "0.6 to 1 by 0.2", "brake_torque": "0, 1", "repeats": "2"}.items():
        operator.type(editor.builder.ranges.boxes[name], text, enter=False)
    operator.click(editor.builder.ranges.tares)
    assert editor.estimate.text() == "14 runs, about 8 min"

    click_at(editor.grid, editor.grid.visualItemRect(editor.grid.item(3, 1)))
    paste(editor, "lots")
    assert "row 4, column 'Brake torque (N·m)'" in editor.message.text()
    assert not editor.start.isEnabled()
    paste(editor, "1.5")
    assert editor.start.isEnabled()

    for ask in ("ask_save", "ask_open"):
        monkeypatch.setattr(files, ask, lambda *_: tmp_path / "plan.csv")
    built = editor.grid.cells
    operator.click(editor.save)
    operator.choose(editor.shipped, "Tandem foil")
    assert editor.estimate.text().startswith("8 runs")
    operator.click(editor.open_file)
    assert editor.grid.cells == built


def test_a_saved_plan_keeps_its_numbers_and_a_locked_file_is_named(operator, tmp_path, monkeypatch):
    _, editor = open_editor(operator)
    path = tmp_path / "plan.csv"
    monkeypatch.setattr(files, "ask_save", lambda *_: path)
    paste(editor, "duration\tfriction_slope\tnote\n6\t-1e-05\t=1+1\n")
    operator.click(editor.save)
    assert path.read_text(encoding="utf-8-sig").splitlines()[1] == "6,-1e-05,'=1+1"

    def refuse(*_):  # as Windows does while a spreadsheet has the file open
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as locked:
        locked.setattr(type(path), "replace", refuse)
        editor.save.click()
    assert f"Cannot write {path}: Access is denied. Close it" in editor.message.text()


def test_a_campaign_is_stopped_steered_and_continued_on_another_day(operator):
    view, editor = open_editor(operator)
    paste(editor, "flow_speed\tbrake_torque\tduration\n1\t1\t6\n1\t2\t6\n1\t3\t6\n1\t4\t6\n")
    operator.click(editor.start)
    runner = operator.test.runner
    folder = runner.campaign.ledger.folder
    operator.wait(lambda: runner.campaign.done)
    operator.click(operator.window.header.stop)
    operator.wait(lambda: "STOP" in view.problem.text() and not operator.session.recording)
    operator.click(view.primary)
    assert "not armed" in view.problem.text()

    choose_run(view, 0)
    assert "Too few whole revolutions" in view.queue.details.text()
    operator.click(view.queue.overrule)
    operator.type(view.queue.note, "Short on purpose")
    assert "good, overruled" in view.queue.list.item(0).text()
    choose_run(view, 2)
    operator.click(view.queue.skip)
    choose_run(view, 3)
    operator.click(view.queue.first)
    view.tabs.setCurrentWidget(view.changes)
    operator.type(view.changes.text, "<b>Reversed</b> the cams")
    operator.wait(lambda: "<b>Reversed</b> the cams" in view.changes.log.text())

    operator.window.close()
    operator.open_window()
    operator.start("prony-brake", procedure="No checklist", speed=10.0)
    view = operator.window.testing.campaign
    operator.click(view.continue_last)
    operator.wait(lambda: view.title.text() == "Paused")
    assert [entry.id for entry in operator.test.runner.campaign.pending] == ["4.1", "2.1"]
    choose_run(view, 0)
    operator.click(view.queue.redo)
    operator.click(view.primary)
    operator.wait(lambda: view.title.text() == "All done")
    assert view.tally.text().startswith("3 of 4 runs done, 1 skipped.")
    assert completed(folder) == {(1, 1): 2, (2, 1): 1, (4, 1): 1}
    operator.saved_runs(len(stored_runs(folder)))
    points = operator.test.saved.summary.plots[0].series[0]
    assert sorted(points.x) == pytest.approx([1, 2, 4], abs=0.15)
    assert all(points.y_error > 0)


def test_a_hand_set_control_waits_for_the_space_bar(operator, tmp_path):
    with hand_set_bench(tmp_path) as bench_file:
        view, editor = open_editor(operator, bench_file=bench_file)
        paste(editor, "flow_speed,duration\n1.6,5")
        assert "above the bench's maximum" in editor.message.text()
        paste(editor, "flow_speed,duration\n0.6,5")
        assert "asked to set flow speed by hand" in editor.notes.text()
        operator.click(editor.start)
        operator.wait(lambda: "(dial at 600)" in view.prompt.text())
        assert "flow_speed" not in operator.session.settings
        operator.window.activateWindow()
        operator.wait(operator.window.isActiveWindow)
        operator.key(Qt.Key.Key_Space)
        operator.wait(lambda: view.status.text().startswith("Settling"))
        assert operator.session.settings.value("flow_speed") == 0.6
        operator.window.close()


def test_a_prediction_seeds_the_editor_for_the_rig_that_fits(operator):
    operator.go("Predict")
    operator.window.predict.plan_seeded.emit("mass (kg),duration (s),repeats\n0.3,30,3\n")
    editor = operator.window.plan_editor
    # The preset's typical waves come with it, or it would run in still water.
    assert (editor.rig.name, editor.grid.cells[1]) == ("weight-lift", ["1.6764", "0.0365", "0.3", "30", "3"])
    assert not editor.start.isEnabled()
    operator.click(editor.connect_bench)
    operator.wait(editor.start.isEnabled)
    assert (operator.session.rig.name, operator.test.logbook.procedure.steps) == ("weight-lift", ())


def test_a_campaign_that_was_cut_short_is_offered_at_the_next_start(operator, home):
    operator.type(operator.window.setup.naming.operator, "Group 4")
    _, editor = open_editor(operator)
    paste(editor, "flow_speed,brake_torque,duration,repeats\n0.8,0,5,20")
    operator.click(editor.start)
    (first, *_) = operator.saved_runs(1)
    assert (first.run.info.tags["device"], first.run.info.tags["operator"]) == (
        "Ribbon fin, hybrid, 12 in",
        "Group 4",
    )
    (preferences,) = home.rglob("window.ini")
    as_a_kill_leaves_it = preferences.read_bytes()
    operator.window.close()
    preferences.write_bytes(as_a_kill_leaves_it)
    operator.open_window()
    setup = operator.window.setup
    assert "Its campaign is half done" in setup.last_time.text.text()
    operator.begin(setup.resume)
    operator.wait(lambda: operator.test.runner)
    assert 0 < len(operator.test.runner.campaign.pending) < 20
    assert operator.window.testing.campaign.isVisible()
    assert operator.session.bench.devices["simulator"].options.speed == 10
    operator.wait(lambda: "samples saved" in operator.window.status.text())  # from its first tick
    assert int(re.search(r"([\d,]+) samples saved", operator.window.status.text())[1].replace(",", "")) > 500


def test_the_table_follows_the_ranges_and_rows_typed_by_hand_are_asked_about(operator):
    operator.click(operator.window.setup.plan)
    editor = operator.window.plan_editor
    connect = editor.connect_bench.geometry()
    operator.click(editor.connect_bench)
    operator.wait(editor.start.isEnabled)
    assert editor.stop.isVisible() and not editor.stop.geometry().intersects(connect)

    def loads():
        return [row[1] for row in editor.grid.cells[1:]]

    box = editor.builder.ranges.boxes["brake_torque"]
    operator.type(box, "1 to 3 by 1", enter=False)
    assert loads() == ["1", "2", "3"]
    assert editor.grid.cells[0] == [
        "Flow speed (m/s)",
        "Brake torque (N·m)",
        "Duration (s)",
        "Repeats",
        "Kind",
    ]
    operator.type(box, "1 to 5 by", enter=False)
    assert "Brake torque" in editor.builder.message.text() and not editor.start.isEnabled()
    operator.type(box, "1, 2", enter=False)

    click_at(editor.grid, editor.grid.visualItemRect(editor.grid.item(2, 1)))
    paste(editor, "2.5")
    operator.click(editor.builder.build)
    assert loads() == ["1", "2.5"] and not editor.start.isEnabled()
    operator.click(editor.builder.keep)
    assert loads() == ["1", "2.5"] and editor.start.isEnabled()
    operator.type(box, "4, 5", enter=False)
    assert loads() == ["1", "2.5"] and not editor.start.isEnabled()
    operator.click(editor.builder.add)
    assert loads() == ["1", "2.5", "4", "5"] and editor.start.isEnabled()
    operator.click(editor.builder.build)
    operator.click(editor.builder.replace)
    assert loads() == ["4", "5"]


def test_a_plan_is_changed_under_way_and_a_short_run_is_redone_for_longer(operator):
    view, editor = open_editor(operator)
    paste(editor, "flow_speed,brake_torque,duration\n1,1,6\n1,2,600\n1,3,600\n1,4,600")
    operator.click(editor.start)
    campaign = operator.test.runner.campaign
    operator.wait(lambda: campaign.done)
    operator.click(view.edit)
    assert editor.extend.isVisible() and not editor.extend.isEnabled()
    paste(editor, "flow_speed,brake_torque,duration\n1,1.5,4\n1,1,6\n1,2,600\n1,4,5")
    assert "1 run added, 1 run altered, 1 run dropped" in editor.notes.text()
    operator.wait(lambda: operator.test.runner.recording)
    operator.click(editor.extend)
    operator.wait(lambda: "1.5" in view.queue.list.item(0).text())

    choose_run(view, 1)
    assert "Record for longer" in view.queue.details.text()
    assert view.queue.longer.text() == "Redo for 12 s"
    operator.click(view.queue.longer)
    choose_run(view, 2)
    operator.click(view.queue.skip)
    operator.wait(lambda: view.title.text() == "All done")
    complete = [run for run in stored_runs(campaign.ledger.folder).values() if run["status"] == "complete"]
    taken = [(run["settings"]["brake_torque"]["value"], round(run["duration"])) for run in complete]
    assert taken == [(1, 6), (1.5, 4), (1, 12), (4, 5)]
    assert complete[2]["tags"]["supersedes"] == ["run-001-point1"]


def test_loads_past_a_stall_are_skipped_and_the_peak_is_the_one_in_review(operator):
    view, editor = open_editor(operator, preset="fin-8in")
    rows = "".join(f"0.88,{load},12,{1 + (load > 7)}\n" for load in (1.5, 2.5, 3.5, 4.5, 8, 9))
    paste(editor, f"flow_speed,brake_torque,duration,repeats\n{rows}")
    operator.click(editor.start)
    operator.wait(lambda: view.title.text() == "All done")
    operator.saved_runs(5)
    assert view.tally.text().startswith("5 of 8 runs done, 3 skipped.")
    assert "It stalled at 0.88 m/s, 8 N·m" in view.advice.text()
    assert view.answer.device.text() == "Ribbon fin, neoprene, 8 in"
    choose_run(view, 7)
    assert view.queue.redo.text() == "Put back"

    operator.click(operator.window.testing.runs.leave_out)
    operator.wait(lambda: "left out" in view.queue.list.item(4).text())

    shown = view.answer.headline.text()
    operator.click(view.primary)
    review = operator.window.review
    operator.wait(lambda: not review.busy and review.result and "peak_power" in review.result.metrics)
    assert shown == f"Peak power {review.result.format('peak_power')}, at flow speed 0.88 m/s"
    assert shown.startswith(operator.window.testing.answer.headline.text().replace("\xa0", " "))
    assert review.result.metrics["peak_power"].value == pytest.approx(3.5, rel=0.1)  # as published


def test_a_seeded_plan_runs_on_the_device_that_was_predicted(operator):
    def seed(height):
        operator.go("Predict")
        predict = operator.window.predict
        operator.choose(predict.models, "ribbon-fin")
        operator.type(predict.inputs.form.editors["height"], height)
        operator.click(predict.seed)
        operator.click(predict.use_plan)
        return operator.window.plan_editor

    editor = seed("12 in")
    assert editor.devices.currentData() == "fin-12in" and not editor.predicted.isVisible()
    seed("8 in")
    operator.click(editor.connect_bench)
    operator.wait(editor.start.isEnabled)
    assert operator.session.preset == "fin-8in"

    seed("4 in")
    assert "predicted for “Ribbon fin, neoprene, 4 in”" in editor.predicted.message.text()
    operator.click(editor.predicted.switch)
    assert not operator.test.testing and editor.devices.currentData() == "fin-4in"
    seed("0.25")
    assert "with fin height 0.25 m" in editor.predicted.message.text()
