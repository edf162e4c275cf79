"""The acquisition's one loop. Everything reaches it through one queue, so it needs no locks."""

import math
import queue
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...analysis.core.errors import InputError
from ..driver import Batch
from . import messages as m
from .awake import Awake
from .outputs import Outputs
from .pacing import BenchTime
from .recording import Recording
from .sensors import Sensors
from .stream import Stream
from .worker import Arrived, Lost, News, Opened, Worker

TICK = 0.02
REPORT_EVERY = 0.1
_LEAST_TO_CLOSE = 2.0  # seconds that the instruments are given to confirm their safe values and close
_GUARD_IS_LATE = 1.0  # seconds of waiting for a guard's first reading, after which the operator is told why


@dataclass(frozen=True)
class Received:
    """A command from the other process, which counts them to know when a report is up to date."""

    command: m.Command


Inbox = queue.SimpleQueue[Received | m.Stop | News | m.Notice | m.Finished]


class Engine:
    """Reads every instrument, judges the trips, moves the outputs and feeds the recording."""

    def __init__(self, launch: m.Launch, inbox: Inbox, report: Callable[[m.Report], None]) -> None:
        bench = launch.bench
        self.inbox = inbox
        self.report = report
        self.time = BenchTime(bench)
        self.sensors = Sensors(bench, virtual=self.time.virtual, unwired=launch.unwired)
        self.streams = self.sensors.streams
        self.workers = {
            name: Worker(name, bench, inbox.put, stepped=self.time.stepped) for name in bench.devices
        }
        self.outputs = Outputs(bench, self.workers, armed=launch.armed)
        for name, value in launch.controls.items():
            self.outputs.aim(name, value)
        self.recording: Recording | None = None
        self.connected = self.closing = False
        self.error = ""
        self._first_run = launch.record  # until every device is open
        self._writer_threads: list[threading.Thread] = []
        self._early: list[Arrived] = []  # what came while other instruments were still being opened
        self._topics_told: set[str] = set()
        self._held_since: float | None = None  # while outputs wait for a guard's first reading
        self._awake = Awake()
        self._commands = 0
        self._report_due = 0.0

    @property
    def active(self) -> bool:
        """Whether there is anything for a trip to stop."""
        return self.outputs.armed or self.recording is not None

    def run(self) -> None:
        try:
            for worker in self.workers.values():
                worker.start()
            while not self.closing:
                with suppress(queue.Empty):
                    self._handle(self.inbox.get(timeout=TICK))
                self._tick()
        except Exception as error:
            self._give_up(f"The acquisition failed: {error!r}.")
            raise
        finally:
            self._shut_down()

    def stop(self, stop: m.Stop) -> None:
        """The one path for STOP, trips, signals, errors and closing. Outputs come first."""
        was_active = self.active
        self.outputs.disarm()
        self._log(m.Log("stop", stop.reason))
        self._finish(m.Finish(stop.status, stop.reason))
        if self._first_run and not stop.close:
            self.report(m.Finished(None, stop.status, stop.reason))
        if was_active:
            self.report(m.Stopped(stop.reason))
        self._first_run, self._report_due = None, 0.0
        self.closing = self.closing or stop.close

    def _handle(self, item: object) -> None:
        match item:
            case Received(command):
                self._commands += 1
                self._report_due = 0.0
                try:
                    self._obey(command)
                except InputError as error:
                    self.report(m.Notice(error.message))
            case Arrived(device, batch):
                if new := self.sensors.find_channels(device, batch):
                    self.report(m.NewChannels(new))
                if self.connected:
                    self._arrived(item)
                else:
                    self._early.append(item)
            case Opened(device, patience):
                stream = self.streams[device]
                stream.open(patience, self.time.now)
                if self.sensors.only_moves(stream):
                    stream.problem = ""
            case Lost(device, message):
                self._lost(self.streams[device], message)
            case m.Stop():
                self.stop(item)
            case m.Notice(text):
                self._warn(text)
            case m.Finished():
                if item.folder is None:
                    self._finish(m.Finish("failed", item.reason))
                self.report(item)

    def _obey(self, command: m.Command) -> None:
        match command:
            case m.Stop():
                self.stop(command)
            case m.Rest(controls):
                self.outputs.rest(controls)
            case m.Arm():
                self._arm()
            case m.SetControl(name, value):
                self._ramp()  # the time until now belongs to the old target
                self.outputs.aim(name, value)
            case m.SetChannel(role, channel) if not self.recording:
                self.sensors.channels[role] = channel
            case m.Record():
                self._record(command, self.time.now)
            case m.Finish("complete") if self.recording and self.recording.expects_a_capture:
                self.recording.end_at(self.time.now)
                self.report(m.Notice("The run ends when the capture under way has come.", problem=False))
            case m.Finish():
                self._finish(command)
            case m.Log():
                self._log(command)
            case m.Advance(until):
                self.time.horizon = until

    def _tick(self) -> None:
        if not self.connected and not self.closing and self.sensors.are_known(self.time.now):
            self._begin()
        if self.inbox.empty():  # judge silence only when everything heard has been read
            self._watch(self.time.now)
        self._ramp()
        if self.outputs.armed and self.outputs.alarm:
            self.stop(m.Stop(f"{', '.join(self.outputs.unsafe)} did not confirm that it is off.", "failed"))
        if self.time.reach_horizon():  # the other process is waiting to hear this
            self._report_due = 0.0
        elif self.connected and not (self.recording and self.recording.is_behind) and self.time.take_step():
            for worker in self.workers.values():
                worker.step()
        if time.perf_counter() >= self._report_due:
            self._awake.keep(not self.time.stepped and bool(self.recording or self.outputs.live))
            self._report_state()

    def _begin(self) -> None:
        self.connected, self._report_due = True, 0.0
        if self._first_run:
            self._record(self._first_run, 0.0)
        self._first_run = None
        while self._early:
            self._arrived(self._early.pop(0))

    def _ramp(self) -> None:
        """Move the outputs, but not before every guard has given a reading."""
        if not self.connected:
            return
        now, unheard = self.time.now, self.sensors.unheard_guards
        self.outputs.ramp(now, may_move=not unheard)
        if not self.outputs.ramping or not unheard:
            self._held_since = None
        elif self._held_since is None:
            self._held_since = now
        elif now - self._held_since > _GUARD_IS_LATE:
            self._held_since = math.inf
            text = f"Nothing moves until the first reading of {' and '.join(unheard)} has come."
            self.report(m.Notice(text, problem=False))

    def _arrived(self, arrival: Arrived) -> None:
        batch, stream = arrival.batch, self.streams[arrival.device]
        at = arrival.at - self.time.epoch
        times, gaps = stream.stamp(batch, arrival.since - self.time.epoch, at, arrival.step)
        self.time.heard(stream.last)
        channels = self.sensors.calibrate(stream, batch.columns) if batch.rows else {}
        if self.recording:
            self.recording.add(stream.name, times, channels, batch, at)
            self.recording.add_gaps(stream.name, gaps)
        for text in batch.messages:
            self._log(m.Log("text", text, stream.name))
        if batch.rows and stream.problem:
            stream.problem = ""
            self.report(m.Notice(f"'{stream.name}' is back.", problem=False))
        self.report(m.Samples(stream.name, times, channels, batch.columns, batch.lines))
        self._trip(self.sensors.trips() + self.sensors.unconfirmed_trips(stream, batch.unconfirmed))
        if batch.rows or batch.fault or batch.warning:
            self._take_complaints(stream, batch)

    def _take_complaints(self, stream: Stream, batch: Batch) -> None:
        """Stop for an instrument's fault, and pass on its warning once."""
        fault = f"'{stream.name}': {batch.fault}" if batch.fault else ""
        if fault and self.active:
            self.stop(m.Stop(fault, "failed"))
        elif fault and fault != stream.fault:
            self._warn(fault)
        if batch.warning and batch.warning != stream.warning:
            self._warn(f"'{stream.name}': {batch.warning}")
        stream.fault, stream.warning = fault, batch.warning

    def _watch(self, now: float) -> None:
        for name, stream in self.streams.items():
            if message := self.workers[name].stuck():
                self._lost(stream, message)
            elif self.connected and stream.is_silent(now) and not self.sensors.only_moves(stream):
                self._lose(stream, stream.silence())
        self._trip(self.sensors.trips(now))
        for topic, text in self.sensors.doubts(now):
            if topic not in self._topics_told:
                self._topics_told.add(topic)
                self._warn(text)
        if self.recording and self.recording.is_over(now):
            self._finish(m.Finish())

    def _lost(self, stream: Stream, message: str) -> None:
        if not stream.opened and not self.connected:
            # Nothing has been moved, and another program may be running this rig: leave its outputs alone.
            self.error, self.closing = self.error or f"Cannot open '{stream.name}'. {message}", True
        elif self.time.virtual:  # the bench's time has stopped with it
            self._give_up(f"Lost '{stream.name}'. {message}")
        else:
            self._lose(stream, f"Lost '{stream.name}'. {message}")

    def _lose(self, stream: Stream, problem: str) -> None:
        if self.recording and self.recording.has_everything:  # what happens next cannot spoil it
            self._finish(m.Finish())
        is_news = not stream.problem
        if is_news:
            stream.problem = problem
        if self.sensors.is_vital(stream) and self.active:
            self.stop(m.Stop(stream.problem, "failed"))
        elif is_news:
            self._warn(problem)

    def _give_up(self, error: str) -> None:
        self.error = error
        self.stop(m.Stop(error, "failed", close=True))

    def _trip(self, reasons: Sequence[str]) -> None:
        if reasons and self.active:
            self.stop(m.Stop(reasons[0]))

    def _arm(self) -> None:
        for stream in self.streams.values():
            if stream.problem and self.sensors.is_vital(stream):
                raise InputError(f"Cannot arm. {stream.problem}")
            if stream.fault:
                raise InputError(f"Cannot arm. {stream.fault}")
        if trips := self.sensors.trips(self.time.now):
            raise InputError(f"Cannot arm. {trips[0]}")
        if self.outputs.alarm:
            raise InputError("Cannot arm until every output has been made safe.")
        self.outputs.armed = True

    def _record(self, request: m.Record, asked_at: float) -> None:
        self._finish(m.Finish())
        self.recording = Recording(request, asked_at, self.sensors, self.inbox.put)
        still_writing = [thread for thread in self._writer_threads if thread.is_alive()]
        self._writer_threads = [*still_writing, self.recording.writer_thread]

    def _finish(self, ending: m.Finish) -> None:
        recording, self.recording = self.recording, None
        if recording:
            recording.finish(ending, self.time.now)
            self._report_due = 0.0

    def _log(self, entry: m.Log) -> None:
        if self.recording:
            self.recording.log(self.time.now, entry)

    def _warn(self, text: str) -> None:
        self._log(m.Log("warning", text))
        self.report(m.Notice(text))

    def _report_state(self) -> None:
        """Say how things stand. This is also how the other process knows that this one has not hung."""
        self._report_due = time.perf_counter() + REPORT_EVERY
        outputs, now = self.outputs, self.time.now
        self.report(
            m.State(
                commands=self._commands,
                now=now,
                connected=self.connected,
                armed=outputs.armed,
                controls=dict(outputs.values),
                ramping=outputs.ramping,
                alarm=outputs.alarm,
                devices={name: stream.health for name, stream in self.streams.items()},
                progress=self.recording.progress(now) if self.recording else None,
                unsafe=outputs.unsafe,
            )
        )

    def _wait_for(self, thread: threading.Thread, deadline: float = math.inf) -> None:
        while thread.is_alive() and time.perf_counter() < deadline:
            thread.join(REPORT_EVERY)
            self._report_state()

    def _shut_down(self) -> None:
        self._finish(m.Finish("failed", self.error))
        began = time.perf_counter()
        for worker in self.workers.values():
            worker.close()
        for name, worker in self.workers.items():
            if self.streams[name].opened:
                self._wait_for(worker, began + max(worker.time_to_confirm, _LEAST_TO_CLOSE))
        for thread in self._writer_threads:
            self._wait_for(thread)
        self._report_state()
        for _ in range(self.inbox.qsize()):
            if isinstance(item := self.inbox.get(), m.Finished | m.Notice):
                self.report(item)
        self.report(m.Closed(self.error, refused=bool(self.error) and not self.connected))
