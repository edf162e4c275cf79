"""Drivers with bugs, readings that are not numbers, and STOP at awkward moments."""

import queue
import threading
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import partial

import pytest
import wakepy

from flumebench.analysis.core.run_info import RunInfo
from flumebench.analysis.storage import writer
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from flumebench.app.operation.simulation import simulated_bench
from flumebench.app.rig import load_rig
from flumebench.devices.acquisition import messages as m
from flumebench.devices.acquisition.engine import Engine, Received
from support import scripted
from support.peers import until
from support.scripted import session_on, written


@pytest.fixture
def rig(tmp_path):
    """A guarded force sensor, a pump and a brake, one of which has a fault from when `cue` is touched."""

    class Rig:
        cue, pump, run = tmp_path / "cue", tmp_path / "pump", tmp_path / "run"

        def bench(self, faulty="force", fault=""):
            devices = {
                "force": {},
                "flow_speed": {"log": str(self.pump)},
                "brake_torque": {"log": str(tmp_path / "brake")},
            }
            devices[faulty] |= {"fault": fault, "cue": str(self.cue), "patience": 1.5}
            return scripted.bench(devices, {"trip_above": 1e12})

        def session(self, *fault):
            return session_on(self.bench(*fault), {"flow_speed": 1}, armed=True, record=RunRequest(self.run))

    return Rig()


@pytest.mark.parametrize(
    ("faulty", "fault", "reason"),
    [
        ("force", "read raises", "Its driver failed: KeyError('a bug')"),
        ("force", "read exits", "Its driver failed: SystemExit('a bug')"),
        ("force", "ragged", "columns of different lengths"),
        ("force", "inf", "Trip: force is overloaded"),
        ("force", "nan", "Trip: force has had no new reading for 1.5 s"),
        ("brake_torque", "write raises", "Lost 'brake_torque'. Its driver failed"),
        ("brake_torque", "read hangs", "Lost 'brake_torque'. Its driver has stopped answering"),
    ],
)
def test_a_fault_in_a_vital_instrument_stops_the_pump_and_keeps_the_run(rig, faulty, fault, reason):
    with rig.session(faulty, fault) as session:
        session.wait_until(lambda: session.progress.samples and written(rig.pump))
        rig.cue.touch()
        session.set("brake_torque", 1)
        until(lambda: written(rig.pump)[-1] == 0)
    run = RunFolder(rig.run)
    assert reason in run.info.reason
    assert run.info.streams["force"].rows
    assert bool(session.state.alarm) == (fault == "read hangs")


@pytest.mark.parametrize("fault", ["close raises", "close hangs"])
def test_a_driver_that_cannot_close_holds_nothing_up(rig, fault):
    with rig.session("flow_speed", fault) as session:
        session.wait_until(lambda: session.progress.samples and written(rig.pump))
        rig.cue.touch()
    assert (written(rig.pump), session.closed, session.state.alarm) == ([1, 0], m.Closed(), "")


def test_stop_while_connecting_cancels_the_arming_and_the_run(rig):
    rig.cue.touch()
    with rig.session("force", "slow to open") as session:
        session.stop()
        until(lambda: written(rig.pump))
        rig.cue.unlink()
        session.wait(0.3)
        assert (session.armed, session.recording, written(rig.pump)) == (False, None, [0])
    assert not rig.run.exists()


def test_a_control_set_while_connecting_moves_once_connected(rig):
    rig.cue.touch()
    with rig.session("force", "slow to open") as session:
        session.set("flow_speed", 2)
        session.wait_until(lambda: session.state.commands == 2)
        assert not written(rig.pump)
        rig.cue.unlink()
        assert until(lambda: written(rig.pump)) == [2]


@pytest.mark.parametrize("speed", [1.0, None])
def test_a_simulator_that_raises_ends_the_run_and_the_wait(tmp_path, speed):
    rig = load_rig("prony-brake")
    bench = simulated_bench(rig, "fin-hybrid", rig.settings("fin-hybrid"), seed=1, speed=speed, faults=())
    devices = {name: replace(each, kind=scripted.BrokenSimulator) for name, each in bench.devices.items()}
    with session_on(replace(bench, devices=devices), record=RunRequest(tmp_path / "run")) as session:
        session.wait(5)
    assert "ZeroDivisionError" in session.closed.error
    assert RunFolder(tmp_path / "run").info.status == "failed"


def test_a_listener_that_raises_keeps_no_other_from_hearing(rig):
    def deaf(_):
        raise KeyError("a bug")

    heard = []
    with rig.session() as session:
        session.wait_until(lambda: session.progress.samples)
        session.subscribe(deaf)
        session.subscribe(heard.append)
        with pytest.raises(KeyError):
            session.close()
    assert {m.Stopped, m.Finished, m.Closed} <= set(map(type, heard))


@contextmanager
def engine_here(bench):
    """The engine on a thread of this process, where what it calls can be replaced."""
    inbox, reports = queue.SimpleQueue(), []
    thread = threading.Thread(
        target=Engine(m.Launch(bench, False, {}), inbox, reports.append).run, daemon=True
    )
    thread.start()
    yield lambda command: inbox.put(Received(command)), reports
    inbox.put(m.Stop("Done.", close=True))
    thread.join()


def record(folder):
    return m.Record(folder, RunInfo(rig="prony-brake", started=time.time()))


def test_the_heartbeat_goes_on_while_a_big_run_is_finished(rig, monkeypatch):
    """Without it the other process would take this one for hung, and kill it."""
    finishing, may_finish, finish = threading.Event(), threading.Event(), writer.finish

    def slowly(*arguments):
        finishing.set()
        may_finish.wait(30)
        return finish(*arguments)

    monkeypatch.setattr(writer, "finish", slowly)
    with engine_here(rig.bench()) as (send, reports):
        send(record(rig.run))
        send(m.Stop("Interrupted.", close=True))
        finishing.wait()
        before = len(reports)
        until(lambda: len(reports) > before + 5)
        may_finish.set()
    assert reports[-2:] == [m.Finished(rig.run, "aborted", "Interrupted."), m.Closed()]


def test_the_computer_is_kept_awake_while_recording_or_armed(rig, monkeypatch):
    held = []

    @contextmanager
    def keep(mode, on_fail):
        held.append(mode)
        yield
        held.remove(mode)

    for mode in ("running", "presenting"):  # under Modern Standby, a dark display is sleep
        monkeypatch.setattr(wakepy.keep, mode, partial(keep, mode))
    with engine_here(rig.bench()) as (send, reports):
        until(lambda: any(isinstance(each, m.Samples) for each in reports))
        for begin in (record(rig.run), m.Arm()):
            assert not held
            send(begin)
            until(lambda: held == ["running", "presenting"])
            send(m.Stop("STOP"))
            until(lambda: not held)
