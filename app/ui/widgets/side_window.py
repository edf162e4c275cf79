"""A window beside the main one."""

from PySide6.QtCore import QEvent, QObject, QSize, Qt
from PySide6.QtWidgets import QDialog, QLayout, QWidget

from .builders import column, holder, row, scrolling
from .guards import guard_all
from .stop import SpareStop


class SideWindow(QDialog):
    """Never modal, and with a STOP of its own. It fits the screen, and goes when its parent does."""

    def __init__(self, parent: QWidget, width: int, height: int) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize((self.screen().availableSize() - QSize(20, 50)).boundedTo(QSize(width, height)))
        self.stop = SpareStop(self)
        parent.window().installEventFilter(self)

    def lay_out(self, body: QLayout, last_row: QLayout) -> None:
        """On a small screen the body scrolls. STOP comes and goes at the top, where no other button is."""
        self.setLayout(column(row(None, self.stop), (scrolling(holder(body)), 1), last_row, margin=10))
        guard_all(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        closed = event.type() == QEvent.Type.Hide and not event.spontaneous()  # minimising is spontaneous
        if closed and self.isVisible():
            self.done(QDialog.DialogCode.Rejected)
        return False
