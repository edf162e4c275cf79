"""How often a rig's good runs hold the truth, and how often its clean runs are called good."""

from collections import Counter
from dataclasses import dataclass, field

from flumebench.analysis.core.run import Run, Signal


@dataclass
class Record:
    settings: dict
    signals: dict  # times and values, by role
    metric: str
    truth: float
    fault: str  # empty for a clean record


@dataclass
class Tally:
    runs: int = 0
    good: int = 0
    clean: int = 0
    wrong: list = field(default_factory=list)  # judged good, but further from the truth than it may be
    false_alarms: list = field(default_factory=list)
    good_by_fault: Counter = field(default_factory=Counter)

    @property
    def held(self):
        return 1 - len(self.wrong) / self.good

    @property
    def passed(self):
        return 1 - len(self.false_alarms) / self.clean

    def __str__(self):
        lines = [
            f"{self.runs} records. Of {self.good} judged good, {self.held:.1%} hold the truth. "
            f"Of {self.clean} clean ones, {self.passed:.1%} are judged good.",
            f"  good despite a fault: {dict(self.good_by_fault)}",
            *(f"  wrong: {line}" for line in self.wrong[:12]),
            *(f"  false alarm: {line}" for line in self.false_alarms[:12]),
        ]
        return "\n".join(lines)


def reduce_record(rig, record):
    signals = {role: Signal(*pair) for role, pair in record.signals.items()}
    return rig.reduction(Run("record", rig.settings("", record.settings), signals))


def tally(rig, make, seeds):
    """A good run must be within the larger of its interval and 3%."""
    total = Tally()
    for seed in seeds:
        record = make(seed)
        result = reduce_record(rig, record)
        total.runs += 1
        total.clean += not record.fault
        if result.verdict == "good":
            total.good += 1
            total.good_by_fault.update([record.fault] if record.fault else [])
            value = result.metrics[record.metric]
            if abs(value.value - record.truth) > max(value.u95, 0.03 * record.truth):
                total.wrong.append(
                    f"seed {seed}, {record.fault or 'clean'}: {value / record.truth} of the truth"
                )
        elif not record.fault:
            codes = {finding.code for finding in result.warnings if finding.verdict != "good"}
            total.false_alarms.append(f"seed {seed}: {', '.join(sorted(codes))}")
    return total
