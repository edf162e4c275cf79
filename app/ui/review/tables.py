"""The Tables tab: a row for each run, and the result's own tables."""

from collections.abc import Callable, Sequence

from ....analysis.core.fields import Field
from ....analysis.core.results import Table
from ...results.batch import Outcome
from ..widgets.builders import button, column, combo, fill, row
from ..widgets.table import TableView
from .library import Library
from .page import Page
from .run_status import run_status


def runs_table(outcomes: Sequence[Outcome]) -> Table:
    """Each run's verdict, the settings that differ between them, and every metric."""
    runs = [each.reduced for each in outcomes if each.reduced]
    declared = {field.name: field for each in runs for field in each.run.settings.fields}
    settings = [
        f for name, f in declared.items() if len({f.format(e.run.settings.get(name)) for e in runs}) > 1
    ]
    metrics = {f.name: f for each in runs for f in each.result.fields if f.name in each.result.metrics}
    labels = {each.label for each in metrics.values()}
    columns = [
        *(Field(each.lower(), each, kind="text") for each in ("Run", "Verdict")),
        *(
            Field(f.name, f"{f.label}, as set", f.unit, display=f.display) if f.label in labels else f
            for f in settings
        ),
        *metrics.values(),
    ]
    rows = []
    for outcome in outcomes:
        run = outcome.reduced
        name = f"{outcome.name} (simulated)" if run and run.run.simulated else outcome.name
        given = [run.run.settings.get(each.name) if run else None for each in settings]
        found = [run.result.metrics.get(each) if run else None for each in metrics]
        rows.append([name, run_status(outcome)[0], *given, *found])
    return Table("runs", "Each run", columns, rows)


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
        fill(self.choice, ((each.title, each.title) for each in tables))
        self.table.show_table(tables[self.choice.currentIndex()])
