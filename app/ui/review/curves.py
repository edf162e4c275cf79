"""The Curves tab: a result's plots, alone or beside a model or another program's curve."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal

from ....analysis.core.fields import find, in_sentence
from ....analysis.core.results import Plot, Result
from ....analysis.models.catalog import load_model
from ....analysis.models.overlay import comparisons_for, overlay_curve, overlay_model
from ...results.across_runs import run_behind
from ...results.analyzing import Analysis
from ...results.asked_plots import AskedPlot
from ...results.headline import on_curves
from ...results.report.subject import says_something
from ...rig import Rig
from ..state.preferences import recall, remember
from ..widgets import files
from ..widgets.builders import column, combo, fill, label
from ..widgets.plot import PlotChooser
from ..widgets.plot_points import PlottedPoint
from ..widgets.results import Warnings
from ..widgets.tasks import Report, TaskBar
from .any_curve import RunAxes
from .library import Library
from .page import Page
from .to_report import ToReportButton

ANY, ANY_TITLE = "any", "Any result or setting against any other…"

_NOTHING, _ASK, _FILE, _WHY = "nothing", "ask", "file", "why"


class CurvesPage(Page):
    run_wanted = Signal(object)  # the Analysis whose point was clicked

    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.overlay: Result | None = None
        self._own: Sequence[Plot] = ()
        self._file: Path | None = None
        self._stale = False
        self.plots = PlotChooser(
            empty="No curves here. Choose several runs of one rig, or look at the Traces."
        )
        self.plots.view.run_of = lambda point: run.run.name if (run := self._run_behind(point)) else ""
        self.plots.view.run_clicked.connect(lambda point: self.run_wanted.emit(self._run_behind(point)))
        self.plots.choice.activated.connect(lambda _: self._plot_chosen())
        self.axes = RunAxes()
        self.axes.chose.connect(self._draw)
        self.compare = combo(name="Compare with")
        self.compare.activated.connect(lambda _: self._comparison_chosen())
        self.to_report = ToReportButton(library, self._asked)
        self.plots.header.setStretch(0, 3)
        self.plots.header.addWidget(self.compare, 2)
        self.plots.header.addWidget(self.to_report)
        self.plots.above.addWidget(self.axes)
        self.work, self.ratio, self._warnings = TaskBar(), label(look="large", wrap=True), Warnings()
        self.ratio.hide()
        self.setLayout(column((self.plots, 1), self.work, self.ratio, self._warnings, margin=8))

    def suits(self) -> bool:
        return not all(outcome.message for outcome in self.library.chosen)

    def show_plots(self, plots: Sequence[Plot]) -> None:
        self._own, self._stale = plots, True
        self._list_comparisons()
        self._show(None)

    def refresh(self) -> None:
        if not self._stale:
            return
        self._stale = False
        wanted, runs, path = self.compare.currentData(), on_curves(self.library.analyses), self._file
        rig = self.library.rig
        suited = comparisons_for(runs, rig.reduction.comparisons) if rig else []
        comparison = next((one for one in suited if f"{one.model} {one.along}" == wanted), None)

        def work(report: Report) -> Result | None:
            if comparison:
                return overlay_model(runs, comparison, report)
            return overlay_curve(runs, path, suited) if path else None

        if runs and (comparison or wanted == _FILE):
            self.work.start("Predicting", work, self._show)
        elif rig and wanted == _WHY:
            self.work.message.say(_why_no_model(rig), "info")

    def _list_comparisons(self) -> None:
        rig, runs = self.library.rig, on_curves(self.library.analyses)
        items = [("Compare with…", _NOTHING)]
        for comparison in comparisons_for(runs, rig.reduction.comparisons) if rig else ():
            model = load_model(comparison.model)
            along = in_sentence(find(model.inputs, comparison.along).label)
            items.append((f"Model: {model.title}, by {along}", f"{comparison.model} {comparison.along}"))
        if len(items) == 1:
            items.append(("Why is no model offered?", _WHY))
        if self._file:
            items.append((f"Curve: {self._file.name}", _FILE))
        fill(self.compare, [*items, ("A curve from a file…", _ASK)])
        self.compare.setVisible(rig is not None and bool(runs))

    def _comparison_chosen(self) -> None:
        if self.compare.currentData() == _ASK:
            title = "A curve: two columns, such as torque (N*m) and power (W)"
            path = files.ask_open(self, title, (self._file or self.library.paths[0]).parent)
            self._file = path or self._file
            self._list_comparisons()
            self.compare.setCurrentIndex(self.compare.findData(_FILE if path else _NOTHING))
        self.show_plots(self._own)
        self.refresh()

    def _plot_chosen(self) -> None:
        remember(self._key(), self.plots.wanted)
        self._draw()

    def _key(self) -> str:
        return f"review/curve/{rig.name if (rig := self.library.rig) else 'mixed'}"

    def _show(self, overlay: Result | None) -> None:
        self.work.task.cancel()
        self.work.message.say("")
        self.overlay, result = overlay, overlay or Result(())
        self.plots.wanted = result.plots[0].name if result.plots else recall(self._key())
        self._draw()
        self.ratio.setText(
            "; ".join(f"{field.label}: {result.format(field.name)}" for field in result.fields)
        )
        self.ratio.setVisible(bool(result.metrics))
        self._warnings.show_findings(result.warnings)

    def _draw(self) -> None:
        runs = on_curves(self.library.analyses)
        simulated = any(analysis.run.simulated for analysis in runs)
        predicted = self.overlay.plots if self.overlay else ()
        plots = [replace(plot, simulated=simulated) for plot in (*predicted, *self._own)]
        offers_any = len(runs) > 1 and self.library.rig is not None
        is_any = offers_any and (self.plots.wanted == ANY or not plots)
        self.plots.show_plots(plots, extra=(ANY_TITLE, ANY) if offers_any else None)
        self.axes.setVisible(is_any)
        if is_any:
            self.plots.view.show_plot(self.axes.plot(runs), fit_wanted=bool(self.axes.chosen[2]))
        shown = self.plots.view.plot
        is_predicted = any(plot.name == self.plots.choice.currentData() for plot in predicted)
        self.to_report.refresh(is_predicted or bool(shown and not is_any and says_something(shown)))

    def _asked(self) -> tuple[AskedPlot, str] | None:
        plot = self.plots.view.plot
        if plot and self.plots.choice.currentData() == ANY:
            return self.axes.asked, plot.title
        if plot and any(own.name == plot.name for own in self._own):
            return AskedPlot(kind="curve", names=(plot.name,)), plot.title
        return None

    def _run_behind(self, point: PlottedPoint) -> Analysis | None:
        runs = on_curves(self.library.analyses)
        if len(self.library.chosen) < 2 or point.series.style != "points":
            return None
        return run_behind(runs, point.plot, point.x, point.y)


def _why_no_model(rig: Rig) -> str:
    names = [name for comparison in rig.reduction.comparisons for name in comparison.presets]
    if not names:
        return "No model predicts this rig's results. You can compare them with a curve from a file."
    titles = "; ".join(rig.preset(name).title for name in dict.fromkeys(names))
    return (
        f"There are models of these devices, and of presets saved from them: {titles}. "
        "For another device, export a curve from Predict and compare with that file."
    )
