"""The sensor checks for channels that have no role, which a rig's reduction never sees."""

from dataclasses import replace

from ..checks import check_signals
from ..core.extras import misspelt_role
from ..core.reduction import Reduction
from ..core.results import Finding
from ..core.run import Run
from .syntax import names_in


def check_extras(run: Run, reduction: Reduction) -> list[Finding]:
    """A fault in a sensor that the rig's own results do not use makes the run doubtful at worst."""
    findings = [finding for name in run.extras for finding in misspelt_role(reduction.channels, name)]
    sensors = {name: run.signals[name] for name in run.extras if name in run.signals.keys() - run.formulas}
    if run.point or not sensors:
        return findings
    feeding = _feeding_roles(run)
    # Nothing is known of what it measures, so it may well hold one reading.
    for finding in check_signals(replace(run, signals=sensors), [*run.extras.values()], may_rest=sensors):
        if not finding.role and len(run.signals) > len(run.extras):
            continue  # a gap in everything, which the rig reports
        aside = bool(reduction.channels) and finding.role not in feeding and finding.verdict == "repeat"
        findings.append(replace(finding, verdict="doubtful") if aside else finding)
    return findings


def _feeding_roles(run: Run) -> set[str]:
    """The channels that the rig uses, itself or through formulas."""
    used = run.signals.keys() - run.extras
    for name, text in reversed(list(run.formulas.items())):
        if name in used:
            used |= set(names_in(text))
    return used
