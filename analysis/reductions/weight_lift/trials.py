"""Trials sorted into conditions: which repeats agree, and what to try next."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

from ...core.fields import Field
from ...core.reduction import Reduced, mean_metric
from ...core.results import Table
from ...core.settings import Settings
from ...core.uncertainty import Uncertain
from ...waves.fields import SPREAD, WAVELENGTH
from .fields import DISCARDED, MASS, OUTCOME, POWER, STALLED, irregular

REPEATS = 3
SAME = 0.005  # weighed masses, and wavelengths rounded from feet, differ by less
OUTLIER = 0.1  # of the median: a stopwatch alone scatters a 3 s lift by half as much
LONGEST_WAVE = 2.0  # pitches; beyond it a helix turns unevenly


@dataclass
class Condition:
    """The trials of one mooring at one wavelength, mass and spread. A number that is not known is 0."""

    trials: list[Reduced] = field(default_factory=list)

    @property
    def settings(self) -> Settings:
        return self.trials[0].run.settings

    def value(self, name: str) -> float:
        return self.settings.value_or(name, 0.0)

    def holds(self, trial: Reduced) -> bool:
        settings = trial.run.settings
        return all(settings.text(name) == self.settings.text(name) for name in ("mooring", "sea")) and all(
            same(settings.value_or(name, 0.0), self.value(name)) for name in ("wavelength", "mass", "spread")
        )

    @cached_property
    def lifts(self) -> list[Reduced]:
        """The trials that gave a power, and were neither stalled nor discarded."""
        return [each for each in self.trials if "power" in each.result.metrics and not _set_aside(each)]

    @cached_property
    def outliers(self) -> list[Reduced]:
        powers = [each.result.metrics["power"].value for each in self.lifts]
        if len(powers) < REPEATS:
            return []
        usual = median(powers)
        limit = max(OUTLIER * usual, 3 * median(abs(power - usual) for power in powers))
        return [each for each, power in zip(self.lifts, powers, strict=True) if abs(power - usual) > limit]

    @cached_property
    def agreeing(self) -> list[Reduced]:
        return [each for each in self.lifts if not any(each is odd for odd in self.outliers)]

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
        condition = next((each for each in reversed(found) if each.holds(trial)), None)
        if condition is None:
            found.append(condition := Condition())
        condition.trials.append(trial)
    return found


def outcome(trial: Reduced) -> str:
    """The operator's word, or else what a sensor saw."""
    given = trial.run.settings.text("outcome")
    stalled = any(each.code == "stall" for each in trial.result.warnings)
    return STALLED if stalled and given != DISCARDED else given


def advise(trials: Sequence[Reduced]) -> str:
    """What follows the last trial: a repeat, the next mass, or the next waves."""
    if not trials:
        return f"Start with the lightest mass, and time {REPEATS} lifts."
    last = trials[-1]
    condition, settings = next(each for each in conditions(trials) if each.holds(last)), last.run.settings
    mass, count = MASS.format(condition.value("mass")), len(condition.agreeing)
    if outcome(last) == STALLED:
        return _next_waves(settings, f"It stalled with {mass}.")
    if count >= REPEATS and irregular(settings):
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
    outliers = {id(trial) for each in conditions(trials) for trial in each.outliers}
    spread = [SPREAD] if any(each.run.settings.value_or("spread", 0.0) for each in trials) else []
    numbers = [WAVELENGTH, *spread, MASS, POWER]
    rows = [
        [
            each.run.name.removeprefix("run-").partition("-")[0],
            *(each.quantities.get(column.name) for column in numbers),
            "outlier" if id(each) in outliers else outcome(each),
        ]
        for each in trials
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


def _set_aside(trial: Reduced) -> bool:
    return outcome(trial) in (STALLED, DISCARDED)
