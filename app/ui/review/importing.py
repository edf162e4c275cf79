"""The Import tab: how another program's file is read. It is corrected once, and applied to all."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from PySide6.QtCore import Signal

from ....analysis.core.cure import Cure
from ....analysis.core.dataset import Dataset
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.core.run import sample_rate
from ....analysis.importers.files import READ_FIELDS
from ....analysis.importers.roles import guess_roles, settings_from_name
from ....analysis.storage.edits import Edit, SavedReading, overlaid, saved_reading
from ...results import importing
from ...results.importing import Preview, Use
from ...rig import Rig
from ..widgets.builders import (
    button,
    clear,
    column,
    combo,
    fill,
    holder,
    label,
    row,
    scrolling,
    select,
    set_caption,
)
from ..widgets.cures import ProblemView
from ..widgets.form import FieldForm
from ..widgets.formula_box import FormulaBox
from ..widgets.tasks import Task
from .import_columns import OWN, ColumnTable
from .library import Library
from .page import Page

_MOST_COLUMNS = 200  # that are offered for a role
_MOST_WARNINGS = 8
_OPTIONS = {field.name: field for field in READ_FIELDS}


class ImportPage(Page):
    applied = Signal()

    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.preview: Preview | None = None
        self.warnings: list[ProblemView] = []
        self._source = Path()
        self._saved: SavedReading | None = None
        self._zeros: Mapping[str, str] = {}
        self._formulas: Mapping[str, str] = {}
        self.task, self.problem = Task(self), ProblemView()
        self.problem.chosen.connect(self._cure)
        self.task.refused.connect(self._unreadable)
        rigs = ((rig.title, name) for name, rig in library.rigs.items())
        self.rig, self.preset = combo([("None: only look at it", ""), *rigs], "Rig"), combo(name="Device")
        self.dataset = combo(name="Data set")
        for box in (self.rig, self.dataset):
            box.activated.connect(lambda _: self._show_rig())
        self._dataset_row = holder(row(label("Columns of"), (self.dataset, 1)))
        self.columns = ColumnTable()
        self.columns.changed.connect(self._offer_formula)
        self.worked_out, self.formula = combo(name="Worked out"), FormulaBox()
        self.worked_out.activated.connect(lambda _: self._offer_formula())
        caption = row(
            label("No column holds it? Work out"), (self.worked_out, 1), label("from your own channels:")
        )
        self._formula_row = holder(column(caption, self.formula))
        self.options = FieldForm(READ_FIELDS)
        self.options.setFixedWidth(290)
        self.options.edited.connect(lambda *_: self._read(first=False))
        self.facts, self.assumed = label(wrap=True), label(look="muted", wrap=True)
        self.facts.setMinimumWidth(1)
        self.apply = button("", lambda: self._apply(self._files(chosen=True)))
        self.apply_all = button("", lambda: self._apply(self._files(chosen=False)), "primary")
        self._warnings = column(spacing=4)
        choices = row(label("Rig"), (self.rig, 1), label("Device"), (self.preset, 1))
        reading = row(column(self.options, None), (column(self.assumed, None), 1), spacing=16)
        parts = (
            self.facts,
            self._warnings,
            choices,
            self._dataset_row,
            self.columns,
            self._formula_row,
            reading,
        )
        self._body = scrolling(holder(column(*parts, None, margin=8, spacing=10)))
        foot = column(self.problem, row(None, self.apply, self.apply_all), margin=8)
        self.setLayout(column((self._body, 1), foot, spacing=0))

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
        zeros, formulas = (overlaid({}, first.edits, kind) for kind in ("zero", "formula"))
        state = first.source, saved_reading(first.edits), zeros, formulas
        if state != (self._source, self._saved, self._zeros, self._formulas):
            self._source, self._saved, self._zeros, self._formulas = state
            given = self._saved.settings if self._saved else {}
            texts = {name: given.get(name, field.default) for name, field in _OPTIONS.items()}
            self.options.set_values(
                {name: _OPTIONS[name].parse(text) for name, text in texts.items() if text}
            )
            self._read(first=True)

    def _files(self, *, chosen: bool) -> list[Path]:
        outcomes = self.library.chosen if chosen else self.library.outcomes
        return list(filter(Path.is_file, dict.fromkeys(outcome.source for outcome in outcomes)))

    def _settings(self) -> dict[str, str]:
        """The reading options that are not automatic, and whatever else was saved with them."""
        saved = self._saved_for_rig().settings
        texts = {name: _OPTIONS[name].editable(value) for name, value in self.options.values().items()}
        typed = {name: text for name, text in texts.items() if text != str(_OPTIONS[name].default)}
        return {name: text for name, text in saved.items() if name not in _OPTIONS} | typed

    def _rig(self) -> Rig | None:
        return self.library.rigs.get(self.rig.currentData())

    def _saved_for_rig(self) -> SavedReading:
        return self._saved if self._saved and self._saved.rig == self.rig.currentData() else SavedReading()

    def _read(self, *, first: bool) -> None:
        self.problem.show_problem(None)
        try:
            settings = self._settings()
        except InputError as error:
            self.problem.show_problem(error)
            return
        source, rigs = self._source, list(self.library.rigs.values())
        self.facts.setText(f"Reading {source.name}…")
        self._allow(False)
        self.task.start(
            lambda _: importing.preview(source, settings, rigs), lambda found: self._show(found, first)
        )

    def _allow(self, allowed: bool) -> None:
        self.apply.setEnabled(allowed)
        self.apply_all.setEnabled(allowed)

    def _cure(self, cure: Cure) -> None:
        """Take a suggested option, or show where it is given."""
        self.options.ask_for(cure.name)
        self._body.ensureWidgetVisible(self.options.editors[cure.name])
        if cure.value:
            with suppress(InputError):  # the form says which of its boxes is wrong
                chosen = {cure.name: _OPTIONS[cure.name].parse(cure.value)}
                self.options.set_values(self.options.values() | chosen)
            self._read(first=False)

    def _unreadable(self, error: InputError) -> None:
        self.preview = None
        self.facts.setText(self._source.name)
        self.columns.show_uses([], None)
        self._dataset_row.hide()
        self._offer_formula()
        self._show_notes()
        self.options.expand()
        self._complain(error.message.removeprefix(f"{self._source}: "), error.cures)

    def _complain(self, message: str, cures: Sequence[Cure]) -> None:
        """Columns are chosen in the table, so only the options get buttons."""
        own = [cure for cure in cures if cure.kind == "setting" and cure.name in _OPTIONS]
        self.problem.show_problem(InputError(message, cures=own), READ_FIELDS)

    def _show(self, found: Preview, first: bool) -> None:
        before, self.preview, contents = self.preview, found, found.contents
        kind = f"{contents.format}, SIMULATED" if contents.simulated else contents.format
        self.facts.setText(f"{self._source.name} ({kind}). {_sizes(contents.datasets)}.")
        self._allow(True)
        fill(self.dataset, [(dataset.name, index) for index, dataset in enumerate(contents.datasets)])
        self._dataset_row.setVisible(len({tuple(_headings(dataset)) for dataset in contents.datasets}) > 1)
        if first or before is None:
            select(self.rig, self._saved.rig if self._saved else found.rig)
            select(self.dataset, found.dataset_with(self._saved_for_rig().roles))
        elif before.contents.rows == contents.rows and self._same_columns():
            self.columns.update_values(self._dataset(found).columns[:_MOST_COLUMNS])  # corrections stand
            self._show_notes()
            return
        self._show_rig(keep=not first)

    def _dataset(self, found: Preview) -> Dataset:
        return found.contents.datasets[self.dataset.currentIndex()]

    def _same_columns(self) -> bool:
        shown = [(boxes.column.name, boxes.column.unit) for boxes in self.columns.rows]
        return self.preview is not None and shown == _headings(self._dataset(self.preview))

    def _show_rig(self, keep: bool = False) -> None:
        """Fill the table for the chosen rig. With `keep`, columns that are in use stay as they are."""
        rig, found, saved = self._rig(), self.preview, self._saved_for_rig()
        presets = [(rig.preset(name).title, name) for name in rig.preset_names] if rig else []
        fill(self.preset, [("Other: I will enter its settings", ""), *presets])
        if not keep:
            select(self.preset, saved.preset)
        self.preset.setEnabled(bool(presets))
        if found is None:
            return
        dataset, rows = self._dataset(found), found.contents.rows
        guessed = guess_roles(dataset, rig.reduction, rows) if rig and (saved.guess or keep) else []
        roles = [*(pair for pair in guessed if pair[0] not in dict(saved.roles)), *saved.roles]
        uses = importing.uses_of(dataset, roles, self._zeros)[:_MOST_COLUMNS]
        if keep and self._same_columns():
            with suppress(InputError):
                uses = importing.keeping(self.columns.uses(), uses)
        self.columns.show_uses(uses, importing.role_fields(rig.reduction, len(uses), rows) if rig else None)
        given = next(iter(self._formulas.keys() & set(self._unfilled_roles(uses))), "")
        self._offer_formula()
        select(self.worked_out, given)
        self.formula.line.setText(self._formulas.get(given, ""))
        self._offer_formula()
        self._show_notes()

    def _unfilled_roles(self, uses: Sequence[Use]) -> dict[str, Field]:
        rig = self._rig()
        if rig is None:
            return {}
        groups = importing.unmet(rig.reduction, [use.name for use in uses if use.name])
        return {role: rig.reduction.channel(role) for group in groups for role in group}

    def _offer_formula(self) -> None:
        """Where a role has no column, the user's own channels may make it, as two scales make a torque."""
        try:
            uses = self.columns.uses()
        except InputError:  # something is still being typed
            return
        rig, roles = self._rig(), self._unfilled_roles(uses)
        channels = importing.channel_fields(uses, rig.reduction) if rig else {}
        offered = bool(roles) and any(boxes.role.currentData() == OWN for boxes in self.columns.rows)
        self._formula_row.setVisible(offered)
        fill(self.worked_out, [(field.label, name) for name, field in roles.items() if offered])
        if rig and offered:
            reduction = rig.reduction
            self.formula.set_context(
                self.worked_out.currentData(), channels, reduction.settings, reduction.channels
            )

    def _show_notes(self) -> None:
        """The file's warnings, each with what would settle it, and what was assumed."""
        clear(self._warnings)
        self.warnings = []
        self.assumed.clear()
        if self.preview is None:
            return
        contents, rig = self.preview.contents, self._rig()
        for finding in contents.warnings[:_MOST_WARNINGS]:
            view = ProblemView()
            self._warnings.addWidget(view)
            view.show_problem(finding, READ_FIELDS, "warning")
            view.chosen.connect(self._cure)
            self.warnings.append(view)
        lines = [*(finding.message for finding in contents.warnings[_MOST_WARNINGS:]), *contents.assumptions]
        if rig:
            labels = {field.name: field.label for field in rig.reduction.settings}
            named = settings_from_name(self._source.name, rig.reduction)
            lines += [f"{labels[name]} is {text}, as the file's name says." for name, text in named.items()]
        self.assumed.setText("\n".join(lines) or "Nothing had to be assumed.")

    def _apply(self, sources: Sequence[Path]) -> None:
        self.problem.show_problem(None)
        try:
            edits = self._edits()
        except InputError as error:
            self._complain(error.message, error.cures)
            return
        for edit in edits:
            self.library.edit(edit, sources)
        self.applied.emit()

    def _edits(self) -> list[Edit]:
        """What the tab says, as edits. The way of reading comes last, since it needs the others."""
        rig = self._rig()
        if rig is None or self.preview is None:
            return [importing.reading_edit(SavedReading(settings=self._settings()))]
        uses, formulas = self.columns.uses(), dict(self._formulas)
        if self.worked_out.currentData() and self.formula.line.text().strip():
            if self.formula.formula is None:
                raise InputError(f"The formula needs correcting. {self.formula.message.text()}")
            formulas[self.worked_out.currentData()] = self.formula.line.text().strip()
        contents = self.preview.contents
        roles = importing.roles_of(uses, contents, self._dataset(self.preview), rig.reduction, formulas)
        saved = SavedReading(
            rig=rig.name,
            preset=self.preset.currentData() or "",
            roles=tuple(roles),
            settings=self._settings(),
            guess=False,
        )
        return [
            *importing.zero_edits(uses, self._zeros),
            *(
                Edit(kind="formula", name=name, value=text)
                for name, text in formulas.items()
                if text != self._formulas.get(name)
            ),
            importing.reading_edit(saved),
        ]


def _headings(dataset: Dataset) -> list[tuple[str, str]]:
    return [(source.name, source.unit) for source in dataset.columns[:_MOST_COLUMNS]]


def _sizes(datasets: Sequence[Dataset]) -> str:
    if len(datasets) == 1:
        return _size(datasets[0])
    listed = [f"{dataset.name}: {_size(dataset)}" for dataset in datasets[:3]]
    if len(datasets) > 3:
        listed.append(f"and {len(datasets) - 3} more")
    return "; ".join(listed)


def _size(dataset: Dataset) -> str:
    rate = None if dataset.time is None else sample_rate(dataset.time[np.isfinite(dataset.time)])
    return f"{len(dataset.columns[0].values):,} rows {f'at {rate:.6g} Hz' if rate else 'with no time base'}"
