"""Choosing what a test runs on, and connecting to it. The window, the commands and scripts all come here."""

import secrets
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.settings import Settings
from ...devices.acquisition.signals import stopping_on_signals
from ...devices.bench import Bench
from ..rig import Rig
from .session import Listener, RunRequest, Session
from .simulation import at_rest, simulated_bench


@dataclass(frozen=True)
class Unconnected:
    """What a session is made from."""

    rig: Rig
    preset: str
    settings: Settings
    bench: Bench

    def hardware_among(self, names: Collection[str]) -> list[str]:
        """Those of these settings that move something real, and so need the rig to be armed."""
        return [name for name in self.bench.hardware if name in names]


def real(rig: Rig, preset: str, changes: Mapping[str, object], bench_file: Path | None) -> Unconnected:
    """The instruments of a bench file, or none. `changes` go over the preset's settings."""
    bench = rig.read_bench(bench_file) if bench_file else Bench()
    return Unconnected(rig, preset, rig.settings(preset).updated(changes), bench)


def simulated(
    rig: Rig,
    preset: str,
    changes: Mapping[str, object] | None = None,
    *,
    resting: bool = False,
    seed: int | None = None,
    speed: float | None = 1.0,
    faults: Sequence[str] = (),
) -> Unconnected:
    """The rig's simulator, in the preset's typical condition or `resting`, but for `changes`.

    With no `seed` its noise is new each time. With no `speed` it runs as fast as it can.
    """
    changes = changes or {}
    condition = at_rest(rig, preset) if resting else rig.preset(preset).start
    given = {name: value for name, value in changes.items() if value is not None}
    settings = rig.settings(preset).updated({**changes, **condition, **given})
    seed = secrets.randbelow(2**31) if seed is None else seed
    bench = simulated_bench(rig, preset, settings, seed=seed, speed=speed, faults=faults)
    return Unconnected(rig, preset, settings, bench)


@contextmanager
def connected(
    chosen: Unconnected,
    *,
    armed: bool = False,
    record: RunRequest | None = None,
    listener: Listener | None = None,
    catch_signals: bool = True,
) -> Iterator[Session]:
    """A session that has connected, and that leaves the rig safe however the block ends.

    With `catch_signals`, Ctrl-C and SIGTERM close the session in place of raising. Check `session.closed`
    and, after the block, `session.state.alarm`.
    """
    session = Session(chosen.rig, chosen.preset, chosen.settings, chosen.bench, armed=armed, record=record)
    if listener:
        session.subscribe(listener)
    with stopping_on_signals(session.leave) if catch_signals else nullcontext(), session:
        session.wait_until(lambda: session.connected)
        if session.closed and session.closed.refused:
            raise InputError(session.closed.error)
        yield session
