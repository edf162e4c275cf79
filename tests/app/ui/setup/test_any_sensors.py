"""Sensors that no rig knows, from the first screen to a report, by clicks and keys alone."""

import math
import time

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.devices.drivers import ports
from support.loopback import Server
from support.reviewing import Reviewer
from support.setup import fill_in, focused

ARM, STALL_LOAD, FREE_RPM = 0.1, 2.4, 150.0
THRUST_AT_REST, THRUST_PER_RPM = 3.0, 0.02


class Arduino(Server):
    """A rotor whose speed falls in a straight line with its load, which is printed in millinewtons."""

    load = 0.0

    @property
    def rpm(self):
        return FREE_RPM * (1 - self.load / STALL_LOAD)

    def serve(self, client):
        noise = np.random.default_rng(1)
        while self._plugged:
            true = np.array([1000 * self.load, self.rpm, THRUST_AT_REST + THRUST_PER_RPM * self.rpm, 0.12])
            load, rpm, thrust, amps = true * noise.normal(1, 0.002, 4)
            client.sendall(
                f"load: {load:.0f} rpm: {rpm:.2f} thrust: {thrust:.3f} amps: {amps:.4f}\r\n".encode()
            )
            time.sleep(0.02)


def test_a_port_leads_to_a_report_with_a_thrust_curve_and_a_formula(operator, tmp_path, monkeypatch):
    window = operator.window
    with Arduino() as board:
        board.load = 0.6
        quick = window.setup.cards["logger"].quick
        operator.type(quick.port.lineEdit(), f"socket://127.0.0.1:{board.port}", enter=False)
        operator.begin(quick.connect_button)
        assert (window.place, window.header.record.isEnabled()) == ("Test", True)
        operator.wait(lambda: len(window.testing.charts.chart.strips) == 4)
        folder = operator.test.logbook.folder

        operator.click(window.testing.channels.edit)
        editor = focused(operator, window.setup.editor)
        page, details = editor.channels, editor.channels.details
        assert list(page.rows) == ["load", "rpm", "thrust", "amps"]
        for column, name, unit in [
            ("rpm", "speed", "rpm"),
            ("thrust", "thrust", "N"),
            ("amps", "current", "A"),
        ]:
            operator.click(page.rows[column].name)
            operator.type(details.name, name)
            fill_in(operator, details.sensor.form, unit=unit)
            operator.click(details.sensor.trusted)
        operator.click(page.rows["load"].name)
        fill_in(operator, details.sensor.form, unit="N")
        operator.wait(lambda: editor.missing.text().startswith("No calibration for load:"))
        fill_in(operator, details.sensor.form, scale=0.001)
        operator.click(page.add_formula)
        operator.type(details.name, "shaft power")
        operator.type(details.formula.box.line, "load * [100 mm] * speed")
        operator.wait(lambda: page.rows["shaft_power"].reading.text().endswith(" W"))
        live = float(page.rows["shaft_power"].reading.text().split()[0])
        assert live == pytest.approx(0.6 * ARM * board.rpm * math.tau / 60, rel=0.02)
        operator.click(editor.finish)
        operator.wait(lambda: operator.test.testing and "shaft_power" in operator.session.fields)
        assert operator.test.logbook.folder == folder

        focused(operator, window)
        operator.type(window.testing.runs.length.editors["length"], "1")
        for count, load in enumerate((0.6, 1.2, 1.8), 1):
            board.load = load
            operator.wait(
                lambda load=load: any(abs(operator.session.traces["load"].samples()[1] - load) < 0.1)
            )
            operator.click(window.header.record)
            operator.saved_runs(count)

        reviewer = Reviewer(operator)
        reviewer.settle()
        curves = reviewer.view.comparing
        reviewer.choose(curves.plots.choice, "any")
        for box, choice in ((curves.axes.across, "speed"), (curves.axes.up, "thrust")):
            reviewer.choose(box, choice)
        reviewer.choose(curves.axes.fit, "Straight line")
        points = curves.plots.view.plot.series[0]
        expected = THRUST_AT_REST + THRUST_PER_RPM * np.array([37.5, 75, 112.5])
        assert sorted(points.y) == pytest.approx(expected, rel=0.002)
        reviewer.click(curves.to_report.button)
        report = reviewer.report(tmp_path / "report.html", monkeypatch)
        operator.test.end()

    assert "Thrust against speed" in report.text and "load * [100 mm] * speed" in report.text
    assert any("Thrust (N)" in drawing and "Speed (rpm)" in drawing for drawing in report.drawings)
    heading = next(row for row in report.rows if "Shaft power (W)" in row)
    middle = next(row for row in report.rows if row[0] == "run-002" and len(row) == len(heading))
    watts = float(middle[heading.index("Shaft power (W)")].split()[0])
    assert watts == pytest.approx(1.2 * ARM * 75 * math.tau / 60, rel=0.005)


def test_ports_are_listed_only_when_asked_and_slips_are_named(operator, monkeypatch, tmp_path):
    listings = []
    found = [ports.PortInfo(str(tmp_path / "unplugged"), "Uno", "")]
    monkeypatch.setattr(ports, "list_ports", lambda: listings.append(1) or found)
    operator.restart()
    setup = operator.window.setup
    quick = setup.cards["logger"].quick
    operator.click(quick.connect_button)
    assert (quick.message.text(), listings) == ("Choose a port first.", [])
    QTest.keyClick(quick.port, Qt.Key.Key_F4)
    quick.port.hidePopup()
    operator.choose(quick.port, found[0].name)
    operator.type(quick.baud.lineEdit(), "fast")
    assert quick.message.text().startswith("Give the baud rate as a whole number")
    operator.type(quick.baud.lineEdit(), "9600")
    operator.wait(setup.message.text)
    assert "There is no port" in setup.message.text()
    options = setup.rig.read_bench(setup.instruments.bench_file).devices["board"].options
    assert (options.port, options.baud) == (found[0].name, 9600)
