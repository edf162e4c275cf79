"""A buoy whose magnet moves through a coil and drives a resistor."""

from ...core.reduction import Comparison, Reduction
from .dividing import divide
from .fields import CHANNELS, FORMULAS, METRICS, SETTINGS, TRACES
from .reduce import reduce
from .summary import summarize

COMPARISONS = tuple(
    Comparison(
        model="buoy",
        presets={"river-buoy": "river-buoy"},
        along=along,
        metric="power",
        inputs={
            "load": "load",
            # The regular wave with the energy at the first probe, echo and all, as the hull feels it.
            "wave_amplitude": lambda known: known["hm0"] / 8**0.5 if "hm0" in known else known["amplitude"],
            "wave_frequency": lambda known: (
                1 / known["peak_period"] if "peak_period" in known else known["frequency"]
            ),
        },
    )
    for along in ("load", "wave_frequency")
)

REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    lead="power",
    divide=divide,
    reduce=reduce,
    summarize=summarize,
    needs=(("voltage", "current", "heave", "heave_acceleration", "pitch", "roll"),),
    table_roles=("peak_voltage", "rms_voltage", "load", "energy_flux", "heave_amplitude"),
    formulas=FORMULAS,
    traces=TRACES,
    comparisons=COMPARISONS,
)
