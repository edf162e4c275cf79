"""A rotor in waves that winds up a weight."""

from ...core.reduction import Reduction
from .fields import CHANNELS, FORMULAS, METRICS, SETTINGS, TRACES
from .reduce import reduce
from .sensed import divide
from .summary import summarize
from .trials import outlier_findings

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    lead="power",
    divide=divide,
    reduce=reduce,
    compare=outlier_findings,
    summarize=summarize,
    needs=(("height", "angle"),),
    table_roles=("mass", "rise", "turns", "time", "wavelength", "amplitude", "spread"),
    formulas=FORMULAS,
    traces=TRACES,
)
