"""The Import tab: how another program's file is read. It is corrected once, and applied to all."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QLineEdit

from ....analysis.core.dataset import Column, Dataset
from ....analysis.core.run import sample_rate
from ....analysis.importers.files import READ_FIELDS
from ....analysis.importers.roles import settings_from_name
from ....analysis.storage.edits import SavedReading, saved_reading
from ...results.importing import Preview, Use, preview, reading_edit, role_fields, roles_of
from ...rig import Rig
from ..widgets.builders import (
    Message,
    button,
    clear,
    column,
    combo,
    fill,
    holder,
    label,
    line_edit,
    row,
    scrolling,
    select,
    set_caption,
)
from ..widgets.form import FieldForm
from ..widgets.tasks import Task
from .library import Library
from .page import Page
from .run_status import in_window_words

_MOST_COLUMNS = 200  # that are offered for a role
_FIRST_VALUES = 4
_OPTIONS = {each.name: each for each in READ_FIELDS}


class ImportPage(Page):
    applied = Signal()

    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.preview: Preview | None = None
        self.roles: list[QComboBox] = []
        self.units: list[QLineEdit] = []
        self._uses: list[Use] = []
        self._source = Path()
        self._saved: SavedReading | None = None
        self.task, self.message = Task(self), Message()
        self.task.failed.connect(self._unreadable)
        rigs = ((rig.title, name) for name, rig in library.rigs.items())
        self.rig, self.preset = combo([("None: only look at it", ""), *rigs], "Rig"), combo(name="Device")
        self.rig.activated.connect(lambda _: self._show_rig())
        self.options = FieldForm(READ_FIELDS)
        self.options.edited.connect(lambda *_: self._read(first=False))
        self.facts, self.assumed = label(wrap=True), label(look="muted", wrap=True)
        self.facts.setMinimumWidth(1)
        self._grid = QGridLayout()
        self._grid.setColumnStretch(3, 1)
        self._grid.setHorizontalSpacing(12)
        self._grid.setVerticalSpacing(3)
        self.apply = button("", lambda: self._apply(self._files(chosen=True)))
        self.apply_all = button("", lambda: self._apply(self._files(chosen=False)), "primary")
        choices = row(label("Rig"), (self.rig, 1), label("Device"), (self.preset, 1))
        columns = holder(column(self._grid, margin=8), "card")
        reading = row(column(self.options, None), (column(self.assumed, None), 1), spacing=16)
        self.options.setFixedWidth(270)
        body = scrolling(holder(column(self.facts, choices, columns, reading, None, margin=8, spacing=10)))
        foot = column(self.message, row(None, self.apply, self.apply_all), margin=8)
        self.setLayout(column((body, 1), foot, spacing=0))

    def suits(self) -> bool:
        return bool(self.library.chosen) and self.library.chosen[0].source.is_file()

    def forget(self) -> None:
        self._source = Path()

    def refresh(self) -> None:
        if not self.suits():
            return
        first = self.library.chosen[0]
        chosen, every = len(self._files(chosen=True)), len(self._files(chosen=False))
        set_caption(self.apply, "Apply to this file" if chosen == 1 else f"Apply to these {chosen} files")
        set_caption(self.apply_all, "Apply" if every == 1 else f"Apply to all {every} files")
        self.apply.setVisible(chosen < every)
        saved = saved_reading(first.edits)
        if (first.source, saved) != (self._source, self._saved):
            self._source, self._saved = first.source, saved
            given = saved.settings if saved else {}
            texts = {name: given.get(name, field.default) for name, field in _OPTIONS.items()}
            self.options.set_values(
                {name: _OPTIONS[name].parse(text) for name, text in texts.items() if text}
            )
            self._read(first=True)

    def _files(self, *, chosen: bool) -> list[Path]:
        outcomes = self.library.chosen if chosen else self.library.outcomes
        return list(filter(Path.is_file, dict.fromkeys(each.source for each in outcomes)))

    def _settings(self) -> dict[str, str]:
        """The reading options that are not automatic, and whatever else was saved with them."""
        others = {
            n: text for n, text in (self._saved.settings if self._saved else {}).items() if n not in _OPTIONS
        }
        same_rig = self._saved is not None and self._saved.rig == self.rig.currentData()
        typed = {
            n: _OPTIONS[n].editable(v) for n, v in self.options.values().items() if v != _OPTIONS[n].default
        }
        return (others if same_rig else {}) | typed

    def _rig(self) -> Rig | None:
        return self.library.rigs.get(self.rig.currentData())

    def _read(self, *, first: bool) -> None:
        with self.message.catching():
            source, settings, rigs = self._source, self._settings(), list(self.library.rigs.values())
            self.facts.setText(f"Reading {source.name}…")
            self._allow(False)
            self.task.start(lambda _: preview(source, settings, rigs), lambda found: self._show(found, first))

    def _allow(self, allowed: bool) -> None:
        self.apply.setEnabled(allowed)
        self.apply_all.setEnabled(allowed)

    def _unreadable(self, message: str) -> None:
        self.preview = None
        self.facts.setText(self._source.name)
        self.assumed.clear()
        self._show_uses([])
        self.options.expand()
        self.message.say(in_window_words(message))

    def _show(self, found: Preview, first: bool) -> None:
        first, self.preview, contents = first or self.preview is None, found, found.contents
        sets = [f"{f'{d.name}: ' * (len(contents.datasets) > 1)}{_size(d)}" for d in contents.datasets[:6]]
        more = [f"and {len(contents.datasets) - 6} more data sets"] * (len(contents.datasets) > 6)
        kind = f"{contents.format}{', SIMULATED' * contents.simulated}"
        self.facts.setText(f"{self._source.name} ({kind}). {'; '.join(sets + more)}.")
        self._allow(True)
        names = [each.name for each in contents.datasets[0].columns[:_MOST_COLUMNS]]
        if first:
            select(self.rig, self._saved.rig if self._saved else found.rig)
        if first or names != [each.column.name for each in self._uses]:
            self._show_rig()
        else:  # the operator's corrections stand
            pairs = zip(self._corrected(), contents.datasets[0].columns, strict=False)
            self._show_uses([replace(use, column=new) for use, new in pairs])

    def _show_rig(self) -> None:
        rig, found = self._rig(), self.preview
        saved = self._saved if rig and self._saved and self._saved.rig == rig.name else SavedReading()
        presets = [(rig.preset(name).title, name) for name in rig.preset_names] if rig else []
        fill(self.preset, [("Other: I will enter its settings", ""), *presets])
        select(self.preset, saved.preset)
        self.preset.setEnabled(bool(presets))
        if found:
            guessed = found.guesses[rig.name] if rig and saved.guess else []
            roles = [*(pair for pair in guessed if pair[0] not in dict(saved.roles)), *saved.roles]
            self._show_uses(found.uses(roles)[:_MOST_COLUMNS])

    def _show_uses(self, uses: list[Use]) -> None:
        rig = self._rig()
        fields = role_fields(rig.reduction, len(uses)) if rig else {}
        clear(self._grid)
        self._uses, self.roles, self.units = uses, [], []
        for place, title in enumerate(("Column", "Unit", "Use as", "First values")):
            self._grid.addWidget(label(title, "muted"), 0, place)
        for line, use in enumerate(uses, 1):
            name = use.column.name
            unit = line_edit(f"Unit of {name}", use.unit)
            role = combo(
                [("—", ""), *((field.label, key) for key, field in fields.items())], f"Role of {name}"
            )
            select(role, use.role)
            unit.setFixedWidth(70)
            role.setFixedWidth(150)
            values = label(_first_values(use.column), "muted")
            values.setMinimumWidth(1)
            for place, cell in enumerate((label(name[:28]), unit, role, values)):
                self._grid.addWidget(cell, line, place)
            for box in (unit, role):
                box.setEnabled(rig is not None)
            self.roles.append(role)
            self.units.append(unit)
        self._show_assumptions(rig)

    def _show_assumptions(self, rig: Rig | None) -> None:
        if self.preview:
            contents = self.preview.contents
            named = settings_from_name(self._source.name, rig.reduction) if rig else {}
            lines = [
                *(f"Assumed: {each}" for each in contents.assumptions),
                *(f"From the file's name: {name} = {text}." for name, text in named.items()),
                *(f"Warning: {each.message}" for each in contents.warnings),
            ]
            self.assumed.setText(in_window_words("\n".join(lines)) or "Nothing had to be assumed.")

    def _corrected(self) -> list[Use]:
        boxes = zip(self._uses, self.roles, self.units, strict=True)
        return [Use(use.column, role.currentData(), unit.text().strip()) for use, role, unit in boxes]

    def _apply(self, sources: Sequence[Path]) -> None:
        with self.message.catching():
            rig = self._rig()
            saved = SavedReading(
                rig=self.rig.currentData(),
                preset=self.preset.currentData() or "",
                roles=tuple(roles_of(self._corrected(), rig.reduction)) if rig else (),
                settings=self._settings(),
                guess=rig is None,
            )
            self.library.edit(reading_edit(saved), sources)
            self.applied.emit()


def _size(dataset: Dataset) -> str:
    rate = None if dataset.time is None else sample_rate(dataset.time[np.isfinite(dataset.time)])
    return f"{len(dataset.columns[0].values):,} rows {f'at {rate:.6g} Hz' if rate else 'with no time base'}"


def _first_values(column: Column) -> str:
    known = column.values[np.isfinite(column.values)][:_FIRST_VALUES]
    return ",  ".join(f"{each:.6g}" for each in known) or "no numbers"
