"""What `record` and `campaign` share: the BENCH options, and telling the operator."""

import sys
from collections.abc import Collection, Sequence
from pathlib import Path

from ...analysis.core.errors import InputError
from ...devices.acquisition import messages as m
from ..operation.connecting import Unconnected, real, simulated
from ..rig import load_rig, rig_names
from .options import pairs


def choose(
    rig_name: str,
    preset: str,
    assignments: Sequence[str] | None,
    bench_file: Path | None,
    simulate: bool,
    fast: bool,
    seed: int | None,
    faults: Sequence[str] | None,
) -> Unconnected:
    """What the options say to connect to."""
    if not rig_name:
        raise InputError(f"Say which rig with --rig. Choose from: {', '.join(rig_names())}.")
    rig = load_rig(rig_name)
    changes = dict(pairs("--set", assignments))
    if simulate == (bench_file is not None):
        raise InputError("Give one of --bench FILE, for real instruments, or --simulate.")
    if bench_file:
        if fast or seed is not None or faults:
            raise InputError("--fast, --seed and --fault go with --simulate, not with --bench.")
        return real(rig, preset, changes, bench_file)
    speed = None if fast else 1.0
    return simulated(rig, preset or rig.default_preset, changes, seed=seed, speed=speed, faults=faults or ())


def require_arming(chosen: Unconnected, moved: Collection[str], yes: bool) -> None:
    hardware = chosen.hardware_among(moved)
    if hardware and not yes:
        raise InputError(f"This would move real hardware ({', '.join(hardware)}). Add --yes to arm the rig.")


class Messages:
    """Prints each thing that the operator must know once, on standard error."""

    def __init__(self) -> None:
        self._last = self._alarm = ""

    def say(self, text: str) -> None:
        if text and text != self._last:
            self._last = text
            print(text, file=sys.stderr)

    def hear(self, report: m.Report) -> None:
        if isinstance(report, m.Notice):
            self.say(report.text)
        elif isinstance(report, m.State) and report.alarm != self._alarm:
            self._alarm = report.alarm
            self.say(report.alarm)
