"""The Predict view: inputs on the left, curves in the middle, numbers on the right."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QMenu, QPushButton, QStackedWidget, QWidget

from ....analysis.core.cure import Cure
from ....analysis.core.errors import InputError
from ....analysis.core.fields import FieldError, labelled
from ....analysis.core.results import Result
from ....analysis.core.uncertainty import Uncertain, to_figures
from ....analysis.models.catalog import MODELS
from ....analysis.models.export import save_text
from ....analysis.models.plans import SeededPlan, seed_for_device
from ....analysis.models.prediction import Part, Prediction, predict
from ....analysis.models.sweep import Axis
from ...folders import data_folder
from ..widgets import files
from ..widgets.builders import button, caption_text, column, combo, holder, label, row, shortcut
from ..widgets.cures import ProblemView
from ..widgets.results import ResultView
from ..widgets.tasks import TaskBar
from .inputs import InputPanel
from .outputs import PredictionTabs
from .ranges import RangeRow

_QUICK_CASES = 200  # a sweep of no more than these, of a quick model, follows every edit


class PredictView(QWidget):
    """The results on show always belong to the inputs on show: an edit recomputes them or clears them."""

    plan_seeded = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.prediction: Prediction | None = None
        self._plan: SeededPlan | None = None
        self._folder = data_folder()
        self._panels: dict[str, InputPanel] = {}
        self.models = combo(((model.title, model.name) for model in MODELS.values()), "Model")
        self.models.currentIndexChanged.connect(lambda _: self._show_model())
        self.sweep, self.second = (
            RangeRow("Sweep", "Nothing: one case"),
            RangeRow("Map with", "Nothing: a curve"),
        )
        self.sweep.changed.connect(self._changed)
        self.second.changed.connect(self._changed)
        self.go = button("Predict", self.run, "primary", tip="F5")
        self.work, self.planning = TaskBar(), TaskBar()
        self.work.task.ended.connect(self._clear)
        self.use_plan = button("Use in Test", self._use_plan, "primary")
        self.save_plan = button("Save as CSV…", self._save_plan)
        self.outputs = PredictionTabs(self.save_plan, self.use_plan)
        self.results, self.problem = ResultView(offers_cures=True), ProblemView()
        for cure_chosen in (
            self.results.warnings.cure_chosen,
            self.results.notes.cure_chosen,
            self.problem.chosen,
        ):
            cure_chosen.connect(lambda cure: self.inputs.cure(cure))
        for bar in (self.work, self.planning):
            bar.task.refused.connect(self._refuse)
            bar.task.failed.connect(partial(self._say_once, bar))
        self.seed = button("Seed a test plan", self._seed, tip="A plan of runs around the expected peak.")
        self.export, self.export_menu = QPushButton("Export"), QMenu(self)
        self.export.setMenu(self.export_menu)
        self._description, self._stack = label(wrap=True), QStackedWidget()
        self._lay_out()
        shortcut("F5", self, self.run)
        self._show_model()

    @property
    def inputs(self) -> InputPanel:
        return self._panels[self.models.currentData()]

    @property
    def device(self) -> tuple[str, str, str]:
        """What the plan was seeded for: the names of a model and its preset, and any numbers of its own."""
        if self._plan is None:
            return self.inputs.model.name, self.inputs.presets.currentData(), ""
        return self.inputs.model.name, self._plan.preset, self._plan.own_numbers

    def run(self) -> None:
        self._start(asked=True)

    def _lay_out(self) -> None:
        left = holder(column(label("Model", "heading"), self.models, self._description, (self._stack, 1)))
        left.setMinimumWidth(290)
        left.setMaximumWidth(330)
        ranges = row((column(self.sweep, self.second, spacing=4), 1), self.go)
        middle = column(ranges, self.problem, self.work, self.planning, (self.outputs, 1))
        buttons = row(self.seed, None, self.export)
        right = holder(column(label("Predicted", "heading"), (self.results, 1), buttons))
        right.setMaximumWidth(320)
        self.setLayout(row((left, 1), (middle, 1), (right, 1), margin=10, spacing=12))

    def _show_model(self) -> None:
        model = MODELS[self.models.currentData()]
        if model.name not in self._panels:
            self._panels[model.name] = panel = InputPanel(model)
            panel.changed.connect(self._changed)
            self._stack.addWidget(panel)
        self._stack.setCurrentWidget(self.inputs)
        self._description.setText(model.description)
        self.seed.setVisible(model.peak is not None)
        self.outputs.show_model(model)
        self.sweep.offer(model)
        self.second.offer(model)
        self._clear()
        self._changed()

    def _changed(self) -> None:
        self.second.setVisible(self.sweep.field is not None)
        self._start(asked=False)

    def _axes(self) -> list[Axis]:
        rows = (self.sweep, self.second) if self.sweep.field else ()
        return [axis for chosen in rows if (axis := chosen.axis())]

    def _start(self, *, asked: bool) -> None:
        self.planning.task.cancel()
        self.planning.message.say("")
        self.problem.show_problem(None)
        panel = self.inputs
        try:
            settings, axes = panel.settings(), self._axes()
        except InputError as error:
            self.work.task.cancel()
            self.work.message.say("")
            if error.message != panel.form.message.text():
                self._refuse(error)
            return
        for choice in (self.sweep, self.second):
            choice.centre_on(settings)
        cases = math.prod(len(axis.values) for axis in axes)
        if axes and not asked and (panel.model.slow or cases > _QUICK_CASES):
            self.work.task.cancel()
            self.work.message.say(f"Press Predict to compute these {cases} cases.", "info")
            return
        self.export.setEnabled(False)
        self.seed.setEnabled(False)
        what = f"Computing {cases} cases" if axes else "Computing"
        self.work.start(what, partial(predict, panel.model, settings, axes, panel.measured), self._show)

    def _refuse(self, error: InputError) -> None:
        inputs = self.inputs.model.inputs
        cures = [Cure(error.field.name)] if isinstance(error, FieldError) else error.cures
        self.problem.show_problem(InputError(labelled(error), cures=cures), inputs)

    def _say_once(self, bar: TaskBar, _: str) -> None:
        """A refusal is on show already, with its cures."""
        if not self.problem.isHidden():
            bar.message.say("")

    def _clear(self) -> None:
        self._show(None)

    def _show(self, prediction: Prediction | None) -> None:
        self.prediction = prediction
        self.results.show_result(
            _to_four_figures(prediction.result) if prediction else None, self.inputs.model.inputs
        )
        self.outputs.show_prediction(prediction)
        self.export.setEnabled(prediction is not None)
        self.seed.setEnabled(prediction is not None)
        self.export_menu.clear()
        if prediction:
            for part in prediction.parts:
                self._offer(part, partial(prediction.save, name=part.name))
        if self.outputs.map.sweep:
            self._offer(Part("map", "Picture of the map", [".png"]), self._save_picture)

    def _offer(self, part: Part, write: Callable[[Path], None]) -> None:
        action = self.export_menu.addAction(caption_text(f"{part.title}…"))
        action.triggered.connect(lambda: self._save(part, write))

    def _save(self, part: Part, write: Callable[[Path], None]) -> None:
        suggested = self._folder / f"{self.inputs.model.name}-{part.name}{part.suffixes[0]}"
        filters = files.filters_for({suffix: suffix[1:].upper() for suffix in part.suffixes})
        if path := files.ask_save(self, part.title, suggested, filters):
            self._folder = path.parent
            with self.work.message.catching():
                write(path)
                self.work.message.say(f"Saved {path}", "info")

    def _save_picture(self, path: Path) -> None:
        if not self.outputs.map.grab().save(str(path), "PNG"):
            raise InputError(f"Cannot write {path}.")

    def _seed(self) -> None:
        if self.prediction:
            model, settings = self.prediction.model, self.prediction.settings
            work = partial(seed_for_device, model, settings, self.inputs.presets.currentData())
            self.planning.start("Finding the peak", work, self._show_plan)

    def _show_plan(self, plan: SeededPlan) -> None:
        self._plan = plan
        self.outputs.show_plan(plan.table)

    def _use_plan(self) -> None:
        if self._plan:
            self.plan_seeded.emit(self._plan.text)

    def _save_plan(self) -> None:
        def write(path: Path) -> None:
            if self.prediction and self._plan:
                self.prediction.protect_inputs(path)
                save_text(self._plan.text, path)

        self._save(Part("plan", "Test plan", [".csv"]), write)


def _to_four_figures(result: Result) -> Result:
    """No model knows a cost to the dollar. A number with a ± is rounded to that."""
    large = {
        name: Uncertain(to_figures(metric.value, 4))
        for name, metric in result.metrics.items()
        if not metric.standard and abs(metric.value) >= 1e4
    }
    return replace(result, metrics=result.metrics | large)
