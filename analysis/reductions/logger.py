"""Any sensors. Every rig gives its extra channels' means and spreads, so there is nothing more to reduce."""

from collections.abc import Sequence

from ..core.fields import Field
from ..core.reduction import Reduced, Reduction
from ..core.results import Result, measured_series, plot_against

RUN_NUMBER = Field("run_number", "Run", kind="integer")


def summarize(runs: Sequence[Reduced]) -> Result:
    """Each channel's mean from run to run."""
    channels = {name: field for reduced in runs for name, field in reduced.run.extras.items()}
    result = Result(())
    for name, field in channels.items():
        points = [
            (number, reduced.result.metrics[name])
            for number, reduced in enumerate(runs, 1)
            if name in reduced.result.metrics.keys() & reduced.run.extras.keys()
            and reduced.run.extras[name].unit == field.unit
        ]
        if len(points) > 1:
            result.plots.append(plot_against(RUN_NUMBER, field, [measured_series("Mean", points)]))
    return result


REDUCTION = Reduction(
    channels=(), settings=(), metrics=(), reduce=lambda run: Result(()), summarize=summarize
)
