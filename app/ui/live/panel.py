"""The rig's panel: its controls, and the answer being built. A rig may subclass it."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ....analysis.core.errors import InputError
from ....analysis.core.results import Plot
from ...operation.session import Session
from ...results.analyzing import is_sound
from ...results.campaign_verdicts import judged
from ..state.current_test import CurrentTest
from ..widgets.builders import VERDICT_LOOKS, Message, column, holder, scrolling
from ..widgets.form import FieldForm
from ..widgets.plot import PlotChooser


class RigPanel(QWidget):
    """Add a rig's own widgets to `extras`, and override `plots`, `show_live` or `show_runs`."""

    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__()
        self.test, self.session = test, session
        controls = session.rig.controls
        fields = [replace(each, advanced=each.name not in controls) for each in session.settings.fields]
        self.form = FieldForm(fields, session.settings)
        self.form.edited.connect(self._set)
        self.advice, self.verdict = Message(), Message()
        self.extras = column()
        self.choosers = [PlotChooser(0, "The curves appear here as the data comes in."), PlotChooser(1, "")]
        self._form_area = scrolling(self.form)
        top = holder(column(self._form_area, margin=8), "card")
        self.setLayout(
            column(top, self.verdict, self.advice, self.extras, *((each, 1) for each in self.choosers))
        )
        test.ticked.connect(self._show_settings)
        test.live.changed.connect(self.show_live)
        test.saved.changed.connect(self.show_runs)
        self._show_settings()

    def plots(self) -> Sequence[Plot]:
        """The live plots over the saved runs' plots of the same name, then the rest of those."""
        live = self.test.live.so_far or self.test.live.now
        saved = {plot.name: plot for plot in self.test.saved.summary.plots}
        merged = []
        for plot in live.plots:
            if earlier := saved.pop(plot.name, None):
                # Unsteady moments have error bars so long that they would squash the curves.
                now = (replace(each, group="Now", x_error=None, y_error=None) for each in plot.series)
                plot = replace(earlier, series=[*earlier.series, *now])
            merged.append(plot)
        return [*merged, *saved.values()]

    def show_live(self) -> None:
        """Called a few times a second, with `bench.live` fresh."""
        worrying = [each for each in self.test.live.now.warnings if each.code in self._live_warnings()]
        self.advice.say(worrying[0].message if worrying else "", "warning")
        self._draw()

    def show_runs(self) -> None:
        """Called when a run has been saved or edited, with `bench.saved` fresh."""
        for last in judged(self.test.saved.runs, is_sound)[-1:]:
            reasons = [
                each.message for each in last.result.warnings if each.verdict == last.verdict != "good"
            ]
            self.verdict.say(
                " ".join([f"{last.run.name}: {last.verdict}.", *reasons[:1]]), VERDICT_LOOKS[last.verdict]
            )
        self._draw()

    def _live_warnings(self) -> Sequence[str]:
        return ("missing-input", "clipped", "flat", "dropped", *self.session.rig.live_warnings)

    def _draw(self) -> None:
        plots = self.plots()
        for position, chooser in enumerate(self.choosers):
            chooser.setVisible(position < max(len(plots), 1))
            chooser.show_plots(plots)

    def _show_settings(self) -> None:
        session = self.session
        self.form.set_values(session.settings)
        for name, editor in self.form.editors.items():
            # A run keeps the settings that it began with, so only controls may change during one.
            editor.setEnabled(session.connected and (name in session.rig.controls or not session.recording))
        room = max(self.window().height() // 3, 130)
        self._form_area.setFixedHeight(min(self.form.heightForWidth(self._form_area.width()), room))

    def _set(self, name: str, value: object) -> None:
        try:
            if value is None and name not in self.session.bench.actuators:
                self.session.settings = self.session.settings.updated({name: None})
            elif value is not None:
                self.session.set(name, value)
            self.form.message.say("" if value is None else self.session.instruction(name, value), "info")
        except InputError as error:
            self.form.message.say(str(error))
        self.form.set_values(self.session.settings)
