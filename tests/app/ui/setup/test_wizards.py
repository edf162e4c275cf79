"""Calibrating and fitting friction in the window."""

import math
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.run_info import RunInfo, store_settings
from flumebench.analysis.storage.journal import Block
from flumebench.analysis.storage.writer import RunWriter
from flumebench.app.rig import load_rig
from flumebench.app.rigs.prony_brake.friction_tool import FrictionTool
from support.loopback import Printer
from support.setup import answer, fill_in, focused, go_to, open_editor, take_point, type_rows


def wizard_for(operator, tmp_path, rig, port="", **units):
    """On a bench with these channels. Without a port, its instrument is unplugged."""
    text = f"[devices.board]\ndriver = 'serial-lines'\nport = '{port or tmp_path / 'unplugged'}'\n"
    text += "".join(
        f'[channels.{role}]\nsource = "board.{role}"\nunit = "{unit}"\n' for role, unit in units.items()
    )
    (path := tmp_path / "bench.toml").write_text(text, encoding="utf-8")
    editor = open_editor(operator, rig, path)
    operator.click(go_to(editor, editor.channels).rows[next(iter(units))].calibrate)
    return focused(
        operator, editor.wizard
    ), lambda: load_rig(rig).read_bench(path).channels[next(iter(units))]


def paste(operator, wizard, text):
    QGuiApplication.clipboard().setText(text)
    operator.click(wizard.points.paste)


def friction_tool(operator):
    actions = (each for menu in operator.window.findChildren(QMenu) for each in menu.actions())
    next(each for each in actions if each.text() == "Fit bearing friction…").trigger()
    return focused(operator, operator.window.findChild(FrictionTool))


def test_the_published_torque_arm_calibration(operator, monkeypatch, tmp_path, samples):
    wizard, saved = wizard_for(operator, tmp_path, "prony-brake", torque="N*m")
    operator.choose(wizard.method, "Reference values")
    for way in ("ascending", "descending"):
        answer(monkeypatch, "ask_open_many", [samples / "calibration" / f"torque_arm_{way}.csv"])
        operator.click(wizard.points.open)
    assert [each.currentText() for each in wizard.points.choosers] == ["mean_torque", "mean_volts_per_volt"]
    operator.click(wizard.apply)
    assert (saved().scale, saved().offset) == pytest.approx((123436.957, -3.208), abs=5e-4)  # UNH-CORE
    assert len(saved().calibration.raw) == 20


def test_weights_on_an_arm_and_what_can_go_wrong(operator, tmp_path):
    wizard, saved = wizard_for(operator, tmp_path, "prony-brake", torque="mN*m")
    operator.type(wizard.point_entry.entry, "1")
    assert "No readings of torque are coming from board" in wizard.point_entry.message.text()
    paste(operator, wizard, "nothing of use")
    assert wizard.points.message.text()
    paste(operator, wizard, "Counts\tMass (g)\n100\t0\n300\t500\n500\t1000\n")
    assert wizard.advice.text().startswith("Give the lever arm")
    fill_in(operator, wizard.form, arm="200 +- 2 mm", gravity=9.81, absolute="1 g")
    type_rows(wizard.points.sheet, [("2 m", 7)])
    assert wizard.advice.text().startswith("Row 4, mass: 'm' is the wrong kind of unit")
    assert not wizard.apply.isEnabled()
    operator.click(wizard.points.remove)
    operator.click(wizard.dismiss)
    assert "not been used" in wizard.message.text()
    operator.click(wizard.apply)
    record = saved().calibration
    assert (saved().scale, saved().offset) == pytest.approx((1962 / 400, -1962 / 4))
    assert record.reference_gain_uncertainty == pytest.approx(0.01 / 1.96, rel=1e-3)
    assert record.reference_uncertainty == pytest.approx(1.962 / 1.96, rel=1e-3)


def test_probe_depths_with_a_temperature_term(operator, tmp_path):
    wizard, saved = wizard_for(operator, tmp_path, "linear-generator", probe1="mm", temperature="degC")
    assert wizard.method.currentText() == "Probe depths"
    operator.click(wizard.temperature)
    rows = [
        f"{depth},{(depth - 0.3 * (warmth - 15)) / 20},{warmth}"
        for warmth in (10, 20)
        for depth in (-40, 0, 40)
    ]
    paste(operator, wizard, "\n".join(rows))
    operator.click(wizard.apply)
    term = saved().temperature
    assert (saved().scale, term.slope, term.reference) == pytest.approx((20, 0.3, 15))


def test_several_probes_are_calibrated_at_once_from_live_readings(operator, tmp_path):
    with Printer("probe1: 500 probe2: 0.5") as board:
        wizard, _ = wizard_for(
            operator, tmp_path, "wave-probes", board.table["port"], probe1="mm", probe2="cm"
        )
        operator.click(wizard.together)
        fill_in(operator, wizard.form, seconds=0.1)
        for depth in (-30, 0, 30):
            first, second = 500 + 4 * depth, 0.5 - depth / 100
            board.line = f"probe1: {first} probe2: {second:g}"
            operator.wait(lambda a=first, b=second: wizard.point_entry.live.text().endswith(f"{a},  {b:g}"))
            take_point(operator, wizard, depth)
        assert [wizard.outcome.format(name) for name in ("scale", "largest_residual")] == ["0.25", "0 mm"]
        assert not np.any(wizard.outcome.plots[1].series[0].y)
        type_rows(wizard.points.sheet, [(15, 560, 0.45)])
        assert "Probe 2: Point 4 is off the line" in wizard.advice.text()
        operator.click(wizard.points.remove)
        operator.click(wizard.apply)
        operator.window.close()
    channels = load_rig("wave-probes").read_bench(tmp_path / "bench.toml").channels.values()
    lines = [number for channel in channels for number in (channel.scale, channel.offset)]
    assert lines == pytest.approx([0.25, -125, -10, 5])


def test_a_calibration_between_runs_reaches_the_next_run_and_its_budget(operator):
    operator.start("prony-brake", procedure="No checklist")
    setup, header = operator.window.setup, operator.window.header
    true_scale = operator.session.bench.channels["force"].scale
    fill_in(operator, operator.window.testing.panel.form, flow_speed=1, brake_torque=4)
    operator.go("Set up")
    operator.click(setup.calibrate_button)
    wizard = focused(operator, setup.wizard)
    fill_in(operator, wizard.form, relative=10)
    for mass in (0, 1, 2, 3, 2, 1, 0):
        take_point(operator, wizard, mass)
    operator.click(header.record)
    operator.click(wizard.apply)
    assert "during a recording" in wizard.message.text()
    operator.click(header.record)
    operator.wait(lambda: not operator.session.recording)
    operator.click(wizard.apply)
    operator.wait_bench(5)
    operator.click(header.record)
    operator.wait(lambda: operator.session.progress.elapsed > 5)
    operator.click(header.record)
    operator.wait(lambda: any(each.run.name == "run-002" for each in operator.test.saved.runs))
    run = operator.test.saved.runs[-1]
    force, largest = run.run.info.channels["force"], run.result.metrics["torque"].budget()[0]
    assert (force.scale, force.calibration.method) == (
        pytest.approx(true_scale, rel=0.01),
        "Known weights (simulated)",
    )
    assert (largest.name, largest.standard) == ("Force calibration", pytest.approx(0.4 / 1.96, rel=0.1))


@pytest.mark.parametrize("rig", ["weight-lift", "wave-probes"])
def test_practice_needs_no_test_and_keeps_nothing(operator, rig, home):
    setup = operator.window.setup
    operator.click(setup.cards[rig].choose)
    operator.click(setup.instruments.practise)
    wizard = focused(operator, setup.wizard)
    for known in (0, 20, 40):
        take_point(operator, wizard, f"{known} {'mm' if wizard.points.fields[0].unit == 'm' else 'deg'}")
    true_scale = wizard.target.channels[wizard.channel.currentData()].scale
    assert wizard.outcome.metrics["scale"].value == pytest.approx(true_scale, rel=0.03)
    operator.click(wizard.apply)
    assert ("nothing is kept" in wizard.message.text(), list(home.rglob("*.toml"))) == (True, [])


def test_the_published_tare_line_is_kept_in_a_preset(operator, monkeypatch, samples):
    tool = friction_tool(operator)
    answer(monkeypatch, "ask_open_many", [samples / "turbine" / "rm2_Tare-torque.csv"])
    operator.click(tool.points.open)
    line = [tool.outcome.metrics[name].value for name in ("tare_slope", "tare")]
    assert [f"{each:.6g}" for each in line] == ["0.00104768", "-0.848866"]  # Bachant et al., 2016
    operator.click(tool.apply)
    operator.window.close()
    operator.open_window()
    device = operator.window.setup.device
    settings = device.settings()
    assert (Path(device.preset).name, settings["arm"].u95) == ("My-fin.toml", pytest.approx(0.002))
    assert settings["friction_torque"].value == pytest.approx(0.848866, rel=1e-5)
    assert settings["friction_slope"].value == pytest.approx(-0.00104768 * 30 / math.pi, rel=1e-5)
    assert 0 < settings["friction_torque"].u95 < 0.02


def campaign_run(folder, kind, speed, torque):
    """Recorded with some friction already set, which must not count towards the fit."""
    settings = load_rig("prony-brake").settings("", {"friction_torque": 5})
    tag = {"id": "a", "point": 1, "repeat": 1, "kind": kind, "condition": folder.name}
    info = RunInfo(
        rig="prony-brake",
        started=datetime(2026, 1, 1, tzinfo=UTC),
        settings=store_settings(settings, frozenset()),
        channels={"torque": Channel(source="b.t", unit="N*m"), "speed": Channel(source="b.s", unit="rad/s")},
        tags={"campaign": tag},
    )
    writer, ones = RunWriter(folder, info), np.ones(500)
    writer.append(
        Block({"stream": "b"}, {"time": np.arange(500) / 50, "torque": torque * ones, "speed": speed * ones})
    )
    writer.close("complete")


def test_a_campaigns_tare_runs_give_the_running_test_its_friction(operator, monkeypatch, tmp_path):
    for number, speed in enumerate((0, 2, 4, 8)):
        campaign_run(tmp_path / f"run-{number}", "tare", speed, -0.3 - 0.02 * speed if speed else 0.0)
    campaign_run(tmp_path / "run-4", "test", 5, 30)
    operator.start("prony-brake", procedure="No checklist")
    tool = friction_tool(operator)
    answer(monkeypatch, "ask_folder", tmp_path)
    operator.click(tool.browse)
    operator.wait(tool.runs.count)
    ticked = [tool.runs.item(index).checkState() == Qt.CheckState.Checked for index in range(5)]
    assert (ticked, tool.runs.item(0).text()) == ([True, True, True, True, False], "At rest: run-0")
    operator.click(tool.apply)
    settings = operator.session.settings
    assert (settings.value("friction_torque"), settings.value("friction_slope")) == pytest.approx((0.3, 0.02))
