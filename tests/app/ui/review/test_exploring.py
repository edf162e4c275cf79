"""Asking questions of runs in Review, and knowing what each answer is of."""

import csv

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from flumebench.analysis.core.channel import Channel
from flumebench.app.ui.widgets import files
from support.charts import drag, hover_point, strip_menu
from support.recorded import STALL_TORQUE, brake_run, sweep_run, true_power, write_run
from support.reviewing import LEFT, Reviewer


def test_a_point_says_its_value_and_opens_its_run(reviewer, runs):
    reviewer.drop(runs)
    view = reviewer.view.curves.view
    spot = hover_point(view, 2, true_power(2))
    *_, power, torque, run = view.tip.text().splitlines()
    assert float(power.split()[1]) == pytest.approx(15, rel=0.005) and torque.endswith("N·m")
    assert run == "Click to open run-2"
    QTest.mouseClick(view.canvas.viewport(), LEFT, pos=spot)
    reviewer.settle()
    assert reviewer.view.title.text() == "run-2" and reviewer.view.traces.isVisible()


def test_any_result_is_fitted_against_any_setting_remembered_and_reported(
    reviewer, runs, tmp_path, monkeypatch
):
    reviewer.drop(runs)
    page = reviewer.view.comparing
    reviewer.choose(page.plots.choice, "any")
    assert page.plots.view.plot.x.label == "Brake torque, as set"
    reviewer.choose(page.axes.fit, "Parabola")
    (peak,) = [series for series in page.plots.view.plot.series if series.style == "peak"]
    assert (*peak.x, *peak.y) == pytest.approx((STALL_TORQUE / 2, 20), rel=0.005)
    reviewer.choose(page.axes.up, "shaft_speed")
    reviewer.choose(page.axes.fit, "Straight line")
    slope = float(page.plots.view.equations.text().rpartition("(")[2].split()[0])
    assert slope == pytest.approx(-10 / STALL_TORQUE * 30 / np.pi, rel=0.002)  # rpm for each N·m
    reviewer.click(page.to_report.button)
    assert "In the report" in page.to_report.button.text()

    reviewer.operator.window.close()
    reviewer.operator.open_window()
    reviewer = type(reviewer)(reviewer.operator)
    reviewer.drop(runs)
    assert reviewer.view.comparing.axes.chosen == ("set:brake_torque", "shaft_speed", 1)
    report = reviewer.report(tmp_path / "report.html", monkeypatch)
    assert "against brake torque, as set" in report.text and f"({slope}" in report.text


def test_a_stretch_is_measured_analysed_and_its_plots_added(reviewer, tmp_path, monkeypatch, cli):
    reviewer.drop(run := brake_run(tmp_path / "run"))
    page = reviewer.view.traces
    drag(page.chart, 5, 15)
    reviewer.settle()
    force = page.explorer.measurements.table.rows[0]
    assert (float(force[1]), float(force[-1])) == pytest.approx((16, 5 / (2 * np.pi)), abs=0.03)
    reviewer.click(page.use_selection)
    assert reviewer.view.library.analyses[0].window == pytest.approx((5, 15), abs=0.1)
    strip_menu(page.explorer, "Sensor speed", "Hide")
    reviewer.click(page.to_report.button)
    reviewer.click(reviewer.tab("Spectrum").to_report.button)
    assert cli("report", run, "--to", tmp_path / "report.html").status == 0
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Traces of force" in text and "Spectrum of force, in run" in text and "shaded green" in text
    reviewer.drop(brake_run(tmp_path / "other"))
    assert "Sensor speed" not in [strip.field.label for strip in page.chart.strips]


def test_runs_of_one_name_are_told_apart_by_their_device(reviewer, tmp_path, monkeypatch):
    for device, arm in (("Blue fin", 0.25), ("Red fin", 0.5)):
        tags = {"device": device, "test": "Monday", "operator": "Group 4"}
        brake_run(tmp_path / "tests" / device[0] / "run-004", tags=tags, settings={"arm": arm})
    reviewer.drop(tmp_path / "tests")
    view = reviewer.view
    assert view.answer.subject.text().startswith("Red fin · flow speed 1 m/s")
    legends = [name for name, _ in reviewer.tab("Traces").chart.lanes[0].traces]
    assert legends == ["Blue fin: run-004", "Red fin: run-004"]
    row = reviewer.tab("Tables").table.rows[1]
    assert (*row[:2], row[-1]) == ("run-004", "Red fin", "Monday")
    monkeypatch.setattr(files, "ask_save", lambda *_: tmp_path / "results.csv")
    view.export.results.trigger()
    reviewer.settle()
    rows = csv.DictReader((tmp_path / "results.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {row["Device"]: round(float(row["Power (W)"])) for row in rows} == {"Blue fin": 20, "Red fin": 40}

    reviewer.click(view.report)
    assert (view.report_form.title.text(), view.report_form.people.text()) == ("Monday", "Group 4")
    reviewer.type(view.report_form.title, "Two <fins>", enter=False)
    report = reviewer.report(tmp_path / "report.html", monkeypatch)
    assert "Two <fins>" in report.text and report.rows[:2] == [
        ["By", "Group 4"],
        ["Device", "Blue fin; Red fin"],
    ]


def test_a_figure_is_offered_beside_the_data_and_says_where_it_went(reviewer, runs, monkeypatch):
    reviewer.drop(runs)
    saver = reviewer.view.curves.view.saver
    monkeypatch.setattr(
        files, "ask_save", lambda parent, title, suggested, filters: suggested.with_suffix(".svg")
    )
    reviewer.click(saver.button)
    reviewer.operator.wait(lambda: not saver.task.busy)
    (figure,) = runs.glob("*.svg")
    assert saver.message.isVisible() and figure.name in saver.message.text()


def test_the_list_gives_a_sweep_its_peak_and_a_missing_result_its_reason(reviewer, runs):
    sweep_run(runs / "sweep")
    reviewer.drop(runs)
    *words, value, unit = reviewer.view.browser.items["sweep"].text(2).split()
    assert (words, float(value), unit) == (["peak", "power"], pytest.approx(20, rel=0.01), "W")
    reviewer.pick("run-2")
    results = reviewer.view.results
    reviewer.click(results.why)
    assert results.left_out.isVisible() and reviewer.view.result.left_out["thrust"] in results.left_out.text()


def test_compared_traces_share_one_legend(reviewer, runs):
    reviewer.drop(runs)
    chart = reviewer.tab("Traces").chart
    assert chart.legend.isVisible()
    legend = chart.legend.text().replace("\N{WORD JOINER}", "")
    assert [legend.count(f"run-{number}") for number in range(1, 6)] == [1] * 5
    assert not any("run-" in strip.text for strip in chart.strips)
    reviewer.pick("run-2")
    assert not chart.legend.isVisible()


def test_runs_that_all_lack_a_setting_say_so_together(reviewer, tmp_path):
    time = np.arange(2000) / 100
    channels = {"angle": Channel(source="board.angle", unit="rad")}
    for mass in (0.1, 0.2):
        write_run(
            tmp_path / "lifts" / str(mass), "weight-lift", time, channels, {"angle": 5 * time}, {"mass": mass}
        )
    reviewer.drop(tmp_path / "lifts")
    assert "Rise per turn" in reviewer.warnings


def test_an_idle_or_stalled_run_is_listed_in_a_word_and_no_cell_is_cut_short(reviewer, runs):
    brake_run(runs / "run-6-with-the-brake-slack", 0.0, settings={"flow_speed": 1.125})
    brake_run(runs / "run-7", STALL_TORQUE)
    sweep_run(runs / "sweep")
    reviewer.drop(runs)
    items, tree = reviewer.view.browser.items, reviewer.view.browser.tree
    assert [items[name].text(2) for name in ("run-6-with-the-brake-slack", "run-7")] == ["idle", "stalled"]
    assert tree.header().length() <= tree.viewport().width()
    for item in list(items.values())[1:]:
        for place in (1, 2, 3):
            cell = tree.visualRect(tree.indexFromItem(item, place))
            text = tree.fontMetrics().boundingRect(cell, Qt.TextFlag.TextWordWrap, item.text(place))
            assert cell.contains(text) or not item.text(place), item.text(place)
    reviewer.pick("run-7")
    assert reviewer.view.answer.number.text() == "No output: stalled"


def test_the_highlighted_result_is_the_headline_until_another_is_clicked(operator):
    reviewer, cards = Reviewer(operator), operator.window.setup.cards
    table = reviewer.view.results.metrics

    def open_example(rig):
        operator.go("Set up")
        reviewer.click(cards[rig].examples[0])
        operator.wait(lambda: reviewer.view.library.rig.name == rig and not reviewer.view.busy)

    def highlighted():
        return table.rows[table.currentIndex().row()][0]

    open_example("weight-lift")
    assert highlighted() == "Peak power"
    open_example("linear-generator")  # which has the same name for its highest instant
    assert highlighted() == "Mean power at the best load"
    operator.pick(table, 1)
    reviewer.pick("row 1", "row 2")
    assert highlighted() == "Best load"


def test_a_sweep_that_stops_short_is_put_down_to_its_own_flow_and_no_one_load(
    reviewer, tmp_path, monkeypatch
):
    sweep_run(tmp_path / "test" / "slow", flow=1.0)
    sweep_run(tmp_path / "test" / "fast", flow=1.2, reach=0.25)
    reviewer.drop(tmp_path / "test")
    assert reviewer.value("peak_power") == pytest.approx(1.2**3 * true_power(0.25 * STALL_TORQUE), rel=0.06)
    assert reviewer.view.answer.subject.text() == "flow speed 1.2 m/s"
    report = reviewer.report(tmp_path / "report.html", monkeypatch)
    assert ["Condition", "Flow speed 1 to 1.2 m/s"] in report.rows
    headings = next(row for row in report.rows if row[0] == "Run")
    slow = dict(zip(headings, next(row for row in report.rows if row[0] == "slow"), strict=True))
    assert (slow["Efficiency (%)"], slow["Peak efficiency (%)"][:2]) in (("—", "19"), ("—", "20"))
    reviewer.pick("fast")
    assert reviewer.view.answer.subject.text() == "flow speed 1.2 m/s"
