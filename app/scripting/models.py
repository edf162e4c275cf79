"""Predicting from a script."""

from collections.abc import Mapping
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.results import Result
from ..results.measured import measured_run
from .runs import PathText, as_typed


def predict(
    model: str,
    *,
    preset: str = "",
    settings: Mapping[str, str | float] | None = None,
    sweep: Mapping[str, str] | None = None,
    run: PathText | None = None,
) -> Result:
    """Run a model, as `flumebench predict` does.

    `sweep` gives one or two inputs a range, as "START:STOP:POINTS". `run` is a recorded run to scale up.
    """
    from ...analysis.models import prediction
    from ...analysis.models.catalog import load_model
    from ...analysis.models.sweep import parse_axis

    chosen = load_model(model)
    if run and not chosen.add_run:
        raise InputError(f"The model '{model}' takes no measured run.")
    measured = measured_run(Path(run)) if run else None
    from_run = chosen.inputs_from(measured) if measured else {}
    inputs = chosen.settings(preset, {**from_run, **as_typed(settings)})
    axes = [parse_axis(chosen, name, text) for name, text in (sweep or {}).items()]
    return prediction.predict(chosen, inputs, axes, measured).result
