"""No code name reaches the screen: no snake_case name, flag, or name of a rig, preset or driver."""

import re

import pytest
from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QComboBox,
    QGraphicsTextItem,
    QGraphicsView,
    QHeaderView,
    QLabel,
    QLineEdit,
    QListView,
    QTabBar,
    QTableView,
    QTreeView,
    QWidget,
)

from flumebench.app.results.labels import connection_of
from flumebench.app.rig import load_rigs
from flumebench.devices.bench import driver_names
from support.reviewing import Reviewer

MOST_ROWS, MOST_COLUMNS = 60, 20  # a table of samples has thousands
RIGS = load_rigs()[0]
NAMES = [name for rig in RIGS for name in (rig.name, *rig.preset_names)] + driver_names()
HYPHENATED = "|".join(name for name in NAMES if "-" in name)
CODE_NAME = re.compile(rf"\b[a-z]+(?:_[a-z0-9]+)+\b|(?<!\S)--[a-z]+|(?<![\w-])(?:{HYPHENATED})(?![\w-])")
# Paths, an instrument's own names for its columns, and the hint of what to type in a formula.
LITERAL = re.compile(r"\S*[/\\]\S*[/\\]\S*|simulator\.\w+|^It may use .*")


def cells(view, parent):
    model = view.model()
    for row in range(min(model.rowCount(parent), MOST_ROWS)):
        columns = [column for column in range(MOST_COLUMNS) if model.hasIndex(row, column, parent)]
        yield from (model.index(row, column, parent).data() for column in columns)
        if isinstance(view, QTreeView):
            yield from cells(view, model.index(row, 0, parent))


def texts_of(widget):
    match widget:
        case QLabel() | QAbstractButton():
            return [widget.text()]
        case QLineEdit():
            return [widget.text(), widget.placeholderText()]
        case QComboBox():
            return map(widget.itemText, range(widget.count()))
        case QTabBar():
            return map(widget.tabText, range(widget.count()))
        case QHeaderView() if widget.orientation() == Qt.Orientation.Horizontal:
            return [widget.model().headerData(at, widget.orientation()) for at in range(widget.count())]
        case QListView() | QTableView() | QTreeView():
            return cells(widget, QModelIndex())
        case QGraphicsView():
            drawn = [item for item in widget.items() if isinstance(item, QGraphicsTextItem)]
            return [item.toPlainText() for item in drawn if item.isVisible()]
    return []


def code_names(window, screen):
    shown = [widget for widget in window.findChildren(QWidget) if widget.isVisible()]
    texts = {str(text) for widget in shown for text in texts_of(widget) if text}
    assert len(texts) > 10, f"{screen} was not read"
    return [(screen, text) for text in texts if CODE_NAME.search(LITERAL.sub("", text))]


def test_a_code_name_is_noticed(operator):
    texts = ["Give flow_speed.", "Use --set rate=HZ", "tandem-foil", "serial-lines"]
    for text in texts:
        QLabel(text, operator.window).show()
    assert {text for _, text in code_names(operator.window, "Set up")} == set(texts)


def test_an_instrument_is_described_by_its_drivers_title():
    assert (
        connection_of({"driver": "arduino", "port": "COM3"})
        == "Arduino with the Flumebench sketch, port COM3"
    )
    assert connection_of({"driver": "lost-plugin"}) == "lost-plugin"


@pytest.mark.parametrize("rig", RIGS, ids=lambda rig: rig.name)
def test_no_code_name_is_on_screen(operator, rig):
    window = operator.window
    operator.click(window.setup.cards[rig.name].choose)
    found = code_names(window, "Set up")
    operator.start(rig.name)
    for name in rig.controls:
        form = window.testing.panel.form
        if typical := rig.typical(operator.session.preset).value_or(name, 0.0):
            operator.type(form.editors[name], f"{form.fields[name].shown(typical):.4g}")
    operator.wait_bench(15)
    operator.type(window.testing.runs.length.editors["length"], "20")
    operator.click(window.header.record)
    operator.saved_runs(1)
    found += code_names(window, "Test")
    operator.test.end()
    reviewer = Reviewer(operator)
    reviewer.settle()
    assert len(reviewer.view.library.outcomes) == 1, "Review shows the test that has just ended"
    for index, title in enumerate(reviewer.view.pages):
        if reviewer.view.tabs.isTabVisible(index):
            reviewer.tab(title)
            found += code_names(window, title)
    in_formulas = [("Channels", field.name) for field in rig.reduction.channels]
    assert not [sighting for sighting in found if sighting not in in_formulas]
