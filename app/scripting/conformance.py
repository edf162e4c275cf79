"""The checks that every rig must pass, for a plugin's own tests."""

import math
import pickle
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.fields import find
from ...analysis.core.run import Run
from ...analysis.formulas.syntax import parse
from ..operation.campaign.plan import read_plan
from ..operation.checklist.procedure import read_procedure
from ..rig import Rig, load_rig
from .connection import connect
from .runs import Runs, report


def check_rig(name: str, *, duration: float = 30.0) -> None:
    """Try an installed rig: its declaration, its files, and `duration` seconds of its simulator to a report.

    It raises `AssertionError`, listing all that is wrong.
    """
    rig = load_rig(name)
    problems = [*_declaration(rig, name), *_files(rig)] or list(_simulated_run(rig, duration))
    if problems:
        raise AssertionError("\n".join([f"The rig '{name}' falls short:", *problems]))


def _declaration(rig: Rig, name: str) -> Iterator[str]:
    reduction = rig.reduction
    if rig.name != name:
        yield f"Its entry point is '{name}', but its name is '{rig.name}'."
    for control in rig.controls:
        yield from _refusal("controls", find, reduction.settings, control)
    for control in (rig.load, rig.wave_control, *rig.simulator.controls):
        if control and control not in rig.controls:
            yield f"'{control}' is used as a control, but is not among its controls."
    for metric in filter(None, (reduction.lead, *rig.readouts)):
        yield from _refusal("lead and readouts", find, reduction.metrics, metric, "metric")
    for role in (role for group in reduction.needs for role in group):
        yield from _refusal("needs", reduction.channel, role)
    for field, formula in reduction.traces:
        yield from _refusal(f"the trace '{field.name}'", parse, formula)


def _files(rig: Rig) -> Iterator[str]:
    for preset in {rig.default_preset, *rig.preset_names}:
        yield from _refusal("presets", rig.typical, preset)
    for procedure in rig.procedures:
        yield from _refusal("procedures", read_procedure, procedure, rig)
    for plan in rig.plans:
        yield from _refusal("plans", read_plan, plan, rig)
    for example in rig.examples:
        if not example.path.exists():
            yield f"examples: there is no {example.path}."


def _simulated_run(rig: Rig, duration: float) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        with connect(rig.name, simulate=True, fast=True, seed=1) as session:
            session.settle()
            analysis = session.record(duration, Path(scratch, "run"))
        result = analysis.result
        if not analysis.run.simulated:
            yield "Its simulator's run is not marked as simulated."
        if result.verdict != "good":
            said = " ".join(finding.message for finding in result.warnings if finding.verdict != "good")
            yield f"A clean simulated run is judged {result.verdict}: {said}"
        if result.lead_field is None or result.lead_field.name not in result.metrics:
            yield "A simulated run gives no value for its leading metric."
        for name, value in result.metrics.items():
            if not (math.isfinite(value.value) and math.isfinite(value.u95)):
                yield f"The metric '{name}' is not a finite number. Leave it out."
        yield from _refusal("results pass between processes", pickle.dumps, result)
        yield from _refusal("a summary with no samples", lambda: Runs([analysis.without_samples()]).summary)
        yield from _refusal("its report", lambda: report([analysis], to=Path(scratch, "report.html")))
        yield from _short_runs(rig, analysis.run)


def _short_runs(rig: Rig, run: Run) -> Iterator[str]:
    """The live readouts reduce whatever has arrived, from nothing upwards."""
    time = next(iter(run.signals.values())).time
    for end in (time[0] - 1, time[0], time[1], time[0] + 0.5):
        short = run.between(-math.inf, end)
        count = int((time <= end).sum())
        yield from _refusal(f"reducing {count} samples", rig.reduction, short)


def _refusal(what: str, attempt: Callable[..., object], *arguments: object) -> Iterator[str]:
    try:
        attempt(*arguments)
    except InputError as error:
        yield f"{what}: {error}"
    except Exception as error:
        yield f"{what}: {error!r}"
