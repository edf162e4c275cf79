"""The analysis half of a rig's declaration."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from .earned import imprecision, with_exact_inputs_marked
from .errors import unknown
from .extra_metrics import with_extra_metrics
from .fields import Field, find, in_sentence
from .repeats import mean_of_runs
from .results import Finding, Result
from .run import Run
from .stretch import Stretch
from .uncertainty import Uncertain


@dataclass(frozen=True)
class Reduced:
    """A run, and the result that its rig gives for it."""

    run: Run
    result: Result

    @property
    def quantities(self) -> dict[str, Uncertain]:
        """The run's numbers by name: its settings, and over them its metrics."""
        settings = {name: value for name, value in self.run.settings.items() if isinstance(value, Uncertain)}
        return settings | self.result.metrics


def mean_metric(repeats: Sequence[Reduced], name: str) -> Uncertain | None:
    """Over those of the runs that give it."""
    return mean_of_runs([repeat.result.metrics[name] for repeat in repeats if name in repeat.result.metrics])


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """How a rig's runs are set beside a model.

    `inputs` says where each of the model's inputs comes from: the name of a run's setting or metric, or a
    function of those and of the model's own numbers. Inputs that it does not list keep the model's preset.
    """

    model: str
    inputs: Mapping[str, str | Callable[[Mapping[str, Uncertain]], Uncertain]]
    along: str  # the input on the x axis
    metric: str  # the measured metric
    predicted: str = ""  # the model's name for it, where that differs
    presets: Mapping[str, str] = field(default_factory=dict)  # the rig's presets that it suits: the model's


@dataclass(frozen=True, kw_only=True)
class Reduction:
    """What a rig measures, and how that becomes results. Live numbers, Review and reports all use it."""

    channels: Sequence[Field]
    settings: Sequence[Field]
    metrics: Sequence[Field]
    reduce: Callable[[Run], Result]  # raises InputError for a missing setting that everything depends on
    summarize: Callable[[Sequence[Reduced]], Result] | None = None  # reads results and settings, not signals
    needs: Sequence[tuple[str, ...]] = ()  # a record of samples must have one role from each group
    table_roles: Sequence[str] = ()  # settings that a table with one trial a row may give in place of samples
    formulas: Sequence[tuple[str, str]] = ()  # a name and a plain-text formula each, for reports
    comparisons: Sequence[Comparison] = ()
    lead: str = ""  # the metric that a test is after, and that a verdict is about
    divide: Callable[[Run], Sequence[Stretch]] | None = None  # gives `run.stretches`, before `reduce`
    # The settings, such as a friction, that a campaign's tare runs give for one of its other runs.
    tare: Callable[[Run, Sequence[Reduced]], Mapping[str, Uncertain]] | None = None
    # What shows only beside other runs, such as an outlier among repeats: the findings for each, in order.
    compare: Callable[[Sequence[Reduced]], Sequence[Sequence[Finding]]] | None = None
    # Quantities to plot against time, each with a formula. Of those for one name, the first that works holds.
    traces: Sequence[tuple[Field, str]] = ()

    @property
    def lead_field(self) -> Field:
        """The leading metric. A rig that declares none is led by its `power`, or else by its first metric."""
        wanted = self.lead or "power"
        first = self.metrics[0] if self.metrics else Field("result", "Result")
        return next((metric for metric in self.metrics if metric.name == wanted), first)

    def field_of(self, run: Run, name: str) -> Field:
        """What one of a run's signals is, whether it has a role or not."""
        return run.extras.get(name) or self.channel(name)

    def channel(self, role: str) -> Field:
        """The field of a role, such as `probe2`."""
        return find(self.channels, role, "role")

    def missing(self, roles: Collection[str]) -> list[tuple[str, ...]]:
        """The groups of `needs` that `roles` leave unmet."""
        return [group for group in self.needs if not any(role in roles for role in group)]

    def __call__(self, run: Run) -> Result:
        """Reduce a run: find its stretches, reduce its roles, and add its other channels' means."""
        run = with_exact_inputs_marked(run, {name: self.field_of(run, name) for name in run.signals})
        own = replace(
            run, signals={name: run.signals[name] for name in run.signals if name not in run.extras}
        )
        result = self.reduce(replace(own, stretches=self._stretches(own)))
        _refuse_undeclared(result)
        if self.metrics:
            result.lead = result.lead or self.lead_field.name
        if self.lead or result.lead == "power":
            result.warnings += imprecision(result)
        result.warnings[:0] = run.warnings
        return with_extra_metrics(result, run).marked(run.simulated)

    def summary(self, runs: Sequence[Reduced]) -> Result:
        """Curves and peaks across these runs, from `summarize`."""
        if not (self.summarize and runs):
            return Result(())
        summary = self.summarize(runs)
        _refuse_undeclared(summary)
        return summary.marked(any(reduced.run.simulated for reduced in runs))

    def _stretches(self, run: Run) -> tuple[Stretch, ...]:
        span = run.span
        if span is None:
            return ()
        if run.windowed or self.divide is None:
            return (Stretch(*span, "steady"),)
        return tuple(self.divide(run))


def either_channel(reduction: Reduction, roles: Sequence[str]) -> str:
    """As `force or torque`."""
    return " or ".join(in_sentence(reduction.channel(role).label) for role in roles)


def _refuse_undeclared(result: Result) -> None:
    """A misspelt metric would otherwise pass for one that could not be worked out."""
    declared = [field.name for field in result.fields]
    for name in result.metrics:
        if name not in declared:
            raise unknown("metric", name, declared).at("The rig's reduction has a mistake")
