"""Wave probes alone: what a tank makes of each stroke and frequency, and what a device does to the waves."""

from ...core.reduction import Reduction
from ...waves.fields import SEA_FORMULAS
from ...waves.sea_state import divide_waves
from .fields import CHANNELS, METRICS, SETTINGS
from .reduce import reduce
from .summary import summarize

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    lead="hm0",
    divide=divide_waves,
    reduce=reduce,
    summarize=summarize,
    needs=(("probe1",),),
    table_roles=("wave_height", "wave_period", "frequency", "wedge_amplitude"),
    formulas=(*SEA_FORMULAS, ("Wedge gain", "incident Hm0 / (√8 × wedge amplitude)")),
)
