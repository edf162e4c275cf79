"""The Tables tab: a row for each run, and the result's own tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ....analysis.core.run import Run
from ...results.batch import Outcome
from ...results.labels import condition_of, device_of, name_of_test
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
    metrics = {f.name: f for one in analyses for f in one.result.fields if f.name in one.result.metrics}
    labels = {field.label for field in metrics.values()}
    settings = _telling_settings(runs)
    columns = [
        *(Field(title.lower(), title, kind="text") for title in ("Run", *namers, "Verdict")),
        *(replace(f, label=f"{f.label}, as set") if f.label in labels else f for f in settings),
        *metrics.values(),
    ]
    rows = []
    for outcome in outcomes:
        analysis = outcome.reduced
        run = analysis.run if analysis else None
        name = f"{outcome.name} (simulated)" if run and run.simulated else outcome.name
        names = [namer(run) if run else "" for namer in namers.values()]
        given = [run.settings.get(field.name) if run else None for field in settings]
        found = [analysis.result.metrics.get(metric) if analysis else None for metric in metrics]
        rows.append([name, *names, run_status(outcome)[0], *given, *found])
    return Table("runs", "Each run", columns, rows)


def _telling_settings(runs: Sequence[Run]) -> list[Field]:
    """The controls that were given, and the settings that differ between the runs."""
    controls = {
        field.name
        for run in runs
        for field in load_rig(run.rig).control_fields
        if condition_of(run, [field], labelled=True)
    }
    declared = {field.name: field for run in runs for field in run.settings.fields}
    return [
        field
        for name, field in declared.items()
        if name in controls or len({field.format(run.settings.get(name)) for run in runs}) > 1
    ]


class TablesPage(Page):
    def __init__(self, library: Library, others: Callable[[], Sequence[Table]]) -> None:
        super().__init__(library)
        self._others = others
        self.choice, self.table = combo(name="Table"), TableView()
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
