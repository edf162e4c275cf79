"""Limits, ramps and every way out, with the outputs read back from the drives."""

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.folder import RunFolder
from flumebench.devices.acquisition import messages as m
from support import ways_out
from support.benches import connect
from support.peers import until
from support.ways_out import RUNNING, SAFE, WAYS_OUT, running


@pytest.fixture
def tank(tmp_path):
    with ways_out.tank(tmp_path) as tank:
        yield tank


@pytest.mark.parametrize("name", WAYS_OUT)
def test_every_way_out_makes_the_pump_safe_without_its_ramp_and_keeps_the_run(tank, name):
    way_out, status, reason = WAYS_OUT[name]
    with way_out(tank) as act:
        act()
        until(lambda: tank.setpoint == SAFE)
    assert {each.value for each in tank.writes_since_running()} == {SAFE}
    info = RunFolder(tank.run).info
    assert info.status == status
    assert reason in info.reason
    assert info.streams["board"].rows


def test_stale_data_trips(tank):
    with running(tank) as session:
        session.sketch.stop()
        until(lambda: tank.setpoint == SAFE)
    assert "force has had no new reading for 2 s" in RunFolder(tank.run).info.reason


def test_a_control_ramps_within_its_limits_and_only_when_armed(tank):
    with running(tank) as session:
        writes = tank.pump.writes(tank.pump.SETPOINT)
        assert len(writes) > 2
        assert (np.diff([each.value for each in writes]) >= 0).all()
        with pytest.raises(InputError, match="above the bench's maximum of 2 m/s"):
            session.set("flow_speed", 2.5)
        session.stop()
        with pytest.raises(InputError, match="not armed"):
            session.set("flow_speed", 0.5)
        session._link.send(m.SetControl("flow_speed", 0.5))  # the acquisition does not take the window's word
        session.wait(0.3)
        assert tank.setpoint == SAFE
        session.arm()
        session.set("flow_speed", 0.8)
        until(lambda: tank.setpoint == RUNNING)


def test_an_output_that_cannot_be_reached_raises_an_alarm_and_is_made_safe_when_it_returns(tank):
    with running(tank) as session:
        tank.pump.hang()
        session.wait_until(lambda: session.state.alarm)
        assert "flow_speed could not be made safe" in session.state.alarm
        session.arm()
        session.wait_until(lambda: not session.armed)
        assert tank.setpoint == RUNNING
        tank.pump.resume()
        session.wait_until(lambda: not session.state.alarm)
        assert (tank.setpoint, session.armed) == (SAFE, False)


def test_connecting_moves_nothing(tank):
    with connect(tank.bench) as session:
        session.wait(0.3)
        assert (session.armed, tank.pump.writes()) == (False, [])


@pytest.mark.parametrize(
    ("more", "complaint"), [(["flow_speed=1"], "Add --yes"), (["flow_speed=3", "--yes"], "maximum of 2")]
)
def test_a_command_moves_nothing_unless_it_is_armed_and_within_limits(cli, tank, more, complaint):
    outcome = cli(
        "record",
        "--rig",
        "prony-brake",
        "--bench",
        tank.bench,
        "--duration",
        1,
        "--out",
        tank.run,
        "--set",
        *more,
    )
    assert (outcome.status, tank.pump.writes()) == (2, [])
    assert complaint in outcome.err
