"""Off is a state, and an actuator is watched. Every outcome is read back from the drive."""

from contextlib import closing
from dataclasses import replace

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.campaign import runner
from flumebench.app.operation.campaign.campaign import Campaign
from flumebench.app.operation.campaign.plan import parse_plan
from flumebench.app.operation.campaign.unattended import Attendant, work_through
from flumebench.app.operation.session import RunRequest
from flumebench.app.rig import load_rig
from flumebench.devices.acquisition import link
from flumebench.devices.drivers.modbus import watch
from flumebench.devices.drivers.modbus.registers import read_profile
from support.benches import acquisition_of, freeze, program
from support.drivers import opened, read_rows, read_until
from support.loopback import COMMAND, FAULT, SETPOINT, START, STOP, Drive, Printer
from support.peers import until
from support.wiring import pump_bench, session_with, write_bench


@pytest.fixture
def drive():
    with Drive() as drive:
        yield drive


@pytest.fixture
def board():
    with Printer("5.{n},30") as board:
        yield board


@pytest.fixture
def no_waits(monkeypatch):
    for name in ("CALMING", "SETTLING", "WAVES_ARRIVING", "_LOOK_EVERY"):
        monkeypatch.setattr(runner, name, 0.01)


class Hands(Attendant):
    """Does what is asked, and notes whether the drive was running then."""

    def __init__(self, drive):
        self.drive, self.asked = drive, []

    def ask(self, runner):
        self.asked.append((runner.prompt, self.drive.running))
        runner.confirm()


def run_plan(session, folder, text, attendant=None):
    with closing(Campaign(folder / "campaign", parse_plan(text, session.rig), session)) as campaign:
        return work_through(campaign, session, attendant or Attendant()).problem


def start(session, drive, setting=1.0):
    session.set("flow_speed", setting)
    session.wait_until(lambda: drive.running and not session.moving)


def wavemaker_bench(folder, board, drive, control, unit):
    return write_bench(
        folder,
        devices={"board": board.table | {"columns": ["level", "spare"]}, "paddle": drive.table},
        channels={"probe1": {"source": "board.level", "unit": "mm"}},
        controls={control: {"target": "paddle.setpoint", "unit": unit, "scale": 20}},
    )


@pytest.mark.usefixtures("no_waits")
def test_a_drive_that_sets_the_frequency_is_off_for_hands_and_at_the_end(tmp_path, board, drive):
    rig, hands = replace(load_rig("wave-probes"), settling=None), Hands(drive)
    with session_with(wavemaker_bench(tmp_path, board, drive, "frequency", "Hz"), rig, armed=True) as session:
        plan = "frequency,wedge_amplitude,duration,repeats\n1.2,0.03,0.2,2"
        assert not run_plan(session, tmp_path, plan, hands)
        assert (drive.written(COMMAND).count(START), drive.running, session.armed) == (2, False, True)
        assert [running for prompt, running in hands.asked] == [False] * 4
        session.set("frequency", 1)
        until(lambda: drive.hertz == 20)
        session.set("frequency", "0 Hz")
        until(lambda: not drive.running)


@pytest.mark.usefixtures("no_waits")
@pytest.mark.parametrize(
    ("rig", "wave_control", "control", "unit", "starts"),
    [("linear-generator", "", "amplitude", "m", 1), ("prony-brake", "flow_speed", "flow_speed", "m/s", 2)],
)
def test_only_the_declared_wave_control_is_calmed(
    tmp_path, board, drive, rig, wave_control, control, unit, starts
):
    rig = replace(load_rig(rig), wave_control=wave_control, settling=None)
    with session_with(wavemaker_bench(tmp_path, board, drive, control, unit), rig, armed=True) as session:
        assert not run_plan(session, tmp_path, f"{control},duration,repeats\n0.5,0.1,2")
    assert drive.written(COMMAND).count(START) == starts


def test_no_flow_never_starts_a_pump_that_has_an_offset(tmp_path, board, drive):
    with session_with(pump_bench(tmp_path, board, drive, flow={"offset": 4}), armed=True) as session:
        session.set("flow_speed", 0)
        session.wait_until(lambda: not session.moving)
        assert drive.written(COMMAND) == [STOP]
        start(session, drive)
        assert drive.hertz == 24
        session.set("flow_speed", 0)
        session.wait_until(lambda: not session.moving)
        assert (drive.running, session.armed) == (False, True)


def test_a_ramp_steps_over_what_lies_below_the_minimum(tmp_path, board, drive):
    with session_with(
        pump_bench(tmp_path, board, drive, flow={"min": 0.5, "rate": 2}), armed=True
    ) as session:
        start(session, drive)
        session.set("flow_speed", 0)
        session.wait_until(lambda: not session.moving)
        *ramps, last = drive.written(SETPOINT)
        assert (last, drive.running, max(ramps)) == (0, False, 2000)
        assert min(ramps) >= 1000
        assert len(set(ramps)) > 2


@pytest.mark.parametrize(
    ("flow", "complaint"),
    [
        ({"offset": -1.5, "min": 0.5}, "The safe value of flow_speed, 0 m/s, cannot be written"),
        ({"min": -1}, "The minimum of flow_speed, -1 m/s, cannot be written"),
        ({"max": 40}, "The maximum of flow_speed, 40 m/s, cannot be written"),
    ],
)
def test_a_bench_whose_ends_cannot_be_written_is_refused(tmp_path, board, drive, flow, complaint):
    with pytest.raises(InputError, match=rf"bench.toml, line \d+: {complaint}"):
        load_rig("prony-brake").read_bench(pump_bench(tmp_path, board, drive, flow=flow))
    assert not drive.writes


def test_a_fault_ends_the_run_and_bars_arming_but_a_warning_does_not(tmp_path, board, drive):
    with session_with(pump_bench(tmp_path, board, drive), armed=True) as session:
        start(session, drive)
        session.record(RunRequest(tmp_path / "run"))
        drive.registers[FAULT] = 0x0900
        session.wait_until(lambda: session.notices)
        assert ("warning 9" in session.notices[0], drive.running) == (True, True)
        drive.registers[FAULT] = 0x0015
        session.wait_until(lambda: session.finished and not drive.running)
        session.arm()
        session.wait_until(lambda: not session.armed)
        assert "Cannot arm. 'pump': The drive reports fault 21" in session.notices[-1]
    info = RunFolder(tmp_path / "run").info
    assert (info.status, "fault 21" in info.reason) == ("failed", True)


def test_a_stop_at_the_keypad_ends_the_run_and_is_not_undone(tmp_path, board, drive):
    with session_with(pump_bench(tmp_path, board, drive), armed=True) as session:
        start(session, drive)
        session.record(RunRequest(tmp_path / "run"))
        session.wait(0.5)
        drive.press_stop()
        session.wait_until(lambda: session.finished and not session.moving)
    assert (session.finished.status, "keypad" in session.finished.reason) == ("failed", True)
    assert (drive.written(COMMAND).count(START), drive.registers[SETPOINT]) == (1, 0)


def test_a_drive_that_ignores_its_start_word_is_reported(drive, monkeypatch):
    monkeypatch.setattr(watch, "_TIME_TO_START", 0.1)
    drive.local_control = True
    with opened(drive.table, rate=50) as driver:
        driver.write("setpoint", 2)  # below its minimum frequency, it may stand still
        assert not read_rows(driver, 10).fault
        driver.write("setpoint", 30)
        assert "did not start" in read_until(driver, lambda batch: batch.fault).fault


def test_a_motor_that_follows_its_own_ramps_is_no_fault():
    run = read_profile("delta-drive").registers["setpoint"].run
    motor = watch.MotorWatch(run, 40, 0.0)
    speeds = [0, 0, 10, 25, 40, 39.9, 40]
    assert not any(motor.problem({"frequency": speed}, second) for second, speed in enumerate(speeds))
    motor.set(10, 7.0)
    assert not any(motor.problem({"frequency": speed}, 8.0) for speed in (40, 30, 20, 10, 10))
    motor.set(50, 9.0)
    assert not any(motor.problem({"frequency": speed}, 10.0) for speed in (10, 10, 30, 50))
    assert [bool(motor.problem({"frequency": speed}, 11.0)) for speed in (47, 44, 41)] == [False, False, True]


def test_a_device_that_fails_its_check_is_never_written_to(cli, tmp_path, board, drive):
    bench = pump_bench(tmp_path, board, drive, pump={"profile": "labjack-t"}, flow={"target": "pump.dac0"})
    outcome = cli(
        "record", "--rig", "prony-brake", "--bench", bench, "--duration", 1, "--out", tmp_path / "run"
    )
    assert (outcome.status, drive.writes) == (2, [])
    assert "not the device of the profile" in outcome.err


def test_a_slow_drive_is_given_its_time_to_confirm(tmp_path, board, drive):
    drive.delay, alarms = 0.3, []
    with session_with(pump_bench(tmp_path, board, drive, pump={"timeout": 2}), armed=True) as session:
        session.subscribe(lambda _: alarms.append(session.state.alarm))
        start(session, drive)
        session.stop()
        session.wait_until(lambda: not drive.running and not drive.registers[SETPOINT] and not session.moving)
    assert not any(alarms)


def test_a_failure_to_rest_stops_the_rig_with_the_alarm(tmp_path, board, drive):
    with session_with(pump_bench(tmp_path, board, drive, pump={"timeout": 0.2}), armed=True) as session:
        start(session, drive)
        drive.deaf_to_writes = True
        session.rest()
        session.wait_until(lambda: session.state.alarm and not session.armed)
        assert drive.running
        drive.deaf_to_writes = False
        session.wait_until(lambda: not session.state.unsafe)
        assert not drive.running


@pytest.mark.parametrize("victim", ["program", "acquisition"])
def test_whichever_process_is_killed_the_other_stops_the_pump(tmp_path, board, drive, victim):
    bench = "--rig", "prony-brake", "--bench", pump_bench(tmp_path, board, drive), "--set", "flow_speed=1"
    with program("record", *bench, "--yes", "--duration", 600, "--out", tmp_path / "run") as process:
        until(lambda: drive.running and (tmp_path / "run" / "run.json").exists(), 60)
        (process if victim == "program" else acquisition_of(process)).kill()
        until(lambda: not drive.running)
        until(lambda: RunFolder(tmp_path / "run").info.status == "recovered")


def test_resting_one_output_leaves_a_waiting_write_to_another(drive):
    drive.delay = 0.15
    with opened(drive.table, timeout=2, registers={"valve": {"address": 5}}) as driver:
        driver.write("setpoint", 30)
        driver.make_safe("valve", 0)
        read_until(driver, lambda _: drive.hertz == 30)
    assert drive.written(5) == [0]


@pytest.mark.parametrize(("pressed", "promise"), [(True, 1.0), (False, 2.0)])
def test_a_hung_acquisition_is_given_less_than_the_promised_time(tmp_path, board, drive, pressed, promise):
    """How long the rest takes is in benchmarks/stop_times.py."""
    with session_with(pump_bench(tmp_path, board, drive), armed=True) as session:
        start(session, drive)
        freeze(session.pid)
        if pressed:
            session.stop()
        assert session._link._allowed_silence() < 0.75 * promise
        until(lambda: not drive.running)
    assert session.closed.error == link.HUNG
