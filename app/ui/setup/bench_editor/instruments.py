"""The editor's first page: add instruments, connect them, and see what they send."""

import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QComboBox, QFormLayout, QListWidget, QPlainTextEdit, QSizePolicy, QWidget

from .....analysis.core.errors import InputError
from .....analysis.storage.documents import MistakeError
from .....devices.bench import Device, driver_names, load_driver
from .....devices.drivers import ports
from .....devices.drivers.modbus.registers import read_profile
from .....devices.drivers.serial.arduino import SKETCH, Arduino
from ....folders import data_folder
from ....operation.calibration.draft import Draft
from ....operation.calibration.port_bench import USUAL_DRIVER
from ....operation.calibration.raw_feed import raw_text
from ...widgets import files
from ...widgets.builders import (
    Message,
    button,
    clear,
    column,
    combo,
    holder,
    label,
    line_edit,
    row,
    scrolling,
    set_caption,
    set_look,
)
from ...widgets.table import TableView
from .options import OptionsForm, Table
from .port_list import chosen_port, offer_ports, serial_number_of

_LINES_SHOWN = 40


class InstrumentsPage(QWidget):
    """`busy` says why ports must be left alone, or nothing."""

    form: OptionsForm

    def __init__(self, draft: Draft, busy: Callable[[], str]) -> None:
        super().__init__()
        self._draft, self._busy = draft, busy
        self._ports = [] if busy() else ports.list_ports()
        self.current = ""
        self._has_form = False
        self._shown: Table = {}  # what the form held when it was last taken into the draft
        self.list = QListWidget()
        self.list.setAccessibleName("Instruments")
        self.list.setSpacing(3)
        self.list.currentRowChanged.connect(self._choose)
        self.add = button("Add an instrument", self._add)
        self.remove = button("Remove", self._remove, "link", tip="Its channels go with it")
        self.name = line_edit("Name")
        self.name.editingFinished.connect(self._rename)
        self.driver = combo(_driver_choices(), "Kind of instrument")
        self.driver.activated.connect(lambda _: self._change_driver())
        self.connect_button = button("Connect", self._toggle, "primary", tip="Only reads: nothing will move")
        self.rescan = button("Look for ports again", self._rescan, "link")
        self.sketch = button("Save the Arduino sketch…", self._save_sketch, "link")
        self.message, self.problem = Message(), Message()
        self.state, self._help = label(look="muted"), label(look="muted", wrap=True)
        self.columns, self.lines = TableView(), QPlainTextEdit(readOnly=True)
        self.lines.setAccessibleName("Raw lines")
        self.lines.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.lines.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self._about, self._form_slot, self._sheet_slot = label(look="muted", wrap=True), column(), column()
        self._lay_out()
        if not draft.tables:
            draft.add(USUAL_DRIVER)
        self._show_list(0)

    def _lay_out(self) -> None:
        names = holder(column((self.list, 1), self.add, self.remove, margin=10), "card")
        names.setFixedWidth(165)
        head = QFormLayout(verticalSpacing=4)
        head.addRow("Name", self.name)
        head.addRow("What it is", self.driver)
        links = column(self.rescan, self.sketch, spacing=0)
        options = column(head, self._about, self._form_slot, links, None)
        options.setContentsMargins(0, 0, 4, 0)  # clear of the scroll bar
        form_area = scrolling(holder(options))
        settings = column((form_area, 1), self._help)
        self._help.setFixedHeight(2 * self.fontMetrics().lineSpacing() + 2)
        for part in (form_area, self.columns, self.lines):  # they scroll, so that the page need not
            part.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
        received = row(
            (column(label("Columns", "muted"), (self.columns, 1)), 2),
            (column(label("Lines, as they arrive", "muted"), (self.lines, 1)), 3),
        )
        live = column(row(self.connect_button, (self.state, 1)), self.message, self.problem, (received, 1))
        self._sheets = holder(self._sheet_slot)
        self._sheets.setFixedHeight(170)
        self._details = holder(
            column((row((settings, 1), (live, 1), spacing=16), 1), self._sheets, margin=10), "card"
        )
        self.setLayout(row(names, (self._details, 1), margin=6))

    def refresh(self) -> None:
        draft, name = self._draft, self.current
        for index, listed in enumerate(draft.tables):
            self.list.item(index).setText(f"{listed}\n{self._state(listed)}")
        is_connected, health = name in draft.connections.sessions, draft.connections.health(name)
        set_caption(self.connect_button, "Disconnect" if is_connected else "Connect")
        set_look(self.connect_button, "" if draft.connections.session_of(name) else "primary")
        text = self._state(name)
        if health and health.rows and not health.problem:
            text += f" {raw_text(health.rate, 2)} times a second"
            text += f", {health.rejected} bad lines" if health.rejected else ""
        self.state.setText(text)
        self._help.setText(self.form.help if self._has_form else "")
        self.problem.say(draft.problem(name))
        rows = [(column, raw_text(value)) for column, value in draft.feed.columns(name).items()]
        if rows != self.columns.rows or not rows:
            at = self.columns.verticalScrollBar().value()
            self.columns.show_text(["Column", "Raw value"], rows)
            self.columns.verticalScrollBar().setValue(at)
        lines = "\n".join(list(draft.feed.lines[name])[-_LINES_SHOWN:])
        if lines != self.lines.toPlainText():
            self.lines.setPlainText(lines)
            self.lines.verticalScrollBar().setValue(self.lines.verticalScrollBar().maximum())

    def connect_all(self) -> None:
        """Each that is not yet connected."""
        draft = self._draft
        waiting = [name for name in draft.tables if not draft.connections.session_of(name)]
        if waiting and (reason := self._busy()):
            raise InputError(reason)
        unfinished = []
        for name in waiting:
            try:
                draft.connect(name)
            except InputError:
                unfinished.append(name)
        if unfinished:
            raise InputError(f"The instrument {unfinished[0]} is not filled in yet. See the first page.")

    def commit(self) -> None:
        """Take what the form holds into the draft."""
        if self.current and self._has_form:
            self._follow_port()
            table = self._draft.tables[self.current]
            if (typed := self.form.table()) != self._shown:
                self._draft.set_table(self.current, {"driver": table["driver"], **typed})
                self._shown = typed

    def _state(self, name: str) -> str:
        session = self._draft.connections.session_of(name)
        if self._draft.problem(name):
            return "Not working"
        if session is None:
            return "Not connected"
        return "Reading" if self._draft.feed.columns(name) else "Open" if session.connected else "Connecting…"

    def _show_list(self, index: int) -> None:
        self.list.clear()
        self.list.addItems(list(self._draft.tables))
        self.list.setCurrentRow(min(index, self.list.count() - 1))
        self.refresh()

    def _choose(self, index: int) -> None:
        self.current = list(self._draft.tables)[index] if 0 <= index < len(self._draft.tables) else ""
        self._details.setEnabled(bool(self.current))
        self.remove.setEnabled(bool(self.current))
        self.name.setText(self.current)
        self._show_form()

    def _show_form(self) -> None:
        self._has_form = False
        clear(self._form_slot)
        clear(self._sheet_slot)
        with self.message.catching():
            if self.current:
                self._build_form(self._draft.tables[self.current])

    def _build_form(self, table: dict[str, object]) -> None:
        self.driver.setCurrentIndex(self.driver.findData(table["driver"]))
        kind = load_driver(str(table["driver"]))
        self._about.setText((kind.__doc__ or "").strip().partition("\n")[0])
        self.form = form = OptionsForm(kind.Options, table)
        form.changed.connect(self._edited)
        self._form_slot.addWidget(form)
        for sheet in form.sheets.values():
            about = label(f"{sheet.option.title}. {sheet.option.info.description}.", "muted")
            self.remove_register = button("Remove row", sheet.remove_chosen, "link")
            self.copy_profile = button("Copy the profile's registers here", self._copy_profile, "link")
            self._sheet_slot.addLayout(row(about, None, self.copy_profile, self.remove_register, spacing=14))
            self.copy_profile.setVisible("profile" in form.editors)
            self._sheet_slot.addWidget(sheet)
        self._sheets.setVisible(bool(form.sheets))
        self.sketch.setVisible(issubclass(kind, Arduino))
        self.rescan.setVisible("port" in form.editors)
        self._offer_ports()
        self._shown, self._has_form = form.table(), True

    def _offer_ports(self) -> None:
        if isinstance(box := self.form.editors.get("port"), QComboBox):
            offer_ports(box, self._ports)

    def _follow_port(self) -> None:
        """A port that is chosen brings its serial number. One that is typed must not keep the old board's."""
        if isinstance(box := self.form.editors.get("port"), QComboBox):
            texts = {"port": chosen_port(box)}
            if texts["port"] != self._shown.get("port", ""):
                texts["serial_number"] = serial_number_of(texts["port"], self._ports)
            self.form.show_texts(**texts)

    def _edited(self) -> None:
        with self.message.catching():
            self.commit()

    def _add(self) -> None:
        self._draft.add(USUAL_DRIVER)
        self._show_list(len(self._draft.tables))

    def _remove(self) -> None:
        index, name, self.current = self.list.currentRow(), self.current, ""
        self._draft.remove(name)
        self._show_list(index)

    def _rename(self) -> None:
        if self.current and (name := self.name.text().strip()) != self.current:
            with self.message.catching():
                self._draft.rename(self.current, name)
                self.current = name
            self.name.setText(self.current)

    def _change_driver(self) -> None:
        table, driver = self._draft.tables[self.current], self.driver.currentData()
        if driver != table["driver"]:
            with self.message.catching():
                takes = load_driver(driver).Options.model_fields
                kept: Table = {
                    key: table[key] for key in ("port", "serial_number") if key in table and key in takes
                }
                self._draft.set_table(self.current, {"driver": driver, **kept})
                self._show_form()

    def _toggle(self) -> None:
        with self.message.catching():
            if self.current in self._draft.connections.sessions:
                self._draft.connections.disconnect(self.current)
                return
            self.commit()
            try:
                Device.from_table(self._draft.tables[self.current])
            except MistakeError as error:
                raise InputError(self.form.explain(error)) from None
            if reason := self._busy():
                raise InputError(reason)
            self._draft.connect(self.current)
        self.refresh()

    def _rescan(self) -> None:
        with self.message.catching():
            if reason := self._busy():
                raise InputError(reason)
            self._ports = ports.list_ports()
            self._offer_ports()

    def _copy_profile(self) -> None:
        with self.message.catching():
            if not (name := self.form.text("profile")):
                raise InputError("Choose a register profile first.")
            sheet, registers = self.form.sheets["registers"], read_profile(name).registers
            shipped = {key: register.model_dump(exclude_none=True) for key, register in registers.items()}
            sheet.show_entries(shipped | sheet.entries())
            self.commit()

    def _save_sketch(self) -> None:
        if folder := files.ask_folder(self, "Save the sketch in", data_folder()):
            with self.message.catching():
                path = _copy_sketch(folder)
                self.message.say(f"Open {path} in the Arduino IDE, upload it, and press Connect.", "info")


def _driver_choices() -> list[tuple[str, str]]:
    """Each driver's title and name, with the usual one first."""
    titles = {name: name for name in sorted(driver_names(), key=lambda name: name != USUAL_DRIVER)}
    for name in titles:
        with suppress(InputError):  # one that cannot be loaded says why when it is chosen
            titles[name] = load_driver(name).title or name
    return [(title, name) for name, title in titles.items()]


def _copy_sketch(parent: Path) -> Path:
    """The Arduino IDE wants a sketch in a folder of its own name."""
    path = parent / SKETCH.stem / SKETCH.name
    if path.exists() and path.read_bytes() != SKETCH.read_bytes():
        raise InputError(f"{path} is there already, and differs. Move it, or choose another folder.")
    path.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(SKETCH, path)
    return path
