"""What every rig's reduction is held to."""

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.reduction import Reduction
from flumebench.analysis.core.results import Result
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.core.uncertainty import Z95, Uncertain

VOLTAGE, YIELD = Field("voltage", "Voltage", "V"), Field("yield", "Yield", "W")
SETTINGS = [Field(name, name.title()) for name in ("load", "area", "unused")]
RUN = Run(
    "run",
    Settings(SETTINGS, {"load": 10, "area": "2 +- 0.1", "unused": 3}),
    {"voltage": Signal(np.arange(5.0), np.ones(5))},
)


def reduced(reduce):
    return Reduction(channels=[VOLTAGE], settings=SETTINGS, metrics=[YIELD], lead="yield", reduce=reduce)(RUN)


@pytest.mark.parametrize(
    ("u95", "idle", "verdict"), [(0.19, False, "good"), (0.21, False, "doubtful"), (5, True, "good")]
)
def test_a_result_that_is_a_fifth_scatter_is_not_good_unless_idle(u95, idle, verdict):
    value = Uncertain.scattered(1.0, u95 / Z95, np.inf, "Scatter") + Uncertain.stated(0, 0.5, "Sensor")
    assert reduced(lambda run: Result([YIELD], {"yield": value}, idle=idle)).verdict == verdict


def test_a_misspelt_metric_is_an_error():
    with pytest.raises(InputError, match="Did you mean 'yield'"):
        reduced(lambda run: Result([YIELD], {"yeild": Uncertain(1.0)}))


def test_only_the_exact_inputs_that_a_result_used_are_named():
    def reduce(run):
        volts = run.signals["voltage"].calibrated(Uncertain(1.0))
        return Result(
            [YIELD], {"yield": volts**2 / run.settings.number("load") / run.settings.number("area")}
        )

    value = reduced(reduce).metrics["yield"]
    assert value.exact_inputs() == ["Voltage calibration", "Load"]
    assert (value.value, value.u95) == pytest.approx((0.05, 0.0025))
