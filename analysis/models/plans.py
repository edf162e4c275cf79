"""A test plan around the peak that a model expects."""

from ..core.errors import InputError
from ..core.progress import Progress, unwatched
from ..core.settings import Settings
from .model import Model


def seed_plan(
    model: Model,
    settings: Settings,
    progress: Progress = unwatched,
    *,
    duration: float = 30.0,
    repeats: int = 3,
) -> str:
    """The plan as CSV text: a row at the expected peak, and rows on either side of it."""
    if model.peak is None:
        raise InputError(f"The model '{model.name}' has no peak to plan a test around.")
    peak = model.peak(settings, progress)
    fields = [*(field for field, _ in peak.held), peak.varied]
    header = [f"{each.name} ({each.unit})" if each.unit else each.name for each in fields]
    lines = [",".join([*header, "duration (s)", "repeats"])]
    for factor in peak.factors:
        row = [*(value for _, value in peak.held), float(f"{peak.value * factor:.3g}"), duration, repeats]
        lines.append(",".join(f"{each:g}" for each in row))
    return "\n".join(lines) + "\n"
