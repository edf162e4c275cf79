"""Working charts, plots and menus with the mouse."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def hover(canvas, spot):
    for place in (spot + QPoint(3, 0), spot):
        QTest.qWait(15)  # a chart skips moves that come any faster
        QTest.mouseMove(canvas.viewport(), place)


def hover_point(view, x, y):
    """Point at a place in a plot, following it while the plot's first paints settle its scale."""
    spot = None
    while spot != view.position_of(x, y):
        spot = view.position_of(x, y)
        hover(view.canvas, spot)
        view.grab()
    return spot


def drag(chart, start, end, modifier=PLAIN):
    """From one time to another, on the first strip."""
    canvas, first, last = chart.canvas, chart.position_of(start), chart.position_of(end)
    hover(canvas, first)
    QTest.mousePress(canvas.viewport(), LEFT, modifier, first)
    hover(canvas, last)
    QTest.mouseRelease(canvas.viewport(), LEFT, modifier, last)


def click_entry(menu, text):
    """Click the entry of an open menu that begins with `text`."""
    (action,) = [action for action in menu.actions() if action.text().startswith(text)][:1]
    assert menu.isVisible() and action.isEnabled()
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def strip_menu(explorer, label, text):
    """Right-click the strip of this quantity, and choose from its menu."""
    chart = explorer.chart
    spot = chart.position_of(sum(chart.range) / 2, [strip.field.label for strip in chart.strips].index(label))
    hover(chart.canvas, spot)
    QTest.mouseClick(chart.canvas.viewport(), Qt.MouseButton.RightButton, pos=spot)
    click_entry(explorer.channels.strip_menu, text)


def button_menu(button, text):
    """Choose from a button's menu. It is opened as the button would, but without a loop that waits."""
    button.menu().popup(button.mapToGlobal(QPoint(0, button.height())))
    click_entry(button.menu(), text)
