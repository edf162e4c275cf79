"""Settings that a result cannot do without."""

from ...core.cure import Cure
from ...core.results import Result
from ...core.run import Run
from ...core.uncertainty import Uncertain


def for_power(run: Run, name: str, result: Result) -> Uncertain | None:
    """The setting; without it the trial is doubtful, and says what it lacks."""
    value = run.settings.optional(name)
    if value is None:
        reason = f"Power needs the setting {run.settings.field(name).label}."
        result.leave_out(reason, "power", "efficiency", "lift_speed", "turns_per_wave")
        if not bad_cell(run, name):
            result.warn("missing-input", reason, "doubtful", cures=[Cure(name)])
    return value


def for_available_power(run: Run, name: str, result: Result, otherwise: str = "") -> Uncertain | None:
    """The setting; without it the trial is still good. `otherwise` names a setting that would do as well."""
    value = run.settings.optional(name)
    if value is None:
        names = [name, otherwise] if otherwise else [name]
        labels = " or ".join(run.settings.field(setting).label for setting in names)
        reason = f"Available power needs the setting {labels}."
        result.leave_out(reason, "available_power", "efficiency", "energy_flux", "wave_amplitude")
        if not bad_cell(run, name):
            result.warn("no-available-power", reason, cures=[Cure(setting) for setting in names])
    return value


def bad_cell(run: Run, name: str) -> bool:
    """Whether the table's reader has already reported this cell."""
    return any(finding.code == "bad-row" and finding.role == name for finding in run.warnings)
