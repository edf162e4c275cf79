"""Fins, foils and turbines that turn a shaft against a brake."""

from ...core.reduction import Reduction
from .comparisons import COMPARISONS
from .curve_checks import compare_rows
from .fields import CHANNELS, FORMULAS, METRICS, SETTINGS, TRACES
from .reduce import reduce
from .stages import divide
from .summary import summarize
from .tares import tare_settings

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    reduce=reduce,
    summarize=summarize,
    needs=(("force", "torque"), ("speed", "angle")),
    formulas=FORMULAS,
    comparisons=COMPARISONS,
    lead="power",
    divide=divide,
    traces=TRACES,
    compare=compare_rows,
    tare=tare_settings,
)
