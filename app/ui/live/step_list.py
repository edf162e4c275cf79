"""All the steps of the checklist, each with the answer that stands. A click goes to a step."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor, QResizeEvent
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from ...operation.checklist.logbook import Logbook
from ...operation.checklist.procedure import Step
from ..widgets.builders import text_list, tip_text
from ..widgets.theme import theme
from ..widgets.wrapping import UnbrokenText


class StepList(QListWidget):
    chosen = Signal(object)

    def __init__(self, logbook: Logbook) -> None:
        super().__init__()
        self._logbook, self._steps = logbook, logbook.steps
        self._drawn: object = None
        text_list("Steps", self)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.setMinimumHeight(60)
        self.setItemDelegate(UnbrokenText(self))
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        for step in self._steps:
            QListWidgetItem(step.title, self).setToolTip(
                tip_text(f"{step.text} Click to go to this step.".strip())
            )
        self.itemClicked.connect(lambda item: self.chosen.emit(self._steps[self.row(item)]))

    def refresh(self) -> None:
        logbook, colours = self._logbook, theme.colours
        if self._drawn == (now := (logbook.state, logbook.session.settings, colours)):
            return
        self._drawn = now
        for index, step in enumerate(self._steps):
            item, is_current = self.item(index), step is logbook.step
            sign, said = ("▶", "") if is_current else self._standing(step)
            item.setText(f"{sign}  {index + 1}. {step.title}" + (f" — {said}" if said else ""))
            item.setForeground(QColor(colours.muted if sign in "✓↷" else colours.text))
            item.setBackground(QColor(colours.info_fill if is_current else colours.surface))
        self._scroll_to_current()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._scroll_to_current()  # each step's card leaves the list another height

    def _scroll_to_current(self) -> None:
        if (step := self._logbook.step) in self._steps:
            self.scrollToItem(self.item(self._steps.index(step)), QListWidget.ScrollHint.PositionAtCenter)

    def _standing(self, step: Step) -> tuple[str, str]:
        """The step's sign, and its answer."""
        answer = self._logbook.answer(step)
        if answer is None:
            return "○", "no longer holds" if step in self._logbook.lapsed else ""
        return ("✓", answer.text) if answer.outcome == "done" else ("↷", f"skipped: {answer.text}")
