"""A form generated from declared fields."""

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLineEdit, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, Value
from .builders import (
    Editor,
    Message,
    button,
    column,
    combo,
    label,
    select,
    set_caption,
    set_look,
    set_tip,
    text_of,
)

HOW_TO_TYPE = "Type a number in the unit shown, or give your own unit and a 95% uncertainty: 3 ± 0.1 in."


class FieldForm(QWidget):
    """`edited` gives a name and its new value (None if emptied) when the operator commits a valid one."""

    edited = Signal(str, object)

    def __init__(self, fields: Sequence[Field], values: Mapping[str, Value] | None = None) -> None:
        super().__init__()
        self.fields = {field.name: field for field in fields}
        self.editors: dict[str, Editor] = {}
        self.message = Message()
        # Each box's text beside its value, so that an untouched value keeps all its digits.
        self._shown: dict[str, tuple[str, Value | None]] = {}
        self._advanced: list[QWidget] = []
        self._expanded = False
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        for index, field in enumerate(sorted(fields, key=lambda field: field.advanced)):
            self.editors[field.name] = editor = self._editor(field)
            editor.setAccessibleName(field.label)
            editor.setMinimumWidth(80)
            cells = label(field.label, wrap=True), editor, label(units.pretty(field.shown_unit), "muted")
            for place, cell in enumerate(cells):
                grid.addWidget(cell, index, place)
                set_tip(cell, f"{field.help} {HOW_TO_TYPE if field.kind == 'number' else ''}".strip())
            self._advanced += cells if field.advanced else ()
        self.more = button("", lambda: self.expand(not self._expanded), "link")
        self.setLayout(column(grid, self.more, self.message))
        self.more.setVisible(bool(self._advanced))
        self.expand(False)
        self.set_values(values or {})

    def expand(self, expanded: bool = True) -> None:
        self._expanded = expanded
        set_caption(self.more, "Fewer settings" if expanded else "More settings")
        for widget in self._advanced:
            widget.setVisible(expanded)

    def set_values(self, values: Mapping[str, Value]) -> None:
        """Show these and no others. Text that is being typed stays, unless its value has changed."""
        for name, editor in self.editors.items():
            value = values.get(name)
            if name in self._shown and self._shown[name][1] == value:
                continue
            text = self.fields[name].editable(value)
            if isinstance(editor, QLineEdit):
                editor.setText(text)
                editor.setCursorPosition(0)
                set_look(editor, "")
            elif isinstance(editor, QComboBox):
                select(editor, text)
            else:
                editor.setChecked(value is True)
            self._shown[name] = self._text(name), value

    def values(self) -> dict[str, Value]:
        """What is filled in. Raises InputError for the first box that is wrong."""
        read = {name: self._value(name) for name in self.editors}
        return {name: value for name, value in read.items() if value is not None}

    def _editor(self, field: Field) -> Editor:
        commit = partial(self._commit, field.name)
        if field.kind == "choice":
            choices = field.choices if field.default is not None else ("", *field.choices)
            box = combo((choice, choice) for choice in choices)
            box.activated.connect(lambda _: commit())
            return box
        if field.kind == "flag":
            tick = QCheckBox()
            tick.clicked.connect(lambda: commit())
            return tick
        line = QLineEdit()
        line.editingFinished.connect(commit)
        return line

    def _text(self, name: str) -> str:
        return text_of(self.editors[name])

    def _value(self, name: str) -> Value | None:
        field, text = self.fields[name], self._text(name)
        if text == self._shown[name][0]:
            return self._shown[name][1]
        try:
            return field.parse(text, field.shown_unit) if text else None
        except InputError as error:
            set_look(self.editors[name], "invalid")
            raise InputError(f"{field.label}: {str(error).removeprefix(f'{name}: ')}") from None

    def _commit(self, name: str) -> None:
        try:
            value = self._value(name)
        except InputError as error:
            self.message.say(str(error))
            return
        if self.editors[name].property("look"):
            set_look(self.editors[name], "")
            self.message.say("")
        if self._text(name) != self._shown[name][0]:
            self._shown[name] = self._text(name), value
            self.edited.emit(name, value)
