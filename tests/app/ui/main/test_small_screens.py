"""A 1920x1080 screen at 200% leaves a window about 960x480, and STOP must be in reach on it."""

import pytest
from PySide6.QtCore import QPoint, QRect, Qt, QTimer
from PySide6.QtWidgets import QApplication, QFileDialog

from flumebench.app.ui.main.menus import open_tool
from flumebench.app.ui.widgets import files
from flumebench.app.ui.widgets.stop import SpareStop
from support.recorded import brake_run
from support.reviewing import Reviewer

WIDTH, HEIGHT = 960, 480


def assert_fits(window, stop):
    window.resize(WIDTH, HEIGHT)
    QApplication.processEvents()
    least = window.minimumSizeHint()
    assert least.width() <= WIDTH and least.height() <= HEIGHT, f"{window.windowTitle()} needs {least}"
    assert stop.isVisible() and stop.isEnabled()
    assert QRect(0, 0, WIDTH, HEIGHT).contains(QRect(stop.mapTo(window, QPoint()), stop.size()))


def test_every_place_and_side_window_fits_with_stop_in_sight(operator, tmp_path):
    window, setup = operator.window, operator.window.setup
    Reviewer(operator).drop(brake_run(tmp_path / "run"))
    operator.go("Predict")
    operator.go("Set up")
    operator.start("linear-generator")  # it has the most charts
    operator.key(Qt.Key.Key_Escape)  # Arm and the banner take room too
    operator.wait(window.header.arm.isVisible)
    assert_fits(window, window.header.stop)
    assert next(iter(window.header.readouts.values())).isVisible()
    window.edit_plan()
    setup.calibrate()
    setup.instruments.new.click()
    tools = [open_tool(window, target) for rig in setup.rigs for target in rig.tools.values()]
    for side in (window.plan_editor, setup.wizard, setup.editor, *tools):
        assert_fits(side, side.stop)
    operator.test.end()
    assert not window.plan_editor.stop.isVisible()


@pytest.mark.parametrize("by_key", [True, False])
def test_stop_works_while_a_file_dialog_is_open(operator, tmp_path, by_key):
    def stop():
        dialog = operator.window.findChild(QFileDialog)
        dialog.activateWindow()
        operator.wait(dialog.isActiveWindow)
        operator.key(Qt.Key.Key_Escape) if by_key else operator.click(dialog.findChild(SpareStop))

    operator.start("prony-brake")
    operator.wait(lambda: operator.session.armed)
    QTimer.singleShot(0, stop)
    assert files.ask_save(operator.window.testing.panel, "Save", tmp_path / "figure.png") is None
    operator.wait(lambda: not operator.session.armed)


def test_a_file_dialog_gives_a_bare_name_the_ending_of_its_filter(operator, tmp_path):
    def answer():
        dialog = operator.window.findChild(QFileDialog)
        dialog.selectNameFilter("SVG (*.svg)")
        dialog.selectFile("curve")
        dialog.accept()

    QTimer.singleShot(0, answer)
    chosen = files.ask_save(operator.window, "Save", tmp_path, "PNG (*.png);;SVG (*.svg)")
    assert chosen == tmp_path / "curve.svg"


@pytest.mark.parametrize("by_hand", [False, True])
def test_the_winchs_curve_and_buttons_are_in_sight_on_a_laptop(operator, by_hand):
    operator.window.resize(1366, 705)  # what a 1366x768 screen leaves
    operator.start("weight-lift", by_hand=by_hand)
    panel = operator.window.testing.panel
    QApplication.processEvents()
    for part in (panel.choosers[0], panel.discard, panel.add if by_hand else panel.tabs):
        assert part.visibleRegion().boundingRect() == part.rect()
    assert panel.choosers[0].height() > 180


def test_the_buoys_many_channels_share_strips_and_a_still_one_is_drawn(operator):
    operator.start("linear-generator")
    strips = operator.window.testing.charts.chart.strips
    shared = [[lane.field.name for lane in strip.lanes] for strip in strips if len(strip.lanes) > 1]
    assert shared == [["pitch", "roll"], ["probe1", "probe2", "probe3"]]
    operator.go("Set up")
    operator.start("prony-brake", "turbine")
    operator.wait_bench(2)
    angle = next(
        strip for strip in operator.window.testing.charts.chart.strips if strip.field.name == "angle"
    )
    operator.wait(lambda: angle.limits[0] < 0 < angle.limits[1])


def test_a_large_screen_has_a_guide_where_there_is_little_to_set_up(operator):
    setup = operator.window.setup
    operator.click(setup.cards["logger"].choose)
    assert not setup.guide.isVisible()
    operator.window.resize(1920, 1010)
    operator.wait(setup.guide.isVisible)
    assert "Edit channels…" in setup.guide.toPlainText()
    operator.click(setup.cards["prony-brake"].choose)
    assert not setup.guide.isVisible()
