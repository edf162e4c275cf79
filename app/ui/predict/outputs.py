"""What a prediction gave: its map, plots and tables, its assumptions, and a plan seeded from it."""

from PySide6.QtWidgets import QPushButton, QTabWidget

from ....analysis.core.results import Table
from ....analysis.models.model import Model
from ....analysis.models.prediction import Prediction
from ..widgets.builders import column, combo, fill, holder, label, row
from ..widgets.plot import PlotChooser
from ..widgets.table import TableView
from .map_view import MapView


class PredictionTabs(QTabWidget):
    """A tab is there only while it has something to show."""

    def __init__(self, *plan_buttons: QPushButton) -> None:
        super().__init__()
        self.map = MapView()
        self.plots = PlotChooser()
        self.table, self.plan = TableView(), TableView()
        self.table_choice = combo(name="Table")
        self.table_choice.activated.connect(lambda _: self._show_table())
        self.assumptions = label(wrap=True)
        self._tables: dict[str, Table] = {}
        hint = label("Runs around the expected peak. A real device may peak elsewhere.", "muted", wrap=True)
        self._pages = {
            "Map": holder(column(self.map, margin=6)),
            "Plots": holder(column(self.plots, margin=6)),
            "Tables": holder(column(self.table_choice, self.table, margin=6)),
            "Test plan": holder(column(hint, self.plan, row(None, *plan_buttons), margin=6)),
            "Assumptions": holder(column(self.assumptions, None, margin=12)),
        }
        for title, page in self._pages.items():
            self.addTab(page, title)
        self._wanted = "Plots"
        self.tabBarClicked.connect(self._clicked)

    def show_model(self, model: Model) -> None:
        self.assumptions.setText("\n\n".join(f"•  {assumption}" for assumption in model.assumptions))
        self._wanted = "Plots"

    def show_prediction(self, prediction: Prediction | None) -> None:
        sweep = prediction.sweep if prediction else None
        mapped = sweep if sweep and len(sweep.axes) == 2 else None
        self.map.show_sweep(mapped)
        self.plots.show_plots(prediction.result.plots if prediction else [])
        self._tables = {table.name: table for table in prediction.result.tables} if prediction else {}
        if self._tables:
            fill(self.table_choice, ((table.title, table.name) for table in self._tables.values()))
            self._show_table()
        for title, shown in {"Map": mapped, "Tables": self._tables, "Test plan": None}.items():
            self.setTabVisible(self.indexOf(self._pages[title]), bool(shown))
        usual = (
            "Map" if mapped else "Tables" if self._tables and prediction and prediction.measured else "Plots"
        )
        chosen = self._wanted != "Plots" and self.isTabVisible(self.indexOf(self._pages[self._wanted]))
        self.setCurrentWidget(self._pages[self._wanted if chosen else usual])

    def show_plan(self, table: Table) -> None:
        self.plan.show_table(table)
        self.setTabVisible(self.indexOf(self._pages["Test plan"]), True)
        self.setCurrentWidget(self._pages["Test plan"])

    def _clicked(self, index: int) -> None:
        self._wanted = self.tabText(index) or self._wanted

    def _show_table(self) -> None:
        self.table.show_table(self._tables[self.table_choice.currentData()])
