"""One model's inputs: a preset, the form, and any file or run that it reads."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from ....analysis.core.cure import Cure
from ....analysis.core.fields import Value, find
from ....analysis.core.reduction import Reduced
from ....analysis.core.settings import Settings
from ....analysis.models.model import Model
from ...folders import data_folder
from ...results.measured import measured_run
from ..widgets import files
from ..widgets.builders import button, column, combo, holder, label, row, scrolling, select, set_tip
from ..widgets.form import FieldForm
from ..widgets.tasks import TaskBar


class SourcePicker(QWidget):
    """A button that chooses a file or folder, and then its name, with a way to let go of it."""

    asked = Signal()
    cleared = Signal()

    def __init__(self, caption: str, tip: str) -> None:
        super().__init__()
        self.path: Path | None = None
        self.choose = button(caption, self.asked.emit, tip=tip)
        self.clear = button("Clear", self.cleared.emit, "link")
        self._name = label(look="muted")
        self._name.setMinimumWidth(1)
        self.setLayout(row(self.choose, (self._name, 1), self.clear))
        self.show_path(None)

    def show_path(self, path: Path | None) -> None:
        self.path = path
        self._name.setText(path.name if path else "")
        set_tip(self._name, str(path or ""))
        self.clear.setVisible(path is not None)


class InputPanel(QWidget):
    changed = Signal()

    def __init__(self, model: Model) -> None:
        super().__init__()
        self.model = model
        self.measured: Reduced | None = None
        self.presets = combo(((model.preset(name).title, name) for name in model.preset_names), "Preset")
        select(self.presets, model.first_preset)
        self.presets.setPlaceholderText("None: from the run")
        self.presets.activated.connect(lambda _: self._load_preset())
        self.form = FieldForm([field for field in model.inputs if field.name not in model.files])
        self.form.edited.connect(self._edited)
        self._refused = False
        for editor in self.form.findChildren(QLineEdit):
            editor.editingFinished.connect(self._check_refusal)
        self.loading = TaskBar()
        self._credit = label(look="muted", wrap=True)
        self.pickers = {name: self._file_picker(name) for name in model.files}
        self.run_picker = SourcePicker("Measured run…", "Choose a run's folder, to use its results here.")
        self.run_picker.asked.connect(self._choose_run)
        self.run_picker.cleared.connect(self._load_preset)
        # The form's message goes above it, where a long form cannot scroll it out of sight.
        fixed = *self.pickers.values(), self.run_picker, self.loading, self.form.message
        form = scrolling(holder(column(self.form, None)))
        self.setLayout(column(row(label("Preset"), (self.presets, 1)), self._credit, *fixed, (form, 1)))
        self.run_picker.setVisible(model.add_run is not None)
        self._load_preset()

    def settings(self) -> Settings:
        """Raises InputError for a box that is wrong."""
        paths = {name: str(picker.path) for name, picker in self.pickers.items() if picker.path}
        return Settings(self.model.inputs, {**self.form.values(), **paths})

    def cure(self, cure: Cure) -> None:
        """Go to where the input is given."""
        if cure.name in self.pickers:
            self.pickers[cure.name].choose.click()
        elif cure.name in self.form.editors:
            self.form.ask_for(cure.name)

    def _edited(self, name: str, value: Value | None) -> None:
        if value is None:  # an emptied box shows the default that will be used
            with self.form.message.catching():
                self.form.set_values(self.settings())
        self.changed.emit()

    def _check_refusal(self) -> None:
        """The form announces only good new values, but a refused one also outdates the results."""
        was, self._refused = self._refused, bool(self.form.message.text())
        if was != self._refused:
            self.changed.emit()

    def _load_preset(self) -> None:
        self.presets.setCurrentIndex(max(self.presets.currentIndex(), 0))
        name = self.presets.currentData()
        self._credit.setText(self.model.preset(name).credit)
        self.measured = None
        self.run_picker.show_path(None)
        for picked in self.pickers:
            self._use_file(picked, None)
        self._fill(self.model.settings(name))

    def _fill(self, values: Mapping[str, Value]) -> None:
        self.form.set_values({})  # so that refused text goes too
        self.form.set_values(values)
        self.form.message.say("")
        self._refused = False
        self.changed.emit()

    def _file_picker(self, name: str) -> SourcePicker:
        field = find(self.model.inputs, name)
        picker = SourcePicker(f"{field.label}…", field.help)
        picker.asked.connect(partial(self._choose_file, name, field.label))
        picker.cleared.connect(partial(self._use_file, name, None))
        picker.cleared.connect(self.changed)
        return picker

    def _choose_file(self, name: str, title: str) -> None:
        if path := files.ask_open(self, title, data_folder()):
            self._use_file(name, path)
            self.changed.emit()

    def _use_file(self, name: str, path: Path | None) -> None:
        self.pickers[name].show_path(path)
        for replaced in self.model.files[name]:
            self.form.editors[replaced].setEnabled(path is None)

    def _choose_run(self) -> None:
        if path := files.ask_folder(self, "Choose a run's folder", data_folder()):
            self.loading.start("Reading the run", lambda _: measured_run(path), self._use_run)

    def _use_run(self, measured: Reduced) -> None:
        """The run replaces the preset's measurements. What has a default, such as the scale, is kept."""
        with self.form.message.catching():
            typed = self.form.values()
            kept = {
                name: value for name, value in typed.items() if self.form.fields[name].default is not None
            }
            self.measured = measured
            self.run_picker.show_path(measured.run.path)
            self.presets.setCurrentIndex(-1)
            self._credit.setText("")
            self._fill(self.model.settings("", kept | self.model.inputs_from(measured)))
