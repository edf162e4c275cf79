"""The window in which a checklist is edited. There is no Save: each change is kept at once."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QSignalBlocker, Signal
from PySide6.QtGui import QImageReader
from PySide6.QtWidgets import QMenu, QPlainTextEdit, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Value
from ....operation.checklist.editing import ChecklistDraft
from ....operation.checklist.procedure import Step
from ....operation.checklist.wording import KIND_TITLES, what_it_does
from ...widgets import files
from ...widgets.builders import (
    Message,
    button,
    clear,
    column,
    holder,
    label,
    line_edit,
    row,
    shortcut,
    text_list,
)
from ...widgets.form import FieldForm
from ...widgets.side_window import SideWindow
from ..photo import Photo
from .step_fields import StepBox, boxes_for

_CODE_NAME = re.compile(r"^\w+: ")  # with which a complaint about a file's key begins
_PICTURES = "Pictures (*.jpg *.jpeg *.png *.bmp)"


class ChecklistEditor(SideWindow):
    saved = Signal(Path)

    form: FieldForm

    def __init__(self, draft: ChecklistDraft, parent: QWidget) -> None:
        super().__init__(parent, 920, 640)
        self.setWindowTitle("Edit the checklist")
        self.draft = draft
        self._index = 0
        self._boxes: dict[str, StepBox] = {}
        self.message = Message()
        self.name = line_edit("Name of the checklist")
        self.name.editingFinished.connect(self._retitle)
        self.steps = text_list("Steps")
        self.steps.currentRowChanged.connect(self._choose)
        self.add = button("Add a step", lambda: None, tip="After the chosen one")
        self.add.setMenu(menu := QMenu(self.add))
        for kind, title in KIND_TITLES.items():
            menu.addAction(title, partial(self._add, kind))
        self.up = button("Up", partial(self._move, -1))
        self.down = button("Down", partial(self._move, 1))
        self.remove = button("Remove", lambda: self._do(lambda: draft.remove(self._index)))
        self.undo = button("Undo", lambda: self._do(draft.undo), tip="Ctrl+Z")
        shortcut("Ctrl+Z", self, self.undo.click)
        self.title = line_edit("Title")
        self.title.editingFinished.connect(self._reword)
        self.text = QPlainTextEdit(placeholderText="What the operator should do")
        self.text.setAccessibleName("Text")
        self.text.setTabChangesFocus(True)
        self.text.setFixedHeight(84)
        self.text.installEventFilter(self)
        self.photo = Photo()
        self.attach = button("Attach a photograph…", self._attach, "link")
        self.detach = button("Remove it", lambda: self._change({"photo": None}), "link")
        self.finish = button("Close", self.accept, "primary")
        self._kind, self._work, self._where = (
            label(look="heading"),
            label(look="muted", wrap=True),
            label(look="muted", wrap=True),
        )
        self._form_slot = column()
        self._lay_out()
        self._show()

    def done(self, result: int) -> None:
        self._retitle()
        self._reword()
        super().done(result)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(watched, QPlainTextEdit):
            if event.type() == QEvent.Type.FocusOut:
                self._reword()
            return False
        return super().eventFilter(watched, event)

    @property
    def _step(self) -> Step:
        return self.draft.procedure.steps[self._index]

    def _lay_out(self) -> None:
        moves = row(self.add, self.up, self.down, self.remove)
        left = column(row(label("Name"), (self.name, 1)), (self.steps, 1), moves)
        pictures = row(self.attach, self.detach, None, spacing=14)
        words = self._kind, self.title, self.text, self._work
        right = holder(
            column(*words, self._form_slot, self.message, pictures, self.photo, None, margin=10), "card"
        )
        self.lay_out(row((left, 2), (right, 3), spacing=10), row(self.undo, (self._where, 1), self.finish))

    def _do(self, edit: Callable[[], None], then_choose: int | None = None) -> None:
        with self.message.catching():
            edit()
            self._index = self._index if then_choose is None else then_choose
            self.saved.emit(self.draft.procedure.path)
        self._show()

    def _change(self, keys: dict[str, object]) -> None:
        self._do(lambda: self.draft.change(self._index, keys))

    def _choose(self, index: int) -> None:
        self._reword()
        self._index = max(index, 0)
        self.message.say("")
        self._show()

    def _add(self, kind: str) -> None:
        self._reword()
        self._do(lambda: self.draft.add(self._index + 1, kind), self._index + 1)
        self.title.setFocus()
        self.title.selectAll()

    def _move(self, places: int) -> None:
        self._do(lambda: self.draft.move(self._index, self._index + places), self._index + places)

    def _retitle(self) -> None:
        if self.name.text() != self.draft.procedure.title:
            self._do(lambda: self.draft.retitle(self.name.text()))

    def _reword(self) -> None:
        title, text = self.title.text().strip() or self._step.title, self.text.toPlainText().strip()
        if (title, text) != (self._step.title.strip(), self._step.text.strip()):
            self._change({"title": title, "text": text})

    def _edited(self, name: str, value: Value | None) -> None:
        def change(box: StepBox) -> None:
            try:
                self.draft.change(self._index, box.keys(value))
            except InputError as error:
                raise InputError(f"{box.field.label}: {_CODE_NAME.sub('', error.message)}") from None

        if name in self._boxes:
            self._do(partial(change, self._boxes[name]))

    def _attach(self) -> None:
        def attach(path: Path) -> None:
            if not QImageReader(str(path)).canRead():
                raise InputError(f"{path.name} is not a picture that can be shown. Save it as JPEG or PNG.")
            self.draft.attach(self._index, path)

        if path := files.ask_open(self, "Choose a photograph", Path.home(), _PICTURES):
            self._do(partial(attach, path))

    def _show(self) -> None:
        procedure = self.draft.procedure
        last = len(procedure.steps) - 1
        self._index = min(self._index, last)
        self.name.setText(procedure.title)
        self._list_steps([f"{number}. {step.title}" for number, step in enumerate(procedure.steps, 1)])
        self.up.setEnabled(self._index > 0)
        self.down.setEnabled(self._index < last)
        self.remove.setEnabled(last > 0)
        self.undo.setEnabled(self.draft.can_undo)
        kept = f"Saved as {procedure.path.name}. It holds from the next test."
        self._where.setText(
            kept if self.draft.is_saved else "Your first change makes a checklist of your own."
        )
        step = self._step
        self._kind.setText(KIND_TITLES[step.kind])
        self.title.setText(step.title)
        if self.text.toPlainText().strip() != step.text.strip():
            self.text.setPlainText(step.text)
        self._work.setText(what_it_does(step, procedure, self.draft.rig))
        self.photo.show_file(procedure.photo(step))
        self.detach.setVisible(bool(step.photo))
        self._show_form({box.field.name: box for box in boxes_for(step, procedure, self.draft.rig)})

    def _list_steps(self, titles: list[str]) -> None:
        """The rows are kept, since an edit may end in the middle of a click on one."""
        with QSignalBlocker(self.steps):
            while self.steps.count() > len(titles):
                self.steps.takeItem(len(titles))
            self.steps.addItems(titles[self.steps.count() :])
            for index, title in enumerate(titles):
                self.steps.item(index).setText(title)
            self.steps.setCurrentRow(self._index)

    def _show_form(self, boxes: dict[str, StepBox]) -> None:
        def shape(boxes: dict[str, StepBox]) -> object:
            return {name: box.field.choices for name, box in boxes.items()}

        is_new, self._boxes = shape(boxes) != shape(self._boxes), boxes
        if is_new:
            clear(self._form_slot)
            self.form = FieldForm([box.field for box in boxes.values()])
            self.form.edited.connect(self._edited)
            self._form_slot.addWidget(self.form)
        values = {name: box.value for name, box in boxes.items() if box.value is not None}
        self.form.set_values(values)
        self.form.arrange(promoted=values)
