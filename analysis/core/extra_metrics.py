"""The mean and spread of each channel that has no role."""

from dataclasses import replace

import numpy as np

from . import units
from .extras import is_column_reference
from .fields import Field
from .results import Finding, Result
from .run import Run
from .uncertainty import Uncertain, mean_of_series


def with_extra_metrics(result: Result, run: Run) -> Result:
    """They are taken over the same stretches as the rig's own metrics."""
    fields, metrics = list(result.fields), dict(result.metrics)
    warnings, left_out = list(result.warnings), dict(result.left_out)
    taken = {field.name for field in result.fields}
    for name, channel in run.extras.items():
        if is_column_reference(name) or name not in run.signals:
            continue
        mean_field, spread_field = _fields(channel)
        if name in taken:
            mean_field = replace(mean_field, name=f"{name}_mean", label=f"{channel.label} (channel)")
            message = f"The rig has a result called '{name}', so that channel's mean is '{mean_field.name}'."
            warnings.append(Finding("name-taken", message, role=name))
        fields += [mean_field, spread_field]
        signal = run.signals[name]
        parts = [signal.between(*span).values for span in result.used_spans] or [signal.values]
        values = parts[0] if len(parts) == 1 else np.concatenate(parts)
        if not len(values):
            left_out[mean_field.name] = f"{channel.label} has no readings in the time that was analysed."
            continue
        scatter = f"{channel.label} scatter"
        mean = mean_of_series(values, scatter) if np.ptp(values) else Uncertain(float(values[0]))
        metrics[mean_field.name] = signal.calibrated(mean)
        if len(values) > 1 and not run.point:
            variance = mean_of_series((values - mean.value) ** 2, scatter) * (len(values) / (len(values) - 1))
            metrics[spread_field.name] = variance**0.5 * (1 + signal.gain_error)
    return replace(result, fields=fields, metrics=metrics, warnings=warnings, left_out=left_out)


def _fields(channel: Field) -> tuple[Field, Field]:
    has_offset = units.conversion(channel.unit, channel.shown_unit)[1] != 0  # as °F has, but no spread does
    spread = Field(
        f"{channel.name}_std",
        f"{channel.label}, standard deviation",
        channel.unit,
        display=None if has_offset else channel.display,
    )
    return channel, spread
