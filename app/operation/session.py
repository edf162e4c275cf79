"""A connected bench: settings, live data, controls and recording. The window and the commands share it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np
from pydantic import JsonValue

from ...analysis.core import units
from ...analysis.core.channel import Channel
from ...analysis.core.errors import InputError
from ...analysis.core.run import Run
from ...analysis.core.run_info import Answer, Event, RunInfo, Status, store_settings
from ...analysis.core.settings import Settings
from ...analysis.core.uncertainty import Uncertain
from ...analysis.signals.trace import Trace
from ...analysis.storage.folder import RunFolder
from ...analysis.storage.writer import RunWriter, refuse_existing
from ...devices.acquisition import messages as m
from ...devices.acquisition.link import Link
from ...devices.bench import Bench
from ..folders import state_folder
from ..rig import Rig

Listener = Callable[[m.Report], None]


@dataclass(frozen=True)
class RunRequest:
    """A run to record, and what to keep with it."""

    folder: Path
    duration: float | None = None  # without one, it goes on until `finish`
    note: str = ""
    procedure: str = ""
    checklist: tuple[Answer, ...] = ()
    tags: Mapping[str, JsonValue] = field(default_factory=dict)


class Session:
    """Call `pump` often; listeners are called from it. Only `wait`, `wait_until` and `close` block."""

    def __init__(
        self,
        rig: Rig,
        preset: str,
        settings: Settings,
        bench: Bench,
        *,
        armed: bool = False,
        record: RunRequest | None = None,
    ) -> None:
        """Connect. Actuators go to the values in `settings`; real ones only if `armed`."""
        self.rig, self.preset, self.settings, self.bench = rig, preset, settings, bench
        self.fields = {role: rig.reduction.channel(role) for role in bench.channels}
        self.traces = {role: Trace() for role in bench.channels}
        self.marks: list[tuple[float, str]] = []
        self.commanded = frozenset(name for name in bench.actuators if name in settings)
        self.state = m.State(armed=armed or not any(map(bench.moves_hardware, bench.actuators)))
        self.recording: RunRequest | None = None
        self.finished: m.Finished | None = None  # how the latest run ended
        self.closed: m.Closed | None = None
        self.changed_at = 0.0  # when a control was last moved
        self._listeners: list[Listener] = []
        self._recorded_under = settings
        self._since_zero: dict[str, list[Path]] = {}
        self._newest = 0.0
        controls = {name: self._for_actuator(name, settings.value(name)) for name in self.commanded}
        launch = m.Launch(bench, self.armed, controls, self._begin(record) if record else None)
        self._link = Link(launch, state_folder() / "acquisition.log")

    @property
    def connected(self) -> bool:
        return self.state.connected and not self.closed

    @property
    def armed(self) -> bool:
        return self.state.armed

    @property
    def now(self) -> float:
        """Bench time, which a simulator may run faster than real time."""
        return max(self.state.now, self._newest)

    @property
    def progress(self) -> m.Progress:
        return (self.state.progress if self.recording else None) or m.Progress()

    @property
    def pid(self) -> int:
        """Of the acquisition process."""
        return self._link.pid

    def subscribe(self, listener: Listener) -> None:
        self._listeners.append(listener)

    def unsubscribe(self, listener: Listener) -> None:
        self._listeners.remove(listener)

    def pump(self, timeout: float = 0.0) -> None:
        """Take in what the acquisition has sent."""
        reports = self._link.receive(timeout)
        for report in reports:
            self._absorb(report)
        self._tell(reports)

    def wait_until(self, condition: Callable[[], object]) -> None:
        while not self.closed and not condition():
            self.pump(0.1)

    def wait(self, seconds: float) -> None:
        """Let this much bench time pass. An unpaced simulator runs only during this call."""
        self.wait_until(lambda: self.connected)
        until = self.now + seconds
        self._link.send(m.Advance(until))
        self.wait_until(lambda: self.state.commands >= self._link.sent and self.state.now >= until)

    def arm(self) -> None:
        self._link.send(m.Arm())
        self.state = replace(self.state, armed=True)

    def stop(self, reason: str = "STOP was pressed.", status: Status = "aborted") -> None:
        """Make the rig safe and end any recording. Nothing moves again until `arm`."""
        self._link.send(m.Stop(reason, status))
        self.state = replace(self.state, armed=False)

    def leave(self, reason: str) -> None:
        """Stop and disconnect, without waiting for it. A signal handler may call this."""
        self._link.send(m.Stop(reason, close=True))

    def close(self, reason: str = "The bench was disconnected.", status: Status = "aborted") -> None:
        if not self.closed:
            self._link.close(m.Stop(reason, status, close=True))
            self.pump()

    def set(self, name: str, given: object) -> None:
        """Change a setting. If it is a control with an actuator, that moves; otherwise see `instruction`."""
        value = self.settings.field(name).parse(given)
        stale = self._measured_under(name) if value != self.settings.get(name) else []
        if name in self.rig.controls and isinstance(value, Uncertain):
            self._move(name, value.value)
        self.settings = self.settings.updated({name: value, **dict.fromkeys(stale)})

    def instruction(self, name: str, given: object) -> str:
        """What the operator must do for a control that has no actuator; nothing for one that has."""
        if name not in self.rig.controls or name in self.bench.actuators:
            return ""
        control, declared = self.bench.controls.get(name), self.settings.field(name)
        value = declared.parse(given)
        dial = ""
        if control and control.dial and isinstance(value, Uncertain):
            setting = units.convert(value.value, declared.unit, control.unit)
            dial = f" (dial at {control.dial.scale * setting + control.dial.offset:.4g})"
        return f"By hand: set {declared.label.lower()} to {declared.format(value)}{dial}."

    def record(self, request: RunRequest) -> None:
        if self.recording:
            raise InputError(f"{self.recording.folder.name} is still being recorded.")
        if self.closed:
            raise InputError("The bench is not connected.")
        self._link.send(self._begin(request))

    def finish(self, status: Status = "complete", reason: str = "") -> None:
        """End the recording and leave the rig running. `recording` clears once the run is on disk."""
        self._link.send(m.Finish(status, reason))

    def save_entry(self, request: RunRequest) -> None:
        """Keep a trial that has settings but no samples, such as a lift timed by hand."""
        info = self._info(request).model_copy(update={"channels": {}})
        RunWriter(request.folder, info).close("complete")
        self._tell([m.Finished(request.folder, "complete", "")])

    def mark(self, text: str, kind: str = "mark") -> None:
        """A mark or a note at this moment, on the charts and in the run being recorded."""
        self.marks.append((self.now, text))
        self._link.send(m.Log(kind, text))

    def set_channel(self, role: str, channel: Channel) -> None:
        if self.recording:
            raise InputError("A calibration or zero cannot change during a recording.")
        self.bench = replace(self.bench, channels={**self.bench.channels, role: channel})
        self._link.send(m.SetChannel(role, channel))

    def zero(self, role: str, seconds: float) -> float | None:
        """Take the last `seconds` as zero. Gives the drift in SI since the last zeroing, if there was one.

        The drift is added to each run recorded in between.
        """
        declared, channel = self.fields[role], self.bench.channels[role]
        _, values = self.traces[role].samples(self.now - seconds)
        if not len(values):
            raise InputError(f"{declared.label} has no readings to zero on. Check its sensor.")
        mean = float(np.mean(values))
        shift = mean * units.conversion(declared.unit, channel.unit)[0]
        self.set_channel(role, channel.model_copy(update={"zero": channel.zero + shift}))
        runs, self._since_zero[role] = self._since_zero.get(role), []
        text = f"{declared.label} read {declared.format(mean)} when it was next zeroed."
        for run in map(RunFolder, filter(Path.exists, runs or ())):
            run.add_events([Event(time=run.info.duration, kind="zero", text=text, name=role, value=mean)])
        return None if runs is None else mean

    def recent(self, seconds: float) -> Run:
        """The newest data as a run, on the bench clock. It is safe to hand to another thread."""
        return self._run(self.now - seconds, self.settings)

    def so_far(self) -> Run | None:
        """The run being recorded, on the bench clock, as far back as the live view holds it whole."""
        start = self.progress.start
        return None if start is None else self._run(start, self._recorded_under)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, Exception):
            self.close(f"The program failed: {error}", "failed")
        else:
            self.close(str(error or "") or ("Interrupted." if error else "The bench was disconnected."))

    def _run(self, start: float, settings: Settings) -> Run:
        signals = {}
        for role, channel in self.bench.channels.items():
            times, values = self.traces[role].samples(start)
            calibrated = channel.signal(self.fields[role], times[:0], values[:0])
            signals[role] = replace(calibrated, time=times, values=values)
        return Run(
            "live", settings, signals, self.rig.name, self.preset, self.bench.simulated, self.commanded
        )

    def _measured_under(self, name: str) -> list[str]:
        """The settings that no longer hold once this one changes."""
        return [each.name for each in self.settings.fields if each.stale_after == name]

    def _for_actuator(self, name: str, value: float) -> float:
        control = self.bench.controls[name]
        setting = units.convert(value, self.settings.field(name).unit, control.unit)
        control.check(name, setting)
        if setting != control.safe and control.target and not self.armed:
            raise InputError(f"The rig is not armed, so {name} cannot be set. Arm it first.")
        return setting

    def _move(self, name: str, value: float) -> None:
        if name in self.bench.controls:
            setting = self._for_actuator(name, value)
            if name in self.bench.actuators and self.armed:
                self._link.send(m.SetControl(name, setting))
        self.commanded |= {name}
        self.changed_at = self.now
        declared = self.settings.field(name)
        self._link.send(m.Log("control", f"{declared.label} set to {declared.format(value)}.", name, value))

    def _begin(self, request: RunRequest) -> m.Record:
        refuse_existing(request.folder)
        self.recording, self.finished, self._recorded_under = request, None, self.settings
        self.state = replace(self.state, progress=None)
        return m.Record(request.folder.absolute(), self._info(request), request.duration)

    def _info(self, request: RunRequest) -> RunInfo:
        return RunInfo(
            software=_software(),
            rig=self.rig.name,
            preset=Path(self.preset).stem,
            simulated=self.bench.simulated,
            started=datetime.now().astimezone(),
            note=request.note,
            settings=store_settings(self.settings, self.commanded),
            devices={name: device.table(defaults=True) for name, device in self.bench.devices.items()},
            channels=dict(self.bench.channels),
            controls={name: control.model_dump(mode="json") for name, control in self.bench.controls.items()},
            procedure=request.procedure,
            checklist=request.checklist,
            tags=dict(request.tags),
        )

    def _tell(self, reports: Iterable[m.Report]) -> None:
        """A listener that raises keeps no other from hearing of a STOP or a finished run."""
        failure = None
        for report in reports:
            for listener in list(self._listeners):
                try:
                    listener(report)
                except Exception as error:
                    failure = failure or error
        if failure:
            raise failure

    def _absorb(self, report: m.Report) -> None:
        match report:
            case m.Samples(time=times, channels=channels) if len(times):
                self._newest = max(self._newest, float(times[-1]))
                for role, values in channels.items():
                    finite = np.isfinite(values)
                    known = slice(None) if finite.all() else finite  # a slice copies nothing
                    si = units.convert(values[known], self.bench.channels[role].unit, self.fields[role].unit)
                    self.traces[role].append(times[known], si)
            case m.State() if report.commands >= self._link.sent:
                self.state = report
            case m.State():  # from before our latest command, so it does not know about that yet
                self.state = replace(report, armed=self.armed, ramping=True, progress=self.state.progress)
            case m.Stopped():
                self._rest()
            case m.Finished():
                self.recording, self.finished = None, report
                for runs in self._since_zero.values():
                    runs += [report.folder] if report.folder else []
            case m.Closed():
                self.recording, self.closed = None, report

    def _rest(self) -> None:
        """The settings follow actuators that have gone to their safe values."""
        self.changed_at = self.now
        for name, control in self.bench.actuators.items():
            declared = self.settings.field(name)
            self.settings = self.settings.updated(dict.fromkeys([name, *self._measured_under(name)]))
            with suppress(InputError):  # the safe value need not be a possible test condition
                self.settings = self.settings.updated(
                    {name: units.convert(control.safe, control.unit, declared.unit)}
                )
                self.commanded |= {name}


@cache
def _software() -> str:
    return f"Flumebench {version('flumebench')}"
