"""The bench editor, with real clicks and keys."""

import psutil
import pytest
from PySide6.QtCore import Qt

from flumebench.app.rig import load_rig
from flumebench.devices.bench import driver_names
from flumebench.devices.drivers import ports
from flumebench.devices.drivers.serial.arduino import SKETCH
from support import peers
from support.setup import answer, describe, fill_in, focused, go_to, open_editor, type_rows


@pytest.fixture(autouse=True)
def listings(monkeypatch):
    """One board is plugged in. Each listing of the ports is counted."""
    calls = []
    monkeypatch.setattr(
        ports, "list_ports", lambda: calls.append(1) or [ports.PortInfo("COM7", "Uno", "A1B2")]
    )
    return calls


def streaming(operator, end, line, condition):
    operator.wait(lambda: end.write(f"\n{line}\n") or condition())


def has_gone(pid):
    return not psutil.pid_exists(pid)


def test_every_driver_has_a_form_and_a_port_brings_its_serial_number(operator, monkeypatch, tmp_path):
    editor = open_editor(operator)
    page = editor.instruments
    answer(monkeypatch, "ask_folder", tmp_path)
    operator.click(page.sketch)
    assert (tmp_path / "flumebench" / SKETCH.name).read_bytes() == SKETCH.read_bytes()
    for driver in driver_names():
        operator.choose(page.driver, driver)
        operator.click(page.connect_button)
        assert page.message.text().startswith(("Fill in “", "Give a host")), driver
    operator.choose(page.driver, "arduino")
    operator.choose(page.form.editors["port"], "COM7")
    assert editor.draft.tables == {
        "instrument1": {"driver": "arduino", "port": "COM7", "serial_number": "A1B2"}
    }
    fill_in(operator, page.form, port="COM8", rate="fast")
    operator.click(page.connect_button)
    assert page.message.text().startswith("Rows a second: Input should be a valid number")
    assert "serial_number" not in editor.draft.tables["instrument1"]


def test_a_profiles_registers_can_be_copied_and_changed(operator):
    editor = open_editor(operator)
    page = editor.instruments
    describe(operator, page, "pump", "modbus", host="127.0.0.1", profile="delta-drive")
    operator.click(page.copy_profile)
    sheet = page.form.sheets["registers"]
    type_rows(sheet, [("current", "8452", "int8")])
    operator.click(page.connect_button)
    assert page.message.text().startswith("Registers, current: type: Input should be 'uint16'")
    operator.click(page.remove_register)
    type_rows(sheet, [("current", "8452", "int16")])
    operator.click(editor.finish)
    bench = load_rig("prony-brake").read_bench(operator.window.setup.instruments.bench_file)
    registers = bench.devices["pump"].options.registers
    assert (registers["current"].type, registers["setpoint"].run.start) == ("int16", 0x12)


def test_one_failure_leaves_the_others_live_and_closing_leaves_no_process(operator, tmp_path):
    with peers.terminal() as end:
        editor = open_editor(operator, "wave-probes")
        page = editor.instruments
        describe(operator, page, "gauges", "serial-lines", port=end.port, timeout=60)
        operator.click(page.connect_button)
        streaming(
            operator, end, "near:100 far:250", lambda: page.columns.rows == [("near", "100"), ("far", "250")]
        )
        assert "near:100 far:250" in page.lines.toPlainText()
        operator.click(page.add)
        describe(operator, page, "lost", "dataq", port=tmp_path / "nothing")
        operator.click(page.connect_button)
        operator.wait(lambda: "There is no port" in page.problem.text())
        assert [page.list.item(i).text() for i in (0, 1)] == ["gauges\nReading", "lost\nNot working"]
        operator.click(page.remove)

        channels = go_to(editor, editor.channels)
        operator.click(channels.more["probe"])
        operator.choose(channels.rows["probe2"].source, "gauges.far")
        details = channels.details
        fill_in(operator, details.form, scale=0.5, trip_above="0.2 m", range="-500, 500", trip_below=300)
        assert details.message.text() == "“Trip below” must be less than “Trip above”."
        operator.wait(lambda: channels.rows["probe2"].reading.text() == "125 mm")
        assert editor.missing.text() == "Still needed: probe 1."
        operator.click(details.zero)
        streaming(operator, end, "near:100 far:250", lambda: channels.rows["probe2"].reading.text() == "0 mm")
        channel = editor.draft.channels["probe2"]
        assert (channel.zero, channel.trip_above, channel.trip_below, channel.range) == (
            125,
            200,
            None,
            (-500, 500),
        )

        pid = editor.draft.sessions["gauges"].pid
        operator.key(Qt.Key.Key_Escape)
        assert editor.unsaved.isVisible()
        operator.window.close()
        assert has_gone(pid)


def test_the_editor_and_a_test_never_share_a_port_and_the_dial_reaches_the_prompt(operator, listings):
    setup = operator.window.setup
    with peers.terminal() as end:
        editor = open_editor(operator)
        describe(operator, editor.instruments, "meter", "serial-lines", port=end.port, timeout=60)
        operator.click(editor.instruments.connect_button)
        feed = editor.draft.feed
        streaming(operator, end, "flow:0", lambda: feed.latest)
        operator.choose(go_to(editor, editor.channels).rows["flow"].source, "meter.flow")
        fill_in(operator, editor.channels.details.form, unit="mm/s")
        operator.click(setup.start)
        assert "not saved" in setup.message.text()

        operator.click(go_to(editor, editor.controls).cards["flow_speed"].dial)
        dial = focused(operator, editor.wizard)
        fill_in(operator, dial.form, seconds=0.1)
        streaming(operator, end, "flow:420", lambda: feed.latest["meter.flow"] == 420)
        operator.type(dial.point_entry.entry, "500")
        streaming(operator, end, "flow:420", dial.points.sheet.rows)
        type_rows(dial.points.sheet, [(1000, 0.82), (1500, "1220 mm/s")])
        operator.click(dial.apply)
        pid = editor.draft.sessions["meter"].pid

        operator.click(setup.start)
        assert (setup.editor, has_gone(pid)) == (None, True)
        operator.wait(lambda: operator.test.testing)
        assert operator.session.instruction("flow_speed", 1.0).endswith("(dial at 1225).")

        operator.go("Set up")
        listed = len(listings)
        page = open_editor(operator, bench_file=setup.instruments.bench_file).instruments
        for link in (page.connect_button, page.rescan):
            operator.click(link)
            assert "A test is using the instruments" in page.message.text()
        assert len(listings) == listed

        operator.click(setup.calibrate_button)
        wizard = focused(operator, setup.wizard)
        type_rows(wizard.points.sheet, [(0, 0), (500, 400), (1000, 800)])
        operator.click(wizard.apply)
        filed = setup.rig.read_bench(setup.instruments.bench_file)
        assert (
            filed.channels["flow"].scale
            == operator.session.bench.channels["flow"].scale
            == pytest.approx(1.25)
        )
        assert filed.controls["flow_speed"].dial.scale == pytest.approx(1250)
        operator.test.end()


def test_a_limit_that_was_refused_does_not_pass_for_saved(operator):
    editor = open_editor(operator)
    operator.click(editor.instruments.remove)
    form = go_to(editor, editor.controls).cards["flow_speed"].form
    fill_in(operator, form, min=1)
    operator.type(form.editors["max"], "0.5", enter=False)
    operator.click(editor.finish)
    assert editor.message.text() == "Saved, but without your last change. “Lowest” is above “Highest”."
    assert form.editors["max"].text() == ""
