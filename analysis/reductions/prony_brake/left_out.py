"""Why a metric has no value."""

from ...core.fields import in_sentence
from ...core.results import Result
from ...core.run import Run
from ...core.settings import Settings
from .coefficients import KIND_LENGTHS, STILL_WATER, device_kind
from .fields import CURVE_METRICS

_BY_FLOW = (
    "efficiency",
    "available_power",
    "peak_efficiency",
    "power_coefficient",
    "torque_coefficient",
    "thrust_coefficient",
    "speed_ratio",
    "effective_angle",
    "turbulence_intensity",
)
_BY_CYCLE = ("frequency", "frequency_deviation", "power_deviation")


def explain_run(result: Result, run: Run, *, has_curve: bool, steady: bool) -> None:
    """Give the first reason that holds for each metric of a run that is absent."""
    kind = device_kind(run.settings)
    if not has_curve:
        names = (metric.name for metric in CURVE_METRICS)
        _because(
            result, "One load gives no curve. Sweep the brake, or analyse several runs together.", *names
        )
    if kind != "fin":
        _because(result, "Only a fin has it.", "wave_speed")
    if kind != "foil":
        _because(result, "Only a foil has it.", "effective_angle")
    if "thrust" not in result.metrics:
        _because(result, "Thrust was not measured.", "thrust", "thrust_coefficient")
    if "electrical_power" not in result.metrics:
        _because(result, "It needs both voltage and current.", "electrical_power", "generator_efficiency")
    _because(result, "The shaft gave no power.", "generator_efficiency")
    if run.point:
        _because(result, "A row of a table shows no variation.", *_BY_CYCLE, "turbulence_intensity")
    if not steady:
        _because(result, "The shaft did not turn steadily.", *_BY_CYCLE)
    _because(result, "It needs three whole cycles, with two samples or more in each.", *_BY_CYCLE)
    if "flow" not in run.signals:
        _because(result, "It needs a flow meter.", "turbulence_intensity")
    explain_curve(result, run.settings)

    foil = kind == "foil"
    surface, lever = ("wing_area", "chord") if foil else ("swept_area", "radius")
    needs = {
        "efficiency": ["swept_area"],
        "available_power": ["swept_area"],
        "thrust_coefficient": ["swept_area"],
        "power_coefficient": [surface],
        "torque_coefficient": [surface, lever],
        "speed_ratio": [KIND_LENGTHS.get(kind, "radius")],
        "wave_speed": ["wavelength"],
        "effective_angle": ["chord", "plunge", "pitch"],
        "blockage": ["swept_area", "channel_area"],
    }
    for name, settings in needs.items():
        _for_want_of(result, run.settings, name, settings)
    _because(result, "The flow meter gave too few readings of moving water.", "turbulence_intensity")


def explain_curve(result: Result, settings: Settings) -> None:
    """The same for the metrics of a curve, and for all that depend on the flow."""
    unreached = "The loads do not reach both sides of the peak."
    _because(result, unreached, "peak_power", "best_load", "best_speed")
    if "peak_power" not in result.metrics:
        _because(result, unreached, "peak_efficiency")
    _because(result, "The points do not follow one branch down to near a standstill.", "stall_torque")
    _because(result, "No load was light enough to show it.", "free_speed")
    flow = result.metrics.get("flow")
    if flow is None:
        _because(result, "The flow speed is not known.", "flow", *_BY_FLOW)
    elif flow.value < STILL_WATER:
        _because(result, "The water was not flowing.", *_BY_FLOW)
    _for_want_of(result, settings, "peak_efficiency", ["swept_area"])


def _for_want_of(result: Result, settings: Settings, name: str, needed: list[str]) -> None:
    labels = [in_sentence(settings.field(setting).label) for setting in needed if setting not in settings]
    if labels:
        _because(result, f"It needs the {' and the '.join(labels)}.", name)


def _because(result: Result, reason: str, *names: str) -> None:
    absent = {metric.name for metric in result.fields} - result.metrics.keys()
    result.leave_out(reason, *(name for name in names if name in absent))
