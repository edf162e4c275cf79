"""Wave probes alone: what an empty tank makes of each stroke and frequency."""

from collections.abc import Sequence

from ...checks import check_signals
from ...core.fields import Field
from ...core.reduction import Reduced, Reduction
from ...core.results import Plot, Result, Table, measured_series, plot_against
from ...core.run import Run
from ...core.uncertainty import Uncertain
from ...waves import fields
from ...waves.plots import FREQUENCY
from ...waves.sea_state import divide_waves, probes, sea_state
from ...waves.trains import longest_steady
from ..temperature import TEMPERATURE

WORST_REFLECTION = Field("highest_reflection", "Highest reflection", display="%")
RUN = Field("run", "Run", kind="text")

CHANNELS = (fields.PROBE, TEMPERATURE)
SETTINGS = (
    fields.FREQUENCY,
    fields.WEDGE_AMPLITUDE,
    fields.SEA,
    *fields.PROBE_SETTINGS,
    fields.SPREAD,
    fields.WAVE_FILE,
)
METRICS = (*fields.SEA_METRICS, fields.GAIN)
COLUMNS = (FREQUENCY, fields.WEDGE_AMPLITUDE, fields.HM0, fields.GAIN, fields.REFLECTION, fields.ENERGY_FLUX)


def reduce(run: Run) -> Result:
    result = sea_state(run, longest_steady(run))
    result.fields = METRICS
    result.warnings[:0] = check_signals(run, CHANNELS, may_rest=["temperature"], level=probes(run))
    if fields.asked_regular(run.settings) and (amplitude := result.metrics.get("wave_amplitude")):
        result.metrics["gain"] = amplitude / run.settings.number("wedge_amplitude")
    return result


def summarize(runs: Sequence[Reduced]) -> Result:
    """The tank's calibration: gain and reflection against the measured frequency."""
    result = Result((WORST_REFLECTION,))
    measured = [each for each in runs if "peak_period" in each.result.metrics]
    rows = [each.quantities | {"frequency": 1 / each.result.metrics["peak_period"]} for each in measured]
    if reflections := [row["reflection"] for row in rows if "reflection" in row]:
        result.metrics[WORST_REFLECTION.name] = max(reflections, key=lambda each: each.value)
    plots = [_against_frequency(rows, field) for field in (fields.GAIN, fields.REFLECTION, fields.HM0)]
    result.plots = [plot for plot in plots if len(plot.series[0].x)]
    if rows:
        cells = [
            (each.run.name, *(row.get(column.name) for column in COLUMNS))
            for each, row in zip(measured, rows, strict=True)
        ]
        result.tables.append(Table("tank-calibration", "Tank calibration", (RUN, *COLUMNS), cells))
    return result


def _against_frequency(rows: Sequence[dict[str, Uncertain]], field: Field) -> Plot:
    points = [(row["frequency"].value, row[field.name]) for row in rows if field.name in row]
    return plot_against(FREQUENCY, field, [measured_series("Measured", points)])


REDUCTION = Reduction(
    channels=CHANNELS,
    settings=SETTINGS,
    metrics=METRICS,
    reduce=reduce,
    summarize=summarize,
    lead="hm0",
    divide=divide_waves,
    needs=(("probe1",),),
    formulas=(*fields.SEA_FORMULAS, ("Wedge gain", "incident Hm0 / (√8 × wedge amplitude)")),
)
