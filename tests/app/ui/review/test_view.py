import csv
import threading

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from flumebench.analysis.core.run_info import Answer, Event
from flumebench.analysis.storage import edits
from flumebench.app.results import batch
from flumebench.app.ui.widgets import files
from support.recorded import ARM, brake_run, true_power
from support.reviewing import CONTROL, LEFT, PLAIN


def stick(time, force):
    force[(time > 8) & (time < 11)] = 16.0


def test_a_folder_gives_its_curve_and_flags_what_does_not_count(reviewer, runs, tmp_path, monkeypatch):
    brake_run(runs / "run-6", 3.0, tags={"campaign": {}}, settings={"arm": 1.0})
    brake_run(runs / "run-7", 3.0, tags={"campaign": {}, "supersedes": ["run-6"]})
    (brake_run(runs / "run-10") / "board.parquet").write_bytes(b"")
    reviewer.drop(runs)
    view = reviewer.view
    assert list(reviewer.verdicts.items())[-3:] == [
        ("run-6", "superseded"),
        ("run-7", "good"),
        ("run-10", "damaged"),
    ]
    assert reviewer.value("peak_power") == pytest.approx(20, rel=0.005)
    assert view.curves.isVisible() and view.curves.view.plot.y.name == "power"
    assert "run-10 gives no result" in reviewer.warnings
    assert view.title.text() == runs.name and not view.badge.isVisible()
    assert view.title.textFormat() == Qt.TextFormat.PlainText
    monkeypatch.setattr(files, "ask_save", lambda *_: tmp_path / "report.html")
    monkeypatch.setattr(files, "show_outside", lambda _: None)
    reviewer.pick("run-2", "run-10")
    reviewer.click(view.report)
    reviewer.click(view.report_form.save)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "run-2" in report and "run-10" in report and "run-4" not in report
    assert [name for name, _ in reviewer.tab("Traces").chart.lanes[0].traces] == ["run-2"]
    reviewer.pick("run-2")
    assert reviewer.value("power") == pytest.approx(true_power(2), rel=0.005)


def test_runs_are_sorted_searched_and_compared_across_folders(reviewer, runs, tmp_path, monkeypatch):
    reviewer.drop(runs)
    view, header = reviewer.view, reviewer.view.browser.tree.header()
    QTest.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionPosition(2) + 20, 8))
    assert list(reviewer.verdicts) in (
        ["run-1", *tie, "run-4", "run-3"] for tie in (("run-2", "run-5"), ("run-5", "run-2"))
    )
    other = brake_run(
        tmp_path / "other" / "tall", preset="fin-12in", note="Weed on the mast", simulated=True
    ).parent
    monkeypatch.setattr(files, "ask_folder", lambda *_: other)
    next(each for each in view.welcome.menu.actions() if each.text().startswith("Add a folder")).trigger()
    reviewer.settle()
    assert "Ribbon fin, neoprene, 12 in (other)" in view.browser.items and view.badge.isVisible()
    assert any("Ribbon fin, neoprene, 12 in" in each.label for each in view.curves.view.plot.series)
    reviewer.type(view.browser.search, "WEED")
    assert view.title.text() == "tall"
    reviewer.type(view.browser.search, "no such run")
    assert not view.result.metrics and not view.report.isEnabled()
    reviewer.type(view.browser.search, "")
    reviewer.pick(runs.name)
    assert len(view.library.chosen) == 5 and not view.badge.isVisible()


def test_a_setting_is_corrected_for_many_listed_and_undone(reviewer, runs, cli):
    before = {each: each.read_bytes() for each in runs.glob("*/*")}
    reviewer.drop(runs)
    form = reviewer.tab("Settings").form
    assert form.editors["brake_torque"].placeholderText() == "differs"
    reviewer.type(form.editors["arm"], "3 in")
    assert reviewer.value("peak_power") == pytest.approx(20 * 0.0762 / ARM, rel=0.005)
    assert cli("analyze", runs, "--json").json["summary"]["peak_power"]["value"] == reviewer.value(
        "peak_power"
    )
    assert all(each.read_bytes() == data for each, data in before.items())
    history = reviewer.tab("Edits")
    assert [each[1:] for each in history.table.rows] == [("5 runs", "Brake arm set to 0.0762 m")]
    reviewer.pick("run-3")
    reviewer.click(history.undo)
    assert reviewer.value("power") == pytest.approx(20, rel=0.005)
    assert edits.read_edits(runs / "run-2") and not edits.read_edits(runs / "run-3")
    reviewer.key(Qt.Key.Key_Z, CONTROL)
    assert edits.read_edits(runs / "run-3") == edits.read_edits(runs / "run-2")
    reviewer.key(Qt.Key.Key_Z, CONTROL)
    assert not edits.read_edits(runs / "run-2") and not edits.read_edits(runs / "run-3")


def test_a_verdict_is_shaded_overruled_and_the_run_excluded(reviewer, runs, cli):
    brake_run(runs / "stuck", spoil=stick)
    reviewer.drop(runs)
    reviewer.pick("stuck")
    force, speed, *_ = reviewer.tab("Traces").chart.lanes
    assert force.spans[0] == pytest.approx((8, 11), abs=0.05) and not speed.spans
    box = reviewer.view.verdict
    reviewer.click(box.overrule)
    reviewer.click(box.confirm)
    assert "Give a reason" in box.message.text() and reviewer.verdicts["stuck"] == "doubtful"
    reviewer.type(box.note, "Only the display froze")
    assert reviewer.verdicts["stuck"] == "good*" and "display froze" in box.reason.text()
    assert "stuck" not in str(cli("analyze", runs, "--json").json["warnings"])
    reviewer.click(box.exclude)
    reviewer.type(box.note, "Second thoughts")
    last = cli("analyze", runs, "--json").json["runs"][-1]
    assert (reviewer.verdicts["stuck"], last["verdict"], last["excluded"]) == ("excluded", "good", True)
    reviewer.click(box.exclude)
    assert reviewer.verdicts["stuck"] == "good*"


def test_the_window_is_dragged_and_a_moment_marked(reviewer, tmp_path, cli):
    run = brake_run(tmp_path / "run", spoil=stick, events=[Event(time=3, kind="mark", text="Mark 1")])
    reviewer.drop(run)
    page = reviewer.view.traces
    chart, canvas = page.chart, page.chart.canvas.viewport()
    assert page.isVisible() and reviewer.verdicts == {"run": "doubtful"}
    QTest.mouseMove(canvas, chart.position_of(5))
    QTest.mouseMove(canvas, chart.position_of(0), 20)  # the chart skips moves that come any faster
    QTest.mousePress(canvas, LEFT, pos=chart.position_of(0))
    for moment in (3, 12):
        QTest.qWait(20)
        QTest.mouseMove(canvas, chart.position_of(moment))
    QTest.mouseRelease(canvas, LEFT, pos=chart.position_of(12))
    reviewer.settle()
    assert float(page.window_row.start.text()) == pytest.approx(12, abs=0.1) and reviewer.verdicts == {
        "run": "good"
    }
    assert cli("analyze", run, "--json").json["runs"][0]["metrics"]["power"]["value"] == reviewer.value(
        "power"
    )
    reviewer.type(page.window_row.end, "5")
    assert "must end after" in page.message.text()
    reviewer.click(page.window_row.whole)
    assert reviewer.verdicts == {"run": "doubtful"}
    QTest.mouseClick(canvas, LEFT, pos=chart.position_of(15))
    reviewer.type(page.note, "<i>splash")
    mark = edits.read_edits(run)[-1]
    assert (mark.kind, mark.value, mark.note) == ("mark", pytest.approx(15, abs=0.1), "<i>splash")


def test_traces_zoom_to_one_sample_and_no_further_out_than_the_run(reviewer, tmp_path):
    reviewer.drop(brake_run(tmp_path / "run"))
    chart = reviewer.view.traces.chart
    spot = QPointF(chart.position_of(10))

    def scroll(notches):
        turn = QPoint(0, 120 * notches)
        spot_on_screen = chart.canvas.mapToGlobal(spot)
        event = QWheelEvent(
            spot,
            spot_on_screen,
            QPoint(),
            turn,
            Qt.MouseButton.NoButton,
            PLAIN,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(chart.canvas.viewport(), event)

    scroll(24)
    assert chart.range == pytest.approx((10, 10), abs=0.05)
    scroll(-40)
    assert chart.range == pytest.approx((0, 20), abs=0.5)


def test_a_filter_shows_in_the_spectrum_and_the_phase_average(reviewer, runs):
    reviewer.drop(runs)
    reviewer.pick("run-1", "run-3")
    assert [name for name, _ in reviewer.tab("Traces").chart.lanes[0].traces] == [
        "run-1 (1 N·m)",
        "run-3 (4 N·m)",
    ]
    peaks = [each.x[each.y.argmax()] for each in reviewer.tab("Spectrum").view.plot.series]
    assert peaks == pytest.approx(np.array([8.75, 5]) / (2 * np.pi), abs=0.1)
    reviewer.pick("run-3")
    (mean,) = reviewer.tab("Phase").view.plot.series
    assert mean.y == pytest.approx(16 + np.sin(mean.x), abs=0.08)
    page = reviewer.tab("Traces")
    reviewer.click(page.show_filters)
    reviewer.type(page.filters.frequency, "70")
    assert "below 50 Hz" in page.message.text()
    reviewer.type(page.filters.frequency, "0.3")
    assert page.chart.lanes[0].behind and "low-pass filter at 0.3 Hz" in reviewer.warnings
    assert np.ptp(reviewer.tab("Phase").view.plot.series[0].y) < 0.2


def test_runs_are_recalibrated_by_typing_or_from_a_bench_file(reviewer, runs, tmp_path, monkeypatch):
    reviewer.drop(runs)
    box = reviewer.tab("Settings").calibration
    reviewer.type(box.scale, "0.004", enter=False)
    reviewer.type(box.offset, "-3")
    assert reviewer.value("peak_power") == pytest.approx(40, rel=0.005)
    bench = tmp_path / "bench.toml"
    bench.write_text(
        '[devices.board]\ndriver = "serial-lines"\nport = "COM3"\n'
        '[channels.force]\nsource = "board.load"\nunit = "N"\nscale = 0.001\noffset = -0.75\n',
        encoding="utf-8",
    )
    monkeypatch.setattr(files, "ask_open", lambda *_: bench)
    reviewer.click(box.from_bench)
    assert reviewer.value("peak_power") == pytest.approx(10, rel=0.005) and box.scale.text() == "0.001"
    reviewer.choose(box.channel, "speed")
    reviewer.click(box.from_bench)
    assert "has no channel for sensor speed" in box.message.text()


def test_the_record_shows_checklist_settings_calibrations_and_events(reviewer, tmp_path):
    step = Answer(
        step="arm", title="Measure the arm", outcome="done", text="0.25 m", at="2024-05-01T14:00:00Z"
    )
    run = brake_run(tmp_path / "run", checklist=[step], events=[Event(time=3, kind="note", text="Bubbles")])
    edits.add_edits(run, edits.Edit(kind="setting", name="arm", value="3 in"))
    reviewer.drop(run)
    tables = {
        title: [list(row) for row in each.rows] for title, each in reviewer.tab("Record").tables.items()
    }
    assert tables["Checklist"][0][:3] == ["Measure the arm", "done", "0.25 m"]
    assert ["Brake arm", "0.25 m", "0.0762 m"] in tables["Settings"]
    assert tables["Calibrations"][0][:5] == ["Force", "board.load", "N", "0.002", "-1.5"]
    assert tables["Events"] == [["3.00", "note", "Bubbles"]]


def test_points_are_set_beside_a_curve_and_a_model(reviewer, runs, tmp_path, monkeypatch):
    curve = tmp_path / "cfd.csv"
    rows = "".join(f"{torque},{2 * true_power(torque)}\n" for torque in range(8))
    curve.write_text(f"torque (N*m),power (W)\n{rows}", encoding="utf-8")
    monkeypatch.setattr(files, "ask_open", lambda *_: curve)
    reviewer.drop(runs)
    page = reviewer.view.comparing
    reviewer.choose(page.compare, "A curve from a file…")
    assert page.overlay.metrics["mean_ratio"].value == pytest.approx(0.5, rel=0.005)
    assert page.plots.view.plot.name == "overlay" and "Measured / predicted" in page.ratio.text()
    reviewer.choose(reviewer.tab("Settings").preset, "fin-hybrid")
    reviewer.tab("Curves")
    reviewer.choose(page.compare, "ribbon-fin flow_speed")
    assert any(each.label.startswith("Predicted") for each in page.plots.view.plot.series)
    assert page.overlay.tables[0].title in (reviewer.tab("Tables").choice.itemText(n) for n in range(9))


def test_results_and_samples_are_exported_but_never_over_the_data(reviewer, runs, tmp_path, monkeypatch):
    def export(action, path):
        monkeypatch.setattr(files, "ask_save", lambda *_: path)
        action.trigger()
        reviewer.settle()
        return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))

    line = {"scale": 0.004, "offset": -3.0}
    edits.add_edits(runs / "run-3", edits.Edit(kind="calibration", name="force", value=line))
    reviewer.drop(runs)
    menu = reviewer.view.export
    powers = [float(row["Power (W)"]) for row in export(menu.results, tmp_path / "results.csv")]
    assert powers == pytest.approx([8.75, 15, 40, 18.75, 15], rel=0.005)
    reviewer.pick("run-3")
    for action, force in ((menu.recorded, 16), (menu.edited, 32)):
        rows = export(action, tmp_path / "samples.csv")
        assert np.mean([float(row["force (N)"]) for row in rows]) == pytest.approx(force, rel=0.005)
    kept = (runs / "run-3" / "run.json").read_bytes()
    export(menu.results, runs / "run-3" / "run.json")
    assert (runs / "run-3" / "run.json").read_bytes() == kept
    assert "Choose another name" in reviewer.view.output.message.text()


@pytest.fixture
def gate(monkeypatch):
    """Holds up the analysis of run-3 until it is set."""
    event, attempt = threading.Event(), batch.attempt
    event.reached = False

    def held(source, reading):
        if source.name == "run-3":
            event.reached = True
            event.wait(60)
        return attempt(source, reading)

    monkeypatch.setattr(batch, "attempt", held)
    yield event
    event.set()


def test_traces_come_before_results(reviewer, operator, runs, gate):
    operator.window.open([runs / "run-3"])
    operator.wait(lambda: gate.reached)
    assert len(reviewer.view.traces.chart.strips) >= 2 and reviewer.verdicts == {"run-3": "waiting"}
    gate.set()
    reviewer.settle()
    assert reviewer.value("power") == pytest.approx(20, rel=0.005)


def test_a_cancelled_batch_keeps_what_was_done(reviewer, operator, runs, gate):
    operator.window.open([runs])
    operator.wait(lambda: gate.reached)
    reviewer.click(reviewer.view.work.cancel)
    assert list(reviewer.verdicts.values()) == ["good"] * 2 + ["waiting"] * 3
    assert "have not been analysed" in reviewer.warnings
    gate.set()
    reviewer.key(Qt.Key.Key_F5)
    assert set(reviewer.verdicts.values()) == {"good"}


def test_a_wrong_path_gets_one_message_and_leaves_what_was_open(reviewer, runs, tmp_path):
    reviewer.drop(runs)
    reviewer.drop(tmp_path / "gone")
    assert "There is no file or folder" in reviewer.view.work.message.text()
    assert len(reviewer.view.analyses) == 5


def test_simulated_data_is_marked_in_every_figure_and_only_there(reviewer, tmp_path, monkeypatch):
    reviewer.drop(brake_run(tmp_path / "fake", simulated=True))
    view, saver = reviewer.view, reviewer.view.traces.saver
    monkeypatch.setattr(files, "ask_save", lambda *_: tmp_path / "traces.svg")
    reviewer.click(saver.button)
    reviewer.operator.wait(lambda: not saver.task.busy)
    assert "simulated" in (tmp_path / "traces.svg").read_text(encoding="utf-8").lower()
    assert view.badge.isVisible() and view.curves.view.plot.simulated
    assert reviewer.tab("Spectrum").view.plot.simulated
    assert reviewer.tab("Tables").table.rows[0][0] == "fake (simulated)"
    (tmp_path / "real.csv").write_text("Time (s),Force (N)\n0,1\n1,2\n2,3\n", encoding="utf-8")
    reviewer.drop(tmp_path / "real.csv")
    assert not view.badge.isVisible()
