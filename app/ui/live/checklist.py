"""The checklist: what to do now, and where that is in the procedure."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QShowEvent
from PySide6.QtWidgets import QLineEdit, QProgressBar, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value, labelled
from ...operation.checklist.checklist import Checklist
from ...operation.checklist.procedure import Step, StopwatchStep
from ...operation.checklist.steps import Action, ValueAction
from ..setup.photo import Photo
from ..state.current_test import CurrentTest
from ..widgets.builders import (
    Message,
    button,
    clear,
    column,
    holder,
    label,
    line_edit,
    row,
    set_caption,
    shortcut,
)
from ..widgets.display_units import displayed
from ..widgets.form import FieldForm
from .step_list import StepList


class StepEntry(QLineEdit):
    """Space accepts what is proposed, as at any other step. It types only between a number and its unit."""

    accepted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_typing = self.isModified() and self.text()[-1:].strip() and not self.hasSelectedText()
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or (
            event.key() == Qt.Key.Key_Space and not is_typing
        ):
            if not event.isAutoRepeat():
                self.accepted.emit()
        else:
            super().keyPressEvent(event)


class ChecklistView(QWidget):
    def __init__(self, test: CurrentTest, checklist: Checklist) -> None:
        super().__init__()
        self._test, self._checklist, self._logbook = test, checklist, checklist.logbook
        self._action: Action[Step] | None = None
        self.place = label(look="muted", wrap=True)
        self.title = label(look="title", wrap=True)
        self.text = label(look="large", wrap=True)
        self.photo = Photo()
        self.instructions, self.caution, self.message = Message(), Message(), Message()
        self.entry = StepEntry()
        self.entry.setAccessibleName("Answer")
        self.entry.setProperty("big", True)
        self.entry.textEdited.connect(self._typed)
        self.entry.accepted.connect(self._press)
        self._unit = label(look="large")
        self._entry_row = holder(row((self.entry, 1), self._unit))
        self.option: FieldForm | None = None
        self._option_slot = column()
        self.status = label(look="heading", wrap=True)
        self._progress = QProgressBar(textVisible=False, maximum=1000)
        self.primary = button("", self._press, "primary", tip="Space", big=True)
        self.other = button("", self._press_other, tip="Ctrl+Space")
        self.back = button("Back", lambda: self._do(checklist.back), tip="Take the last step back (Ctrl+B)")
        self.skip = button("Skip…", self._ask_why, tip="Ctrl+K")
        self.shut_down = button(
            "Shut down", lambda: self._do(checklist.shut_down), tip="Go to the shutdown steps"
        )
        self.carry_on = button("Return to the test", lambda: self._do(test.carry_on))
        self.reason = line_edit("Reason", hint="Why is it skipped? Then press Enter")
        self.reason.returnPressed.connect(lambda: self._do(lambda: checklist.skip(self.reason.text())))
        self.steps = StepList(self._logbook)
        self.steps.chosen.connect(lambda step: self._do(lambda: checklist.go_to(step)))
        self._lay_out()
        keys = {"Space": self.primary, "Ctrl+Space": self.other, "Ctrl+B": self.back, "Ctrl+K": self.skip}
        for key, target in keys.items():
            shortcut(key, self, target.click)
        test.ticked.connect(self._tick)
        self._show_step()
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.take_focus()

    def take_focus(self) -> None:
        """Make the keys work the current step."""
        action = self._action
        if action and action.field and not isinstance(action.step, StopwatchStep):
            self.entry.selectAll()
            self.entry.setFocus()
        else:
            self.setFocus()

    def _lay_out(self) -> None:
        words = self.place, self.title, self.text, self.photo, self.instructions
        asked = self._option_slot, self._entry_row, self.status, self._progress, self.caution, self.message
        buttons = (
            self.primary,
            self.other,
            self.carry_on,
            row(self.back, self.skip, self.shut_down),
            self.reason,
        )
        card = holder(column(*words, *asked, *buttons, margin=10), "card")
        self.setLayout(column(card, (self.steps, 1) if self._logbook.steps else None))
        if not self._logbook.steps:
            for unused in (self.place, self.back, self.skip):
                unused.hide()

    def _tick(self) -> None:
        if self._test.testing:
            try:
                self._checklist.tick()
            except InputError as error:
                self.message.say(labelled(error))
        self._refresh()

    def _do(self, move: Callable[[], object]) -> None:
        with self.message.catching():
            move()
        self._refresh()

    def _press(self) -> None:
        if self._checklist.action is not self._action:  # the key was meant for a step that has just gone
            self._refresh()
        elif self._action is None:
            self._test.review_requested.emit(self._logbook.folder)
        elif self._action.enabled and self._test.testing:
            self._do(self._press_as_shown)

    def _press_as_shown(self) -> None:
        assert self._action
        if self.option:
            self.option.values()  # a length that cannot be read must not be passed over
        self._test.about_to_record.emit()
        if self._checklist.action is self._action:
            self._action.press()

    def _press_other(self) -> None:
        if self._action and self._action.other_button:
            self._do(self._action.press_other)

    def _typed(self, text: str) -> None:
        if self._action:
            self._action.entry = text

    def _choose_option(self, _: str, value: Value | None) -> None:
        if (action := self._action) and action.option and self.option:
            with self.message.catching():
                action.choose_option(value)
            chosen = action.option_value
            self.option.set_values({action.option.name: chosen} if chosen else {})

    def _ask_why(self) -> None:
        self.reason.setVisible(self.reason.isHidden())
        if self.reason.isHidden():
            self.take_focus()
        else:
            self.reason.setFocus()

    def _refresh(self) -> None:
        if self._checklist.action is not self._action:
            self._show_step()
        action = self._action
        set_caption(self.primary, action.button if action else "Review the results")
        is_offered = action is None or (action.enabled and self._test.testing)
        if self.primary.hasFocus() and not is_offered:
            self.setFocus()  # or Qt would pass it to Back
        self.primary.setEnabled(is_offered)
        set_caption(self.other, action.other_button if action else "")
        self.other.setVisible(bool(self.other.text()))
        self.instructions.say("\n".join(action.instructions()) if action else "", "info")
        self.caution.say(action.caution if action else "", "warning")
        self.status.setText(action.status if action else "")
        self.status.setVisible(bool(self.status.text()))
        progress = action.progress if action else None
        self._progress.setVisible(progress is not None)
        self._progress.setValue(round(1000 * (progress or 0)))
        if action and action.entry != self.entry.text():
            self.entry.setText(action.entry)
        if action and self.option:
            self.option.setEnabled(not action.busy)
        self._show_moves()
        self.steps.refresh()

    def _show_moves(self) -> None:
        logbook, aborted = self._logbook, bool(self._logbook.state.aborted_at)
        self.back.setEnabled(logbook.can_go_back)
        self.skip.setEnabled(logbook.step is not None)
        self.shut_down.setVisible(bool(logbook.step and not logbook.step.shutdown))
        self.carry_on.setVisible(aborted)

    def _show_step(self) -> None:
        self._action = action = self._checklist.action
        self._test.saved.catch_up()
        logbook, steps = self._logbook, self._logbook.steps
        aborted = bool(logbook.state.aborted_at)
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
            how = "" if steps else "Press Record at the top to make a run. "
            self.text.setText(f"{how}Each run is saved in the folder {logbook.folder.name}.")
        self.text.setVisible(bool(self.text.text()))
        self.photo.show_file(logbook.procedure.photo(action.step) if action else None)
        if isinstance(action, ValueAction) and not action.step.unit:
            action.show_in(displayed(action.field))
        field = action.field if action else None
        self._entry_row.setVisible(field is not None)
        self._unit.setText(units.pretty(field.shown_unit) if field else "")
        self.entry.setText(action.entry if action else "")
        is_timed = action and isinstance(action.step, StopwatchStep)
        self.entry.setPlaceholderText("or type the time" if is_timed else "")
        self._show_option(action)
        self.reason.clear()
        self.reason.hide()
        self.message.say("")
        self.take_focus()

    def _show_option(self, action: Action[Step] | None) -> None:
        if self.option:
            self.option.blockSignals(True)  # what was half typed is not for the next step
        clear(self._option_slot)
        self.option = None
        if action and action.option:
            chosen = action.option_value
            self.option = FieldForm([action.option], {action.option.name: chosen} if chosen else {})
            self.option.edited.connect(self._choose_option)
            self.option.entered.connect(self.take_focus)
            self._option_slot.addWidget(self.option)
