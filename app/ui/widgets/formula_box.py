"""A box for a formula, which points at a mistake as it is typed."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.extras import is_column_reference
from ....analysis.core.fields import Field
from ....analysis.formulas.formula import Formula, check_formula
from ....analysis.formulas.functions import FUNCTIONS
from ....analysis.formulas.syntax import FormulaError
from .builders import Message, column, label, set_look, set_tip
from .theme import theme

_HOW = f"Give a quantity in brackets, as in force * [50 mm]. Functions: {', '.join(FUNCTIONS)}."
_MOST_SETTINGS_NAMED = 6
_LEAST_UNDERLINE = 8  # pixels, for something that is missing at the end


class _UnderlinedLine(QLineEdit):
    mistake: tuple[int, int] | None = None  # its first character, and the one after its last

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.mistake is None:
            return
        text, width_of = self.text(), self.fontMetrics().horizontalAdvance
        origin = self.cursorRect().center().x() - width_of(text[: self.cursorPosition()])
        left, right = (origin + width_of(text[:place]) for place in self.mistake)
        with QPainter(self) as painter:
            length = max(right - left, _LEAST_UNDERLINE)
            painter.fillRect(left, self.height() - 5, length, 3, QColor(theme.colours.repeat))


class FormulaBox(QWidget):
    """`formula` is what `line` holds, or None while that is empty or wrong."""

    checked = Signal()  # after each change of the text, or of what it may use

    def __init__(self) -> None:
        super().__init__()
        self.formula: Formula | None = None
        self._name = ""
        self._channels: Mapping[str, Field] = {}
        self._settings: Sequence[Field] = ()
        self._roles: Sequence[Field] = ()
        self.line = _UnderlinedLine(placeholderText="Such as force * [50 mm]")
        self.line.setAccessibleName("Formula")
        self.line.textChanged.connect(lambda _: self._check())
        set_tip(self.line, _HOW)
        self.message, self._names = Message(), label(look="muted", wrap=True)
        self._names.setMinimumWidth(1)
        self.setFocusProxy(self.line)
        self.setLayout(column(self.line, self.message, self._names, spacing=3))

    def set_context(
        self, name: str, channels: Mapping[str, Field], settings: Sequence[Field], roles: Sequence[Field] = ()
    ) -> None:
        """Say which channel the formula makes, and what it may use, as `check_formula` takes them."""
        self._name, self._channels, self._settings, self._roles = name, channels, settings, roles
        numbers = [field.name for field in settings if field.kind in ("number", "integer")]
        columns = [name for name in channels if is_column_reference(name)]
        names = [name for name in channels if name not in columns] + numbers[:_MOST_SETTINGS_NAMED]
        more = " and other settings" if len(numbers) > _MOST_SETTINGS_NAMED else ""
        raw = f", or a raw column, as {columns[-1]}" if columns else ""
        self._names.setText(f"It may use {', '.join(names)}{more}{raw}.")
        set_tip(self._names, f"Settings: {', '.join(numbers)}.")
        self._check()

    def _check(self) -> None:
        text = self.line.text()
        self.formula, self.line.mistake = None, None
        self.message.say("")
        try:
            if text.strip():
                name = self._name or "result"
                self.formula = check_formula(name, text, self._channels, self._settings, self._roles)
                unit = units.pretty(self.formula.field.shown_unit)
                self.message.say(f"This is in {unit}." if unit else "This is a plain number.", "info")
        except InputError as error:
            if isinstance(error, FormulaError):
                self.line.mistake = error.start, error.end
            self.message.say(error.message.partition(" Choose from:")[0])  # the names stand below
        set_look(self.line, "invalid" if text.strip() and self.formula is None else "")
        self.line.update()
        self.checked.emit()
