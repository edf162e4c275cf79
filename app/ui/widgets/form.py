"""A form generated from declared fields."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QPushButton,
    QWidget,
)

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import PLUS_MINUS, Field, Value, labelled
from ....analysis.core.uncertainty import Uncertain
from .builders import (
    Editor,
    Message,
    button,
    column,
    combo,
    label,
    line_edit,
    line_of,
    select,
    set_caption,
    set_look,
    set_tip,
    text_of,
    typed_combo,
)
from .display_units import OFFERED, displayed

HOW_TO_TYPE = "Type a number in the unit shown, or give your own unit and a 95% uncertainty: 3 ± 0.1 in."
_CODE_NAME = re.compile(r"(?!min$)[a-z-]{3,}")
_ACRONYMS = ("ac", "dc", "jonswap")


class FieldForm(QWidget):
    """`edited` gives a name and its new value (None if emptied) when the operator commits a valid one."""

    edited = Signal(str, object)
    entered = Signal()  # Enter was pressed in a box that holds a valid value

    def __init__(self, fields: Sequence[Field], values: Mapping[str, Value] | None = None) -> None:
        super().__init__()
        self._declared = {field.name: field for field in fields}
        self.fields = {field.name: displayed(field) for field in fields}
        self.editors: dict[str, Editor] = {}
        self.units: dict[str, QLabel | QPushButton] = {}
        self.message = Message()
        # Each box's text beside its value, so that an untouched value keeps all its digits.
        self._shown: dict[str, tuple[str, Value | None]] = {}
        self._rows: dict[str, Sequence[QWidget]] = {}
        self._advanced = {field.name for field in fields if field.advanced}
        self._hidden: Collection[str] = ()
        self._expanded = False
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 1)
        for index, field in enumerate(sorted(self.fields.values(), key=lambda field: field.advanced)):
            self._rows[field.name] = self._row(field)
            for place, cell in enumerate(self._rows[field.name]):
                grid.addWidget(cell, index, place)
        self.more = button("", lambda: self.expand(not self._expanded), "link")
        self.setLayout(column(grid, self.more, self.message))
        self.expand(False)
        self.set_values(values or {})
        displayed.changed.connect(self._show_units)

    def expand(self, expanded: bool = True) -> None:
        self._expanded = expanded
        set_caption(self.more, "Fewer settings" if expanded else "More settings")
        self.more.setVisible(bool(self._advanced))
        for name, cells in self._rows.items():
            for cell in cells:
                cell.setVisible(name not in self._hidden and (expanded or name not in self._advanced))

    def arrange(self, promoted: Collection[str] = (), hidden: Collection[str] = ()) -> None:
        """Keep the `promoted` fields in sight though they are advanced, and the `hidden` ones out of it."""
        advanced = {field.name for field in self.fields.values() if field.advanced}
        self._advanced, self._hidden = advanced - {*promoted, *hidden}, hidden
        self.expand(self._expanded)

    def ask_for(self, name: str) -> None:
        """Bring a field's box into sight, ready to be typed into."""
        self.expand(self._expanded or name in self._advanced)
        editor = self.editors[name]
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def hint(self, name: str, text: str) -> None:
        """Say in a box what it means to leave it empty."""
        if isinstance(editor := self.editors[name], QLineEdit):
            editor.setPlaceholderText(text)

    def set_values(self, values: Mapping[str, Value]) -> None:
        """Show these and no others. Text that is being typed stays, unless its value has changed."""
        for name in self.editors:
            if name not in self._shown or self._shown[name][1] != values.get(name):
                self._show(name, values.get(name))

    def revert(self) -> list[str]:
        """Drop whatever has been typed and not accepted, and give the names of those fields."""
        changed = [name for name, (text, _) in self._shown.items() if self._text(name) != text]
        for name in changed:
            self._show(name, self._shown[name][1])
        return changed

    def values(self) -> dict[str, Value]:
        """What is filled in. Raises InputError for the first box that is wrong."""
        read = {name: self._value(name) for name in self.editors}
        return {name: value for name, value in read.items() if value is not None}

    def _row(self, field: Field) -> Sequence[QWidget]:
        self.editors[field.name] = editor = self._editor(field)
        editor.setAccessibleName(field.label)
        editor.setMinimumWidth(80)
        caption = label(field.label, wrap=True)
        for cell in (caption, editor):
            set_tip(cell, f"{field.help} {HOW_TO_TYPE if field.kind == 'number' else ''}".strip())
        unit = units.pretty(field.shown_unit)
        if field.unit in OFFERED:
            chooser = button(unit, partial(self._offer_units, field.name), "link", tip="Choose another unit")
            chooser.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
            self.units[field.name] = chooser
        else:
            self.units[field.name] = label(unit, "muted")
        return caption, editor, self.units[field.name]

    def _editor(self, field: Field) -> Editor:
        commit = partial(self._commit, field.name)
        if field.kind == "choice":
            choices = field.choices if field.default is not None else ("", *field.choices)
            box = combo((_in_words(choice), choice) for choice in choices)
            box.activated.connect(lambda _: commit())
            return box
        if field.kind == "text" and field.choices:  # they are suggestions
            box = typed_combo(field.choices, field.label)
            box.activated.connect(lambda _: commit())
            line_of(box).editingFinished.connect(commit)
            return box
        if field.kind == "flag":
            tick = QCheckBox()
            tick.clicked.connect(lambda: commit())
            return tick
        line = line_edit(field.label)
        line.editingFinished.connect(commit)
        line.returnPressed.connect(partial(self._enter, field.name))
        return line

    def _offer_units(self, name: str) -> None:
        menu, chooser = QMenu(self), self.units[name]
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        displayed.fill_menu(menu, self._declared[name])
        menu.popup(chooser.mapToGlobal(chooser.rect().bottomLeft()))

    def _show_units(self) -> None:
        for name, declared in self._declared.items():
            if (field := displayed(declared)) != self.fields[name]:
                self.fields[name] = field
                self.units[name].setText(units.pretty(field.shown_unit))
                self._show(name, self._shown[name][1])

    def _show(self, name: str, value: Value | None) -> None:
        editor, text = self.editors[name], typed(self.fields[name], value)
        if isinstance(editor, QLineEdit):
            editor.setText(text)
            editor.setCursorPosition(0)
            set_look(editor, "")
        elif isinstance(editor, QComboBox) and editor.isEditable():
            editor.setEditText(text)
        elif isinstance(editor, QComboBox):
            select(editor, text)
        else:
            editor.setChecked(value is True)
        self._shown[name] = self._text(name), value

    def _text(self, name: str) -> str:
        return text_of(self.editors[name])

    def _value(self, name: str) -> Value | None:
        field, text = self.fields[name], self._text(name)
        shown_text, earlier = self._shown[name]
        if text == shown_text:
            return earlier
        try:
            value = field.parse(text, field.shown_unit) if text else None
        except InputError as error:
            set_look(self.editors[name], "invalid")
            raise InputError(labelled(error)) from None
        if isinstance(value, Uncertain) and self._keeps_uncertainty(name):
            assert isinstance(earlier, Uncertain)
            return Uncertain.stated(value.value, earlier.u95, field.label)
        return value

    def _keeps_uncertainty(self, name: str) -> bool:
        """Measuring something again does not make it exact."""
        (shown_text, earlier), text = self._shown[name], self._text(name)
        was_uncertain = isinstance(earlier, Uncertain) and earlier.u95 > 0
        return was_uncertain and text not in ("", shown_text) and not PLUS_MINUS.search(text)

    def _enter(self, name: str) -> None:
        self._commit(name)
        if not self.editors[name].property("look"):
            self.entered.emit()

    def _commit(self, name: str) -> None:
        field = self.fields[name]
        try:
            value = self._value(name)
        except InputError as error:
            self.message.say(error.message)
            return
        changed = self._text(name) != self._shown[name][0]
        if changed or self.editors[name].property("look"):
            set_look(self.editors[name], "")
            self.message.say("")
        if self._keeps_uncertainty(name):
            kept = f"{field.label} keeps its ±, and is {field.format(value)}. Type ± 0 if it is exact."
            self.message.say(kept, "info")
        if changed:
            self._show(name, value)  # in the unit that stands beside it
            self.edited.emit(name, value)


def _in_words(choice: str) -> str:
    """`dc-voltage` as `DC voltage`. A unit, or a choice that is worded already, stays as it is."""
    if not _CODE_NAME.fullmatch(choice):
        return choice
    words = " ".join(word.upper() if word in _ACRONYMS else word for word in choice.split("-"))
    return words[0].upper() + words[1:]


def typed(field: Field, value: Value | None) -> str:
    """A value as a box shows it: to the figures that its uncertainty earns, or else to six."""
    if not isinstance(value, Uncertain):
        return field.editable(value)
    number, spread = field.shown(value.value), field.shown_difference(value.u95)
    if not spread:
        return f"{number:.0f}" if 1e6 <= abs(number) < 1e12 else f"{number:.6g}"
    places = 1 - int(f"{spread:e}".partition("e")[2])
    return f"{round(number, places):.10g} ± {spread:.2g}" if spread < 100 else f"{number:.0f} ± {spread:.0f}"
