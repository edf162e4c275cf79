"""A model is one declaration. Its form, command, sweeps and overlays are generated from it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...resources import FOLDER
from ..core.errors import InputError
from ..core.fields import Field
from ..core.progress import Progress
from ..core.results import Result
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from ..storage.presets import NamedNumbers, preset_names, read_preset

if TYPE_CHECKING:
    from ..core.reduction import Reduced


@dataclass(frozen=True)
class Drawing:
    """A file for the workshop, such as a cam profile."""

    name: str
    title: str
    suffix: str
    text: Callable[[Settings], str]


@dataclass(frozen=True)
class Peak:
    """Where a test should find the most power, in a rig's settings."""

    varied: Field
    value: float
    factors: Sequence[float]  # the multiples of `value` that are worth a run
    held: Sequence[tuple[Field, float]] = ()


@dataclass(frozen=True, kw_only=True)
class Model:
    name: str
    title: str
    description: str
    assumptions: Sequence[str]
    inputs: Sequence[Field]
    metrics: Sequence[Field]  # the first is what sweeps look for the peak of
    predict: Callable[[Settings], Result]
    first_preset: str = ""  # what the window opens with, where that is not the first by name
    files: Mapping[str, Sequence[str]] = field(default_factory=dict)  # inputs naming a file: what it replaces
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the usual sweeps, in SI
    drawings: Sequence[Drawing] = ()
    peak: Callable[[Settings, Progress], Peak] | None = None
    add_run: Callable[[Settings, Reduced, Result], None] | None = None  # if it takes a measured run
    slow: bool = False  # a case takes long enough that curves should use few points

    @property
    def preset_names(self) -> list[str]:
        return preset_names(self._presets)

    def preset(self, name: str) -> NamedNumbers:
        """A shipped preset by name, or a lab's own by the path of its TOML file. No name is no numbers."""
        return read_preset(NamedNumbers, name, self._presets, self.inputs)

    def settings(self, preset: str = "", changes: Mapping[str, object] | None = None) -> Settings:
        """The defaults, then the preset's numbers, then `changes`."""
        return Settings(self.inputs, {**self.preset(preset).settings, **(changes or {})})

    def inputs_from(self, measured: Reduced) -> dict[str, Uncertain]:
        """The run's results and settings that are inputs of this model too. An alias wins over a name.

        A run that is led by a peak gives that, and not its mean over all its loads.
        """
        known = {name: value for name, value in measured.quantities.items() if math.isfinite(value.value)}
        if (lead := measured.result.lead) in known:
            known[lead.removeprefix("peak_")] = known[lead]
        return {
            wanted.name: known[name]
            for wanted in self.inputs
            for name in (wanted.name, *wanted.aliases)
            if name in known
        }

    def exact(self, settings: Settings) -> Result:
        """The prediction, taking every input as exact."""
        try:
            with np.errstate(over="raise", divide="raise", invalid="ignore"):
                result = self.predict(settings)
        except ArithmeticError:
            result = None
        if result is None or not all(math.isfinite(metric.value) for metric in result.metrics.values()):
            raise InputError("An input is too large or too small to compute with.")
        return result

    def __call__(self, settings: Settings, measured: Reduced | None = None) -> Result:
        """The prediction, with the inputs' uncertainty carried through, but not the model's own error."""
        result = self.exact(settings)
        for name, given in settings.items():
            if isinstance(given, Uncertain) and given.standard:
                for metric, slope in self._slopes(settings, name, given).items():
                    if metric in result.metrics:
                        result.metrics[metric] += (given - given.value) * slope
        if measured and self.add_run:
            self.add_run(settings, measured, result)
        return result

    def _slopes(self, settings: Settings, name: str, given: Uncertain) -> dict[str, float]:
        """Each metric's slope across the input's uncertainty; one-sided at the edge of what is possible."""

        def at(value: float) -> tuple[float, dict[str, Uncertain]]:
            try:
                return value, self.exact(settings.updated({name: value})).metrics
            except InputError:
                return given.value, self.exact(settings).metrics

        (low, below), (high, above) = at(given.value - given.standard), at(given.value + given.standard)
        both = below.keys() & above.keys() if high > low else ()
        return {metric: (above[metric].value - below[metric].value) / (high - low) for metric in both}

    @property
    def _presets(self) -> Path:
        return FOLDER / "models" / self.name


def result_of(fields: Sequence[Field], **metrics: float | None) -> Result:
    """A result with these exact metrics, leaving out any that is None."""
    return Result(
        fields, {name: Uncertain(float(value)) for name, value in metrics.items() if value is not None}
    )


def caution(result: Result, code: str, message: str) -> None:
    """Warn that the inputs are outside what the model holds for, or that the design is in trouble."""
    result.warn(code, message, "doubtful")
