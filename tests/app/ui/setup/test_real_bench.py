"""From unboxing to a result: the compiled firmware and a libmodbus pump, with no file edited."""

import math

import pytest
from PySide6.QtCore import Qt

from support import peers
from support.setup import describe, fill_in, focused, go_to, open_editor, take_point, type_rows

G = 9.80665
COUNTS_A_NEWTON, UNLOADED = 21_000, 83_000


def test_an_arduino_and_a_pump_carry_a_prony_test_from_set_up_to_a_result(operator):
    with peers.board() as board, peers.pump() as pump:

        def pull(newtons, feed):
            counts = round(UNLOADED + COUNTS_A_NEWTON * newtons)
            board.set_load(counts)
            operator.wait(lambda: feed.latest.get("board.load") == counts)

        editor = open_editor(operator)
        page, feed = editor.instruments, editor.draft.feed
        describe(operator, page, "board", "arduino", port=board.port, watchdog=30)
        operator.click(page.connect_button)
        operator.click(page.add)
        describe(operator, page, "pump", "modbus", host="127.0.0.1", port=pump.port, timeout=5)
        type_rows(page.form.sheets["registers"], [("setpoint", "0x2001")])
        operator.click(page.connect_button)
        pull(0, feed)
        operator.wait(lambda: page.columns.rows == [("setpoint", "0")])

        channels = go_to(editor, editor.channels)
        assert editor.missing.text() == "Still needed: force or torque; sensor speed or sensor angle."
        operator.choose(channels.rows["angle"].source, "board.encoder")
        fill_in(operator, channels.details.sensor.form, counts=400)
        operator.choose(channels.rows["force"].source, "board.load")
        operator.click(channels.rows["force"].calibrate)
        wizard = focused(operator, editor.wizard)
        fill_in(operator, wizard.form, seconds=0.2, relative=1)
        for grams in (0, 500, 1000, 500):
            pull(grams / 1000 * G, feed)
            take_point(operator, wizard, f"{grams} g")
        operator.click(wizard.apply)
        operator.click(wizard.dismiss)
        focused(operator, editor)
        operator.wait(lambda: channels.rows["force"].reading.text() == "4.903 N")

        flow = go_to(editor, editor.controls).cards["flow_speed"]
        operator.choose(flow.target, "pump.setpoint")
        fill_in(operator, flow.form, scale=1000, max=2)
        pull(0, feed)
        operator.click(editor.finish)
        assert pump.writes() == []

        focused(operator, operator.window)
        setup = operator.window.setup
        fill_in(operator, setup.device.form, arm="0.25", pulley_ratio=1, swept_area=0.1)
        operator.choose(setup.procedure.procedures, "No checklist")
        operator.click(setup.start)
        operator.wait(lambda: operator.test.testing or setup.message.text())
        assert not setup.message.text()
        operator.click(operator.window.header.arm)
        operator.type(operator.window.testing.panel.form.editors["flow_speed"], "1.2")
        operator.wait(lambda: pump[pump.SETPOINT] == 1200)
        board.set_load(UNLOADED + COUNTS_A_NEWTON * 8)
        board.turn(800)
        operator.wait(lambda: (operator.session.traces["force"].samples()[1][-1:] > 7.9).any())
        operator.wait(lambda: (operator.session.traces["angle"].samples()[1][-1:] > 1).any())
        operator.click(operator.window.header.record)
        operator.wait(lambda: operator.session.progress.elapsed > 3)
        operator.click(operator.window.header.record)
        (run,) = operator.saved_runs(1)
        operator.key(Qt.Key.Key_Escape)
        operator.wait(lambda: pump[pump.SETPOINT] == 0)
        operator.test.end()

    power, watts = run.result.metrics["power"], 8 * 0.25 * 2 * math.tau
    assert (run.run.info.status, run.run.simulated) == ("complete", False)
    assert power.value == pytest.approx(watts, rel=0.02)
    assert run.result.metrics["efficiency"].value == pytest.approx(watts / (50 * 1.2**3), rel=0.02)
    assert run.run.info.channels["force"].calibration.reference[2] == pytest.approx(G)
    (share,) = [each for each in power.budget() if each.name == "Force calibration"]
    assert share.standard == pytest.approx(0.01 / 1.96 * watts, rel=0.03)
