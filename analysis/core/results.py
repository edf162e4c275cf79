"""What a reduction or a model gives. The window, the commands and the report all draw from it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from .constants import Array, Span
from .cure import Cure, with_options
from .fields import Field, Value, find, in_sentence
from .uncertainty import Uncertain

if TYPE_CHECKING:
    import pandas as pd

    from .run import Run

Verdict = Literal["good", "doubtful", "repeat"]
VERDICTS: tuple[Verdict, ...] = ("good", "doubtful", "repeat")

# The shares of a result by which a fault may move it, and leave the run good, or only doubtful.
HARMLESS, TOLERABLE = 0.02, 0.10


def verdict_for(effect: float) -> Verdict:
    """The weight of a fault that can move the result by this share of itself."""
    if abs(effect) <= HARMLESS:
        return "good"
    return "doubtful" if abs(effect) <= TOLERABLE else "repeat"


@dataclass(frozen=True)
class Finding:
    """A warning in plain words. `code` is stable; `verdict` is what it makes of the run."""

    code: str
    message: str
    verdict: Verdict = "good"
    role: str = ""
    spans: tuple[tuple[float, float], ...] = ()  # the stretches to mark on the trace, in seconds
    cures: tuple[Cure, ...] = ()

    def __str__(self) -> str:
        return with_options(self.message, self.cures)


@dataclass(frozen=True)
class Series:
    """Points or a line, in SI. Errors are 95% half-widths; `band` is a lower and an upper curve."""

    label: str
    x: Array
    y: Array
    style: Literal["points", "line", "dashed", "peak"] = "points"
    y_error: Array | None = None
    x_error: Array | None = None
    band: tuple[Array, Array] | None = None
    group: str = ""  # series of one group share a colour and one legend entry, as points and their fit do


@dataclass(frozen=True)
class Plot:
    """Series on one pair of axes. The window, the report and a notebook all draw it."""

    name: str
    title: str
    x: Field
    y: Field
    series: Sequence[Series]
    log_y: bool = False
    equal_axes: bool = False
    simulated: bool = False  # a saved figure then says so


@dataclass(frozen=True)
class Table:
    """Rows of SI values under declared columns."""

    name: str
    title: str
    columns: Sequence[Field]
    rows: Sequence[Sequence[Value | float | None]]

    @classmethod
    def of_text(cls, headings: Sequence[str], rows: Sequence[Sequence[str]], title: str = "") -> Table:
        """A table whose cells are all text."""
        return cls(title, title, [Field(text, text, kind="text") for text in headings], rows)

    def to_dataframe(self) -> pd.DataFrame:
        """The rows in SI. A column of uncertain numbers has its 95% half-widths beside it, as `NAME_u95`."""
        import pandas as pd

        columns: dict[str, list[object]] = {}
        for place, column in enumerate(self.columns):
            cells = [row[place] for row in self.rows]
            columns[column.name] = [cell.value if isinstance(cell, Uncertain) else cell for cell in cells]
            if any(isinstance(cell, Uncertain) for cell in cells):
                columns[f"{column.name}_u95"] = [c.u95 if isinstance(c, Uncertain) else None for c in cells]
        return pd.DataFrame(columns)


@dataclass
class Result:
    """Metrics by name, for one run, several runs, or a prediction. A declared metric may be absent."""

    fields: Sequence[Field]
    metrics: dict[str, Uncertain] = field(default_factory=dict)
    warnings: list[Finding] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    window: tuple[float, float] | None = None  # the stretch that the metrics cover
    cycles: Array | None = None  # when each revolution or wave begins, and when the last ends
    used: tuple[Span, ...] = ()  # the parts of `window` that were used, where some of it was not
    left_out: dict[str, str] = field(default_factory=dict)  # why a declared metric has no value
    idle: bool = False  # no output is expected of this run, as of an unloaded shaft
    lead: str = ""  # the metric that this result is about, where that is not the rig's usual one
    # In a summary, the runs that gave the leading metric.
    lead_runs: Sequence[Run] = field(default=(), repr=False, compare=False)

    @property
    def lead_field(self) -> Field | None:
        """The metric to show first: the leading one, or else the first that has a value."""
        named = [field for field in self.fields if field.name == self.lead]
        given = [field for field in self.fields if field.name in self.metrics]
        return next(iter([*named, *given]), None)

    @property
    def used_spans(self) -> tuple[Span, ...]:
        """The stretches of time that the metrics come from."""
        return self.used or ((self.window,) if self.window else ())

    @property
    def verdict(self) -> Verdict:
        """The worst that any finding makes of it: good, doubtful or repeat."""
        return VERDICTS[max((VERDICTS.index(finding.verdict) for finding in self.warnings), default=0)]

    def warn(self, code: str, message: str, verdict: Verdict = "good", *, cures: Sequence[Cure] = ()) -> None:
        """Add a finding."""
        self.warnings.append(Finding(code, message, verdict, cures=tuple(cures)))

    def leave_out(self, reason: str, *names: str) -> None:
        """Say why these metrics have no value. The first reason given for each stands."""
        for name in names:
            self.left_out.setdefault(name, reason)

    def marked(self, simulated: bool) -> Result:
        """The same result, with plots that know whether their data is simulated."""
        return replace(self, plots=[replace(plot, simulated=simulated) for plot in self.plots])

    def format(self, name: str) -> str:
        """A metric for people, rounded to its uncertainty and with its unit."""
        return find(self.fields, name, "metric").format(self.metrics.get(name))

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each metric that has a value: its label, value, u95 and SI unit."""
        import pandas as pd

        given = {field: self.metrics[field.name] for field in self.fields if field.name in self.metrics}
        rows = {
            field.name: (field.label, value.value, value.u95, field.unit) for field, value in given.items()
        }
        return pd.DataFrame.from_dict(rows, "index", columns=["label", "value", "u95", "unit"])

    def metrics_json(self) -> dict[str, object]:
        """The metrics as `--json` gives them."""
        return {field.name: _metric_json(self.metrics.get(field.name), field.unit) for field in self.fields}

    def warnings_json(self) -> list[dict[str, str]]:
        """The findings as `--json` gives them."""
        return [{"code": finding.code, "message": str(finding)} for finding in self.warnings]


def has_finding(result: Result, *codes: str) -> bool:
    return any(finding.code in codes for finding in result.warnings)


def measured_series(label: str, points: Iterable[tuple[float, Uncertain]], group: str = "") -> Series:
    """Points with their 95% error bars."""
    x, y, error = np.array([(x, y.value, y.u95) for x, y in points], float).reshape(-1, 3).T
    return Series(label, x, y, y_error=error, group=group)


def plot_against(x: Field, y: Field, series: Sequence[Series]) -> Plot:
    """A plot that is named and titled by its axes."""
    return Plot(f"{y.name}-{x.name}", f"{y.label} against {in_sentence(x.label)}", x, y, series)


def finite(number: float | None) -> float | None:
    """Strict JSON has no NaN: unknown is null."""
    return float(number) if number is not None and math.isfinite(number) else None


def _metric_json(metric: Uncertain | None, unit: str) -> dict[str, object] | None:
    if metric is None or finite(metric.value) is None:
        return None
    budget = [
        {"source": share.name, "random": share.random, "fraction": finite(share.fraction)}
        for share in metric.budget()
    ]
    return {"value": float(metric.value), "u95": finite(metric.u95), "unit": unit, "budget": budget}
