"""What `record` and `campaign` share: the BENCH options, and stopping on a signal."""

import secrets
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ...analysis.core.errors import InputError
from ...devices.acquisition import messages as m
from ...devices.acquisition.signals import stopping_on_signals
from ..operation.campaign.feasibility import Unconnected
from ..operation.session import RunRequest, Session
from ..operation.simulation import simulated_bench
from ..rig import load_rig, rig_names
from .options import pairs


class Chosen(Unconnected):
    def require_arming(self, moved: Collection[str], yes: bool) -> None:
        hardware = [name for name in moved if self.bench.moves_hardware(name)]
        if hardware and not yes:
            raise InputError(
                f"This would move real hardware ({', '.join(hardware)}). Add --yes to arm the rig."
            )


def choose(
    rig_name: str,
    preset: str,
    assignments: Sequence[str] | None,
    bench_file: Path | None,
    simulate: bool,
    fast: bool,
    seed: int | None,
    faults: Sequence[str] | None,
) -> Chosen:
    if not rig_name:
        raise InputError(f"Say which rig with --rig. Choose from: {', '.join(rig_names())}.")
    rig = load_rig(rig_name)
    changes = dict(pairs("--set", assignments))
    if simulate == (bench_file is not None):
        raise InputError("Give one of --bench FILE, for real instruments, or --simulate.")
    if bench_file:
        if fast or seed is not None or faults:
            raise InputError("--fast, --seed and --fault go with --simulate, not with --bench.")
        return Chosen(rig, preset, rig.settings(preset, changes), rig.read_bench(bench_file))
    preset = preset or rig.default_preset
    settings = rig.settings(preset, {**rig.preset(preset).start, **changes})
    seed = secrets.randbelow(2**31) if seed is None else seed
    bench = simulated_bench(
        rig, preset, settings, seed=seed, speed=None if fast else 1.0, faults=faults or ()
    )
    return Chosen(rig, preset, settings, bench)


class Teller:
    """Prints each thing that the operator must know once, on standard error."""

    def __init__(self) -> None:
        self._last = self._alarm = ""

    def say(self, text: str) -> None:
        if text and text != self._last:
            self._last = text
            print(text, file=sys.stderr)

    def __call__(self, report: m.Report) -> None:
        if isinstance(report, m.Notice):
            self.say(report.text)
        elif isinstance(report, m.State) and report.alarm != self._alarm:
            self._alarm = report.alarm
            self.say(report.alarm)


@contextmanager
def connected(
    chosen: Chosen, *, armed: bool, record: RunRequest | None = None
) -> Iterator[tuple[Session, Teller]]:
    """A session that Ctrl-C and SIGTERM close by the same path as every other way out."""
    teller = Teller()
    session = Session(chosen.rig, chosen.preset, chosen.settings, chosen.bench, armed=armed, record=record)
    session.subscribe(teller)
    try:
        with stopping_on_signals(session.leave), session:
            session.wait_until(lambda: session.connected)
            if session.closed and session.closed.refused:
                raise InputError(session.closed.error)
            yield session, teller
    finally:  # however the command ends, an alarm must be seen
        teller.say(session.state.alarm)
