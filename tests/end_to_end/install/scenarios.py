"""Run by test_installed.py, each in an installation of its own."""

import sys
import threading
from contextlib import suppress
from pathlib import Path

import pytest
from PySide6.QtGui import QIcon

from flumebench.app import api
from flumebench.app.ui.main.desktop import ICON
from support.peers import terminal


def test_installed(operator):
    assert Path(api.__file__).is_relative_to(sys.prefix)
    assert not QIcon(str(ICON)).pixmap(32).isNull()
    setup = operator.window.setup
    assert (len(setup.cards), setup.problems.text()) == (5, "")
    assert all(
        path.exists() for rig in setup.rigs for path in [*rig.procedures, *(e.path for e in rig.examples)]
    )
    operator.start("prony-brake")
    operator.type(operator.window.testing.panel.form.editors["flow_speed"], "1")
    operator.wait_bench(10)
    operator.click(operator.window.header.record)
    operator.wait(lambda: operator.session.progress.elapsed > 5)
    operator.click(operator.window.header.record)
    assert operator.saved_runs(1)[0].result.metrics["shaft_speed"].value > 1


def test_worked_plugin(operator, tmp_path):
    from dynamo_bench.panel import PowerBar
    from dynamo_bench.rig import RIG

    api.check_rig("dynamo")
    api.check_rig("float")
    (example,) = api.analyze(RIG.examples[0].path, rig="dynamo")
    assert float(example.result.metrics["power"]) == pytest.approx(3**2 / 10, rel=0.01)
    with api.connect("float", simulate=True, fast=True, seed=1) as session:
        heaving = session.record(30, tmp_path / "run")
    assert float(heaving.result.metrics["response"]) == pytest.approx(0.8, rel=0.03)
    operator.start("dynamo")
    operator.finish_step("1")
    operator.wait(lambda: operator.window.findChild(PowerBar).value() == 100)


def test_first_plugin(operator, cli, tmp_path):
    operator.start("dynamo")
    assert [lane.field.name for lane in operator.window.testing.charts.chart.lanes] == ["voltage"]
    for answer in ("1", None, None):
        operator.finish_step(answer)
    operator.press()
    review = operator.window.review
    operator.wait(lambda: not review.busy)
    assert review.analyses[0].result.metrics["power"].value == pytest.approx(3**2 / 10, rel=0.01)

    (tmp_path / "plan.csv").write_text("load (ohm),duration (s)\n5,5\n10,5\n20,5\n")
    folder, report = tmp_path / "campaign", tmp_path / "report.html"
    bench = "--rig", "dynamo", "--simulate", "--fast"
    assert cli("campaign", tmp_path / "plan.csv", *bench, "--out", folder).status == 0
    powers = [run["metrics"]["power"]["value"] for run in cli("analyze", folder, "--json").json["runs"]]
    assert powers == pytest.approx([36 * load / (load + 10) ** 2 for load in (5, 10, 20)], rel=0.01)
    assert cli("report", folder, "--to", report).status == 0
    assert "Power against load" in report.read_text(encoding="utf-8")

    if sys.platform != "win32":
        assert metered_power(cli, tmp_path) == pytest.approx(2.5**2 / 10)


def metered_power(cli, folder):
    def answer():
        with suppress(OSError, TypeError):
            while True:
                if meter.read():
                    meter.write("2.5\n")

    with terminal() as meter:
        threading.Thread(target=answer, daemon=True).start()
        device = f'[devices.meter]\ndriver = "polled-meter"\nport = "{meter.port}"\n'
        (folder / "bench.toml").write_text(
            device + '[channels.voltage]\nsource = "meter.volts"\nunit = "V"\n'
        )
        bench = "--rig", "dynamo", "--bench", folder / "bench.toml"
        assert cli("record", *bench, "--duration", 1, "--out", folder / "run").status == 0
    return api.analyze(folder / "run")[0].result.metrics["power"].value
