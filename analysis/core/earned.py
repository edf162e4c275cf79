"""What every rig's result is held to, whatever its reduction has found."""

from collections.abc import Mapping
from dataclasses import replace

from .fields import Field
from .results import Finding, Result
from .run import Run
from .uncertainty import Uncertain

MOST_SCATTER = 0.2  # of the leading metric


def imprecision(result: Result) -> list[Finding]:
    """A result that is mostly scatter is not good, unless the run was not meant to give any."""
    field = result.lead_field
    value = result.metrics.get(field.name) if field else None
    if field is None or value is None or result.idle:
        return []
    scatter = value.random_only
    if scatter.u95 <= MOST_SCATTER * abs(value.value):
        return []
    message = (
        f"{field.label} is {field.format(scatter)} from scatter alone, which is more than a fifth of it. "
        "Record for longer, or wait until the rig is steadier."
    )
    return [Finding("imprecise", message, "doubtful")]


def with_exact_inputs_marked(run: Run, channels: Mapping[str, Field]) -> Run:
    """The same numbers, so marked that `Uncertain.exact_inputs` finds those with no uncertainty."""
    settings = {
        name: value.marked_exact(run.settings.field(name).label)
        for name, value in run.settings.given.items()
        if isinstance(value, Uncertain)
        and _is_measured(run.settings.field(name), value)
        and not value.standard
    }
    signals = {
        name: replace(
            signal, gain_error=signal.gain_error.marked_exact(f"{channels[name].label} calibration")
        )
        for name, signal in run.signals.items()
        if not signal.gain_error.standard and not signal.offset_error.standard
    }
    return replace(run, settings=run.settings.updated(settings), signals={**run.signals, **signals})


def _is_measured(field: Field, value: Uncertain) -> bool:
    return field.kind == "number" and value.value not in (0, field.default)
