"""Trials sorted into conditions: which repeats agree, and what to try next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

from ...core.fields import Field
from ...core.reduction import Reduced, mean_metric
from ...core.results import Finding, Table, has_finding
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...waves.fields import SPREAD, WAVELENGTH, asked_irregular
from .fields import DISCARDED, LIFTED, MASS, OUTCOME, POWER, STALLED, TIME

UNSOUND = "to repeat"  # the outcome of a trial that cannot be right
REPEATS = 3
SAME = 0.005  # weighed masses, and wavelengths rounded from feet, differ by less
OUTLIER = 0.1  # of the median: a stopwatch alone scatters a 3 s lift by half as much
LONGEST_WAVE = 2.0  # pitches; beyond it a helix turns unevenly


@dataclass
class Condition:
    """The trials of one device at one wavelength, mass and spread. A number that is not known is 0."""

    trials: list[Reduced] = field(default_factory=list)

    @property
    def settings(self) -> Settings:
        return self.trials[0].run.settings

    def value(self, name: str) -> float:
        return self.settings.value_or(name, 0.0)

    @property
    def device(self) -> str:
        """The device's name, if it has one, and its mooring."""
        return _device_and_mooring(self.trials[0])

    def holds(self, trial: Reduced) -> bool:
        """Whether the trial repeats these."""
        settings = trial.run.settings
        numbers = ("wavelength", "mass", "spread")
        return (
            _device_and_mooring(trial) == self.device
            and settings.text("sea") == self.settings.text("sea")
            and all(same(settings.value_or(name, 0.0), self.value(name)) for name in numbers)
        )

    @cached_property
    def lifts(self) -> list[Reduced]:
        """The trials that gave a power, and were not stalled, discarded or unsound."""
        return [
            trial for trial in self.trials if "power" in trial.result.metrics and outcome(trial) == LIFTED
        ]

    @cached_property
    def outliers(self) -> list[Reduced]:
        """The lifts whose power is far from the median of three or more."""
        powers = [_power(lift) for lift in self.lifts]
        if len(powers) < REPEATS:
            return []
        usual = median(powers)
        limit = max(OUTLIER * usual, 3 * median(abs(power - usual) for power in powers))
        return [lift for lift in self.lifts if abs(_power(lift) - usual) > limit]

    @cached_property
    def agreeing(self) -> list[Reduced]:
        return [lift for lift in self.lifts if not any(lift is odd for odd in self.outliers)]

    @property
    def counted(self) -> list[Reduced]:
        """An outlier stays in the mean until enough other lifts agree against it."""
        return self.agreeing if len(self.agreeing) >= REPEATS else self.lifts

    def mean(self, metric: str) -> Uncertain | None:
        return mean_metric(self.counted, metric)


def same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=SAME)


def conditions(trials: Sequence[Reduced]) -> list[Condition]:
    found: list[Condition] = []
    for trial in trials:
        condition = next((known for known in reversed(found) if known.holds(trial)), None)
        if condition is None:
            found.append(condition := Condition())
        condition.trials.append(trial)
    return found


def outcome(trial: Reduced) -> str:
    """The operator's word, or else what the reduction found."""
    given = trial.run.settings.text("outcome")
    if given != LIFTED:
        return given
    if has_finding(trial.result, "stall"):
        return STALLED
    return UNSOUND if trial.result.verdict == "repeat" else LIFTED


def outlier_findings(trials: Sequence[Reduced]) -> list[list[Finding]]:
    """For each trial, a finding if its repeats disagree with it."""
    findings: dict[int, list[Finding]] = {}
    for condition in conditions(trials):
        for trial in condition.outliers:
            usual = median(_power(lift) for lift in condition.agreeing)
            outvoted = len(condition.agreeing) >= REPEATS
            advice = "It is left out of their mean." if outvoted else "Lift this mass once more."
            message = (
                f"This lift is an outlier: {POWER.format(_power(trial))}, "
                f"where its repeats give {POWER.format(usual)}. {advice}"
            )
            findings[id(trial)] = [Finding("outlier", message, "doubtful")]
    return [findings.get(id(trial), []) for trial in trials]


def advise(trials: Sequence[Reduced]) -> str:
    """What follows the last trial: a repeat, the next mass, or the next waves."""
    if not trials:
        return f"Start with the lightest mass, and time {REPEATS} lifts."
    last = trials[-1]
    condition = next(condition for condition in conditions(trials) if condition.holds(last))
    settings = last.run.settings
    mass, count = MASS.format(condition.value("mass")), len(condition.agreeing)
    if outcome(last) == STALLED:
        return _next_waves(settings, f"It stalled with {mass}.")
    if outcome(last) == UNSOUND:
        return f"{last.run.name} does not count. Lift {mass} again."
    if count >= REPEATS and asked_irregular(settings):
        spread = condition.value("spread") + settings.value("spread_step")
        return f"{count} trials agree. Next: a spread of {SPREAD.format(spread)}."
    if count >= REPEATS:
        heavier = condition.value("mass") + settings.value("mass_step")
        return f"{count} lifts of {mass} agree. Next: {MASS.format(heavier)}."
    if outcome(last) == DISCARDED:
        return f"Let the tank calm, then lift {mass} again."
    if condition.outliers:
        return f"{condition.outliers[-1].run.name} is an outlier. Lift {mass} once more."
    return f"Next: lift {count + 1} of {REPEATS} with {mass}."


def trial_table(trials: Sequence[Reduced]) -> Table:
    """A row for each trial. Spread and time have a column only where some trial has one."""
    outliers = {id(trial) for condition in conditions(trials) for trial in condition.outliers}
    numbers = [
        column
        for column in (WAVELENGTH, SPREAD, MASS, TIME, POWER)
        if column not in (SPREAD, TIME)
        or any(trial.run.settings.value_or(column.name, 0) for trial in trials)
    ]
    rows = [
        [
            trial.run.name.removeprefix("run-").partition("-")[0],
            *(trial.quantities.get(column.name) for column in numbers),
            "outlier" if id(trial) in outliers else outcome(trial),
        ]
        for trial in trials
    ]
    return Table("trials", "Trials", [Field("run", "Run", kind="text"), *numbers, OUTCOME], rows)


def _next_waves(settings: Settings, reason: str) -> str:
    length, pitch = settings.optional("wavelength"), settings.optional("rotor_pitch")
    if length is None:
        return f"{reason} Go on to the next wavelength."
    longer, lightest = length.value + settings.value("wavelength_step"), settings.value("mass_step")
    if pitch and longer > LONGEST_WAVE * pitch.value * (1 + SAME):
        return f"{reason} The waves have reached {LONGEST_WAVE:g} pitches, so the series is done."
    return f"{reason} Next: waves {WAVELENGTH.format(longer)} long, from {MASS.format(lightest)}."


def _power(trial: Reduced) -> float:
    return trial.result.metrics["power"].value


def _device_and_mooring(trial: Reduced) -> str:
    name, mooring = trial.run.device, trial.run.settings.text("mooring")
    return name if mooring in name else ", ".join(part for part in (name, mooring) if part)
