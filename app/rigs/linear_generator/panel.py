"""The buoy's panel: its free decay, and what the runs so far have found beside the answer."""

from collections.abc import Sequence

from ....analysis.core.results import Plot
from ...operation.session import Session
from ...ui.live.panel import RigPanel
from ...ui.state.current_test import CurrentTest
from ...ui.widgets.builders import label
from ...ui.widgets.wrapping import unbroken

_OF_A_DECAY = ("natural_frequency", "added_mass")
_OF_A_SWEEP = ("best_load", *_OF_A_DECAY)


class BuoyPanel(RigPanel):
    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__(test, session)
        self.found = label(wrap=True)
        self.extras.addWidget(self.found)
        self.show_runs()

    def plots(self) -> Sequence[Plot]:
        """A free decay comes first, until there is another run."""
        last_plots = (plot for last in self.test.saved.runs[-1:] for plot in last.result.plots)
        decays = {plot.name: plot for plot in last_plots if plot.name.endswith("-decay")}
        return [*decays.values(), *(plot for plot in super().plots() if plot.name not in decays)]

    def show_runs(self) -> None:
        super().show_runs()
        summary = self.test.saved.summary
        labels = {field.name: field.label for field in summary.fields}
        is_swept = any(plot.name == "power-load" for plot in summary.plots)
        wanted = _OF_A_SWEEP if is_swept else _OF_A_DECAY
        lines = [f"{labels[name]} {summary.format(name)}" for name in wanted if name in summary.metrics]
        self.found.setText(unbroken(" · ".join(lines)))
        self.found.setVisible(bool(lines))
