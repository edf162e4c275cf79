"""A run with its formulas worked out, its zeros taken, and its rig's own quantities against time."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from ..core.errors import InputError, unknown
from ..core.extras import is_column_reference, is_role
from ..core.fields import Field
from ..core.reduction import Reduction
from ..core.results import Finding, verdict_for
from ..core.run import Run, Signal
from .evaluation import evaluate
from .formula import Formula, check_formula
from .syntax import FormulaError, names_in
from .zeros import zeroed


def check_formulas(
    texts: Mapping[str, str], channels: Mapping[str, Field], settings: Sequence[Field], roles: Sequence[Field]
) -> dict[str, Formula]:
    """Each formula, after those that it uses. An error names the formula and the place in it."""
    known, checked = dict(channels), {}
    for name in _in_order(texts):
        with _blaming(name, texts[name]):
            checked[name] = check_formula(name, texts[name], known, settings, roles)
        known[name] = checked[name].field
    return checked


def with_formulas(
    run: Run,
    reduction: Reduction,
    texts: Mapping[str, str],
    zeros: Mapping[str, str] | None = None,
    *,
    forgiven: Collection[str] = (),
) -> Run:
    """The run with a channel for each formula. A channel is zeroed before any formula uses it.

    A formula in `forgiven` that cannot be worked out gives a finding in place of an error.
    """
    zeros = zeros or {}
    for name in zeros:
        if name not in run.signals and name not in texts:
            raise unknown("channel to zero", name, [*run.signals, *texts])
        if name not in texts:
            run = _zeroed(run, reduction, name, zeros[name])
    for name in _in_order(texts):
        try:
            with _blaming(name, texts[name]):
                run = _with_formula(run, reduction, name, texts[name])
        except InputError as error:
            if name not in forgiven:
                raise
            failed = Finding("formula-failed", error.message, "doubtful", cures=error.cures)
            run = replace(run, warnings=(*run.warnings, failed))
        else:
            run = _zeroed(run, reduction, name, zeros[name]) if name in zeros else run
    return run


def rig_traces(run: Run, reduction: Reduction) -> dict[str, tuple[Field, Signal]]:
    """Those of the rig's own quantities that this run's channels and settings can give against time."""
    signals, fields = dict(run.signals), channel_fields(run, reduction)
    traces: dict[str, tuple[Field, Signal]] = {}
    for field, text in reduction.traces:
        if field.name not in signals:
            with suppress(InputError):
                formula = check_formula(field.name, text, fields, run.settings.fields, [field])
                signals[field.name], _ = evaluate(formula, signals, run.settings)
                fields[field.name] = field
                traces[field.name] = field, signals[field.name]
    return traces


def channel_fields(run: Run, reduction: Reduction) -> dict[str, Field]:
    """What each of a run's signals is, as `check_formula` takes them."""
    return {name: reduction.field_of(run, name) for name in run.signals}


def columns_named(texts: Mapping[str, str]) -> list[tuple[str, str]]:
    """Each `{Header}` in the formulas, with the column that it stands for."""
    names = [used for name, text in texts.items() for used in _names(name, text)]
    return [(name, name[1:-1].strip()) for name in dict.fromkeys(names) if is_column_reference(name)]


def _with_formula(run: Run, reduction: Reduction, name: str, text: str) -> Run:
    formula = check_formula(
        name, text, channel_fields(run, reduction), run.settings.fields, reduction.channels
    )
    signal, lacking = evaluate(formula, run.signals, run.settings)
    findings = []
    if lacking:
        total = lacking + len(signal.time)
        message = (
            f"{formula.field.label} has no value for {lacking} of its {total} samples, which are left out. "
            "Its formula divides by zero there, or takes the root or logarithm of a negative number."
        )
        findings.append(Finding("formula-undefined", message, verdict_for(lacking / total), name))
    extra = {} if is_role(reduction.channels, name) else {name: formula.field}
    return replace(
        run,
        signals={**run.signals, name: signal},
        extras={**run.extras, **extra},
        formulas={**run.formulas, name: text},
        warnings=(*run.warnings, *findings),
    )


def _zeroed(run: Run, reduction: Reduction, name: str, zero: str) -> Run:
    signal = zeroed(run.signals[name], reduction.field_of(run, name), zero)
    return replace(run, signals={**run.signals, name: signal})


def _names(name: str, text: str) -> list[str]:
    with _blaming(name, text):
        return names_in(text)


def _in_order(texts: Mapping[str, str]) -> list[str]:
    """A formula that names itself means the recorded channel that it replaces."""
    uses = {name: set(_names(name, text)) & texts.keys() - {name} for name, text in texts.items()}
    try:
        return list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = " and ".join(f"'{name}'" for name in error.args[1][1:])
        raise InputError(f"The formulas {circle} each need another of them.") from None


@contextmanager
def _blaming(name: str, text: str) -> Iterator[None]:
    try:
        yield
    except FormulaError as error:
        part = text[error.start : error.end][:40]
        place = f"at '{part}' (character {error.start + 1})" if part else "at its end"
        raise error.at(f"The formula for '{name}', {place}") from None
    except InputError as error:
        raise error.at(f"The formula for '{name}'") from None
