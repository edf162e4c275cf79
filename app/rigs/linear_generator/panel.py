"""The buoy's panel: the load curve first, and in words what the runs so far have found."""

from collections.abc import Sequence

from ....analysis.core.results import Plot
from ...operation.session import Session
from ...ui.live.panel import RigPanel
from ...ui.state.current_test import CurrentTest
from ...ui.widgets.builders import label


class BuoyPanel(RigPanel):
    def __init__(self, test: CurrentTest, session: Session) -> None:
        super().__init__(test, session)
        self.found = label(wrap=True)
        self.extras.addWidget(self.found)
        self.show_runs()

    def plots(self) -> Sequence[Plot]:
        """One curve over the live spectra, and then the rest. A free decay stays until another run."""
        saved = self.test.saved
        decays = [
            plot for last in saved.runs[-1:] for plot in last.result.plots if plot.name.endswith("-decay")
        ]
        first = [*decays, *saved.summary.plots][:1]
        rest = {plot.name: plot for plot in (*super().plots(), *decays)}
        return [*first, *(plot for plot in rest.values() if plot.name not in [shown.name for shown in first])]

    def show_runs(self) -> None:
        super().show_runs()
        summary, lines = self.test.saved.summary, []
        if "damping_ratio" in summary.metrics:
            frequency, ratio = summary.format("natural_frequency"), summary.format("damping_ratio")
            mass = f", added mass {summary.format('added_mass')}" if "added_mass" in summary.metrics else ""
            lines.append(f"Free heave: {frequency}, damping ratio {ratio}{mass}.")
        for tilt in ("pitch", "roll"):
            if f"{tilt}_period" in summary.metrics:
                period, damping = (
                    summary.metrics[f"{tilt}_{name}"].value for name in ("period", "damping_ratio")
                )
                lines.append(f"Free {tilt}: {period:.3g} s, damping ratio {damping:.2g}.")
        if any(plot.name == "power-load" for plot in summary.plots):
            lines.append(f"Best load: {summary.format('best_load')}, giving {summary.format('best_power')}.")
            lines += [finding.message for finding in summary.warnings[-1:]]
        self.found.setText("\n".join(lines))
        self.found.setVisible(bool(lines))
