"""A script gets the window's safety. Each outcome is read back from the pump's drive."""

import time

import pytest

from flumebench.app import api as fb
from support.loopback import Drive, Printer
from support.wiring import pump_bench


@pytest.fixture
def tank(tmp_path):
    with Drive() as drive, Printer("5,30") as board:
        yield drive, board, pump_bench(tmp_path, board, drive, force={"trip_above": 60})


def start_pump(session, drive):
    session.set(flow_speed=1)
    while not drive.running:
        session.wait(0.05)


def test_nothing_moves_unless_armed(tank):
    drive, _, bench = tank
    with pytest.raises(fb.InputError, match="arm=True"):
        fb.connect("prony-brake", bench=bench, settings={"flow_speed": 1})
    with fb.connect("prony-brake", bench=bench) as session, pytest.raises(fb.InputError, match="not armed"):
        session.set(flow_speed=1)
    assert (drive.running, drive.hertz) == (False, 0)


def test_a_mistake_in_the_script_leaves_the_pump_off(tank):
    drive, _, bench = tank
    with pytest.raises(ZeroDivisionError), fb.connect("prony-brake", bench=bench, arm=True) as session:
        start_pump(session, drive)
        session.set(flow_speed=1 / 0)
    assert not drive.running


def test_a_trip_acts_while_the_script_is_busy_and_is_raised_at_its_next_call(tank, tmp_path):
    drive, board, bench = tank
    with fb.connect("prony-brake", bench=bench, arm=True) as session:
        start_pump(session, drive)
        board.line = "72,30"
        while drive.running:
            time.sleep(0.02)
        with pytest.raises(fb.DeviceError, match="above its limit of 60"):
            session.wait(2)
        with pytest.raises(fb.DeviceError, match="above its limit of 60"):
            session.record(1, tmp_path / "run")


def test_an_interrupt_is_stop_and_keeps_the_run(tank, tmp_path, monkeypatch):
    drive, _, bench = tank
    with fb.connect("prony-brake", preset="fin-12in", bench=bench, arm=True) as session:
        start_pump(session, drive)
        inner = session._session
        pump = inner.pump

        def interrupted(timeout=0.0):
            pump(timeout)
            if inner.progress.elapsed > 0.5:
                monkeypatch.setattr(inner, "pump", pump)
                raise KeyboardInterrupt

        monkeypatch.setattr(inner, "pump", interrupted)
        with pytest.raises(KeyboardInterrupt):
            session.record(30, tmp_path / "run")
        assert not drive.running
    assert fb.analyze(tmp_path / "run")[0].run.info.status == "aborted"
