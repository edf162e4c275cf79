"""The rig's panel: its controls, and the answer being built. A rig may subclass it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from ....analysis.core.cure import Cure
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value, in_sentence, labelled
from ....analysis.core.finding_codes import LIVE
from ....analysis.core.results import Plot
from ...operation.session import RunRequest, Session
from ..state.current_test import CurrentTest
from ..widgets.builders import VERDICT_LOOKS, Message, column, holder, row, scrolling
from ..widgets.cures import ProblemView
from ..widgets.display_units import displayed
from ..widgets.form import FieldForm
from ..widgets.plot import PlotChooser
from ..widgets.table import TableView

_ROOM_FOR_TWO_PLOTS = 850  # pixels of the window's height


class RigPanel(QWidget):
    """Add a rig's own widgets to `extras`, and override `plots`, `show_live` or `show_runs`."""

    entered = Signal()  # Enter has been pressed in a box, so the keys should go back to the checklist

    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__()
        self.test, self.session = test, session
        controls = session.rig.controls
        fields = [replace(field, advanced=field.name not in controls) for field in session.settings.fields]
        fields.sort(key=lambda field: not field.stale_after)
        self._measured: list[str] | None = None
        self._recording: RunRequest | None = None  # as last seen
        self.form = FieldForm(fields, session.settings)
        for name in controls:
            self.form.hint(name, "not stated")
        self.form.edited.connect(self._set)
        self.form.entered.connect(self.entered)
        self.problem, self.verdict = ProblemView(), Message()
        self.advice = self.problem.message
        self.problem.chosen.connect(self._cure)
        self.extras = column()
        self.numbers = TableView()  # in place of curves, on a rig that has none of its own
        self.choosers = [PlotChooser(0, "The curves appear here as the data comes in."), PlotChooser(1, "")]
        self._form_area = scrolling(self.form)
        top = holder(column(self._form_area, margin=8), "card")
        top.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        if not fields:
            top.hide()
        self.plot_area = holder(column(*((chooser, 1) for chooser in self.choosers)))
        body = column(top, self.verdict, self.problem, self.extras)
        if session.fields:
            body.addWidget(self.plot_area, 1)
            self.setLayout(body)
        else:  # with no strip charts, there is width to spare
            self.setLayout(row((body, 1), (self.plot_area, 1)))
        if not session.rig.reduction.metrics:
            body.addWidget(self.numbers, 1)
        test.ticked.connect(self._show_settings)
        test.about_to_record.connect(self._take_in_typing)
        test.live.changed.connect(self.show_live)
        test.saved.changed.connect(self.show_runs)
        self._show_settings()

    def plots(self) -> Sequence[Plot]:
        """The saved runs' curves, under the live plots of the same name, and then the other live ones."""
        live = self.test.live.so_far or self.test.live.now
        plots = {plot.name: plot for plot in self.test.saved.summary.plots}
        has_output = not (live.idle and all(run.result.idle for run in self.test.saved.runs))
        for plot in live.plots:
            if not has_output:  # it would be a plot of noise
                plots.pop(plot.name, None)
            elif saved := plots.get(plot.name):
                # Unsteady moments have error bars so long that they would squash the curves.
                now = (replace(line, group="Now", x_error=None, y_error=None) for line in plot.series)
                plots[plot.name] = replace(saved, series=[*saved.series, *now])
            elif not live.idle:
                plots[plot.name] = plot
        return list(plots.values())

    def show_live(self) -> None:
        """Called a few times a second, with `test.live` fresh."""
        shown_live = LIVE.union(self.session.rig.live_warnings)
        worrying = (finding for finding in self.test.live.now.warnings if finding.code in shown_live)
        finding = next(worrying, None)
        if finding:  # a live run has no columns or seconds to choose
            finding = replace(
                finding, cures=tuple(cure for cure in finding.cures if cure.name in self.form.fields)
            )
        self.problem.show_problem(finding, self.session.settings.fields, "warning")
        is_said_twice = finding and finding.message in self.verdict.text()
        self.verdict.setVisible(bool(self.verdict.text()) and not is_said_twice)
        if self.numbers.isVisible():
            now = self.test.live.now
            rows = [
                (field.label, displayed(field).format(now.metrics.get(field.name))) for field in now.fields
            ]
            self.numbers.show_text([f"The last {self.session.rig.live_seconds:g} s", "Value (95%)"], rows)
        self._draw()

    def show_runs(self) -> None:
        """Called when a run has been saved or edited, with `test.saved` fresh."""
        self.verdict.say("")
        for last in self.test.saved.outcomes[-1:]:
            if last.reduced is None:
                self.verdict.say(f"{last.name} is saved, but gives no result. {last.message}")
            elif (verdict := last.reduced.verdict) != "good" and not last.reduced.excluded:
                reasons = [
                    finding.message for finding in last.reduced.result.warnings if finding.verdict == verdict
                ]
                self.verdict.say(" ".join([f"{last.name}: {verdict}.", *reasons[:1]]), VERDICT_LOOKS[verdict])
        self._draw()

    def _draw(self) -> None:
        plots = self.plots()
        is_cramped = bool(self.session.fields) and self.window().height() < _ROOM_FOR_TWO_PLOTS
        wanted = max(len(plots), 1) if self.session.rig.reduction.metrics else len(plots)
        shown = min(wanted, 1) if is_cramped else wanted
        for position, chooser in enumerate(self.choosers):
            chooser.setVisible(position < shown)
            chooser.show_plots(plots)
        self.plot_area.setVisible(shown > 0)

    def _show_settings(self) -> None:
        session = self.session
        self.form.set_values(session.settings)
        measured = [
            field.name
            for field in session.settings.fields
            if field.stale_after and field.name in session.settings
        ]
        if measured != self._measured:  # they overrule a control, so they must be seen beside it
            self._measured = measured
            self.form.arrange(promoted=measured)
        if session.recording and session.recording is not self._recording:
            self._drop_typing()
        self._recording = session.recording
        if session.recording and not any(editor.hasFocus() for editor in self.form.editors.values()):
            self.form.revert()
        for name, editor in self.form.editors.items():
            # A run keeps the settings that it began with, so only controls may change during one.
            editor.setEnabled(session.connected and (name in session.rig.controls or not session.recording))
        room = max(self.window().height() // 3, 130)
        self._form_area.setFixedHeight(min(max(self.form.heightForWidth(self._form_area.width()), 0), room))

    def _set(self, name: str, value: Value | None) -> None:
        try:
            self.test.enter(name, value)
            if by_hand := self.session.instruction(name, value):
                self.form.message.say(by_hand, "info")
        except InputError as error:
            self.form.message.say(labelled(error))
        self.form.set_values(self.session.settings)

    def _take_in_typing(self) -> None:
        """A run must have the settings that are on screen, so a box that cannot be read goes back."""
        for editor in self.form.editors.values():
            editor.clearFocus()
        self.form.revert()

    def _drop_typing(self) -> None:
        """For a run that began by itself. Half a number must not move the rig, nor must its other half."""
        if self.form.message.property("look") == "warning":  # it was about the run before
            self.form.message.say("")
        for name in self.form.revert():
            self.form.editors[name].clearFocus()
            setting = in_sentence(self.form.fields[name].label)
            self.form.message.say(
                f"The run began before {setting} was entered, so it is unchanged.", "warning"
            )

    def _cure(self, cure: Cure) -> None:
        if cure.value:
            self._set(cure.name, self.session.settings.field(cure.name).parse(cure.value))
        else:
            self._ask_for(cure.name)

    def _ask_for(self, name: str) -> None:
        self.form.ask_for(name)
        self._show_settings()
        self._form_area.ensureWidgetVisible(self.form.editors[name])
