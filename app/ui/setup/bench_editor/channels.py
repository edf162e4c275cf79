"""The editor's second page: each channel, the column or formula that it comes from, and its live value."""

from collections.abc import Callable
from functools import partial
from itertools import count
from string import digits

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from .....analysis.core.fields import in_sentence
from ....operation.calibration.draft import Draft
from ....operation.calibration.raw_feed import raw_text
from ...widgets.builders import (
    Message,
    button,
    clear,
    column,
    fill,
    holder,
    label,
    row,
    scrolling,
    select,
    set_caption,
)
from .channel_details import ChannelDetails
from .channel_row import HEADINGS, ChannelRow
from .wording import on_instrument

FORMULA = "="  # in a list of sources, where every column has a dot

_SPARE = (
    "These columns are not used yet. Press or turn a sensor to see which one moves. "
    "Choose it in a list above, or click it here to make a channel of your own."
)
_SPARE_IN_A_ROW, _MOST_SPARE = 4, 16


class ChannelsPage(QWidget):
    """The rig's roles come first, used or not, and then the operator's own channels."""

    def __init__(
        self, draft: Draft, connect: Callable[[], object], calibrate: Callable[[str], object]
    ) -> None:
        super().__init__()
        self._draft, self._connect, self._calibrate = draft, connect, calibrate
        roles = draft.rig.reduction.channels
        self._names = [f"{role.name}1" if role.numbered else role.name for role in roles]
        self._offered: list[tuple[str, str]] = []
        self.rows: dict[str, ChannelRow] = {}
        self.spare: dict[str, QPushButton] = {}
        self.details = ChannelDetails(draft)
        self.details.renamed.connect(self._renamed)
        self.details.removed.connect(self._remove)
        self.details.setFixedWidth(350)
        self.message, self.problem = Message(), Message()
        self.connect_all = button("Connect the instruments", self._connect_all, "primary")
        self.add_formula = button("Add a formula", self._add_formula, tip="A channel worked out from others")
        self.more = {
            role.name: button(f"Add a {in_sentence(role.label)}", partial(self._add_numbered, role.name))
            for role in roles
            if role.numbered
        }
        self._lay_out()
        self._show(next(iter([*draft.names, *self._names]), ""))

    def _lay_out(self) -> None:
        self._grid, self._spare_grid = QGridLayout(), QGridLayout()
        self._grid.setHorizontalSpacing(12)
        self._grid.setVerticalSpacing(5)
        self._grid.setColumnStretch(1, 1)
        for place, width in ((0, 120), (4, 100), (5, 80)):
            self._grid.setColumnMinimumWidth(place, width)
        for place in range(_SPARE_IN_A_ROW):
            self._spare_grid.setColumnStretch(place, 1)
        self._table = scrolling(holder(column(self._grid, None)))
        self._spare_box = holder(column(label(_SPARE, "muted", wrap=True), self._spare_grid, spacing=4))
        tools = row(*self.more.values(), self.add_formula, None, self.connect_all)
        left = holder(
            column((self._table, 1), self._spare_box, self.problem, self.message, tools, margin=10), "card"
        )
        self.setLayout(row((left, 1), self.details, margin=6))

    def showEvent(self, event: object) -> None:
        self.refresh()

    def refresh(self) -> None:
        draft, values = self._draft, self._draft.formula_values()
        self._names += [name for name in draft.names if name not in self._names]
        self._names = _numbered_together(self._names)
        if self._names != list(self.rows):
            self._build_rows()
        if self._names and not self.details.shown:
            self.details.choose(self._names[0])
        sources = draft.columns()
        self._offer_sources(sources)
        self._offer_spare(sources)
        self._show_values(values)
        self.connect_all.setVisible(not all(map(draft.connections.session_of, draft.tables)))
        problems = [f"{name}: {problem}" for name in draft.tables if (problem := draft.problem(name))]
        self.problem.say("\n".join(problems), "warning")
        self.add_formula.setEnabled(bool(draft.channels))
        self.details.refresh(values.get(self.details.shown))

    def _show_values(self, formula_values: dict[str, float | str]) -> None:
        draft, sound = self._draft, self._draft.sound_formulas()
        needed = {role for group in draft.rig.reduction.missing(draft.names) for role in group}
        for name, line in self.rows.items():
            line.name.setChecked(name == self.details.shown)
            value = formula_values.get(name)
            if channel := draft.channels.get(name):
                latest = draft.feed.latest
                line.show_measured(channel, latest.get(channel.source), draft.reading(name, latest))
            elif name in sound:
                line.show_worked_out(sound[name].field.format(value if isinstance(value, float) else None))
            elif name not in draft.formulas:
                line.show_unused(name in needed)
            elif draft.formulas[name].strip():
                line.show_worked_out("—", "Has a mistake", "repeat")
            else:
                line.show_worked_out("—", "Not typed yet", "doubtful")

    def _build_rows(self) -> None:
        clear(self._grid)
        for place, heading in enumerate(HEADINGS):
            side = Qt.AlignmentFlag.AlignRight if heading in ("Raw", "Value") else Qt.AlignmentFlag.AlignLeft
            self._grid.addWidget(label(heading, "muted"), 0, place, side)
        self.rows, self._offered = {}, []
        for index, name in enumerate(self._names, 1):
            line = ChannelRow(
                self._draft.field(name), partial(self._show, name), partial(self._begin_calibration, name)
            )
            line.source.activated.connect(partial(self._wire, name))
            self.rows[name] = line
            for place, cell in enumerate(line.cells):
                self._grid.addWidget(cell, index, place)

    def _offer_sources(self, sources: list[str]) -> None:
        draft = self._draft
        offered = [("Not used", ""), *((self._title(source), source) for source in sources)]
        offered.append(("A formula", FORMULA))
        for name, line in self.rows.items():
            if offered != self._offered:
                fill(line.source, offered)
            is_open = line.source.view().isVisible()
            for index, source in enumerate(sources, 1):  # an open list shows every column's live value
                line.source.setItemText(index, self._with_value(source) if is_open else self._title(source))
            if not is_open:
                otherwise = FORMULA if name in draft.formulas else ""
                select(line.source, draft.channels[name].source if name in draft.channels else otherwise)
        self._offered = offered

    def _offer_spare(self, sources: list[str]) -> None:
        used = {channel.source for channel in self._draft.channels.values()}
        spare = [source for source in sources if source not in used][:_MOST_SPARE]
        if spare != list(self.spare):
            clear(self._spare_grid)
            self.spare = {source: button("", partial(self._add_channel, source)) for source in spare}
            for index, choice in enumerate(self.spare.values()):
                choice.setMinimumWidth(1)  # so that a changing number does not move the others
                self._spare_grid.addWidget(choice, *divmod(index, _SPARE_IN_A_ROW))
        for source, choice in self.spare.items():
            set_caption(choice, self._with_value(source))
        self._spare_box.setVisible(bool(spare))

    def _title(self, source: str) -> str:
        return on_instrument(source, is_only_one=len(self._draft.tables) == 1)

    def _with_value(self, source: str) -> str:
        value = self._draft.feed.latest.get(source)
        return self._title(source) if value is None else f"{self._title(source)}:  {raw_text(value)}"

    def _add_numbered(self, stem: str) -> None:
        name = next(role for number in count(1) if (role := f"{stem}{number}") not in self._names)
        self._names.append(name)
        self._show_new(name)

    def _add_channel(self, source: str) -> None:
        self._show_new(self._draft.add_channel(source))

    def _add_formula(self) -> None:
        self._show_new(self._draft.add_formula())

    def _show_new(self, name: str) -> None:
        self._show(name)
        self.details.name.setFocus()
        self.details.name.selectAll()
        QTimer.singleShot(50, self, self._scroll_to_chosen)  # once the table has grown

    def _scroll_to_chosen(self) -> None:
        if line := self.rows.get(self.details.shown):
            self._table.ensureWidgetVisible(line.name)

    def _wire(self, name: str, index: int) -> None:
        draft, source = self._draft, self.rows[name].source.itemData(index)
        if source == FORMULA:
            draft.wire(name, "")
            draft.add_formula(name)
        else:
            if not (source and name in draft.channels):  # a formula that corrects its own column stays
                draft.drop_formula(name)
            draft.wire(name, source)
        self._show(name)

    def _begin_calibration(self, name: str) -> None:
        self._show(name)
        if self._draft.channels[name].unit:
            self._calibrate(name)
        else:
            self.details.message.say(
                "First give it the unit to read in, such as N for a load cell.", "warning"
            )
            self.details.sensor.form.ask_for("unit")

    def _renamed(self, old: str, new: str) -> None:
        names = [name if name != old else new for name in self._names]
        self._names = list(dict.fromkeys(names))
        self._show(new)

    def _remove(self, name: str) -> None:
        self._draft.wire(name, "")
        self._draft.drop_formula(name)
        self._names.remove(name)
        self._show(next(iter(self._names), ""))

    def _show(self, name: str) -> None:
        self.details.choose(name)
        self.refresh()

    def _connect_all(self) -> None:
        with self.message.catching():
            self._connect()


def _numbered_together(names: list[str]) -> list[str]:
    """In the same order, but with `probe2` after `probe1`."""
    stems = [name.rstrip(digits) for name in names]
    return sorted(names, key=lambda name: stems.index(name.rstrip(digits)))
