"""What every fitting tool shares: choices on the left, points in the middle, the line on the right."""

from PySide6.QtWidgets import QGridLayout, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field
from .....analysis.core.results import Result
from .....analysis.core.uncertainty import to_figures
from ...widgets.builders import Message, button, clear, column, holder, label, row, scrolling, set_tip
from ...widgets.plot import PlotView
from ...widgets.side_window import SideWindow
from .points import PointsTable

_FIGURES_IN_A_ROW = 3
_COLUMN_WIDTH = 88
_SPREADS = ("largest_residual", "hysteresis", "uncertainty", "scatter")
_UNUSED = "This line has not been used yet. Close once more to discard it."


class FitWindow(SideWindow):
    """Fill `choices` and `taking`, and give `fitted` and `keep`."""

    def __init__(self, title: str, first_step: str, parent: QWidget) -> None:
        super().__init__(parent, 1280, 590)
        self.setWindowTitle(title)
        self.outcome: Result | None = None
        self.choices, self.taking, self.actions_row = column(), column(), row()
        self.points = PointsTable()
        self.points.changed.connect(self.refit)
        self.line, self.residuals = PlotView("The line appears here once there are two points."), PlotView("")
        self.advice, self.message = Message(), Message()
        self.apply = button("Use this line", self._apply, "primary")
        self.dismiss = button("Close", self.close)
        self._figures = QGridLayout()
        first = column(label(f"1. {first_step}", "heading"), self.choices, None)
        second = column(label("2. Points", "heading"), self.taking, (self.points, 1), margin=10)
        plots = column((self.line, 1), (self.residuals, 1), spacing=0)
        third = column(
            label("3. Check the line", "heading"), (plots, 1), self._figures, self.advice, margin=10
        )
        left = holder(column(scrolling(holder(first)), margin=10), "card")
        left.setFixedWidth(300)
        self._middle = holder(second, "card")
        last = row((self.message, 100), None, self.actions_row, self.apply, self.dismiss)
        self.lay_out(row(left, self._middle, (holder(third, "card"), 1)), last)

    def fitted(self) -> Result | None:
        """With two plots, the line and its residuals; None while there are too few points."""
        raise NotImplementedError

    def keep(self) -> str:
        """Put the line to use, and say where it went."""
        raise NotImplementedError

    @property
    def simulated(self) -> bool:
        """Whether any of the points are, so that a saved figure says so."""
        return False

    @property
    def unused(self) -> bool:
        """Whether closing would lose a line that has not been put to use."""
        return self.isVisible() and self.apply.isEnabled()

    def reject(self) -> None:
        if self.unused and self.message.text() != _UNUSED:
            self.message.say(_UNUSED, "warning")
        else:
            super().reject()

    def refit(self) -> None:
        self.message.say("")
        self._middle.setFixedWidth(min(max(50 + _COLUMN_WIDTH * len(self.points.fields), 350), 540))
        try:
            self.outcome = self.fitted()
            findings = self.outcome.warnings if self.outcome else []
            look = "warning" if any(finding.verdict != "good" for finding in findings) else "info"
            self.advice.say(" ".join(finding.message for finding in findings), look)
        except InputError as error:
            self.outcome = None
            self.advice.say(error.message, "warning")
        result = (self.outcome or Result(())).marked(self.simulated)
        for view, plot in zip((self.line, self.residuals), result.plots or (None, None), strict=True):
            view.show_plot(plot)
        self.residuals.setVisible(bool(result.plots))
        clear(self._figures)
        for index, field in enumerate(field for field in result.fields if field.name in result.metrics):
            figure = holder(column(label(field.label, "muted"), label(_figure(result, field)), spacing=0))
            set_tip(figure, field.help)
            self._figures.addWidget(figure, *divmod(index, _FIGURES_IN_A_ROW))
        self.apply.setEnabled(self.outcome is not None)

    def _apply(self) -> None:
        self.refit()
        if self.outcome:
            with self.message.catching():
                self.message.say(self.keep(), "info")
                self.apply.setEnabled(False)


def _figure(result: Result, field: Field) -> str:
    """A spread of a few points has earned two figures."""
    if field.name in _SPREADS:
        return field.format(to_figures(result.metrics[field.name].value, 2))
    return result.format(field.name)
