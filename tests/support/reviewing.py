"""Working Review with the mouse and the keys."""

import warnings

from PySide6.QtCore import QMimeData, QPoint, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from flumebench.app.ui.widgets import files

from .reports import Page

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
CONTROL = Qt.KeyboardModifier.ControlModifier


class Reviewer:
    """Each action returns once Review has caught up with it."""

    def __init__(self, operator):
        self.operator = operator
        operator.go("Review")
        self.view = operator.window.review

    def settle(self):
        QApplication.processEvents()
        self.operator.wait(lambda: not self.view.busy)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(each)) for each in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            # Newer Qt deprecates whole pixels here, and older Qt takes nothing else.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                event = kind(QPoint(9, 9), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.operator.window, event)
        self.settle()

    def tab(self, title):
        bar, index = self.view.tabs.tabBar(), list(self.view.pages).index(title)
        assert bar.isTabVisible(index), f"{title} is not offered"
        QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
        self.settle()
        return self.view.pages[title]

    def pick(self, *names):
        tree = self.view.browser.tree
        for index, name in enumerate(names):
            spot = tree.visualItemRect(self.view.browser.items[name]).topLeft() + QPoint(40, 8)
            QTest.mouseClick(tree.viewport(), LEFT, CONTROL if index else PLAIN, spot)
        self.settle()

    def click(self, widget):
        self.operator.click(widget)
        self.settle()

    def type(self, box, text, enter=True):
        self.operator.type(box, text, enter)
        self.settle()

    def choose(self, box, wanted):
        self.operator.choose(box, wanted)
        self.settle()

    def key(self, key, modifier=PLAIN):
        self.view.browser.tree.setFocus()
        self.operator.key(key, modifier)
        self.settle()

    def press(self, *keys, modifier=PLAIN):
        """Wherever the focus is. Text is typed as it stands."""
        for key in keys:
            send = QTest.keyClicks if isinstance(key, str) else QTest.keyClick
            send(QApplication.focusWidget(), key, modifier)
            self.settle()

    def report(self, path, monkeypatch):
        """Write the chosen runs' report as a web page, and read it."""
        monkeypatch.setattr(files, "ask_save", lambda *_: path)
        monkeypatch.setattr(files, "show_outside", lambda _: None)
        if not self.view.report_form.isVisible():
            self.click(self.view.report)
        self.click(self.view.report_form.save)
        return Page(path)

    def value(self, metric):
        return self.view.result.metrics[metric].value

    @property
    def verdicts(self):
        return {name: item.text(1) for name, item in self.view.browser.items.items() if item.text(1)}

    @property
    def warnings(self):
        return " ".join(each.message for each in self.view.result.warnings)
