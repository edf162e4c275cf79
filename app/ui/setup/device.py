"""What is being tested: a preset, and its numbers."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QFrame

from ....analysis.core.fields import Value
from ...folders import data_folder
from ...operation.presets import save_preset
from ...rig import Rig
from ..state.preferences import recall, remember
from ..widgets import files
from ..widgets.builders import Message, button, column, combo, holder, label, row, scrolling, set_tip
from ..widgets.form import FieldForm


class DeviceChoice(QFrame):
    changed = Signal()

    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._rig = rig
        self.message = Message()
        presets = [(rig.preset(name).title, name) for name in rig.preset_names]
        self.presets = combo([*presets, ("My own numbers", "")], "Device")
        self.presets.currentIndexChanged.connect(lambda _: self._show_preset())
        self._about = label(look="muted", wrap=True)
        self.form = FieldForm(
            [
                each
                for each in rig.reduction.settings
                if each.name not in rig.controls and not each.stale_after
            ]
        )
        self.open = button("Open…", self._open, tip="Open a preset file of your own")
        self.save = button("Save…", self._save, tip="Keep these numbers as a preset of your own")
        details = scrolling(holder(column(self._about, self.form, None)))
        choice = row((self.presets, 1), self.open, self.save)
        self.setLayout(column(label("1. Device", "heading"), choice, self.message, (details, 1), margin=10))
        self._show_preset()
        if (own := recall(f"preset/{rig.name}")) and Path(own).is_file():
            self._add(Path(own))

    @property
    def preset(self) -> str:
        return str(self.presets.currentData())

    def settings(self) -> dict[str, Value | None]:
        values = self.form.values()
        return {name: values.get(name) for name in self.form.fields}

    def change(self, values: Mapping[str, Value]) -> None:
        self.form.set_values({**self.form.values(), **values})
        if any(self.form.fields[name].advanced for name in values):
            self.form.expand()

    def suit(self, model: str, preset: str) -> None:
        """Choose the device that a model's preset describes, unless the operator has chosen their own."""
        comparisons = [each for each in self._rig.reduction.comparisons if each.model == model]
        suited = [name for each in comparisons for name, its in each.presets.items() if its == preset]
        if suited and self.preset in self._rig.preset_names and self.preset not in suited:
            self.presets.setCurrentIndex(self.presets.findData(suited[0]))

    def save_as(self) -> Path | None:
        """Ask where, save the numbers as a preset, and choose it."""
        values, own = self.settings(), Path(self.preset)
        suggested = own if own.suffix else data_folder() / f"my-{self.preset or 'device'}.toml"
        suggested.parent.mkdir(parents=True, exist_ok=True)
        if path := files.ask_save(self, "Save the device's numbers", suggested, "Presets (*.toml)"):
            save_preset(self._rig, self.preset, values, path)
            self._add(path)
        return path

    def _save(self) -> None:
        with self.message.catching():
            self.save_as()

    def _show_preset(self) -> None:
        with self.message.catching():
            preset = self._rig.preset(self.preset)
            self._about.setText(preset.description)
            set_tip(self._about, preset.credit)
            self.form.set_values(self._rig.settings(self.preset))
            self.changed.emit()

    def _open(self) -> None:
        if path := files.ask_open(self, "Open a preset", data_folder(), "Presets (*.toml)"):
            self._add(path)

    def _add(self, path: Path) -> None:
        with self.message.catching():
            title = self._rig.preset(str(path)).title
            with QSignalBlocker(self.presets):
                self.presets.removeItem(self.presets.findData(str(path)))
                self.presets.insertItem(0, title, str(path))
                self.presets.setCurrentIndex(0)
            self._show_preset()
            remember(f"preset/{self._rig.name}", str(path.absolute()))
