"""The editor's second page: a column for each of the rig's channels, with its live value."""

from collections.abc import Callable
from functools import partial
from itertools import count

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.fields import Field
from ....operation.calibration.draft import Draft
from ...widgets.builders import (
    Message,
    button,
    clear,
    column,
    combo,
    fill,
    holder,
    label,
    row,
    scrolling,
    set_look,
    set_tip,
)
from .channel_details import ChannelDetails

_HEADINGS = ("Channel", "Column", "Raw", "Reading", "Calibration", "")


class ChannelRow:
    def __init__(self, field: Field, show: Callable[[], object], calibrate: Callable[[], object]) -> None:
        self.field = field
        self.name = button(
            field.label, show, tip=f"{field.help} Click for its unit, scale and limits.".strip()
        )
        self.name.setCheckable(True)
        self.source = combo(name=f"Column for {field.label}")
        self.raw, self.reading, self.state = label(look="muted"), label(look="large"), label()
        self.calibrate = button("Calibrate…", calibrate, "link")
        for each in (self.raw, self.reading):
            each.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            each.setFixedWidth(100)
        self.cells = self.name, self.source, self.raw, self.reading, self.state, self.calibrate


class ChannelsPage(QWidget):
    def __init__(
        self, draft: Draft, connect: Callable[[], object], calibrate: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._draft, self._connect, self._calibrate = draft, connect, calibrate
        self.rows: dict[str, ChannelRow] = {}
        self.details = ChannelDetails(draft)
        self.message = Message()
        self.connect_all = button("Connect the instruments", self._connect_all, "primary")
        self._sources: list[str] | None = None
        self._grid = QGridLayout()
        self._grid.setSpacing(10)
        self._grid.setColumnStretch(1, 1)
        declared = draft.rig.reduction.channels
        self.more = {
            each.name: button(f"Add a {each.label.lower()}", partial(self._add, each.name), "link")
            for each in declared
            if each.numbered
        }
        hint = label("Press or turn a sensor, and see which column moves.", "muted", wrap=True)
        table = scrolling(holder(column(self._grid, row(*self.more.values(), None), None)))
        left = holder(column((table, 1), self.message, row((hint, 1), self.connect_all), margin=10), "card")
        self.details.setFixedWidth(330)
        self.setLayout(row((left, 1), self.details, margin=6))
        self._roles = [f"{each.name}1" if each.numbered else each.name for each in declared]
        self._roles += [role for role in draft.channels if role not in self._roles]
        self._build()
        self._show(next(iter(draft.channels), self._roles[0]))

    def showEvent(self, event: object) -> None:
        self._sources = None  # the instruments may have changed
        self.refresh()

    def refresh(self) -> None:
        draft = self._draft
        if self._sources is None or not draft.feed.latest.keys() <= set(self._sources):
            self._sources = draft.columns()
            for role, line in self.rows.items():
                fill(line.source, [("Not used", ""), *((each, each) for each in self._sources)])
                channel = draft.channels.get(role)
                line.source.setCurrentIndex(line.source.findData(channel.source if channel else ""))
        needed = {role for group in draft.rig.reduction.missing(draft.channels) for role in group}
        for role, line in self.rows.items():
            self._show_values(line, draft.channels.get(role), role in needed)
            line.name.setChecked(role == self.details.role)
        self.connect_all.setVisible(bool(draft.tables.keys() - draft.sessions.keys()))
        self.details.refresh()

    def _show_values(self, line: ChannelRow, channel: Channel | None, needed: bool) -> None:
        draft = self._draft
        for index in range(1, line.source.count()):  # an open list shows every column's live value
            source = line.source.itemData(index)
            value = draft.feed.latest.get(source) if line.source.view().isVisible() else None
            line.source.setItemText(index, source if value is None else f"{source}    {value:.6g}")
        raw = draft.feed.latest.get(channel.source) if channel else None
        reading = draft.reading(line.field.name, draft.feed.latest) if channel else None
        line.raw.setText("" if raw is None else f"{raw:.7g}")
        if channel and reading is not None:
            line.reading.setText(f"{reading:.5g} {units.pretty(channel.unit)}")
        else:
            line.reading.setText("—" if channel else "")
        text, look = _calibration_state(channel) if channel else ("Needed" * needed, "doubtful")
        line.state.setText(text)
        set_look(line.state, look)
        set_tip(line.state, channel.calibration.method if channel and channel.calibration else "")
        line.calibrate.setVisible(channel is not None)

    def _build(self) -> None:
        clear(self._grid)
        for place, heading in enumerate(_HEADINGS):
            side = (
                Qt.AlignmentFlag.AlignRight if heading in ("Raw", "Reading") else Qt.AlignmentFlag.AlignLeft
            )
            self._grid.addWidget(label(heading, "muted"), 0, place, side)
        for place in (4, 5):
            self._grid.setColumnMinimumWidth(place, 90)
        self.rows, self._sources = {}, None
        for index, role in enumerate(self._roles, 1):
            field = self._draft.rig.reduction.channel(role)
            self.rows[role] = line = ChannelRow(
                field, partial(self._show, role), partial(self._calibrate, role)
            )
            line.source.activated.connect(partial(self._wire, role))
            for place, cell in enumerate(line.cells):
                self._grid.addWidget(cell, index, place)

    def _add(self, stem: str) -> None:
        self._roles.append(next(role for n in count(1) if (role := f"{stem}{n}") not in self._roles))
        self._build()
        self._show(self._roles[-1])

    def _wire(self, role: str, index: int) -> None:
        self._draft.wire(role, self.rows[role].source.itemData(index))
        self._show(role)

    def _show(self, role: str) -> None:
        self.details.show_role(role)
        self.refresh()

    def _connect_all(self) -> None:
        with self.message.catching():
            self._connect()


def _calibration_state(channel: Channel) -> tuple[str, str]:
    if channel.calibration:
        return channel.calibration.date.isoformat(), "good"
    return ("None yet", "doubtful") if (channel.scale, channel.offset) == (1, 0) else ("Typed", "muted")
