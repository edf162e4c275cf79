"""The lab's own device, kept without Save, with real clicks and keys."""

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.rig import load_rig
from support.savonius import (
    ARM,
    FREE_RPM,
    PEAK_EFFICIENCY,
    PEAK_POWER,
    STALL_TORQUE,
    describe_savonius,
    savonius,
)
from support.setup import fill_in
from support.simulate import simulate

Key = Qt.Key


def on_show(setup):
    device = setup.device
    boxes = [device.form.editors[name].text() for name in ("arm", "swept_area", "wavelength")]
    return device.name.text(), device.kind.currentText(), *boxes, setup.procedure.procedures.currentText()


def test_a_device_keeps_its_numbers_bench_and_checklist_over_another_rig_and_a_restart(operator, tmp_path):
    with savonius(tmp_path) as (_, bench):
        setup = operator.window.setup
        setup.instruments.use(bench)
    assert "published numbers" in setup.caution.text()
    describe_savonius(operator)
    mine = ("Savonius <2>", "Turbine", "0.1 ± 0.002", "0.03 ± 0.0003", "", "Plain turbine test")
    assert (on_show(setup), setup.caution.text()) == (mine, "")
    assert setup.device.form.editors["radius"].isVisible()
    assert not setup.device.form.editors["chord"].isVisible()

    operator.click(setup.cards["weight-lift"].choose)
    operator.click(setup.cards["prony-brake"].choose)
    assert on_show(setup) == mine
    operator.choose(setup.device.presets, "fin-12in")
    operator.click(setup.instruments.simulator)
    assert setup.device.form.editors["arm"].text() == "0.295 ± 0.002"
    operator.choose(setup.device.presets, "Savonius <2>")
    operator.restart()
    setup = operator.window.setup
    assert on_show(setup) == mine
    assert (setup.instruments.real.isChecked(), setup.instruments.bench_file) == (True, bench)
    assert list(setup.device._shelf.own(load_rig("prony-brake")).values()) == ["Savonius <2>"]


def test_a_device_whose_file_has_gone_is_not_replaced_by_a_published_one(operator, home):
    describe_savonius(operator)
    (file,) = home.rglob("Savonius*.toml")
    file.unlink()
    operator.restart()
    device = operator.window.setup.device
    assert (device.form.editors["arm"].text(), "has gone" in device.message.text()) == ("", True)


def test_an_afternoon_with_a_hand_brake_a_restart_and_a_wrong_number(operator, tmp_path):
    def record():
        operator.type(operator.checklist.option.editors["duration"], "1.5")
        operator.key(Key.Key_Space)
        operator.wait(lambda: operator.step in ("tighten", "heavier"))

    def load(torque):
        turbine.torque = torque
        assert (operator.step, operator.checklist.entry.isVisible()) == ("tighten", False)
        operator.key(Key.Key_Space)
        record()

    with savonius(tmp_path) as (turbine, bench):
        setup = operator.window.setup
        describe_savonius(operator)
        setup.instruments.use(bench)
        operator.type(setup.device.form.editors["arm"], str(2 * ARM))
        operator.type(setup.naming.test, "New blades")
        operator.type(setup.naming.operator, "A & B")
        operator.click(setup.procedure.edit)
        editor = setup.procedure.editor
        for row, name in ((2, "seconds"), (3, "seconds"), (5, "settle"), (8, "settle"), (12, "seconds")):
            operator.pick(editor.steps, row)
            operator.type(editor.form.editors[name], "0.3")
        operator.click(editor.finish)
        operator.window.activateWindow()
        operator.begin()
        assert operator.window.testing.answer.device.text() == "Savonius <2>"
        for answer in (None, None, None, None):
            operator.finish_step(answer)
        turbine.flowing = True
        operator.finish_step("0.7")
        record()
        load(0.25 * STALL_TORQUE)
        operator.wait(lambda: "18" in getattr(operator.window.header.readouts.get("water"), "text", str)())

        lanes = {
            lane.field.name: lane.traces[0][1] for lane in operator.window.testing.charts.chart.shown_lanes
        }
        watts = lanes["power"].samples(operator.session.now - 1)[1].mean()
        assert watts == pytest.approx(
            2 * 0.75 * PEAK_POWER, rel=0.02
        )  # the arm is still typed twice too long

        operator.go("Set up")
        operator.type(setup.device.form.editors["arm"], str(ARM))
        assert operator.session.settings.value("arm") == ARM
        assert "runs so far keep the old value" in operator.window.banner.message.text()
        operator.click(operator.window.banner.offer)

        operator.restart()
        operator.begin(operator.window.setup.resume)
        assert (operator.step, operator.checklist.entry.text()) == ("flow", "0.7")
        assert not operator.window.status.text().startswith("Live   ·   0 samples")
        operator.key(Key.Key_Space)
        for share in (0.5, 0.75):
            assert operator.step == "heavier"
            operator.key(Key.Key_Space)
            load(share * STALL_TORQUE)
        operator.click(operator.checklist.shut_down)
        turbine.flowing, turbine.offset = False, turbine.offset + 0.01
        operator.finish_step()
        operator.finish_step()
        drifted = float(operator.listed("drift").split("drifted ")[1].split()[0])
        assert drifted == pytest.approx(0.01, abs=0.004)
        runs = operator.saved_runs(4)

    for run in runs:
        info = RunFolder(run.run.path).info
        assert [info.tags[name] for name in ("device", "test", "operator")] == [
            "Savonius <2>",
            "New blades",
            "A & B",
        ]
        assert [event.name for event in info.events if event.kind == "zero"] == ["force"]
    assert ["brake_torque" in run.run.settings for run in runs] == [True, False, False, False]
    summary, testing = operator.test.saved.summary, operator.window.testing
    assert summary.metrics["peak_power"].value == pytest.approx(PEAK_POWER, rel=0.02)
    assert summary.metrics["peak_efficiency"].value == pytest.approx(PEAK_EFFICIENCY, rel=0.02)
    assert summary.metrics["free_speed"].value * 30 / 3.14159 == pytest.approx(FREE_RPM, rel=0.01)
    assert summary.format("peak_power") in testing.answer.headline.text().replace("\xa0", " ")
    assert testing.answer.condition.text() == "At flow speed 0.7 m/s"
    assert testing.runs.list.topLevelItemCount() == 4
    operator.go("Review")
    review = operator.window.review
    operator.wait(lambda: not review.busy and review.result)
    assert review.result.format("peak_power") == summary.format("peak_power")


def test_the_first_screen_starts_a_test_as_last_time(operator):
    describe_savonius(operator)
    operator.start("prony-brake", procedure="No checklist")
    operator.go("Set up")
    operator.click(operator.window.setup.cards["wave-probes"].choose)
    operator.restart()
    last_time = operator.window.setup.last_time
    assert last_time.text.text() == "Last time: Savonius <2> · simulated."
    operator.begin(last_time.again)
    assert (operator.test.names.device, operator.session.settings.value("arm")) == ("Savonius <2>", ARM)
    assert (operator.test.logbook.steps, operator.test.logbook.state.pace) == ([], 10)


def test_a_new_value_keeps_its_uncertainty_and_is_shown_in_the_chosen_unit(operator):
    form = operator.window.setup.device.form
    operator.type(form.editors["arm"], "3 in")
    assert (form.editors["arm"].text(), "keeps its ±" in form.message.text()) == ("0.0762 ± 0.002", True)
    operator.click(form.units["arm"])
    menu = QApplication.activePopupWidget()
    operator.from_menu(menu, "mm")
    operator.restart()
    form = operator.window.setup.device.form
    assert (form.editors["arm"].text(), form.units["arm"].text()) == ("76.2 ± 2", "mm")
    operator.type(form.editors["arm"], "80 +- 0")
    arm = load_rig("prony-brake").settings(operator.window.setup.device.preset).number("arm")
    assert (arm.value, arm.u95) == (pytest.approx(0.08), 0)
    form.editors["arm"].selectAll()
    operator.key(Key.Key_Space)
    assert form.editors["arm"].text() == "80"


def test_the_wheel_edits_nothing_anywhere(operator, runs):
    window = operator.window
    window.open([runs])
    operator.wait(lambda: not window.review.busy)
    operator.go("Predict")
    window.edit_plan()
    window.setup.instruments.new.click()
    boxes = [*window.findChildren(QComboBox), *window.findChildren(QAbstractSpinBox)]
    assert len(boxes) > 20

    def shown():
        return [box.currentText() if isinstance(box, QComboBox) else box.text() for box in boxes]

    before = shown()
    for notch in (-120, 120):
        for box in boxes:
            at, none = QPointF(5, 5), Qt.KeyboardModifier.NoModifier
            turn = (
                QPoint(),
                QPoint(0, notch),
                Qt.MouseButton.NoButton,
                none,
                Qt.ScrollPhase.NoScrollPhase,
                False,
            )
            QApplication.sendEvent(box, QWheelEvent(at, at, *turn))
        assert shown() == before


def test_a_small_turbine_is_simulated_at_its_own_size(operator):
    describe_savonius(operator)
    rig, preset = load_rig("prony-brake"), operator.window.setup.device.preset
    own, published = (rig.reduction(simulate(rig, name, 30)) for name in (preset, "turbine"))
    assert own.verdict == "good"
    for name in ("efficiency", "speed_ratio"):  # which similar rotors share
        assert own.metrics[name].value == pytest.approx(published.metrics[name].value, rel=0.03)


@pytest.mark.parametrize(("rig", "name"), [("weight-lift", "time"), ("linear-generator", "free_decay")])
def test_a_fact_of_one_run_is_not_kept_with_the_device(operator, rig, name):
    operator.click(operator.window.setup.cards[rig].choose)
    fields = operator.window.setup.device.form.fields
    assert "width" in fields and name not in fields


def test_a_hand_brake_that_is_still_said_to_be_slack_is_known_by_its_torque(operator, tmp_path):
    with savonius(tmp_path) as (turbine, bench):
        turbine.flowing, turbine.offset = True, 0.0
        describe_savonius(operator)
        operator.start("prony-brake", procedure="No checklist", bench_file=bench)
        testing = operator.window.testing
        fill_in(operator, testing.panel.form, flow_speed=0.7, brake_torque=0)
        operator.type(testing.runs.length.editors["length"], "1.5")
        for count, share in enumerate((0, 0.5, 1), 1):
            turbine.torque = share * STALL_TORQUE
            operator.wait_bench(0.5)
            operator.click(operator.window.header.record)
            operator.saved_runs(count)
    slack, loaded, stalled = (testing.runs.list.topLevelItem(row).text(2) for row in range(3))
    assert (slack, stalled) == ("No output: idle", "No output: stalled")
    assert float(loaded.split()[1]) == pytest.approx(PEAK_POWER, rel=0.02)
    free_speed = operator.test.saved.summary.metrics["free_speed"]
    assert free_speed.value * 30 / 3.14159 == pytest.approx(FREE_RPM, rel=0.01)
