"""Fins, foils and turbines that turn a shaft against a brake."""

from ...core.reduction import Reduction
from .comparisons import COMPARISONS
from .fields import CHANNELS, FORMULAS, METRICS, SETTINGS
from .reduce import reduce
from .summary import summarize

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    reduce=reduce,
    summarize=summarize,
    needs=(("force", "torque"), ("speed", "angle")),
    formulas=FORMULAS,
    comparisons=COMPARISONS,
)
