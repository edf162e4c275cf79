"""The bench editor, with real clicks and keys."""

import math

import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.app.rig import load_rig
from flumebench.devices.bench import driver_names
from flumebench.devices.drivers import ports
from flumebench.devices.drivers.serial.arduino import SKETCH
from support import peers
from support.loopback import Printer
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
    assert page.driver.currentText() == "Your own sketch, a scale or a gauge"
    operator.choose(page.driver, "Arduino with the Flumebench sketch")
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
    assert page.message.text() == "Rows a second: it must be a valid number."
    assert "serial_number" not in editor.draft.tables["instrument1"]


def test_a_profiles_registers_can_be_copied_and_changed(operator):
    editor = open_editor(operator)
    page = editor.instruments
    describe(operator, page, "pump", "modbus", host="127.0.0.1", profile="delta-drive")
    operator.click(page.copy_profile)
    sheet = page.form.sheets["registers"]
    type_rows(sheet, [("current", "8452", "int8")])
    operator.click(page.connect_button)
    assert page.message.text().startswith("Registers, current: type: it must be 'uint16'")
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
        operator.click(details.sensor.form.more)
        fill_in(
            operator, details.sensor.form, scale=0.5, trip_above="0.2 m", range="-500, 500", trip_below=300
        )
        assert details.message.text() == "“Stop the rig below” must be less than “Stop the rig above”."
        operator.wait(lambda: channels.rows["probe2"].reading.text() == "125 mm")
        assert editor.missing.text() == "Still needed: probe 1."
        operator.click(details.sensor.zero)
        streaming(operator, end, "near:100 far:250", lambda: channels.rows["probe2"].reading.text() == "0 mm")
        channel = editor.draft.channels["probe2"]
        assert (channel.zero, channel.trip_above, channel.trip_below, channel.range) == (
            125,
            200,
            None,
            (-500, 500),
        )

        pid = editor.draft.connections.sessions["gauges"].pid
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
        fill_in(operator, editor.channels.details.sensor.form, unit="mm/s")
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
        pid = editor.draft.connections.sessions["meter"].pid

        operator.click(setup.start)
        assert (setup.editor, has_gone(pid)) == (None, True)
        operator.wait(lambda: operator.test.testing)
        assert operator.session.instruction("flow_speed", 1.0).endswith("(dial at 1225).")

        operator.go("Set up")
        listed = len(listings)
        editor = open_editor(operator, bench_file=setup.instruments.bench_file)
        page = editor.instruments
        streaming(operator, end, "flow:7", lambda: page.columns.rows == [("flow", "7")])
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


def test_the_serial_drivers_rarer_options_are_reachable(operator):
    editor = open_editor(operator)
    form = editor.instruments.form
    fill_in(operator, form, port="COM4", request="SI")
    operator.choose(form.editors["decimal_mark"], "comma")
    assert not form.editors["lines_per_reading"].isVisible()
    operator.click(form.more)
    fill_in(operator, form, lines_per_reading=2)
    operator.choose(form.editors["data_bits"], "7")
    operator.click(editor.finish)
    setup = operator.window.setup
    options = setup.rig.read_bench(setup.instruments.bench_file).devices["instrument1"].options
    chosen = options.request, options.decimal_mark, options.lines_per_reading, options.data_bits
    assert chosen == ("SI", "comma", 2, 7)
    again = open_editor(operator, bench_file=setup.instruments.bench_file)
    assert again.instruments.form.editors["lines_per_reading"].isVisible()


def test_a_rope_brakes_scales_become_channels_and_a_formula_makes_its_torque(operator, tmp_path):
    with Printer("a: 5000 b: 2 rpm: 60 gauge: 7") as board:
        path = tmp_path / "rope.toml"
        text = (
            f'# Room 12\n[devices.board]\ndriver = "serial-lines"  # blue\nport = "{board.table["port"]}"\n'
        )
        path.write_text(text, encoding="utf-8")
        editor = open_editor(operator, bench_file=path)
        page = go_to(editor, editor.channels)
        details, box = page.details, page.details.formula.box
        operator.wait(lambda: len(page.spare) == 4)
        operator.click(page.spare["board.a"])
        operator.type(details.name, "tight")
        fill_in(operator, details.sensor.form, unit="N")
        fill_in(operator, details.sensor.form, scale=0.001, trip_above="2 lbf")
        operator.click(page.spare["board.b"])
        operator.type(details.name, "tight")
        assert details.message.text() == "There is already a channel called tight."
        fill_in(operator, details.sensor.form, unit="N")
        operator.click(page.spare["board.rpm"])
        operator.type(details.name, "sped")
        assert "Did you mean 'speed'?" in details.spelling.text()
        operator.type(details.name, "speed")
        assert (editor.draft.channels["speed"].unit, "sped" in page.rows) == ("rpm", False)
        operator.click(details.sensor.trusted)
        operator.click(page.spare["board.gauge"])
        fill_in(operator, details.sensor.form, unit="NTU")
        fill_in(operator, details.sensor.form, trip_above=9)
        assert editor.draft.channels["gauge"].trip_above == 9
        operator.click(details.remove)

        page.rows["torque"].source.showPopup()
        QTest.keyClick(page.rows["torque"].source.view(), Qt.Key.Key_End)
        QTest.keyClick(page.rows["torque"].source.view(), Qt.Key.Key_Return)
        focused(operator, editor)
        operator.type(box.line, "(tight - c) * [50 mm]")
        assert box.line.mistake == (9, 10)
        operator.click(editor.finish)
        assert editor.message.text().startswith("The formula for 'torque', at 'c'")
        operator.type(box.line, "tight - b")
        assert "torque is in N·m" in box.message.text()
        operator.type(box.line, "(tight - (b)) * [50 mm]")
        operator.wait(lambda: page.rows["torque"].reading.text() == "0.15 N·m")
        operator.click(page.rows["b"].name)
        operator.type(details.name, "slack")
        operator.wait(lambda: editor.missing.text().startswith("No calibration for slack: raw numbers"))
        assert editor.missing.property("look") == "doubtful"
        operator.click(editor.finish)

        setup = focused(operator, operator.window).setup
        bench, saved = setup.rig.read_bench(path), path.read_text(encoding="utf-8")
        assert bench.formulas == {"torque": "(tight - (slack)) * [50 mm]"}
        assert list(bench.channels) == ["tight", "slack", "speed"]
        assert bench.channels["tight"].trip_above == pytest.approx(8.896443)
        assert "# Room 12" in saved and "# blue" in saved
        fill_in(operator, setup.device.form, pulley_ratio=1)
        operator.choose(setup.procedure.procedures, "No checklist")
        operator.begin()
        bar = operator.window.testing.channels
        operator.wait(lambda: bar.isVisible() and bar.text.text().startswith("No calibration for slack:"))

        operator.click(bar.edit)
        editor = focused(operator, setup.editor)
        operator.click(editor.channels.rows["slack"].name)
        fill_in(operator, editor.channels.details.sensor.form, scale=0.5)
        operator.click(editor.finish)
        assert operator.session.bench.channels["slack"].scale == 1
        operator.wait_bench(0.3)
        operator.session.zero("slack", 0.2)
        board.line = "a: 5000 b: 4 rpm: 60 gauge: 7"
        operator.click(operator.window.banner.offer)
        operator.wait(lambda: operator.test.testing and "power" in operator.test.live.now.metrics)
        assert operator.test.live.now.metrics["power"].value == pytest.approx(
            (5 - 0.5 * (4 - 2)) * 0.05 * math.tau
        )
        assert not operator.window.testing.channels.isVisible()
        operator.test.end()


def test_a_resumed_tests_zero_follows_a_scale_that_was_changed_meanwhile(operator, tmp_path):
    with Printer("load: 500") as board:
        path = tmp_path / "scale.toml"
        text = f'[devices.board]\ndriver = "serial-lines"\nport = "{board.table["port"]}"\n'
        text += '[channels.load]\nsource = "board.load"\nunit = "N"\n'
        path.write_text(text, encoding="utf-8")
        operator.start("logger", bench_file=path)
        operator.wait(lambda: len(operator.session.traces["load"].samples()[1]))
        operator.session.zero("load", 5)
        operator.test.logbook.save()
        operator.test.record(0.2)
        operator.saved_runs(1)
        folder = operator.test.logbook.folder
        operator.test.end()
        path.write_text(f"{text}scale = 0.002\n", encoding="utf-8")
        operator.test.resume(folder)
        operator.wait(lambda: operator.test.testing)
        assert operator.session.bench.channels["load"].zero == pytest.approx(500 * 0.002)
        operator.test.end()
