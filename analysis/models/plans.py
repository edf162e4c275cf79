"""A test plan around the peak that a model expects."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..core.errors import InputError
from ..core.fields import Field, in_sentence
from ..core.progress import Progress, unwatched
from ..core.results import Table
from ..core.settings import Settings
from ..core.uncertainty import to_figures
from .model import Model, Peak

DURATION, REPEATS = 30.0, 3


@dataclass(frozen=True)
class SeededPlan:
    """A plan, and the device that it was predicted for."""

    text: str
    table: Table  # the same, to be shown
    preset: str  # the model's, that is most like the device
    own_numbers: str  # where the device differs from it, in words


def seed_plan(
    model: Model,
    settings: Settings,
    progress: Progress = unwatched,
    *,
    duration: float = DURATION,
    repeats: int = REPEATS,
) -> str:
    """The plan as CSV text: a row at the expected peak, and rows on either side of it."""
    return _as_csv(_table(_peak(model, settings, progress), duration, repeats))


def seed_for_device(
    model: Model, settings: Settings, preset: str, progress: Progress = unwatched
) -> SeededPlan:
    """`preset` is where the inputs began. They may since have been typed over with another's."""
    peak = _peak(model, settings, progress)
    conditions = [field.name for field, _ in peak.held]
    of_device = [
        field
        for field in model.inputs
        if not (field.advanced or field.name.removeprefix("wave_") in conditions)
    ]
    typed = _differing(of_device, settings, model.settings(preset))
    alike = [name for name in model.preset_names if not _differing(typed, settings, model.settings(name))]
    table = _table(peak, DURATION, REPEATS)
    if alike:
        return SeededPlan(_as_csv(table), table, preset if preset in alike else alike[0], "")
    own_numbers = ", ".join(
        f"{in_sentence(field.label)} {field.format(settings.get(field.name))}" for field in typed
    )
    return SeededPlan(_as_csv(table), table, preset, own_numbers)


def _differing(fields: Sequence[Field], one: Settings, other: Settings) -> list[Field]:
    return [
        field
        for field in fields
        if field.editable(one.get(field.name)) != field.editable(other.get(field.name))
    ]


def _peak(model: Model, settings: Settings, progress: Progress) -> Peak:
    if model.peak is None:
        raise InputError(f"The model '{model.name}' has no peak to plan a test around.")
    return model.peak(settings, progress)


def _table(peak: Peak, duration: float, repeats: int) -> Table:
    own = Field("duration", "Duration", "s"), Field("repeats", "Repeats", kind="integer")
    columns = [*(field for field, _ in peak.held), peak.varied, *own]
    held = [value for _, value in peak.held]
    rows = [[*held, to_figures(peak.value * factor, 3), duration, repeats] for factor in peak.factors]
    return Table("plan", "Test plan", columns, rows)


def _as_csv(table: Table) -> str:
    header = [f"{field.name} ({field.unit})" if field.unit else field.name for field in table.columns]
    rows = [[format(number, "g") for number in row] for row in table.rows]
    return "".join(f"{','.join(cells)}\n" for cells in (header, *rows))
