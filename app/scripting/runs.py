"""Analysing, summarising and reporting from a script."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from ...analysis.core.fields import Value
from ...analysis.core.results import Result
from ...analysis.core.uncertainty import Uncertain
from ..results import analyzing
from ..results.analyzing import Analysis
from ..results.batch import Outcome, analyze_all
from ..results.source_options import SourceOptions

if TYPE_CHECKING:
    import pandas as pd

PathText = str | PathLike[str]


class Runs(list[Analysis]):
    """Analysed runs, in order. `Runs(run for run in runs if ...)` makes a selection with its own summary."""

    def __init__(self, runs: Iterable[Analysis] = (), failures: Sequence[Outcome] = ()) -> None:
        super().__init__(runs)
        self._failures = failures

    @property
    def summary(self) -> Result:
        """Curves and peaks across the runs that count. Its warnings name any source that gave no result."""
        summary = analyzing.summarize(self)
        summary.warnings += [failure.finding for failure in self._failures]
        return summary

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each run, in SI: name, verdict, excluded, settings, and each metric with its `NAME_u95`.

        A setting that has a metric's name is `NAME_setting`.
        """
        import pandas as pd

        metrics = list(dict.fromkeys(field.name for run in self for field in run.result.fields))
        settings = list(dict.fromkeys(name for run in self for name in run.run.settings))
        columns: dict[str, list[object]] = {
            "name": [run.run.name for run in self],
            "verdict": [run.verdict for run in self],
            "excluded": [run.excluded for run in self],
            "simulated": [run.run.simulated for run in self],
        }
        for name in settings:
            heading = f"{name}_setting" if name in metrics or name in columns else name
            columns[heading] = [_plain(run.run.settings.get(name)) for run in self]
        for name in metrics:
            values = [run.result.metrics.get(name) for run in self]
            columns[name] = [value.value if value else math.nan for value in values]
            columns[f"{name}_u95"] = [value.u95 if value else math.nan for value in values]
        return pd.DataFrame(columns)


def analyze(
    path: PathText | Iterable[PathText],
    *,
    rig: str = "",
    preset: str = "",
    roles: Sequence[tuple[str, str]] | Mapping[str, str] = (),
    settings: Mapping[str, str | float] | None = None,
    window: tuple[float, float] | None = None,
    formulas: Mapping[str, str] | None = None,
    zeros: Mapping[str, tuple[float, float] | str] | None = None,
) -> Runs:
    """Reduce runs, folders of runs or other programs' files, as `flumebench analyze` does.

    The keywords are its options: `roles` is `--map`, and `settings` is `--set`. Each run keeps its samples.
    """
    options = SourceOptions(
        rig,
        preset,
        list(roles.items() if isinstance(roles, Mapping) else roles),
        as_typed(settings),
        window,
        formulas=formulas or {},
        zeros={name: z if isinstance(z, str) else f"{z[0]}:{z[1]}" for name, z in (zeros or {}).items()},
    )
    paths = [path] if isinstance(path, str | PathLike) else path
    batch = analyze_all([Path(one) for one in paths], options, keep_samples=True)
    return Runs((run for run in batch.analyses if not run.set_aside), batch.failures)


def report(runs: PathText | Iterable[Analysis], *, to: PathText, title: str = "", people: str = "") -> Path:
    """Write an `.html` or `.pdf` report on a run, on a folder of runs, or on what `analyze` gave."""
    from ..results.reporting import write_report

    if isinstance(runs, str | PathLike):
        batch = analyze_all([Path(runs)], keep_samples=True)
        write_report(batch.analyses, Path(to), failures=batch.failures, title=title, people=people)
    else:
        write_report(
            list(runs),
            Path(to),
            failures=runs._failures if isinstance(runs, Runs) else (),
            title=title,
            people=people,
        )
    return Path(to)


def as_typed(settings: Mapping[str, object] | None) -> dict[str, str]:
    """Each value as it would be typed after `--set`."""
    return {name: _typed(value) for name, value in (settings or {}).items()}


def _typed(value: object) -> str:
    if isinstance(value, Uncertain):
        return f"{value.value!r} +- {value.u95!r}"
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(str, value))
    return str(value)


def _plain(value: Value | None) -> object:
    return value.value if isinstance(value, Uncertain) else value
