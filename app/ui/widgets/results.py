"""A result's numbers, uncertainty budget and warnings."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field, in_sentence
from ....analysis.core.results import VERDICTS, Finding, Result, Table
from ....analysis.core.uncertainty import Uncertain
from ...results.headline import Headline
from ...results.labels import left_out_notes
from .builders import button, clear, column, holder, label, scrolling
from .cures import ProblemView
from .display_units import displayed
from .table import TableView
from .wrapping import unbroken

_COPIED = Field("result", "Result"), Field("value", "Value"), Field("unit", "Unit")
_FEWEST_METRICS, _FEWEST_SOURCES, _MOST_SOURCES = 4, 3, 7  # rows on show; the rest scroll
_SPACING = 4  # pixels
_LEAST_SHARE = 1e-9  # what is left of a source that cancels


class Warnings(QWidget):
    """The worst first, each with its cures. It takes no room when there are none."""

    cure_chosen = Signal(object)

    def __init__(self, *, offers_cures: bool = False) -> None:
        super().__init__()
        self.findings: Sequence[Finding] = ()
        self.problems: list[ProblemView] = []
        self._offers_cures = offers_cures
        self._list = column(spacing=3)
        self.setLayout(self._list)
        self.hide()

    def show_findings(self, findings: Sequence[Finding], fields: Sequence[Field] = ()) -> None:
        """`fields` are the settings and channels whose labels word the cures."""
        if findings != self.findings:
            clear(self._list)
            self.problems = []
            for finding in sorted(findings, key=lambda finding: -VERDICTS.index(finding.verdict)):
                self._list.addWidget(problem := ProblemView())
                shown = (
                    finding if self._offers_cures else Finding(finding.code, finding.message, finding.verdict)
                )
                problem.show_problem(shown, fields)
                problem.chosen.connect(self.cure_chosen)
                self.problems.append(problem)
        self.findings = findings
        self.setVisible(bool(findings))


class ResultView(QWidget):
    """Choosing a row shows where its uncertainty comes from. What spoils a result stands above it."""

    def __init__(self, *, offers_cures: bool = False) -> None:
        super().__init__()
        self.result: Result | None = None
        self.metrics, self.budget = TableView(), TableView()
        self.metrics.selectionModel().currentRowChanged.connect(lambda index, _: self._choose(index.row()))
        self.warnings, self.notes = Warnings(offers_cures=offers_cures), Warnings(offers_cures=offers_cures)
        self._budget_title = label(look="muted", wrap=True)
        self._listed: list[tuple[Field, Uncertain]] = []
        self._chosen: tuple[str, str] | None = None  # a metric's name and label: rigs share names
        self.left_out = label(look="muted", wrap=True)
        self.left_out.hide()
        self.why = button("Why are some results missing?", self._toggle_reasons, "link")
        self._others = self.warnings, self.why, self._budget_title, self.budget, self.notes
        parts = self.warnings, self.metrics, self.why, self.left_out, *self._others[2:]
        self.setLayout(column(scrolling(holder(column(*parts, None, spacing=_SPACING)))))
        self.show_result(None)

    def show_result(self, result: Result | None, fields: Sequence[Field] = ()) -> None:
        """`fields` are as for `Warnings.show_findings`."""
        self.result, result = result, result or Result(())
        self._listed = [
            (displayed(field), result.metrics[field.name])
            for field in result.fields
            if field.name in result.metrics
        ]
        copied = [(field.label, _as_shown(field, metric), field.shown_unit) for field, metric in self._listed]
        uncertain = any(metric.standard for _, metric in self._listed)
        self.metrics.show_text(
            ["Result", "Value (95%)" if uncertain else "Value"],
            [(field.label, field.format(metric)) for field, metric in self._listed],
            Table("results", "Results", _COPIED, copied),
        )
        self.metrics.explain(result.fields)
        self.metrics.setVisible(bool(self._listed))
        harmless = [finding for finding in result.warnings if finding.verdict == "good"]
        self.warnings.show_findings([found for found in result.warnings if found not in harmless], fields)
        self.notes.show_findings(harmless, fields)
        reasons = left_out_notes(result)
        self.left_out.setText("\n".join(reasons))
        self.why.setVisible(bool(reasons and self._listed))
        if not self._listed or not reasons or left_out_notes(result, [result.lead]):
            self.left_out.setVisible(bool(reasons))
        chosen, lead = self._chosen, result.lead_field
        rows = {(field.name, field.label): index for index, (field, _) in enumerate(self._listed)}
        wanted = chosen, lead and (lead.name, lead.label)
        index = next((rows[key] for key in wanted if key in rows), 0)
        self.metrics.selectRow(index)
        self._chosen = chosen  # only the operator's own choice outlasts a result
        self._show_budget(index)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()

    def _toggle_reasons(self) -> None:
        self.left_out.setVisible(self.left_out.isHidden())

    def _share_height(self) -> None:
        """The metrics and the budget share the height that the rest leave, so that both stay in sight."""
        heights = [
            part.heightForWidth(self.width()) if part.hasHeightForWidth() else part.minimumSizeHint().height()
            for part in self._others
            if not part.isHidden() and part is not self.budget
        ]
        row = self.metrics.verticalHeader().defaultSectionSize()
        room = self.height() - sum(heights) - _SPACING * (len(heights) + 1)
        rows = room // row - (2 if self.budget.isHidden() else 3)  # less headings
        left_over = max(rows - len(self.metrics.rows), rows // 2, _FEWEST_SOURCES)
        sources = min(len(self.budget.rows), left_over, _MOST_SOURCES)
        self.budget.fit_rows(min(left_over, _MOST_SOURCES), wrapped=2)
        self.metrics.fit_rows(max(rows - sources, _FEWEST_METRICS), wrapped=0)

    def _choose(self, index: int) -> None:
        if 0 <= index < len(self._listed):
            field, _ = self._listed[index]
            self._chosen = field.name, field.label
        self._show_budget(index)

    def _show_budget(self, index: int) -> None:
        rows: list[tuple[str, str, str]] = []
        if 0 <= index < len(self._listed):
            field, metric = self._listed[index]
            self._budget_title.setText(f"Where the ± of {in_sentence(field.label)} comes from")
            rows = _budget_rows(metric)
        self.budget.show_text(["Share", "Kind", "Source"], rows)
        self.budget.setVisible(bool(rows))
        self._budget_title.setVisible(bool(rows))
        self._share_height()


def headline_text(headline: Headline) -> str:
    """In the display unit, with a number that no line break divides."""
    return unbroken(headline.text_in(displayed(headline.field)))


def _budget_rows(metric: Uncertain) -> list[tuple[str, str, str]]:
    """The sources by their share of the variance, then the inputs that were taken as exact."""
    rows = [
        (f"{share.fraction:.0%}", "random" if share.random else "systematic", share.name)
        for share in metric.budget()
        if share.fraction > _LEAST_SHARE
    ]
    return rows + [("—", "no ± given", name) for name in metric.exact_inputs()]


def _as_shown(field: Field, metric: Uncertain) -> Uncertain:
    scale, offset = units.conversion(field.unit, field.shown_unit)
    return metric * scale + offset
