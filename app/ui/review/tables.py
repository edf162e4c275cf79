"""The Tables tab: a row for each run, and the result's own tables."""

from collections.abc import Callable, Sequence

from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ....analysis.core.run import Run
from ...results.batch import Outcome
from ...results.labels import as_set, condition_of, device_of, given_fields, metric_of, name_of_test
from ...rig import load_rig
from ..widgets.builders import button, column, combo, fill, row
from ..widgets.table import TableView
from .library import Library
from .page import Page
from .run_status import run_status


def runs_table(outcomes: Sequence[Outcome]) -> Table:
    """Each run's device and verdict, its controls and the other settings that differ, and every metric."""
    analyses = [outcome.reduced for outcome in outcomes if outcome.reduced]
    runs = [analysis.run for analysis in analyses]
    namers = {"Device": device_of, "Test": name_of_test}
    namers = {title: namer for title, namer in namers.items() if any(map(namer, runs))}
    leads = {analysis.result.lead for analysis in analyses}
    metrics = given_fields(analysis.result for analysis in analyses)
    metrics.sort(key=lambda field: field.name not in leads)
    varied, held = (as_set(part, metrics) for part in _telling_settings(runs))
    first = [title for title, namer in namers.items() if len(set(map(namer, runs))) > 1]
    last = [title for title in namers if title not in first]  # or they would push the results out of sight
    rows = []
    for outcome in outcomes:
        analysis = outcome.reduced
        run = analysis.run if analysis else None
        name = f"{outcome.name} (simulated)" if run and run.simulated else outcome.name
        leading, trailing = ([namers[title](run) if run else "" for title in part] for part in (first, last))
        before, after = ([run.settings.get(f.name) if run else None for f in part] for part in (varied, held))
        found = [metric_of(analysis.result, metric) if analysis else None for metric in metrics]
        rows.append([name, *leading, run_status(outcome)[0], *before, *found, *after, *trailing])
    columns = [*_text_columns("Run", *first, "Verdict"), *varied, *metrics, *held, *_text_columns(*last)]
    return Table("runs", "Each run", columns, rows)


def _text_columns(*titles: str) -> list[Field]:
    return [Field(title.lower(), title, kind="text") for title in titles]


def _telling_settings(runs: Sequence[Run]) -> tuple[list[Field], list[Field]]:
    """The settings that differ between the runs, and the controls that were held."""
    declared = {field.name: field for run in runs for field in run.settings.fields}
    varied = [f for f in declared.values() if len({f.format(run.settings.get(f.name)) for run in runs}) > 1]
    controls = load_rig(runs[0].rig).control_fields if runs else []
    return varied, [f for f in controls if f not in varied and condition_of(runs[0], [f], labelled=True)]


class TablesPage(Page):
    def __init__(self, library: Library, others: Callable[[], Sequence[Table]]) -> None:
        super().__init__(library)
        self._others = others
        self.choice, self.table = combo(name="Table"), TableView(offers_copy=False)
        self.choice.activated.connect(lambda _: self.refresh())
        self.copy = button(
            "Copy the table", self.table.copy, tip="To paste into a spreadsheet, with all its figures"
        )
        self.setLayout(column(row((self.choice, 1), self.copy), (self.table, 1), margin=8))

    def suits(self) -> bool:
        return bool(self.library.analyses)

    def refresh(self) -> None:
        tables = [runs_table(self.library.chosen), *self._others()]
        fill(self.choice, ((table.title, table.title) for table in tables))
        self.table.show_table(tables[self.choice.currentIndex()])
