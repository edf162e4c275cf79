"""A connected bench: settings, live data, controls and recording. The window and the commands share it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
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
from ...analysis.core.errors import InputError, unknown
from ...analysis.core.fields import Field, in_sentence
from ...analysis.core.run import Run
from ...analysis.core.run_info import Answer, Event, RunInfo, Status, store_settings
from ...analysis.core.settings import Settings
from ...analysis.core.uncertainty import Uncertain
from ...analysis.signals.trace import Trace
from ...analysis.storage.folder import RunFolder
from ...analysis.storage.writer import RunWriter, refuse_existing
from ...devices.acquisition import messages as m
from ...devices.acquisition.link import Link
from ...devices.bench import Bench, Control
from ..folders import state_folder
from ..rig import Rig
from .live_channels import LiveChannels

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
    """Call `pump` often; listeners are called from it. Only `wait`, `wait_until` and `close` block.

    Its fields are for reading. They change only through its methods.
    """

    def __init__(
        self,
        rig: Rig,
        preset: str,
        settings: Settings,
        bench: Bench,
        *,
        armed: bool = False,
        record: RunRequest | None = None,
        tags: Mapping[str, JsonValue] | None = None,
    ) -> None:
        """Connect. Actuators go to the values in `settings`; real ones only if `armed`. Runs keep `tags`."""
        self.rig, self.preset, self.settings, self.bench = rig, preset, settings, bench
        self.tags = dict(tags or {})
        self._live = LiveChannels(rig.reduction, bench)
        self.fields, self.traces = self._live.fields, self._live.traces  # with extra and formula channels
        self.marks: list[tuple[float, str]] = []
        self.commanded = frozenset(name for name in bench.actuators if name in settings)
        self.state = m.State(armed=armed or not bench.hardware)
        self.recording: RunRequest | None = None
        self.finished: m.Finished | None = None  # how the latest run ended
        self.closed: m.Closed | None = None
        self.changed_at = 0.0  # when a control was last moved
        self._listeners: list[Listener] = []
        self._recorded_under = settings
        self._since_zero: dict[str, list[Path]] = {}
        self._newest = 0.0
        self._greeted = False
        self._moved_by = 0  # the count of commands at the latest one that moves an output
        controls = {name: self._for_actuator(name, settings.value(name)) for name in self.commanded}
        first_run = self._begin(record) if record else None
        launch = m.Launch(bench, self.armed, controls, first_run, bench.unwired(rig.reduction.channels))
        self._link = Link(launch, state_folder() / "acquisition.log")

    @property
    def connected(self) -> bool:
        return self.state.connected and not self.closed

    @property
    def armed(self) -> bool:
        return self.state.armed

    @property
    def moving(self) -> bool:
        """Whether an output has yet to reach its setting, or to confirm that it is off."""
        state = self.state
        if self.closed or state.alarm:
            return False
        return state.commands < self._moved_by or state.ramping or bool(state.unsafe)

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
        if reports:
            self._live.work_out(self.settings)
        if self.connected and not self._greeted:
            self._greeted = True
            reports += self._doubts_about_the_bench()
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
        """Let the outputs move. If the acquisition refuses, it says why in a notice, and `armed` clears."""
        self._link.send(m.Arm())
        self.state = replace(self.state, armed=True)

    def stop(self, reason: str = "STOP was pressed.", status: Status = "aborted") -> None:
        """Make the rig safe and end any recording. Nothing moves again until `arm`."""
        self._send_move(m.Stop(reason, status))
        self.state = replace(self.state, armed=False)

    def rest(self, *controls: str) -> None:
        """Turn these actuators off, or all of them, as STOP does, but stay armed and go on recording.

        `moving` clears once they have confirmed it. If one does not, the rig is stopped with the alarm.
        A control that is set by hand is left as it is.
        """
        for name in controls:
            if name not in self.rig.controls:
                raise unknown("control", name, self.rig.controls)
        names = [name for name in self.bench.actuators if name in controls or not controls]
        if names:
            self._send_move(m.Rest(names))
            self._follow_to_rest(names)
        for name in names:
            self._link.send(m.Log("control", f"{self.settings.field(name).label} turned off.", name))

    def leave(self, reason: str) -> None:
        """Stop and disconnect, without waiting for it. A signal handler may call this."""
        self._link.send(m.Stop(reason, close=True))

    def close(self, reason: str = "The bench was disconnected.", status: Status = "aborted") -> None:
        if not self.closed:
            self._link.close(m.Stop(reason, status, close=True))
            self.pump()

    def set(self, name: str, given: object) -> None:
        """Change a setting, or take it away with None. An actuator moves; otherwise see `instruction`."""
        declared = self.settings.field(name)
        if name in self.bench.actuators and given is None:
            raise InputError(f"{declared.label} is moved by an actuator, so it needs a value.")
        if self._turns_off(name, given):
            self.rest(name)
            return
        value = None if given is None else declared.parse(given)
        if value is None:
            self.commanded -= {name}
        stale = self._measured_under(name) if value != self.settings.get(name) else []
        if name in self.rig.controls and isinstance(value, Uncertain):
            self._move(name, value.value)
        self.settings = self.settings.updated({name: value, **dict.fromkeys(stale)})

    def note_change(self) -> None:
        """Something was changed by hand just now, so the rig has to settle again."""
        self.changed_at = self.now

    def instruction(self, name: str, given: object) -> str:
        """What the operator must do for a control that has no actuator; nothing for one that has."""
        if name not in self.rig.controls or name in self.bench.actuators or given is None:
            return ""
        control, declared = self.bench.controls.get(name), self.settings.field(name)
        value = declared.parse(given)
        dial = ""
        if control and control.dial and isinstance(value, Uncertain):
            setting = units.convert(value.value, declared.unit, control.unit)
            dial = f" (dial at {control.dial.scale * setting + control.dial.offset:.4g})"
        return f"By hand: set {in_sentence(declared.label)} to {declared.format(value)}{dial}."

    def record(self, request: RunRequest) -> None:
        if self.recording:
            raise InputError(f"{self.recording.folder.name} is still being recorded.")
        if self.closed:
            raise InputError("The instruments are not connected.")
        self._link.send(self._begin(request))

    def finish(self, status: Status = "complete", reason: str = "") -> None:
        """End the recording and leave the rig running. `recording` clears once the run is on disk."""
        self._link.send(m.Finish(status, reason))

    def save_entry(self, request: RunRequest, changes: Mapping[str, object] | None = None) -> None:
        """Keep a trial that has settings but no samples, such as a lift timed by hand.

        `changes` to the settings hold for this trial alone, and count as measured.
        """
        changes = changes or {}
        settings = store_settings(self.settings.updated(changes), self.commanded - set(changes))
        info = self._info(request).model_copy(update={"settings": settings, "channels": {}, "formulas": {}})
        RunWriter(request.folder, info).close("complete")
        self._tell([m.Finished(request.folder, "complete", "")])

    def mark(self, text: str, kind: str = "mark") -> None:
        """A mark or a note at this moment, on the charts and in the run being recorded."""
        self.marks.append((self.now, text))
        self._link.send(m.Log(kind, text))

    def set_channel(self, role: str, channel: Channel) -> None:
        if self.recording:
            raise InputError("A calibration or zero cannot change during a recording.")
        self._add_channels({role: channel})
        self._link.send(m.SetChannel(role, channel))

    def set_dial(self, name: str, control: Control) -> None:
        """Replace a control that is set by hand, as when its dial has been calibrated."""
        if control.target or name in self.bench.actuators:
            raise InputError(f"{name} is moved by an actuator. Connect again to change it.")
        self.bench = replace(self.bench, controls={**self.bench.controls, name: control})

    def restore_zero(self, role: str, zero: float, runs: Sequence[Path] = ()) -> None:
        """Take up an earlier zero, in the channel's unit, with the runs that were recorded since it."""
        self.set_channel(role, self.bench.channels[role].model_copy(update={"zero": zero}))
        self._since_zero[role] = list(runs)

    def zero(self, role: str, seconds: float) -> float | None:
        """Take the last `seconds` as zero. Gives the drift in SI since the last zeroing, if there was one.

        The drift is added to each run recorded in between.
        """
        if role not in self.bench.channels:
            raise InputError(f"{role} is not measured by a sensor of its own. Zero those that it comes from.")
        declared = self.bench.channel_fields(self.rig.reduction.channels)[role]
        channel = self.bench.channels[role]
        _, values = self._live.measured[role].samples(self.now - seconds)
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

    def rig_traces(self) -> dict[str, tuple[Field, Trace]]:
        """The rig's own quantities against time, such as power. They are no part of `recent`."""
        return self._live.rig_traces(self.settings)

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
        run = Run("live", settings, {}, self.rig.name, self.preset, self.bench.simulated, self.commanded)
        return self._live.fill(run, start)

    def _add_channels(self, channels: Mapping[str, Channel]) -> None:
        self.bench = replace(self.bench, channels={**self.bench.channels, **channels})
        self._live.rewire(self.bench)

    def _doubts_about_the_bench(self) -> list[m.Notice]:
        texts = [finding.message for finding in self.bench.warnings(self.rig.reduction.channels)]
        return [m.Notice(text) for text in [*texts, self._live.problem] if text]

    def _turns_off(self, name: str, given: object) -> bool:
        """Whether this is 0 for an actuator whose setting cannot be 0, as a wavemaker's frequency cannot."""
        declared = self.settings.field(name)
        if name not in self.bench.actuators or not (declared.positive or (declared.minimum or 0.0) > 0):
            return False
        with suppress(InputError):
            return Field(name, declared.label, declared.unit).parse_number(given).value == 0
        return False

    def _measured_under(self, name: str) -> list[str]:
        """The settings that no longer hold once this one changes."""
        return [setting.name for setting in self.settings.fields if setting.stale_after == name]

    def _for_actuator(self, name: str, value: float) -> float:
        """A value in SI as the control takes it, if it may be set now."""
        control, declared = self.bench.controls[name], self.settings.field(name)
        setting = units.convert(value, declared.unit, control.unit)
        try:
            self.bench.check_setting(name, setting)
        except InputError as error:
            raise error.at(declared.label) from None
        if setting != control.safe and control.target and not self.armed:
            raise InputError(
                f"The rig is not armed, so {in_sentence(declared.label)} cannot be set. Arm it first."
            )
        return setting

    def _move(self, name: str, value: float) -> None:
        if name in self.bench.controls:
            setting = self._for_actuator(name, value)
            if name in self.bench.actuators and self.armed:
                self._send_move(m.SetControl(name, setting))
        self.commanded |= {name}
        self.changed_at = self.now
        declared = self.settings.field(name)
        self._link.send(m.Log("control", f"{declared.label} set to {declared.format(value)}.", name, value))

    def _send_move(self, command: m.SetControl | m.Rest | m.Stop) -> None:
        self._link.send(command)
        self._moved_by = self._link.sent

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
            formulas=dict(self.bench.formulas),
            procedure=request.procedure,
            checklist=request.checklist,
            tags={**self.tags, **request.tags},
        )

    def _tell(self, reports: Iterable[m.Report]) -> None:
        """Tell every listener. One that raises keeps no other from hearing of a STOP or a finished run."""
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
                self._live.append(times, channels)
            case m.NewChannels(channels):
                self._add_channels(channels)
            case m.State() if report.commands >= self._link.sent:
                self.state = report
            case m.State():  # from before our latest command, so it does not know about that yet
                self.state = replace(report, armed=self.armed, ramping=True, progress=self.state.progress)
            case m.Stopped():
                self._follow_to_rest(list(self.bench.actuators))
            case m.Finished():
                self.recording, self.finished = None, report
                for runs in self._since_zero.values():
                    if report.folder:
                        runs.append(report.folder)
            case m.Closed():
                self.recording, self.closed = None, report

    def _follow_to_rest(self, names: Sequence[str]) -> None:
        """Bring the settings into line with actuators that have gone to their safe values."""
        self.changed_at = self.now
        for name in names:
            control, declared = self.bench.controls[name], self.settings.field(name)
            self.settings = self.settings.updated(dict.fromkeys([name, *self._measured_under(name)]))
            with suppress(InputError):  # the safe value need not be a possible test condition
                self.settings = self.settings.updated(
                    {name: units.convert(control.safe, control.unit, declared.unit)}
                )
                self.commanded |= {name}


@cache
def _software() -> str:
    return f"Flumebench {version('flumebench')}"
