"""What is being tested: its name, its kind and its numbers. Every change is saved at once."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame

from ....analysis.core.fields import Value
from ...folders import data_folder
from ...operation.presets import differs, is_own, kind_field, save_preset
from ...operation.setup import lasting_fields
from ...rig import Rig
from ..state.current_test import CurrentTest
from ..state.preferences import DeviceMemory, recall, remember
from ..widgets import files
from ..widgets.builders import (
    Message,
    button,
    column,
    combo,
    fill,
    holder,
    label,
    line_edit,
    row,
    scrolling,
    select,
    set_tip,
)
from ..widgets.form import FieldForm

_ROOM_FOR_ALL = 620  # pixels
NEW_DEVICE = "A new device"
_STARTING_POINT = "Change a number or the name, and it becomes a device of your own."


class DeviceChoice(QFrame):
    changed = Signal()  # another device, or another name or kind

    def __init__(self, rig: Rig, test: CurrentTest) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._rig, self._test, self._shelf = rig, test, test.devices
        self.message, self.note = Message(), Message()
        self.presets = combo(name="Device")
        self.presets.currentIndexChanged.connect(lambda _: self._show_device())
        self.name = line_edit("Name", hint="Name your device")
        self.name.editingFinished.connect(self._rename)
        self.kind = combo(((kind, kind) for kind in rig.kinds), "Kind")
        self.kind.activated.connect(lambda _: self._change_kind())
        self._about = label(look="muted", wrap=True)
        self.form = FieldForm(lasting_fields(rig))
        self.form.edited.connect(self._edited)
        self.open = button("Open a file…", self._open, "link", tip="A device that someone has sent you")
        self.save = button("Save a copy…", self._save, "link", tip="To send this device to someone")
        links = row(self.open, self.save, None, spacing=14)
        body = column(self.form, self._about, links, None)
        body.setContentsMargins(0, 0, 4, 0)  # clear of the scroll bar
        details = scrolling(holder(body))
        naming = row(label("Name"), (self.name, 1), self.kind)
        parts = label("1. Device", "heading"), self.presets, naming, self.note, self.message, (details, 1)
        self.setLayout(column(*parts, margin=10))
        self.kind.setVisible(bool(rig.kinds))
        self._shelf.saved.connect(self._saved)
        for signal in (test.started, test.ended, test.entered, test.renamed):
            signal.connect(self._show_numbers)
        self.choose(recall(f"preset/{rig.name}", rig.default_preset))

    @property
    def preset(self) -> str:
        return str(self.presets.currentData())

    @property
    def memory(self) -> DeviceMemory:
        return DeviceMemory(self._rig.name, self.preset)

    def settings(self) -> dict[str, Value | None]:
        values = self.form.values()
        return {name: values.get(name) for name in self.form.fields}

    def choose(self, preset: str) -> None:
        """A device that is not there leaves a new one chosen, so that no other's numbers pass for its own."""
        own = [(name, path) for path, name in self._shelf.own(self._rig).items()]
        published = [(f"Published: {self._rig.preset(name).title}", name) for name in self._rig.preset_names]
        with QSignalBlocker(self.presets):
            fill(self.presets, [*own, (NEW_DEVICE, ""), *published])
            is_listed = self.presets.findData(preset) >= 0
            select(self.presets, preset if is_listed else "")
        self._show_device()
        if not is_listed:
            self.message.say(
                f"{Path(preset).name} has gone, or cannot be read. Open it to see why.", "warning"
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.oldSize().height() < _ROOM_FOR_ALL <= event.size().height():
            self.form.expand()

    def leave(self) -> None:
        """Take in what is being typed, and then follow nothing more: another rig's card takes its place."""
        if typing := self.focusWidget():
            typing.clearFocus()
        self.blockSignals(True)

    def change(self, values: Mapping[str, Value]) -> None:
        self._shelf.change(self._rig, self.preset, values)
        if any(self.form.fields[name].advanced for name in values):
            self.form.expand()

    def save_as(self) -> Path | None:
        """Ask where, save the device there, and choose that file."""
        values = self.settings()
        suggested = data_folder() / f"{Path(self.preset).stem or 'device'}.toml"
        suggested.parent.mkdir(parents=True, exist_ok=True)
        if path := files.ask_save(self, "Save a copy of the device", suggested, "Devices (*.toml)"):
            save_preset(self._rig, self.preset, values, path)
            self._add(path)
        return path

    @property
    def _is_under_test(self) -> bool:
        return self._test.device == (self._rig.name, self.preset)

    def _show_device(self) -> None:
        with self.message.catching():
            preset, own = self._rig.preset(self.preset), is_own(self.preset)
            self.name.setText(preset.title if self.preset else "")
            self.name.setCursorPosition(0)
            hint = "It is saved as you type." if own or not self.preset else _STARTING_POINT
            self._about.setText(f"{preset.description} {hint}".strip())
            set_tip(self._about, preset.credit)
            select(self.kind, self._shelf.kind(self._rig, self.preset))
            self.form.revert()
            self._show_numbers()
            remember(f"preset/{self._rig.name}", self.preset)
            self.changed.emit()

    def _show_numbers(self) -> None:
        """During its test, a device's numbers are the ones that the test is using."""
        session, names = self._test.session, self._test.names
        with self.message.catching():
            settings = (
                session.settings if session and self._is_under_test else self._rig.settings(self.preset)
            )
            self.form.set_values(settings)
            own = self._rig.kinds.get(self.kind.currentData(), ())
            of_any_kind = {name for names in self._rig.kinds.values() for name in names}
            chosen_above = [field.name] if (field := kind_field(self._rig)) else []
            self.form.arrange(promoted=own, hidden={*chosen_above, *of_any_kind - {*own, *settings}})
        if names is None or (self._is_under_test and names.device == self.name.text()):
            self.note.say("")
        elif self._is_under_test:
            self.note.say(
                f"The test under way uses these numbers, but is of {names.device} until you press "
                "Rename on the Test screen.",
                "info",
            )
        else:
            self.note.say(
                f"The test under way is of {names.device}. This device is for the next one.", "warning"
            )

    def _edited(self, name: str, value: Value | None) -> None:
        with self.message.catching():
            if self._is_under_test:
                self._test.enter(name, value)
            if differs(self._rig.settings(self.preset), name, value):
                self._shelf.change(self._rig, self.preset, {name: value})

    def _rename(self) -> None:
        with self.message.catching():
            present = self._rig.preset(self.preset).title if self.preset else ""
            wanted = self.name.text().strip()
            self.name.setText(present)
            if wanted != present:
                self._shelf.rename(self._rig, self.preset, wanted)

    def _change_kind(self) -> None:
        with self.message.catching():
            if self.kind.currentData() == self._shelf.kind(self._rig, self.preset):
                return
            before = self._rig.settings(self.preset)
            self._shelf.change_kind(self._rig, self.preset, self.kind.currentData())
            after = self._rig.settings(self.preset)
            for name in self.form.fields:
                if self._is_under_test and differs(before, name, after.get(name)):
                    self._test.enter(name, after.get(name))

    def _saved(self, rig: str, before: str, after: str) -> None:
        if rig == self._rig.name:
            self.choose(after if before == self.preset else self.preset)

    def _save(self) -> None:
        with self.message.catching():
            self.save_as()

    def _open(self) -> None:
        if path := files.ask_open(self, "Open a device", data_folder(), "Devices (*.toml)"):
            with self.message.catching():
                self._add(path)

    def _add(self, path: Path) -> None:
        self.choose(self._shelf.add_file(self._rig, path))
