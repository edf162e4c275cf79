"""The Channels tab: adding or correcting a formula or a zero, and making a channel of a raw column."""

import re

from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from ....analysis.core import units
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ....analysis.storage.edits import Edit
from ...results.channel_survey import ChannelSurvey, survey, try_edit
from ..widgets.builders import (
    Item,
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
from ..widgets.formula_box import FormulaBox
from ..widgets.table import TableView
from ..widgets.tasks import Task
from .library import Library, stamp
from .page import Page

_SECONDS = Field("Seconds", "Seconds", "s")
_FORMULA, _ZERO, _COLUMN = range(3)


class ChannelEditsPage(Page):
    """It lists the first chosen run's channels. Each change is tried on that run before it is saved."""

    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.survey = ChannelSurvey({}, {}, {}, {}, {})
        self._surveyed: object = None
        self.task, self.trial, self.message = Task(self), Task(self), Message()
        for task in (self.task, self.trial):
            task.failed.connect(self.message.say)
        self.table = TableView()
        self.table.clicked.connect(lambda index: self._take_up(self._names()[index.row()]))
        self.jobs, forms = QTabBar(expanding=False, drawBase=False), QStackedWidget()
        for title, form in (
            ("A formula", self._formula_form()),
            ("A zero", self._zero_form()),
            ("A raw column", self._column_form()),
        ):
            self.jobs.addTab(title)
            forms.addWidget(form)
        self.jobs.currentChanged.connect(forms.setCurrentIndex)
        self.jobs.currentChanged.connect(lambda _: self.message.say(""))
        adding = row(label("Add or correct", "heading"), self.jobs, None, spacing=12)
        card = holder(column(adding, self.message, forms, margin=10), "card")
        self.setLayout(column(scrolling(holder(column(self.table, card, None, margin=8, spacing=10)))))

    def suits(self) -> bool:
        return self.library.rig is not None and all(outcome.sampled for outcome in self.library.chosen)

    def refresh(self) -> None:
        if not self.suits():
            return
        first = self.library.chosen[0]
        wanted = first.source, first.name, [stamp(edit) for edit in first.edits]
        if wanted != self._surveyed:
            self._surveyed = wanted
            self.task.start(lambda _: survey(first.source, first.name, self.library.reading()), self._show)

    def ask_for_column(self, name: str) -> None:
        """Offer to read the channel `name` from a raw column."""
        self.jobs.setCurrentIndex(_COLUMN)
        self.column_name.setText(name)
        self.raw.setFocus()

    def _formula_form(self) -> QWidget:
        self.name, self.formula = line_edit("Name of the formula", hint="name"), FormulaBox()
        self.name.setFixedWidth(130)
        self.name.textChanged.connect(lambda _: self._check_formula())
        self.name.returnPressed.connect(self.formula.setFocus)
        self.formula.line.returnPressed.connect(self._use_formula)
        self.use_formula = button("Use this formula", self._use_formula, "primary")
        self.drop_formula = button("Remove it", lambda: self._try("formula", self.name.text().strip(), None))
        self.formula.checked.connect(lambda: self.use_formula.setEnabled(self.formula.formula is not None))
        named = row(column(row(self.name, label("=")), None), (self.formula, 1))
        about = "It is charted and reported like a sensor. With a sensor's name, it takes that one's place."
        return _form(about, named, row(self.use_formula, self.drop_formula, None))

    def _zero_form(self) -> QWidget:
        self.zeroed = combo(name="Channel to zero")
        self.zero_start, self.zero_end = line_edit("Zero from"), line_edit("Zero to")
        for box in (self.zero_start, self.zero_end):
            box.setFixedWidth(66)
            box.returnPressed.connect(self._use_zero)
        self.use_zero = button("Use this zero", self._use_zero, "primary")
        self.drop_zero = button("Remove it", lambda: self._try("zero", self.zeroed.currentData(), None))
        seconds = label("from"), self.zero_start, label("to"), self.zero_end, label("s")
        about = "Give seconds in which it should have read nothing, or drag over them in Traces."
        return _form(about, row((self.zeroed, 1), *seconds), row(self.use_zero, self.drop_zero, None))

    def _column_form(self) -> QWidget:
        self.raw = combo(name="Raw column")
        self.column_name = line_edit("Name of the channel", hint="thrust")
        self.scale = line_edit("One unit of the column", hint="N, or 0.002 N")
        self.raw.activated.connect(lambda _: self.column_name.clear())
        self.scale.returnPressed.connect(self._use_column)
        self.use_column = button("Make it a channel", self._use_column, "primary")
        named = row((self.raw, 1), label("as"), (self.column_name, 1))
        scaled = row(label("One unit of the column is"), (self.scale, 1))
        about = "A run keeps every column that its instruments sent, even those that the bench did not use."
        return _form(about, named, scaled, row(self.use_column, None))

    def _names(self) -> list[str]:
        return list(dict.fromkeys([*self.survey.channels, *self.survey.formulas]))

    def _show(self, found: ChannelSurvey) -> None:
        self.survey = found
        headings = ["Channel", "In formulas", "From", "Zeroed in Review on"]
        self.table.show_text(headings, list(map(self._row, self._names())))
        self.table.setColumnHidden(len(headings) - 1, not found.zeros)
        self.table.fit_rows(8, wrapped=2)
        fill(self.zeroed, ((field.label, name) for name, field in found.channels.items()))
        used = {origin.partition("[")[0] for origin in found.origins.values()}
        unused_first = sorted(found.columns, key=lambda name: name in used)
        fill(self.raw, ((f"{name} (in use)" if name in used else name, name) for name in unused_first))
        self._check_formula()

    def _row(self, name: str) -> list[str]:
        field, formula = self.survey.channels.get(name), self.survey.formulas.get(name)
        origin = f"= {formula}" if formula else self.survey.origins.get(name, "the file")
        zero = self.survey.zeros.get(name, "")
        seconds = f"{zero.replace(':', ' to ')} s" if ":" in zero else zero
        return [field.heading if field else "Does not work", name, origin, seconds]

    def _take_up(self, name: str) -> None:
        """Put a listed channel into the forms, to be corrected."""
        select(self.zeroed, name)
        start, colon, end = self.survey.zeros.get(name, "").partition(":")
        self.zero_start.setText(start if colon else "")
        self.zero_end.setText(end)
        if name in self.survey.formulas:
            self.name.setText(name)
            self.formula.line.setText(self.survey.formulas[name])
        if self.jobs.currentIndex() != _ZERO:
            self.jobs.setCurrentIndex(_FORMULA if name in self.survey.formulas else _ZERO)

    def _check_formula(self) -> None:
        name, rig = self.name.text().strip(), self.library.rig
        self.drop_formula.setVisible(name in self.survey.formulas)
        if rig:
            self.formula.set_context(name, self.survey.usable, rig.reduction.settings, rig.reduction.channels)

    def _use_formula(self) -> None:
        name = self.name.text().strip()
        if not name:
            self.message.say("Give the formula a name, such as drag.")
            self.name.setFocus()
        elif self.formula.formula:
            self._try("formula", name, self.formula.line.text().strip())

    def _use_zero(self) -> None:
        with self.message.catching():
            if not (self.zero_start.text().strip() and self.zero_end.text().strip()):
                raise InputError("Type the first and the last second of the zero.")
            start, end = (_SECONDS.parse_number(box.text()).value for box in (self.zero_start, self.zero_end))
            self._try("zero", self.zeroed.currentData(), f"{start:.10g}:{end:.10g}")

    def _use_column(self) -> None:
        if raw := self.raw.currentData():
            header = raw.rpartition(".")[2] if self.library.chosen[0].source.is_dir() else raw
            name = self.column_name.text().strip() or re.sub(r"\W+", "_", header).strip("_").lower()
            scale = self.scale.text().strip() or units.pretty(self.survey.columns[raw])
            self._try("channel", name, f"{raw}[{scale}]" if scale else raw)

    def _try(self, kind: str, name: str, value: str | None) -> None:
        first, edit = (
            self.library.chosen[0],
            Edit.model_validate({"kind": kind, "name": name, "value": value}),
        )
        self.message.say("")
        self.trial.start(
            lambda _: try_edit(first.source, first.name, self.library.reading(), edit),
            lambda _: self.library.edit(edit),
        )


def _form(about: str, *rows: Item) -> QWidget:
    return holder(column(label(about, "muted", wrap=True), *rows, None))
