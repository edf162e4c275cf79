"""The acquisition's one loop. Everything reaches it through one queue, so it needs no locks."""

import queue
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress

from ...analysis.core.errors import InputError
from . import messages as m
from .awake import Awake
from .outputs import SAFE_WITHIN, Outputs, safe_values
from .pacing import BenchTime
from .recording import Recording
from .sensors import Sensors
from .stream import Stream
from .worker import Arrived, Lost, News, Opened, Worker

TICK = 0.02
REPORT_EVERY = 0.1

Inbox = queue.SimpleQueue[m.Command | News | m.Notice | m.Finished | tuple[m.Command]]


class Engine:
    """A command from the other process arrives wrapped in a tuple, so that it can be counted."""

    def __init__(self, launch: m.Launch, inbox: Inbox, report: Callable[[m.Report], None]) -> None:
        bench = launch.bench
        self.inbox = inbox
        self.report = report
        self.time = BenchTime(bench)
        self.sensors = Sensors(bench, virtual=self.time.virtual)
        self.streams = self.sensors.streams
        self.workers = {
            name: Worker(name, device, safe_values(bench, name), inbox.put, stepped=self.time.stepped)
            for name, device in bench.devices.items()
        }
        self.outputs = Outputs(bench, self.workers, armed=launch.armed)
        for name, value in launch.controls.items():
            self.outputs.aim(name, value)
        self.recording: Recording | None = None
        self.connected = self.closing = False
        self.error = ""
        self._first_run = launch.record  # until every device is open
        self._scribes: list[threading.Thread] = []
        self._early: list[Arrived] = []
        self._told: set[str] = set()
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
        self.outputs.make_safe()
        self._log(m.Log("stop", stop.reason))
        self._finish(m.Finish(stop.status, stop.reason))
        if self._first_run and not stop.close:
            self.report(m.Finished(None, stop.status, stop.reason))
        if was_active:
            self.report(m.Stopped(stop.reason))
        self._first_run, self._report_due = None, 0.0
        self.closing |= stop.close

    def _handle(self, item: object) -> None:
        match item:
            case (command,):
                self._commands += 1
                self._report_due = 0.0
                try:
                    self._handle(command)
                except InputError as error:
                    self.report(m.Notice(str(error)))
            case Arrived() if not self.connected:
                self._early.append(item)
            case Arrived():
                self._arrived(item)
            case Opened(device, patience):
                stream = self.streams[device]
                stream.open(patience, self.time.now)
                if self.sensors.only_moves(stream):
                    stream.problem = ""
            case Lost(device, message):
                self._lost(self.streams[device], message)
            case m.Stop():
                self.stop(item)
            case m.Arm():
                self._arm()
            case m.SetControl(name, value):
                self._ramp()  # the time until now belongs to the old target
                self.outputs.aim(name, value)
            case m.SetChannel(role, channel) if not self.recording:
                self.sensors.channels[role] = channel
            case m.Record():
                self._record(item, self.time.now)
            case m.Finish("complete") if self.recording and self.recording.expects_a_capture:
                self.recording.end_at(self.time.now)
                self.report(m.Notice("The run ends when the capture under way has come.", problem=False))
            case m.Finish():
                self._finish(item)
            case m.Log():
                self._log(item)
            case m.Advance(until):
                self.time.horizon = until
            case m.Notice(text):
                self._warn(text)
            case m.Finished():
                if item.folder is None:
                    self._finish(m.Finish("failed", item.reason))
                self.report(item)

    def _tick(self) -> None:
        if not self.connected and not self.closing and all(each.opened for each in self.streams.values()):
            self._begin()
        if self.inbox.empty():  # judge silence only when everything heard has been read
            self._watch(self.time.now)
        self._ramp()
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
        if self.connected:
            self.outputs.ramp(self.time.now)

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
        self._trip(self.sensors.out_of_range(channels))

    def _watch(self, now: float) -> None:
        for name, stream in self.streams.items():
            if message := self.workers[name].stuck():
                self._lost(stream, message)
            elif self.connected and stream.is_silent(now) and not self.sensors.only_moves(stream):
                self._lose(stream, stream.silence())
        self._trip(self.sensors.stale(now))
        for topic, text in self.sensors.doubts(now):
            if topic not in self._told:
                self._told.add(topic)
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
        is_news, stream.problem = not stream.problem, stream.problem or problem
        if self.sensors.is_vital(stream) and self.active:
            self.stop(m.Stop(stream.problem, "failed"))
        elif is_news:
            self._warn(problem)

    def _give_up(self, error: str) -> None:
        self.error = error
        self.stop(m.Stop(error, "failed", close=True))

    def _trip(self, reasons: Iterable[str]) -> None:
        for reason in reasons:
            if self.active:
                self.stop(m.Stop(reason))

    def _arm(self) -> None:
        lost = [each.problem for each in self.streams.values() if self.sensors.is_vital(each)]
        for problem in filter(None, [*lost, *self.sensors.stale(self.time.now)]):
            raise InputError(f"Cannot arm. {problem}")
        if self.outputs.alarm:
            raise InputError("Cannot arm until every output has been made safe.")
        self.outputs.armed = True

    def _record(self, request: m.Record, asked_at: float) -> None:
        self._finish(m.Finish())
        self.recording = Recording(request, asked_at, self.sensors, self.inbox.put)
        self._scribes = [*filter(threading.Thread.is_alive, self._scribes), self.recording.writer_thread]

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
        """This is also the heartbeat by which the other process knows that this one has not hung."""
        self._report_due = time.perf_counter() + REPORT_EVERY
        outputs, now = self.outputs, self.time.now
        self.report(
            m.State(
                self._commands,
                now,
                self.connected,
                outputs.armed,
                dict(outputs.values),
                outputs.ramping,
                outputs.alarm,
                {name: stream.health for name, stream in self.streams.items()},
                self.recording.progress(now) if self.recording else None,
            )
        )

    def _shut_down(self) -> None:
        self._finish(m.Finish("failed", self.error))
        for worker in self.workers.values():
            worker.close()
        opened = [worker for name, worker in self.workers.items() if self.streams[name].opened]
        deadline = time.perf_counter() + 4 * SAFE_WITHIN
        while busy := [
            each
            for each in [*self._scribes, *(opened if time.perf_counter() < deadline else ())]
            if each.is_alive()
        ]:
            busy[0].join(REPORT_EVERY)
            self._report_state()
        self._report_state()
        for _ in range(self.inbox.qsize()):
            if isinstance(item := self.inbox.get(), m.Finished | m.Notice):
                self.report(item)
        self.report(m.Closed(self.error, refused=bool(self.error) and not self.connected))
