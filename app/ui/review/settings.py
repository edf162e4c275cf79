"""The Settings tab: correcting a setting or a calibration, for one run or many."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from PySide6.QtWidgets import QGridLayout, QLineEdit, QWidget

from ....analysis.core import units
from ....analysis.core.channel import Channel
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, Value, in_sentence
from ....analysis.core.run import Run
from ....analysis.core.uncertainty import Uncertain
from ....analysis.storage.edits import Edit, SavedReading, saved_reading
from ....analysis.storage.recalibration import line_of
from ...folders import data_folder
from ...results.importing import reading_edit
from ...results.labels import label_of
from ...rig import Rig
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
)
from ..widgets.form import FieldForm
from .library import Library
from .page import Page

_SCALE, _OFFSET = Field("Scale", "Scale"), Field("Offset", "Offset")


class SettingsPage(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self._forms: dict[str, FieldForm] = {}
        self._stack = column()
        self._heading = label(look="heading")
        self.preset = combo(name="Device")
        self.preset.activated.connect(lambda _: self._choose_preset())
        self._device = holder(row(label("Start from"), (self.preset, 1)))
        self.calibration = CalibrationBox(library)
        about = label("The results follow each change. The recorded data is not touched.", "muted", wrap=True)
        self._left = scrolling(
            holder(column(self._heading, about, self._device, self._stack, None, margin=4))
        )
        self.setLayout(row((self._left, 3), (self.calibration, 2), margin=4, spacing=14))

    @property
    def form(self) -> FieldForm:
        rig = self.library.rig
        assert rig is not None
        if rig.name not in self._forms:
            self._forms[rig.name] = form = FieldForm(rig.reduction.settings)
            form.edited.connect(partial(self._edited, form))
            self._stack.addWidget(form)
        return self._forms[rig.name]

    def suits(self) -> bool:
        return self.library.rig is not None

    def refresh(self) -> None:
        rig, runs = self.library.rig, self._runs()
        if rig is None:
            return
        form = self.form
        self._left.setVisible(bool(form.fields))
        for other in self._forms.values():
            other.setVisible(other is form)
        shared = {}
        for name, editor in form.editors.items():
            differs = len({form.fields[name].editable(run.settings.get(name)) for run in runs}) > 1
            if not differs and name in runs[0].settings:
                shared[name] = runs[0].settings[name]
            if isinstance(editor, QLineEdit):
                editor.setPlaceholderText("differs" if differs else "")
        form.set_values(shared)
        self._heading.setText("Settings" if len(runs) == 1 else f"Settings of {len(runs)} runs")
        self._show_presets(rig, runs)
        self.calibration.show_runs(runs)

    def _runs(self) -> list[Run]:
        return [outcome.analysis.run for outcome in self.library.chosen if outcome.analysis]

    def _show_presets(self, rig: Rig, runs: Sequence[Run]) -> None:
        # A file's device is chosen under Import.
        self._device.setVisible(bool(rig.preset_names) and all(run.info for run in runs))
        titles = [(rig.preset(name).title, name) for name in rig.preset_names]
        fill(self.preset, [("The settings that were recorded", ""), *titles])
        saved = saved_reading(self.library.chosen[0].edits)
        select(self.preset, saved.preset if saved else "")

    def _choose_preset(self) -> None:
        self.library.edit(reading_edit(SavedReading(preset=self.preset.currentData())))

    def _edited(self, form: FieldForm, name: str, value: Value | None) -> None:
        editor = form.editors[name]
        typed = editor.text().strip() if isinstance(editor, QLineEdit) else ""
        text = None if value is None else _as_typed(form.fields[name], value, typed)
        earlier = [run.settings.optional(name) for run in self._runs()]
        differed = len({number.value for number in earlier if number}) > 1
        if differed and isinstance(value, Uncertain) and not value.u95 and any(n and n.u95 for n in earlier):
            lost = f"{form.fields[name].label} had a ± in these runs, and now has none. Type one with it."
            form.message.say(lost, "warning")
        self.library.edit(Edit(kind="setting", name=name, value=text))


def _as_typed(field: Field, value: Value, typed: str) -> str:
    """Text that means `value` to `--set`, where a bare number is SI: the operator's own, if it can be."""
    for text in (f"{typed} {field.shown_unit}".strip(), typed) if typed else ():
        with suppress(InputError):
            if field.parse(text) == value:
                return text
    return f"{field.editable(value)} {field.shown_unit}".strip()


class CalibrationBox(QWidget):
    def __init__(self, library: Library) -> None:
        super().__init__()
        self._library = library
        self._channels: dict[str, list[Channel]] = {}
        self._shown: object = None
        self.channel = combo(name="Channel to recalibrate")
        self.channel.activated.connect(lambda _: self._show_channel())
        self.scale, self.offset = line_edit("Scale", hint="differs"), line_edit("Offset", hint="differs")
        self._formula = label(look="muted", wrap=True)
        self.apply = button("Use this line", self._typed)
        self.from_bench = button("Take it from a bench file…", self._from_bench)
        self.message = Message()
        grid = QGridLayout()
        for place, (title, box) in enumerate((("Scale", self.scale), ("Offset", self.offset))):
            grid.addWidget(label(title), place, 0)
            grid.addWidget(box, place, 1)
            box.returnPressed.connect(self._typed)
        about = label(
            "A corrected one is applied to the raw readings that each run keeps.", "muted", wrap=True
        )
        parts = self.channel, self._formula, grid, self.apply, self.from_bench, self.message
        self.setLayout(column(label("Calibration", "heading"), about, *parts, None, margin=4))

    def show_runs(self, runs: Sequence[Run]) -> None:
        self._channels = {}
        for role, channel in (pair for run in runs if run.info for pair in run.info.channels.items()):
            self._channels.setdefault(role, []).append(channel)
        fill(self.channel, ((label_of(runs[0], role), role) for role in self._channels))
        self.setVisible(bool(self._channels))
        if self._channels:
            self._show_channel()

    def _show_channel(self) -> None:
        channels = self._channels[self.channel.currentData()]
        if channels == self._shown:
            return
        self._shown, first = channels, channels[0]
        self.message.say("")
        zeroed = " It stays zeroed where it was." if any(channel.zero for channel in channels) else ""
        self._formula.setText(f"scale × {first.source} + offset, in {units.pretty(first.unit)}.{zeroed}")
        for box, values in (
            (self.scale, {channel.scale for channel in channels}),
            (self.offset, {channel.offset for channel in channels}),
        ):
            box.setText(f"{values.pop():.7g}" if len(values) == 1 else "")

    def _typed(self) -> None:
        role = self.channel.currentData()
        with self.message.catching():
            scale = _SCALE.parse_number(self.scale.text()).value
            offset = _OFFSET.parse_number(self.offset.text()).value
            if scale == 0:
                raise InputError("A scale of 0 would erase the signal.")
            unit = self._channels[role][0].unit
            self._library.edit(
                Edit(kind="calibration", name=role, value={"scale": scale, "offset": offset, "unit": unit})
            )

    def _from_bench(self) -> None:
        role, rig = self.channel.currentData(), self._library.rig
        path = files.ask_open(
            self, "The bench file with the right calibration", data_folder(), "Bench (*.toml)"
        )
        if path is None or rig is None:
            return
        with self.message.catching():
            channels = rig.read_bench(path).channels
            if role not in channels:
                has = ", ".join(in_sentence(label_of(None, name)) for name in channels) or "none"
                raise InputError(
                    f"{path.name} has no channel for {self.channel.currentText().lower()}. It has: {has}."
                )
            line = line_of(channels[role])
            self._library.edit(Edit(kind="calibration", name=role, value=line, note=f"from {path.name}"))
