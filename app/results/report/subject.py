"""What a report is about: the runs of one rig, and all that was worked out across them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from ....analysis.core.fields import Field
from ....analysis.core.grouping import Key, grouped
from ....analysis.core.results import VERDICTS, Plot, Result
from ....analysis.core.run_info import RunInfo
from ....analysis.core.run_names import distinct_names
from ...rig import Rig
from ..analyzing import Analysis, summarize
from ..batch import Outcome
from ..headline import Headline, headline_of, on_curves
from ..labels import device_of, given_fields

_MOST_NAMED = 12
_LONGEST_FIT = 100  # points; a longer line was measured
_FEWEST_PLACES = 3  # along x; two points say no more than their rows in a table


@dataclass(frozen=True)
class Subject:
    """The analyses need no samples."""

    rig: Rig
    analyses: Sequence[Analysis]
    overlays: Sequence[Result] = ()
    failures: Sequence[Outcome] = ()

    @property
    def several(self) -> bool:
        return len(self.analyses) > 1

    @cached_property
    def result(self) -> Result:
        """Across the runs, or of the only one."""
        return summarize(self.analyses) if self.several else self.analyses[0].result

    @cached_property
    def headline(self) -> Headline | None:
        return headline_of(self.analyses, self.result)

    @cached_property
    def featured(self) -> Analysis | None:
        """The run that is shown in full."""
        if self.headline:
            return self.headline.typical
        return min(on_curves(self.analyses), key=lambda run: VERDICTS.index(run.verdict), default=None)

    @cached_property
    def curves(self) -> list[Plot]:
        """The plots of `result` that say something, the main one first."""
        return [plot for plot in self.result.plots if says_something(plot)]

    @cached_property
    def key_metrics(self) -> list[Field]:
        """The metrics that some run has, the most telling first. Other channels follow the rig's two."""
        fields = given_fields(analysis.result for analysis in self.analyses)
        fields.sort(key=lambda field: field in self.rig.reduction.metrics)  # the rig's own label wins
        given = {field.name: field for field in fields}
        leads = [self.rig.reduction.lead_field.name, *(analysis.result.lead for analysis in self.analyses)]
        extras = [name for analysis in self.analyses for name in analysis.run.extras]
        wanted = dict.fromkeys([*leads, "efficiency", "peak_efficiency", *extras, *self.rig.readouts])
        return [given[name] for name in wanted if name in given]

    @cached_property
    def devices(self) -> list[str]:
        return list(dict.fromkeys(filter(None, (device_of(analysis.run) for analysis in self.analyses))))

    @cached_property
    def recorded(self) -> list[tuple[Analysis, RunInfo]]:
        """The runs that were recorded here, and not imported."""
        return [(analysis, analysis.run.info) for analysis in self.analyses if analysis.run.info]

    def name(self, analysis: Analysis) -> str:
        """The shortest that tells it from the others: a file's rows need not name the file."""
        return self._names[analysis.run.path, analysis.run.name]

    def grouped(self, pairs: Iterable[tuple[Key, Analysis]]) -> dict[Key, str]:
        """Each thing once, with the runs that it holds for, in words."""
        return {key: self.naming(own) for key, own in grouped(pairs).items()}

    def naming(self, analyses: Iterable[Analysis]) -> str:
        """These runs in words. Neighbours in the table of runs are given as a range."""
        names = set(map(self.name, analyses))
        if self.several and len(names) == len(self.analyses):
            return "All runs"
        rows: list[list[str]] = [[]]
        for name in self._names.values():
            if name in names:
                rows[-1].append(name)
            elif rows[-1]:
                rows.append([])
        parts = [f"{row[0]} to {row[-1]}" if len(row) > 2 else ", ".join(row) for row in rows if row]
        more = sum(map(len, rows[_MOST_NAMED:]))
        return ", ".join(parts[:_MOST_NAMED]) + (f" and {more} more" if more else "")

    @cached_property
    def _names(self) -> dict[object, str]:
        runs = [analysis.run for analysis in self.analyses]
        wanted = [run.name for run in runs]
        sources = {run.path for run in runs}
        if len(sources) == 1 < len(runs) and (source := sources.pop()):
            wanted = [
                name.removeprefix(f"{source.stem}: ").removeprefix(f"{source.stem} ") for name in wanted
            ]
        return dict(zip(((run.path, run.name) for run in runs), distinct_names(runs, wanted), strict=True))


def says_something(plot: Plot) -> bool:
    """Whether its measured points, or else its lines, are at enough places to show a shape."""
    points = [series for series in plot.series if series.style == "points"]
    places = {f"{x:.3g}" for series in points or plot.series for x in series.x}
    has_a_trace = any(len(series.x) > _LONGEST_FIT for series in plot.series)
    return len(places) >= _FEWEST_PLACES or has_a_trace


def when(moment: datetime) -> str:
    """In the lab's own time, as it was recorded."""
    return f"{moment:%Y-%m-%d %H:%M}"


def counted(number: int, thing: str) -> str:
    return f"{number} {thing}" if number == 1 else f"{number} {thing}s"
