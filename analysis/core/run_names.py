"""Names that tell runs apart. Every test numbers its runs from one, so their own names often do not."""

from collections.abc import Sequence

from .reduction import Reduced
from .run import Run


def with_names(runs: Sequence[Reduced]) -> list[tuple[str, Reduced]]:
    """Each run under its own name or, if any two share theirs, under its device's too."""
    plain = [reduced.run for reduced in runs]
    names = [run.name for run in plain]
    if len(set(names)) < len(names):
        names = [f"{run.device}: {run.name}" if run.device else run.name for run in plain]
    return list(zip(distinct_names(plain, names), runs, strict=True))


def distinct_names(runs: Sequence[Run], wanted: Sequence[str]) -> list[str]:
    """The `wanted` names if they tell the runs apart, or else names with a folder or a number."""
    if len(set(wanted)) == len(wanted):
        return list(wanted)
    placed = [f"{run.path.resolve().parent.name}/{run.name}" if run.path else run.name for run in runs]
    if len(set(placed)) == len(placed):
        return placed
    return [f"{name} ({number})" for number, name in enumerate(wanted, 1)]
