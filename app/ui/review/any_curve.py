"""The Curves tab's own plot: any result or setting against any other, across the chosen runs."""

from collections.abc import Sequence

from ....analysis.core.results import Plot
from ...results.across_runs import AS_SET, ORDER, plot_across, quantities_of
from ...results.analyzing import Analysis
from ...results.asked_plots import AskedPlot
from ...results.labels import usual_lead
from ..state.preferences import recall, remember
from ..widgets.any_plot import AxesChooser
from ..widgets.builders import select
from ..widgets.display_units import displayed


class RunAxes(AxesChooser):
    """What is chosen is remembered for each rig."""

    def __init__(self) -> None:
        super().__init__()
        self._key = ""
        self.chose.connect(lambda: remember(self._key, "|".join(map(str, self.chosen))))

    @property
    def asked(self) -> AskedPlot:
        x, y, degree = self.chosen
        return AskedPlot(kind="runs", names=(x, y), degree=degree)

    def plot(self, analyses: Sequence[Analysis]) -> Plot:
        """Offer what these runs have, and plot what is chosen. At first, the result against what varied."""
        fields = {name: displayed(field) for name, field in quantities_of(analyses).items()}
        self._key = f"review/axes/{analyses[0].run.rig}"
        x, y, degree, *_ = [*recall(self._key).split("|"), "", ""]
        if x not in fields:
            x = next((name for name in fields if name.startswith(AS_SET)), ORDER.name)
        if y not in fields and (lead := usual_lead(analysis.result for analysis in analyses)):
            y = lead.name
        self.offer({name: field.heading for name, field in fields.items()}, x, y)
        select(self.fit, int(degree) if degree.isdecimal() else 0)
        x, y, chosen_degree = self.chosen
        return plot_across(analyses, (x, fields[x]), (y, fields[y]), chosen_degree)
