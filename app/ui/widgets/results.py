"""A result's numbers, uncertainty budget and warnings."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from ....analysis.core import units
from ....analysis.core.fields import Field
from ....analysis.core.results import VERDICTS, Finding, Result, Table
from ....analysis.core.uncertainty import Uncertain
from .builders import VERDICT_LOOKS, Message, clear, column, holder, label, scrolling
from .table import TableView

_COPIED = Field("result", "Result"), Field("value", "Value"), Field("unit", "Unit")


class Warnings(QWidget):
    """The worst first. It takes no room when there are none."""

    def __init__(self) -> None:
        super().__init__()
        self.findings: Sequence[Finding] = ()
        self._list = column(spacing=3)
        self._area = scrolling(holder(column(self._list, None)))
        self.setLayout(column(self._area))
        self.hide()

    def show_findings(self, findings: Sequence[Finding]) -> None:
        if [each.message for each in findings] != [each.message for each in self.findings]:
            clear(self._list)
            for finding in sorted(findings, key=lambda each: -VERDICTS.index(each.verdict)):
                self._list.addWidget(message := Message())
                message.say(finding.message, VERDICT_LOOKS[finding.verdict])
        self.findings = findings
        self.setVisible(bool(findings))


class ResultView(QWidget):
    """Choosing a row shows where its uncertainty comes from."""

    def __init__(self) -> None:
        super().__init__()
        self.result: Result | None = None
        self.metrics = TableView()
        self.metrics.selectionModel().currentRowChanged.connect(
            lambda index, _: self._show_budget(index.row())
        )
        self.budget = TableView()
        self.budget.setMaximumHeight(126)
        self.warnings = Warnings()
        self._budget_title = label(look="muted", wrap=True)
        self._listed: list[tuple[Field, Uncertain]] = []
        self._chosen = ""
        self.setLayout(
            column((self.metrics, 5), self._budget_title, (self.budget, 2), (self.warnings, 2), spacing=4)
        )
        self.show_result(None)

    def show_result(self, result: Result | None) -> None:
        self.result, result = result, result or Result(())
        self._listed = [
            (each, result.metrics[each.name]) for each in result.fields if each.name in result.metrics
        ]
        copied = [(field.label, _as_shown(field, metric), field.shown_unit) for field, metric in self._listed]
        uncertain = any(metric.parts for _, metric in self._listed)
        self.metrics.show_text(
            ["Result", "Value (95%)" if uncertain else "Value"],
            [(field.label, field.format(metric)) for field, metric in self._listed],
            Table("results", "Results", _COPIED, copied),
        )
        self.metrics.explain(result.fields)
        self.warnings.show_findings(result.warnings)
        names = [field.name for field, _ in self._listed]
        index = names.index(self._chosen) if self._chosen in names else 0
        self.metrics.selectRow(index)
        self._show_budget(index)

    def _show_budget(self, index: int) -> None:
        shares = []
        if 0 <= index < len(self._listed):
            field, metric = self._listed[index]
            self._chosen, shares = field.name, metric.budget()
            self._budget_title.setText(f"Where the uncertainty of {field.label.lower()} comes from")
        rows = [
            (f"{each.fraction:.0%}", "random" if each.random else "systematic", each.name) for each in shares
        ]
        self.budget.show_text(["Share", "Kind", "Source"], rows)
        self.budget.setVisible(bool(shares))
        self._budget_title.setVisible(bool(shares))


def _as_shown(field: Field, metric: Uncertain) -> Uncertain:
    scale, offset = units.conversion(field.unit, field.shown_unit)
    return metric * scale + offset
