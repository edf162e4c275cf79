"""A session's channels as they arrive: those measured, and those worked out from them by formulas."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...analysis.core import units
from ...analysis.core.channel import Channel
from ...analysis.core.constants import Array
from ...analysis.core.errors import InputError
from ...analysis.core.extras import is_role
from ...analysis.core.fields import Field
from ...analysis.core.reduction import Reduction
from ...analysis.core.run import Run, Signal
from ...analysis.core.settings import Settings
from ...analysis.formulas.channels import check_formulas, with_formulas
from ...analysis.formulas.evaluation import aligned
from ...analysis.formulas.formula import Formula, check_formula
from ...analysis.signals.trace import Trace
from ...devices.bench import Bench

_OVERLAP = 16  # samples from before the new ones, for slopes and to tell a gap from a step


class LiveChannels:
    """`fields` and `traces` have every channel by name, in SI, and grow as channels are found."""

    def __init__(self, reduction: Reduction, bench: Bench) -> None:
        self.fields: dict[str, Field] = {}
        self.traces: dict[str, Trace] = {}
        self.measured: dict[str, Trace] = {}  # a formula may take a measured channel's name in `traces`
        self.problem = ""  # why the formulas cannot be worked out, as while a channel is yet to be found
        self._reduction = reduction
        self._measured_fields: dict[str, Field] = {}
        self._formulas: dict[str, _LiveFormula] = {}
        self._rig_formulas: dict[str, tuple[Field, _LiveFormula]] = {}
        self.rewire(bench)

    def rewire(self, bench: Bench) -> None:
        """Take in a bench that has more channels, or new calibrations. What has been measured is kept."""
        self._channels, self._texts = bench.channels, bench.formulas
        self._measured_fields = bench.channel_fields(self._reduction.channels)
        for name, field in self._measured_fields.items():
            trace = self.measured.setdefault(name, Trace())
            if name not in self._formulas:
                self.fields[name], self.traces[name] = field, trace
        if self._texts and not self._formulas:
            self._start_formulas()

    def append(self, time: Array, channels: Mapping[str, Array]) -> None:
        """Add calibrated samples, each in its channel's unit."""
        for name, values in channels.items():
            finite = np.isfinite(values)
            known = slice(None) if finite.all() else finite  # a slice copies nothing
            si = units.convert(values[known], self._channels[name].unit, self._measured_fields[name].unit)
            self.measured[name].append(time[known], si)

    def work_out(self, settings: Settings) -> None:
        """Bring the formulas' traces up to the newest samples."""
        for formula in self._formulas.values():
            formula.extend(settings)
        for _, formula in self._rig_formulas.values():
            formula.extend(settings)

    def rig_traces(self, settings: Settings) -> dict[str, tuple[Field, Trace]]:
        """The rig's own quantities that these channels and settings give. From now on they are kept up."""
        fields, traces = dict(self.fields), dict(self.traces)
        for field, text in self._reduction.traces:
            if field.name in traces:
                continue
            if field.name not in self._rig_formulas:
                with suppress(InputError):  # the bench has no sensor for this way of finding it
                    formula = check_formula(field.name, text, fields, settings.fields, [field])
                    if all(name in settings for name in formula.settings):
                        inputs = {used: traces[used] for used in formula.channels}
                        self._rig_formulas[field.name] = field, _LiveFormula(formula, inputs)
            if field.name in self._rig_formulas:
                fields[field.name], traces[field.name] = field, self._rig_formulas[field.name][1].trace
        return {name: (field, formula.trace) for name, (field, formula) in self._rig_formulas.items()}

    def fill(self, run: Run, start: float) -> Run:
        """The run with every channel from `start` on, as analysis would read it from a recording."""
        signals = {name: self._signal(name, channel, start) for name, channel in self._channels.items()}
        roles = self._reduction.channels
        extras = {name: field for name, field in self._measured_fields.items() if not is_role(roles, name)}
        run = replace(run, signals=signals, extras=extras)
        return with_formulas(run, self._reduction, self._texts, forgiven=self._texts)

    def _signal(self, name: str, channel: Channel, start: float) -> Signal:
        time, values = self.measured[name].samples(start)
        empty = channel.signal(self._measured_fields[name], time[:0], values[:0])
        return replace(empty, time=time, values=values)

    def _start_formulas(self) -> None:
        reduction = self._reduction
        try:
            checked = check_formulas(
                self._texts, self._measured_fields, reduction.settings, reduction.channels
            )
        except InputError as error:
            self.problem = error.message
            return
        self.problem = ""
        for name, formula in checked.items():
            self._formulas[name] = _LiveFormula(
                formula, {used: self.traces[used] for used in formula.channels}
            )
            self.fields[name], self.traces[name] = formula.field, self._formulas[name].trace


class _LiveFormula:
    """Works a formula out on the new samples alone, so that its cost does not grow with the test."""

    def __init__(self, formula: Formula, inputs: Mapping[str, Trace]) -> None:
        self.trace = Trace()
        self._formula, self._inputs = formula, inputs
        calls = [node.text for node in formula.tree.walk() if node.kind == "call"]
        self._lag = calls.count("derivative")  # each slope waits for the sample after it
        self._unwraps = "unwrap" in calls
        self._quantities = {text: quantity.value for text, quantity in formula.quantities.items()}
        self._done = -np.inf  # the time of the newest sample that has been worked out

    def extend(self, settings: Settings) -> None:
        """Add what the inputs now allow. While a setting that it needs is missing, it has no value."""
        signals = {name: self._since_done(trace) for name, trace in self._inputs.items()}
        if any(not len(signal.time) or signal.time[-1] <= self._done for signal in signals.values()):
            return
        time, columns = aligned(signals)
        new = slice(int(time.searchsorted(self._done, "right")), len(time) - self._lag)
        if new.stop <= new.start:
            return
        numbers = {name: _number(settings, name) for name in self._formula.settings}
        values = self._formula.compute(time, {**columns, **numbers, **self._quantities})
        if self._unwraps and new.start:
            values = values + self._turns_before(float(time[new.start - 1]), float(values[new.start - 1]))
        known = np.isfinite(values[new])
        self.trace.append(time[new][known], values[new][known])
        self._done = float(time[new.stop - 1])

    def _since_done(self, trace: Trace) -> Signal:
        time, values = trace.samples()
        first = max(int(time.searchsorted(self._done)) - _OVERLAP, 0)
        return Signal(time[first:], values[first:])

    def _turns_before(self, moment: float, value: float) -> float:
        """What to add so that an angle unwrapped from part-way joins on to the trace."""
        _, earlier = self.trace.samples(moment, moment)
        return float(earlier[-1]) - value if len(earlier) and np.isfinite(value) else 0.0


def _number(settings: Settings, name: str) -> float:
    """A setting as a formula takes it: a flag is 1 or 0, and one that is missing has no value."""
    if settings.field(name).kind == "flag":
        return float(settings.flag(name))
    return settings.value_or(name, np.nan)
