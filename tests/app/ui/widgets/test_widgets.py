import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.results import Plot, Result, Series
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.app.ui.widgets.axes import label_lines
from flumebench.app.ui.widgets.form import FieldForm
from flumebench.app.ui.widgets.plot import PlotChooser, PlotView
from flumebench.app.ui.widgets.results import ResultView
from flumebench.app.ui.widgets.table import TableView
from flumebench.app.ui.widgets.tasks import TaskBar

SPEED = Field("speed", "Speed", "rad/s", display="rpm", minimum=0)


def shown(qtbot, widget):
    qtbot.addWidget(widget)
    widget.resize(500, 400)
    with qtbot.waitExposed(widget):
        widget.show()
    return widget


def test_small_numbers_are_not_rescaled_on_an_axis(qtbot):
    view, small = shown(qtbot, PlotView()), np.array([0, 0.3])
    for _ in range(2):
        view.show_plot(Plot("p", "P", Field("x", "X", "m"), Field("y", "Y", "m"), [Series("", small, small)]))
        view.grab()
    assert view._item.getAxis("left").autoSIPrefixScale == 1


def test_a_form_takes_the_shown_unit_and_names_what_is_wrong(qtbot):
    form = shown(qtbot, FieldForm([SPEED]))
    QTest.keyClicks(form.editors["speed"], "30")
    assert form.values()["speed"].value == pytest.approx(np.pi)
    QTest.keyClicks(form.editors["speed"], " kg")
    QTest.keyClick(form.editors["speed"], Qt.Key.Key_Return)
    assert form.message.text().startswith("Speed: 'kg' is the wrong kind of unit")


def test_results_copy_to_a_spreadsheet_as_numbers(qtbot):
    view = shown(qtbot, ResultView())
    view.show_result(Result([SPEED], {"speed": Uncertain.stated(np.pi, np.pi / 30, "Encoder")}))
    view.metrics.copy()
    assert QGuiApplication.clipboard().text().splitlines()[1] == "Speed\t30\t1\trpm"
    assert list(view.budget.rows) == [("100%", "systematic", "Encoder")]


def test_a_task_can_be_cancelled_and_shows_bad_input(qtbot):
    def for_ever(report):
        try:
            while True:
                report(0.5)
        finally:
            stopped.append(True)

    def refuse(_):
        raise InputError("No such column.")

    bar, stopped, done = shown(qtbot, TaskBar()), [], []
    bar.start("Working", for_ever, done.append)
    QTest.mouseClick(bar.cancel, Qt.MouseButton.LeftButton)
    bar.start("Working", refuse, done.append)
    qtbot.waitUntil(lambda: bool(stopped and bar.message.text()))
    assert (done, bar.message.text()) == ([], "No such column.")


def test_a_choice_is_shown_in_words_and_keeps_its_value(qtbot):
    field = Field("what", "What", kind="choice", choices=("ms", "dc-voltage", "jonswap"), default="ms")
    form = shown(qtbot, FieldForm([field], {"what": "ms"}))
    box = form.editors["what"]
    assert [box.itemText(index) for index in range(3)] == ["ms", "DC voltage", "JONSWAP"]
    QTest.keyClick(box, Qt.Key.Key_Down)
    assert form.values() == {"what": "dc-voltage"}


@pytest.mark.parametrize("error", [None, np.array([0.01])])
def test_a_lone_point_keeps_its_axes_and_gives_way_to_a_curve(qtbot, error):
    chooser = shown(qtbot, PlotChooser())
    point = Series("", np.array([np.pi]), np.array([0.0]), x_error=error, y_error=error)
    lone = Plot("lone", "Lone", SPEED, SPEED, [point])
    for _ in range(20):
        chooser.show_plots([lone])
        chooser.grab()
    low, high = chooser.view._item.viewRange()[0]
    assert 20 < low < 25 and 35 < high < 40
    curve = Plot("curve", "Curve", SPEED, SPEED, [Series("", np.arange(3.0), np.arange(3.0))])
    chooser.show_plots([lone, curve])
    assert chooser.view.plot.name == "curve"


def test_the_copy_button_leaves_a_narrow_last_heading_in_sight(qtbot):
    table = shown(qtbot, TableView())
    table.show_text(["Step", "At"], [["Mount the turbine", "9:30"]])
    table.fit_rows(5, wrapped=0)
    table.copier.show()
    header = table.horizontalHeader()
    header.layout().activate()
    margins = header.sectionSizeHint(1) - header.fontMetrics().horizontalAdvance("At")
    end_of_text = header.sectionViewportPosition(1) + header.sectionSizeHint(1) - margins / 2
    assert end_of_text < table.copier.x()


def test_a_long_label_wraps_beside_a_short_axis(qtbot):
    metrics = shown(qtbot, PlotView()).fontMetrics()
    room = metrics.horizontalAdvance("acceleration")
    lines = label_lines(Field("a", "Heave acceleration", "m/s^2"), metrics, room)
    assert lines == ["Heave", "acceleration", "(m/s²)"]
