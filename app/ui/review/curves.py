"""The Curves tab: a result's plots, alone or beside a model or another program's curve."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ....analysis.core.fields import find
from ....analysis.core.results import Plot, Result
from ....analysis.models.catalog import load_model
from ....analysis.models.overlay import comparisons_for, overlay_curve, overlay_model
from ...results.reporting import on_curves
from ...rig import Rig
from ..widgets import files
from ..widgets.builders import column, combo, fill, label
from ..widgets.plot import PlotChooser
from ..widgets.results import Warnings
from ..widgets.tasks import Report, TaskBar
from .library import Library
from .page import Page

_NOTHING, _ASK, _FILE, _WHY = "nothing", "ask", "file", "why"


class CurvesPage(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.overlay: Result | None = None
        self._own: Sequence[Plot] = ()
        self._file: Path | None = None
        self._stale = False
        self.plots = PlotChooser(empty="No curves yet. They need runs of one rig, with results.")
        self.compare = combo(name="Compare with")
        self.compare.activated.connect(lambda _: self._chosen())
        self.plots.header.insertWidget(1, self.compare, 1)
        self.work, self.ratio, self._warnings = TaskBar(), label(look="large"), Warnings()
        self._warnings.setMaximumHeight(70)
        self.ratio.hide()
        self.setLayout(column((self.plots, 1), self.work, self.ratio, self._warnings, margin=8))

    def suits(self) -> bool:
        return not all(each.message for each in self.library.chosen)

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
        comparison = next((each for each in suited if f"{each.model} {each.along}" == wanted), None)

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
        items = [("Compare with: nothing", _NOTHING)]
        for each in comparisons_for(runs, rig.reduction.comparisons) if rig else ():
            model = load_model(each.model)
            along = find(model.inputs, each.along).label.lower()
            items.append((f"Model: {model.title}, by {along}", f"{each.model} {each.along}"))
        items += [("Why is no model offered?", _WHY)] * (len(items) == 1)
        items += [(f"Curve: {self._file.name}", _FILE)] if self._file else []
        fill(self.compare, [*items, ("A curve from a file…", _ASK)])
        self.compare.setVisible(rig is not None and bool(runs))

    def _chosen(self) -> None:
        if self.compare.currentData() == _ASK:
            title = "A curve: two columns, such as torque (N*m) and power (W)"
            path = files.ask_open(self, title, (self._file or self.library.paths[0]).parent)
            self._file = path or self._file
            self._list_comparisons()
            self.compare.setCurrentIndex(self.compare.findData(_FILE if path else _NOTHING))
        self.show_plots(self._own)
        self.refresh()

    def _show(self, overlay: Result | None) -> None:
        self.work.task.cancel()
        self.work.message.say("")
        self.overlay, result = overlay, overlay or Result(())
        simulated = any(each.run.simulated for each in on_curves(self.library.analyses))
        self.plots.show_plots([replace(each, simulated=simulated) for each in (*result.plots, *self._own)])
        if overlay and self.plots.choice.currentIndex() >= len(result.plots):
            self.plots.choice.setCurrentIndex(0)
            self.plots.choice.activated.emit(0)
        self.ratio.setText("; ".join(f"{each.label}: {result.format(each.name)}" for each in result.fields))
        self.ratio.setVisible(bool(result.metrics))
        self._warnings.show_findings(result.warnings)


def _why_no_model(rig: Rig) -> str:
    names = [name for each in rig.reduction.comparisons for name in each.presets]
    if not names:
        return "No model predicts this rig's results. You can compare them with a curve from a file."
    titles = "; ".join(rig.preset(name).title for name in dict.fromkeys(names))
    return (
        f"There are models of these devices, and of presets saved from them: {titles}. "
        "For another device, export a curve from Predict and compare with that file."
    )
