"""Review keeps up with a test, and with a device of the user's own."""

import pytest
from PySide6.QtCore import Qt

from flumebench.app.operation.presets import save_preset
from flumebench.app.rig import load_rig
from flumebench.app.ui.widgets import files
from support.charts import button_menu
from support.recorded import brake_run, true_power
from support.reviewing import CONTROL


def test_a_run_recorded_since_is_there_on_coming_back(reviewer, runs):
    reviewer.drop(runs)
    reviewer.pick("run-2")
    reviewer.operator.go("Test")
    brake_run(runs / "run-6", 0.0001)
    reviewer.operator.go("Review")
    reviewer.settle()
    assert [each.name for each in reviewer.view.library.chosen] == ["run-2"]
    powers = [reviewer.view.browser.items[name].text(2) for name in ("run-3", "run-6")]
    assert float(powers[0]) == pytest.approx(true_power(4), rel=0.01) and abs(float(powers[1])) < 0.01


def test_a_saved_preset_keeps_its_model_and_only_the_best_load_is_set_beside_a_peak(
    reviewer, runs, tmp_path, monkeypatch
):
    page = reviewer.view.comparing
    reviewer.drop(runs)
    reviewer.choose(page.compare, "Why is no model offered?")
    assert "Ribbon fin, hybrid" in page.work.message.text()

    rig, own = load_rig("prony-brake"), tmp_path / "mine.toml"
    save_preset(rig, "fin-8in", {}, own)
    reviewer.operator.go("Set up")
    monkeypatch.setattr(files, "ask_open", lambda *_: own)
    reviewer.operator.click(reviewer.operator.window.setup.device.open)
    reviewer.operator.start("prony-brake")
    tags = reviewer.operator.test.logbook.request().tags
    assert tags == {"based_on": "fin-8in"}
    for torque in (2.0, 4.0):
        brake_run(tmp_path / "mine" / f"run-{torque:.0f}", torque, tags=tags)
    reviewer.drop(tmp_path / "mine")
    reviewer.tab("Curves")
    reviewer.choose(page.compare, "ribbon-fin flow_speed")
    (row,) = page.overlay.tables[0].rows
    assert (row[0], row[2].value) == ("run-4", pytest.approx(true_power(4), rel=0.01))
    assert row[3] == pytest.approx(3.5, rel=0.01)  # Costanzo et al., 2015: 3.5 W, at 0.88 m/s and above


def test_a_new_test_takes_the_place_of_the_last_and_can_be_gone_back_to(reviewer, runs):
    operator, view = reviewer.operator, reviewer.view
    reviewer.drop(runs)
    operator.go("Set up")
    operator.start("prony-brake", procedure="No checklist")
    operator.go("Review")
    assert view.welcome.waiting.isVisible() and not view.analyses
    operator.key(Qt.Key.Key_R, CONTROL)
    operator.wait(lambda: operator.session.recording)
    operator.wait_bench(3)
    operator.key(Qt.Key.Key_R, CONTROL)
    operator.wait(lambda: view.analyses and not view.busy)
    assert view.library.paths == [operator.test.logbook.folder]
    reviewer.drop(runs)
    operator.go("Test")
    operator.go("Review")
    reviewer.settle()
    assert view.library.paths == [runs]
    button_menu(view.welcome.menu_button, "This test")
    reviewer.settle()
    assert view.library.paths == [operator.test.logbook.folder]
