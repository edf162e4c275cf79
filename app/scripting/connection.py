"""Running a test from a script, by the same session and the same safe path as the window."""

from __future__ import annotations

import atexit
import math
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from types import TracebackType
from typing import Self

from ...analysis.core.errors import InputError
from ...analysis.core.fields import Value
from ...analysis.core.run import Run
from ...devices.acquisition import messages as m
from ...devices.driver import DeviceError
from ..operation.campaign.campaign import Campaign
from ..operation.campaign.feasibility import SETTLING, WAVES_ARRIVING, built_in, check_plan
from ..operation.campaign.plan import read_plan
from ..operation.campaign.runner import Runner
from ..operation.campaign.unattended import Attendant, work_through
from ..operation.checklist.checks import unsettled
from ..operation.connecting import Unconnected, real, simulated
from ..operation.session import RunRequest, Session
from ..operation.simulation import simulator_options
from ..results.analyzing import Analysis
from ..rig import load_rig
from .runs import PathText, Runs, analyze, as_typed

_TICK = 0.5  # seconds of the rig's time between looks
_OWN_STOP = "The script stopped the rig."


def connect(
    rig: str,
    *,
    preset: str = "",
    settings: Mapping[str, str | float] | None = None,
    bench: PathText | None = None,
    arm: bool = False,
    simulate: bool = False,
    fast: bool = False,
    seed: int | None = None,
    faults: Sequence[str] = (),
) -> Connection:
    """Connect to the instruments in a `bench` file, or to the rig's simulator.

    Real hardware moves only with `arm=True`. Use it in a `with` block, so that leaving makes the rig safe.
    """
    declared, changes = load_rig(rig), as_typed(settings)
    if simulate == (bench is not None):
        raise InputError("Give one of bench=FILE, for real instruments, or simulate=True.")
    if bench is None:
        preset, speed = preset or declared.default_preset, None if fast else 1.0
        chosen = simulated(declared, preset, changes, seed=seed, speed=speed, faults=faults)
    elif fast or seed is not None or faults:
        raise InputError("fast, seed and faults go with simulate=True, not with a bench file.")
    else:
        chosen = real(declared, preset, changes, Path(bench))
    hardware = chosen.hardware_among(chosen.settings)
    if hardware and not arm:
        raise InputError(f"This would move real hardware ({', '.join(hardware)}). Add arm=True.")
    return Connection(chosen, arm)


class Connection:
    """A connected rig, from `connect`. A trip or lost instrument makes it safe and raises `DeviceError`."""

    def __init__(self, chosen: Unconnected, armed: bool) -> None:
        self._session = Session(chosen.rig, chosen.preset, chosen.settings, chosen.bench, armed=armed)
        self._session.subscribe(self._hear)
        self._stopped_by = ""
        atexit.register(self.close)
        try:
            self._session.wait_until(lambda: self._session.connected)
            if closed := self._session.closed:
                raise InputError(closed.error or "The instruments could not be connected.")
        except BaseException:
            self.close()
            raise

    @property
    def settings(self) -> Mapping[str, Value]:
        """The settings that the next run will be recorded with, in SI."""
        return self._session.settings

    def set(self, **settings: str | float) -> None:
        """Change settings, as in `set(flow_speed=1, brake_torque="2 N*m")`.

        Actuators start to move. For a control that is set by hand, it prints what to do.
        """
        session, typed = self._session, as_typed(settings)
        with self._watching():
            values = {
                name: session.settings.field(name).parse(text)
                for name, text in typed.items()
                if name not in session.bench.actuators
            }
            if fixed := built_in(session, values):
                raise InputError(f"The simulator cannot change {fixed[0]} while it runs. Give it to connect.")
            for name, text in typed.items():
                if instruction := session.instruction(name, text):
                    print(instruction)
                session.set(name, text)

    def settle(self, timeout: float = 120.0) -> bool:
        """Wait until the rig is steady. After `timeout` seconds it warns, and gives False."""
        session = self._session
        has_eyes = session.rig.settling and session.fields
        blind_wait = WAVES_ARRIVING if session.rig.wave_control else SETTLING
        with self._watching():
            self._arrive()
            began = session.now
            self._wait(_TICK if has_eyes else min(blind_wait, timeout))
            while (why := unsettled(session)) and session.now - began < timeout:
                self._wait(_TICK)
        if why:
            warnings.warn(f"The rig did not settle in {timeout:g} s. {why}", stacklevel=2)
        return not why

    def wait(self, seconds: float) -> None:
        """Let time pass, with the guards watching. A fast simulator runs only during such calls."""
        with self._watching():
            self._wait(seconds)

    def zero(self, channel: str, seconds: float = 3.0) -> None:
        """Watch a channel for some seconds, and take their mean as its zero."""
        with self._watching():
            self._wait(seconds)
            self._session.zero(channel, seconds)

    def recent(self, seconds: float) -> Run:
        """The newest samples, which are not saved."""
        self._session.pump()
        return self._session.recent(seconds)

    def record(self, duration: float, folder: PathText, *, note: str = "") -> Analysis:
        """Record one run into a new folder, and give its analysis. A run that is cut short is kept."""
        if not 0 < duration < math.inf:
            raise InputError(f"A run's duration must be a number of seconds above zero, not {duration:g}.")
        session = self._session
        with self._watching():
            session.record(RunRequest(Path(folder), duration, note))
            while session.recording:
                left = duration - session.progress.elapsed
                if self._unpaced:
                    session.wait(min(left, 5.0) + 0.05)
                else:
                    session.pump(0.1)
        ending = session.finished
        if ending is None or ending.status != "complete":
            raise DeviceError(ending.reason if ending else "Nothing was recorded.")
        return analyze(folder)[0]

    def campaign(self, plan: PathText, folder: PathText, *, shuffle: int | None = None) -> Runs:
        """Run a plan, one run folder each, and then rest the rig. The same call again resumes it."""
        session = self._session
        planned = read_plan(Path(plan), session.rig)
        check_plan(planned, session)
        with self._watching(), closing(Campaign(Path(folder), planned, session, shuffle)) as campaign:
            problem = work_through(campaign, session, _Keyboard()).problem
        if problem:
            raise DeviceError(problem)
        return analyze(folder)

    def rest(self) -> None:
        """Turn every actuator off, and stay armed."""
        with self._watching():
            self._session.rest()
            self._arrive()

    def stop(self) -> None:
        """STOP: make the rig safe. Nothing moves again until `arm`."""
        self._session.stop(_OWN_STOP)
        self._session.wait_until(lambda: not self._session.moving)
        self._raise_alarm()

    def arm(self) -> None:
        """Let the actuators move, at first or after a stop."""
        self._session.pump()
        self._stopped_by = ""
        self._session.arm()

    def close(self) -> None:
        """Make the rig safe and disconnect. It raises `DeviceError` if an output could not be made safe."""
        atexit.unregister(self.close)
        self._session.close("The script ended.")
        self._raise_alarm()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._session.__exit__(kind, error, traceback)
        self.close()

    @property
    def _unpaced(self) -> bool:
        options = simulator_options(self._session.bench)
        return options is not None and options.speed is None

    @contextmanager
    def _watching(self) -> Iterator[None]:
        """Report a stop that came before or during the block. An interrupt in it is STOP."""
        try:
            self._session.pump()
            self._raise_if_stopped()
            yield
        except KeyboardInterrupt:
            self.stop()
            raise
        self._raise_if_stopped()

    def _wait(self, seconds: float) -> None:
        until = self._session.now + seconds
        while (left := until - self._session.now) > 1e-9:
            self._session.wait(min(left, 5.0 if self._unpaced else _TICK))
            self._raise_if_stopped()

    def _arrive(self) -> None:
        while self._session.moving:
            self._wait(0.1)

    def _raise_if_stopped(self) -> None:
        self._raise_alarm()
        if closed := self._session.closed:
            raise DeviceError(closed.error or "The connection is closed.")
        if self._stopped_by:
            raise DeviceError(f"{self._stopped_by} The rig was made safe. Call arm() to go on.")

    def _raise_alarm(self) -> None:
        if self._session.state.alarm:
            raise DeviceError(self._session.state.alarm)

    def _hear(self, report: m.Report) -> None:
        if isinstance(report, m.Stopped) and report.reason != _OWN_STOP:
            self._stopped_by = report.reason
        elif isinstance(report, m.Notice):
            print(report.text, file=sys.stderr)


class _Keyboard(Attendant):
    """Asks at the script's own prompt for what is set by hand."""

    def ask(self, runner: Runner) -> None:
        try:
            input(f"{runner.prompt}\nPress Enter when done. ")
        except EOFError:
            super().ask(runner)
        runner.session.pump()
        if runner.running:
            runner.confirm()
