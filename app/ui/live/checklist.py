"""The checklist: what to do now, and where that is in the procedure."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QProgressBar, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ...operation.checklist.checklist import Checklist
from ...operation.checklist.procedure import Step, StopwatchStep
from ...operation.checklist.steps import Action
from ..state.current_test import CurrentTest
from ..widgets.builders import (
    Message,
    button,
    column,
    holder,
    label,
    line_edit,
    row,
    set_caption,
    shortcut,
    tip_text,
)
from ..widgets.theme import theme


class ChecklistView(QWidget):
    def __init__(self, test: CurrentTest, checklist: Checklist) -> None:
        super().__init__()
        self._test, self._checklist, self._logbook = test, checklist, checklist.logbook
        self._action: Action[Step] | None = None
        self.place = label(look="muted", wrap=True)
        self.title = label(look="title", wrap=True)
        self.text = label(look="large", wrap=True)
        self.instructions, self.message = Message(), Message()
        self.entry = line_edit("Answer")
        self.entry.setProperty("big", True)
        self.entry.textEdited.connect(self._typed)
        self.entry.returnPressed.connect(self._press)
        self._unit = label(look="large")
        self._entry_row = holder(row((self.entry, 1), self._unit))
        self.status = label(look="heading", wrap=True)
        self._progress = QProgressBar(textVisible=False, maximum=1000)
        self.primary = button("", self._press, "primary", tip="Space", big=True)
        self.other = button("", self._press_other, tip="Ctrl+Space")
        self.back = button("Back", lambda: self._do(checklist.back), tip="Ctrl+B")
        self.skip = button("Skip…", self._ask_why, tip="Ctrl+K")
        self.carry_on = button("Return to the test", lambda: self._do(checklist.carry_on))
        self.reason = line_edit("Reason", hint="Why is it skipped? Then press Enter")
        self.reason.returnPressed.connect(lambda: self._do(lambda: checklist.skip(self.reason.text())))
        self.steps = QListWidget()
        self.steps.setSpacing(2)
        self.steps.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.steps.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.steps.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.steps.setMinimumHeight(40)
        told = (
            self.place,
            self.title,
            self.text,
            self.instructions,
            self._entry_row,
            self.status,
            self._progress,
        )
        moves = row(self.back, self.skip)
        card = column(
            *told, self.message, self.primary, self.other, self.carry_on, moves, self.reason, margin=10
        )
        self.setLayout(column(holder(card, "card"), (self.steps, 1)))
        keys = {"Space": self.primary, "Ctrl+Space": self.other, "Ctrl+B": self.back, "Ctrl+K": self.skip}
        for key, target in keys.items():
            shortcut(key, self, target.click)
        test.ticked.connect(self._tick)
        theme.changed.connect(self._list_steps)
        self._show_step()
        self._refresh()

    def _tick(self) -> None:
        if self._test.testing:
            try:
                self._checklist.tick()
            except InputError as error:
                self.message.say(str(error))
        self._refresh()

    def _do(self, move: Callable[[], object]) -> None:
        with self.message.catching():
            move()
        self._refresh()

    def _press(self) -> None:
        if self._action is None:
            self._test.review_requested.emit(self._logbook.folder)
        elif self._action.enabled:
            self._do(self._action.press)

    def _press_other(self) -> None:
        if self._action:
            self._do(self._action.press_other)

    def _typed(self, text: str) -> None:
        if self._action:
            self._action.entry = text

    def _ask_why(self) -> None:
        self.reason.setVisible(self.reason.isHidden())
        self.reason.setFocus()

    def _refresh(self) -> None:
        if self._checklist.action is not self._action:
            self._show_step()
        action = self._action
        set_caption(self.primary, action.button if action else "Review the results")
        self.primary.setEnabled(action is None or (action.enabled and self._test.testing))
        set_caption(self.other, action.other_button if action else "")
        self.other.setVisible(bool(self.other.text()))
        self.instructions.say("\n".join(action.instructions()) if action else "", "info")
        self.status.setText(action.status if action else "")
        self.status.setVisible(bool(self.status.text()))
        progress = action.progress if action else None
        self._progress.setVisible(progress is not None)
        self._progress.setValue(round(1000 * (progress or 0)))
        if action and action.entry != self.entry.text():
            self.entry.setText(action.entry)

    def _show_step(self) -> None:
        self._action = action = self._checklist.action
        logbook, aborted = self._logbook, bool(self._logbook.state.aborted_at)
        steps = [step for step in logbook.procedure.steps if logbook.applies(step)]
        if action:
            number = (
                f"step {steps.index(action.step) + 1} of {len(steps)}"
                if action.step in steps
                else "this step"
            )
            self.place.setText(f"Shutting down after a stop: {number}" if aborted else number.capitalize())
            self.title.setText(action.step.title)
            self.text.setText(action.step.text)
        else:
            self.place.setText(logbook.procedure.title)
            self.title.setText(("Shut down" if aborted else "All done") if steps else "No checklist")
            self.text.setText(f"Each run is saved in the folder {logbook.folder.name}.")
        field = action.field if action else None
        self._entry_row.setVisible(field is not None)
        self._unit.setText(units.pretty(field.shown_unit) if field else "")
        self.entry.setText(action.entry if action else "")
        self.entry.setPlaceholderText(
            "or type the time" if action and isinstance(action.step, StopwatchStep) else ""
        )
        self.back.setEnabled(bool(steps) and (aborted or logbook.step is not steps[0]))
        self.skip.setEnabled(action is not None)
        self.carry_on.setVisible(aborted)
        self.reason.clear()
        self.reason.hide()
        self.message.say("")
        self._list_steps()
        if action and field and not isinstance(action.step, StopwatchStep):
            self.entry.selectAll()
            self.entry.setFocus()
        else:
            self.setFocus()

    def _list_steps(self) -> None:
        logbook, colours = self._logbook, theme.colours
        self.steps.clear()
        for number, step in enumerate(filter(logbook.applies, logbook.procedure.steps), 1):
            answer, current = logbook.last_answer(step), step is logbook.step
            sign = "▶" if current else "○" if answer is None else "✓" if answer.outcome == "done" else "↷"
            said = ""
            if answer and not current:  # the current step's is from the time before
                said = answer.text if answer.outcome == "done" else f"skipped: {answer.text}"
            item = QListWidgetItem(
                f"{sign}  {number}. {step.title}" + (f" — {said}" if said else ""), self.steps
            )
            item.setToolTip(tip_text(said or step.text))
            item.setForeground(QColor(colours.muted if answer and not current else colours.text))
            if current:
                item.setBackground(QColor(colours.info_fill))
                self.steps.scrollToItem(item, QListWidget.ScrollHint.PositionAtCenter)
