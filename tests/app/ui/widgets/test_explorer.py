import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from flumebench.analysis.core.fields import Field
from flumebench.analysis.signals.trace import Trace
from flumebench.app.ui.widgets.chart import Lane
from flumebench.app.ui.widgets.explorer import TraceExplorer
from flumebench.app.ui.widgets.formula_box import FormulaBox
from support.charts import button_menu, drag, strip_menu

TIME = np.arange(2000) / 100
FORCE, DRAG = Field("force", "Force", "N"), Field("drag", "Drag", "N")
SPEED = Field("speed", "Speed", "rad/s", display="rpm")
WAVE = np.sin(2 * np.pi * 1.5 * TIME)


@pytest.fixture
def explore(qtbot):
    def make(recalled="", remember=lambda _: None):
        qtbot.addWidget(explorer := TraceExplorer(live=True))
        explorer.layout().insertWidget(0, explorer.tools)
        explorer.keep_choices(recalled, remember)
        signals = {
            FORCE: (TIME, 10 + 2 * WAVE),
            DRAG: (TIME, 23 + 4 * WAVE),
            SPEED: (TIME[::4], np.pi * TIME[::4]),
        }
        explorer.chart.set_lanes([Lane(field, [("", Trace(*both))]) for field, both in signals.items()])
        explorer.resize(700, 500)
        with qtbot.waitExposed(explorer):
            explorer.show()
        explorer.chart.show_range(0, 20)
        return explorer

    return make


def test_a_drag_measures_every_trace_and_holds_a_live_chart(explore, qtbot):
    explorer = explore()
    with qtbot.waitSignal(explorer.chart.moved):
        drag(explorer.chart, 4, 12)
    qtbot.waitUntil(explorer.measurements.isVisible)
    force, _, speed = explorer.measurements.table.rows
    assert force[0] == "Force (N)"
    assert [float(cell) for cell in force[1:]] == pytest.approx([10, 2**0.5, 8, 12, 0, 1.5], abs=0.05)
    assert (float(speed[1]), float(speed[5]), speed[6]) == (pytest.approx(240, abs=2), 30, "—")
    QTest.mouseClick(explorer.measurements.zoom, Qt.MouseButton.LeftButton)
    assert explorer.chart.range == pytest.approx((4, 12), abs=0.05) and not explorer.measurements.isVisible()


def test_strips_are_hidden_overlaid_enlarged_and_fixed_and_stay_so(explore):
    remembered = []
    explorer = explore(remember=remembered.append)
    strip_menu(explorer, "Force", "Overlay Drag")
    strip_menu(explorer, "Speed", "Enlarge")
    strip_menu(explorer, "Speed", "Fix the range")
    box = explorer.channels.range_box
    for low, high in (("300", "100"), ("100", "300")):
        for line, text in ((box.low, low), (box.high, high)):
            line.selectAll()
            QTest.keyClicks(line, text)
        QTest.keyClick(box.high, Qt.Key.Key_Return)
        assert box.isVisible() == (low > high)

    again = explore(remembered[-1])
    both, speed = again.chart.strips
    assert [lane.field for lane in both.lanes] == [FORCE, DRAG] and both.limits[1] > 27
    assert speed.limits == pytest.approx((100, 300))
    assert speed.item.height() == pytest.approx(3 * both.item.height(), rel=0.1)
    strip_menu(again, "Force", "Hide")
    assert [strip.field for strip in again.chart.strips] == [DRAG, SPEED]
    button_menu(again.channels, "Put the strips back")
    assert len(again.chart.strips) == len(explore("not what was stored").chart.strips) == 3


def test_each_live_strip_shows_its_newest_value(explore, qtbot):
    chart = explore().chart
    chart.lanes[2].traces[0][1].append(np.array([20.0]), np.array([21 * np.pi]))
    qtbot.waitUntil(lambda: chart.show_newest() or chart.strips[2].text.endswith("630"))


def test_no_tick_label_comes_near_the_next_strip(explore):
    for strip in explore().chart.strips:
        (low, high), pixels = strip.item.viewRange()[1], strip.item.vb.height()
        ((_, ticks),) = strip.item.getAxis("left").tickValues(low, high, pixels)
        places = (np.array(ticks) - low) / (high - low) * pixels
        assert len(places) > 1 and places.min() > 6 and places.max() < pixels - 6


def test_one_channel_is_fitted_against_another_and_the_samples_are_a_table(explore):
    explorer = explore()
    QTest.keyClick(explorer.way, Qt.Key.Key_Down)
    QTest.keyClick(explorer.axes.fit, Qt.Key.Key_Down)
    assert (explorer.plot.plot.x, explorer.plot.plot.y) == (FORCE, DRAG)
    assert explorer.plot.equations.text() == "y = 3 + 2 x, R² = 1.000"
    QTest.keyClick(explorer.way, Qt.Key.Key_Down)
    table = explorer.table
    assert table.headings == ["Time (s)", "Force (N)", "Drag (N)", "Speed (rpm)"] and len(table.rows) == 2000
    assert (table.rows[100], table.rows[101][3]) == (["1", "10", "23", "30"], "")
    table.copy()
    assert QGuiApplication.clipboard().text().splitlines()[101] == "1\t10\t23\t30"


def test_a_mistake_in_a_formula_is_underlined_as_it_is_typed(qtbot):
    qtbot.addWidget(box := FormulaBox())
    box.set_context("moment", {"force": FORCE}, [Field("arm", "Arm", "m")])
    box.show()
    QTest.keyClicks(box.line, "force * arn")
    assert box.line.mistake == (8, 11) and "Did you mean 'arm'" in box.message.text() and not box.formula
    QTest.keyClick(box.line, Qt.Key.Key_Backspace)
    QTest.keyClicks(box.line, "m")
    assert box.line.mistake is None and box.message.text() == "This is in N·m."
