"""Any sensors: a rig with no roles, whose channels are whatever the instruments send."""

from ....analysis.reductions.logger import REDUCTION
from ....devices.simulated.logger import DragPlateSimulator
from ...rig import Rig

RIG = Rig(
    name="logger",
    title="Any sensors",
    description="Chart and record whatever an instrument sends, with means, spreads and your own formulas.",
    reduction=REDUCTION,
    simulator=DragPlateSimulator,
    order=50,
)
