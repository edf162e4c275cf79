from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication

from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.results import Plot, Series, Table
from flumebench.analysis.reports.document import Chart
from flumebench.analysis.reports.figures import drawn, save_figure
from flumebench.analysis.signals.trace import Trace
from flumebench.app.ui.widgets import files
from flumebench.app.ui.widgets.builders import column, holder
from flumebench.app.ui.widgets.chart import Lane
from flumebench.app.ui.widgets.figures import chart_of
from flumebench.app.ui.widgets.plot import PlotView
from flumebench.app.ui.widgets.table import TableView
from support.recorded import brake_run
from support.reports import Page, pdf_pages

NAME = r"_fin $\frac{ $5"
X, Y = np.array([0.1, 0.2, 0.3]), np.array([0.001, 0.02, 0.3])
POWER = Field("power", "Power", "W", display="mW")
PLOT = Plot(
    "power",
    "Power against height",
    Field("height", "Height", "m", display="mm"),
    POWER,
    [Series(NAME, X, Y, y_error=Y / 10), Series("Model", X, Y, "line", band=(Y / 2, 2 * Y))],
    simulated=True,
)


def click(qtbot, button):
    qtbot.mouseClick(button, Qt.MouseButton.LeftButton)


def test_points_and_bars_are_drawn_in_the_shown_units():
    with drawn(Chart([PLOT])) as figure:
        bars = figure.axes[0].containers[0].lines[2][0].get_segments()
    assert bars[1] == pytest.approx(np.array([[200, 18], [200, 22]]))


def test_a_pdf_figure_keeps_names_as_text_and_numbers_a_log_axis(tmp_path):
    save_figure(Chart([replace(PLOT, log_y=True)]), tmp_path / "figure.pdf")
    (text,) = pdf_pages(tmp_path / "figure.pdf")
    assert all(each in text for each in (NAME, "SIMULATED DATA", "Power (mW)"))
    assert "mathdefault" not in text and "10" in text.split()


def test_a_long_trace_keeps_its_one_spike():
    time, values = np.arange(1e6) / 1e3, np.zeros(10**6)
    values[654_321] = 7
    (line,) = chart_of([Lane(POWER, [("a", Trace(time, values))])], (0, 1000), False).plots[0].series
    assert len(line.y) < 5000 and np.nanmax(line.y) == 7


def test_a_plot_saves_for_print_and_says_why_it_cannot(qtbot, monkeypatch, tmp_path):
    qtbot.addWidget(view := PlotView())
    view.show_plot(PLOT)
    view.show()
    for name in ("a.png", "a.svg", "a.csv"):
        monkeypatch.setattr(files, "ask_save", lambda *_, name=name: tmp_path / name)
        click(qtbot, view.saver.button)
        qtbot.waitUntil(lambda: not view.saver.task.busy, timeout=120_000)
    with Image.open(tmp_path / "a.png") as picture:
        assert picture.width == 6.5 * 300
    assert "SIMULATED DATA" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert "must end in" in view.saver.message.text() and not (tmp_path / "a.csv").exists()


def test_a_zoomed_plot_saves_the_stretch_on_show(qtbot):
    qtbot.addWidget(view := PlotView())
    view.show_plot(PLOT)
    assert view.figure().limits is None
    view._item.setXRange(150, 250, padding=0)
    with drawn(view.figure()) as figure:
        assert figure.axes[0].get_xlim() == pytest.approx((150, 250))


def test_plots_share_their_room_and_labels_fit(qtbot):
    plain, with_legend = PlotView(), PlotView()
    plain.show_plot(
        replace(PLOT, y=Field("s", "Spectral density of the waves", "m^2/Hz"), series=PLOT.series[:1])
    )
    with_legend.show_plot(PLOT)
    qtbot.addWidget(both := holder(column((plain, 1), (with_legend, 1))))
    both.resize(400, 330)
    both.show()
    assert plain.height() == pytest.approx(with_legend.height(), abs=2)
    label = plain._item.getAxis("left").label
    assert label.boundingRect().width() < plain.height() - 30 and "m²/Hz" in label.toPlainText()


def test_a_table_offers_to_copy_itself_under_the_pointer(qtbot):
    qtbot.addWidget(table := TableView())
    table.show_table(Table("t", "T", [Field("run", "Run", kind="text"), POWER], [["=1+1", 0.25]]))
    with qtbot.waitExposed(table):
        table.show()
    for spot in (QPoint(900, 700), QPoint(20, 40)):  # from outside, wherever the last test left it
        qtbot.mouseMove(table.viewport(), spot)
    qtbot.waitUntil(table.copier.isVisible)
    click(qtbot, table.copier)
    assert QGuiApplication.clipboard().text() == "Run\tPower (mW)\n'=1+1\t250\n"


def test_review_writes_a_report_and_opens_it(operator, qtbot, monkeypatch, tmp_path):
    run, target, opened = brake_run(tmp_path / "run-001", simulated=True), tmp_path / "out.html", []
    monkeypatch.setattr(files, "ask_save", lambda *_: target)
    monkeypatch.setattr(files, "show_outside", opened.append)
    review = operator.window.review
    operator.go("Review")
    review.open([run])
    operator.wait(lambda: review.result and not review.busy)
    assert review.curves.view.plot.simulated
    click(qtbot, review.report)
    click(qtbot, review.report_form.save)
    operator.wait(lambda: opened)
    assert opened == [target]
    assert Page(target).row("Power")[1] == review.result.format("power")
