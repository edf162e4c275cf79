"""Small builders. Text given to them is always shown as it stands, never as markup."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ....analysis.core.errors import InputError
from ....analysis.core.fields import labelled
from .guards import guard

# None is a stretch; a pair has a stretch factor.
Item = QWidget | QLayout | None | tuple[QWidget | QLayout, int]
Editor = QLineEdit | QComboBox | QCheckBox
Box = TypeVar("Box", bound=QBoxLayout)

VERDICT_LOOKS = {"good": "info", "doubtful": "warning", "repeat": "error"}  # of a message about one


def label(text: str = "", look: str = "", *, wrap: bool = False) -> QLabel:
    """Looks: title, heading, large, muted, readout, badge, good, doubtful, repeat, info, warning, error."""
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setWordWrap(wrap)
    widget.setProperty("look", look)
    return widget


def button(
    text: str, action: Callable[[], object], look: str = "", *, tip: str = "", big: bool = False
) -> QPushButton:
    """Looks: primary, link."""
    widget = QPushButton()
    set_caption(widget, text)
    widget.setProperty("look", look)
    widget.setProperty("big", big)
    widget.setAutoDefault(False)
    set_tip(widget, tip)
    widget.clicked.connect(lambda: action())
    return widget


def line_edit(name: str, text: str = "", hint: str = "") -> QLineEdit:
    box = QLineEdit(text, placeholderText=hint)
    box.setAccessibleName(name)
    guard(box)
    return box


def combo(items: Iterable[tuple[str, object]] = (), name: str = "") -> QComboBox:
    """Each item is its text and its data. A long text does not widen the box."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    box.setAccessibleName(name)
    guard(box)
    fill(box, items)
    return box


def typed_combo(suggestions: Iterable[str], name: str) -> QComboBox:
    """A list that also takes whatever is typed."""
    box = combo(((text, text) for text in suggestions), name)
    box.setEditable(True)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setCompleter(None)  # type: ignore[arg-type]  # or COM1 could not be typed beside COM10
    return box


def line_of(box: QComboBox) -> QLineEdit:
    """Where a `typed_combo` is typed into."""
    line = box.lineEdit()
    assert line
    return line


def text_list(name: str, box: QListWidget | None = None) -> QListWidget:
    """A new list, or `box`, with lines that wrap and are never cut short."""
    box = QListWidget() if box is None else box
    box.setAccessibleName(name)
    box.setSpacing(2)
    box.setWordWrap(True)
    box.setTextElideMode(Qt.TextElideMode.ElideNone)
    box.setResizeMode(QListWidget.ResizeMode.Adjust)
    box.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    return box


def fill(box: QComboBox, items: Iterable[tuple[str, object]]) -> None:
    """Replace the items without a signal, keeping the choice where it is still among them."""
    chosen, blocked = box.currentData(), box.blockSignals(True)
    box.clear()
    for text, data in items:
        box.addItem(text, data)
    select(box, chosen)
    box.blockSignals(blocked)


def select(box: QComboBox, data: object) -> None:
    """The item with this data, or else the first."""
    box.setCurrentIndex(max(box.findData(data), 0))


def text_of(editor: Editor) -> str:
    if isinstance(editor, QCheckBox):
        return str(editor.isChecked())
    if isinstance(editor, QComboBox) and not editor.isEditable():
        return str(editor.currentData() or "")
    return (editor.text() if isinstance(editor, QLineEdit) else editor.currentText()).strip()


def set_caption(widget: QPushButton, text: str) -> None:
    widget.setText(caption_text(text))


def caption_text(text: str) -> str:
    """For a button or a menu, where a single & would vanish and take a key."""
    return text.replace("&", "&&")


def set_tip(widget: QWidget, text: str) -> None:
    widget.setToolTip(tip_text(text))


def tip_text(text: str) -> str:
    return text and f"<p>{html.escape(text)}</p>"


def set_look(widget: QWidget, look: str) -> None:
    if widget.property("look") != look:
        widget.setProperty("look", look)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


def shortcut(keys: str, parent: QWidget, action: Callable[[], object]) -> QShortcut:
    """Works while `parent` is on show. A text box that has the focus keeps the keys it needs."""
    made = QShortcut(QKeySequence(keys), parent)
    made.setAutoRepeat(False)
    made.activated.connect(lambda: action())
    return made


def row(*items: Item, margin: int = 0, spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 6) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def holder(layout: QLayout, look: str = "") -> QFrame:
    """A widget around a layout. Looks: card, chosen, bar."""
    frame = QFrame()
    frame.setProperty("look", look)
    frame.setLayout(layout)
    return frame


def scrolling(widget: QWidget) -> QScrollArea:
    """Scrolls only once `widget` can be squeezed no further. It keeps its parent's background."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(inner := _Squeezed())
    inner.column.addWidget(widget)
    area.viewport().setAutoFillBackground(False)
    inner.setAutoFillBackground(False)
    return area


def clear(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()
        elif (inner := item.layout()) is not None:
            clear(inner)


class Message(QLabel):
    """One message, where the thing happened. It takes no room while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setProperty("look", "error")  # a label takes its padding only from its first look
        self.setWordWrap(True)
        self.setMinimumWidth(1)  # a long path must not widen the window
        self.hide()

    def say(self, text: str, look: str = "error") -> None:
        self.setText(text)
        set_look(self, look)
        self.setVisible(bool(text))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Show bad input from the block here, and clear the last message."""
        self.say("")
        try:
            yield
        except InputError as error:
            self.say(labelled(error))
        except OSError as error:
            self.say(f"{error.filename}: {error.strerror}." if error.filename else str(error))


class _Squeezed(QWidget):
    """Where any text wraps, a scroll area would give every plot and list its preferred height."""

    def __init__(self) -> None:
        super().__init__()
        self.column = column()
        self.setLayout(self.column)

    def heightForWidth(self, width: int) -> int:
        return self.column.minimumHeightForWidth(width)


def _filled(layout: Box, items: Iterable[Item], margin: int, spacing: int) -> Box:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        inner, stretch = item if isinstance(item, tuple) else (item, 0)
        if inner is None:
            layout.addStretch(1)
        elif isinstance(inner, QLayout):
            layout.addLayout(inner, stretch)
        else:
            layout.addWidget(inner, stretch)
    return layout
