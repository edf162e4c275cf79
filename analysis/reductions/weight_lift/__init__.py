"""A rotor in waves that winds up a weight."""

from ...core.reduction import Reduction
from .fields import CHANNELS, FORMULAS, METRICS, SETTINGS
from .reduce import reduce
from .summary import summarize

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    reduce=reduce,
    summarize=summarize,
    needs=(("height", "angle"),),
    table_roles=("mass", "rise", "turns", "time", "wavelength", "amplitude", "spread"),
    formulas=FORMULAS,
)
