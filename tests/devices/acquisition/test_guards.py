"""Nothing moves until every guard has reported, and a guard sees every reading of its channel."""

from math import inf, nan

import numpy as np
import pytest

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from flumebench.app.rig import load_rig
from flumebench.devices.acquisition.batches import checked
from flumebench.devices.acquisition.guards import broken_limit
from flumebench.devices.driver import Batch
from support.loopback import COMMAND, START, Drive, Printer
from support.wiring import pump_bench, session_with


@pytest.fixture
def drive():
    with Drive() as drive:
        yield drive


@pytest.fixture
def board():
    with Printer("5,30") as board:
        yield board


def test_the_pump_waits_for_a_board_that_is_slow_to_start(tmp_path, board, drive):
    board.line = ""
    bench = pump_bench(tmp_path, board, drive, force={"trip_above": 60, "trip_silence": 0.5})
    with session_with(bench, armed=True) as session:
        session.set("flow_speed", 1)
        session.wait_until(lambda: session.notices)
        assert "first reading of force" in session.notices[0]
        assert (drive.writes, session.moving) == ([], True)
        board.line = "5,30"
        session.wait_until(lambda: drive.hertz == 20)
        assert session.armed


def test_a_first_reading_beyond_the_limit_lets_nothing_start(cli, tmp_path, board, drive):
    board.line = "72.5,30"
    bench = "--rig", "prony-brake", "--bench", pump_bench(tmp_path, board, drive, force={"trip_above": 60})
    outcome = cli(
        "record", *bench, "--set", "flow_speed=1", "--yes", "--duration", 5, "--out", tmp_path / "run"
    )
    assert (outcome.status, START in drive.written(COMMAND)) == (1, False)


def test_every_kind_of_overload_stops_the_pump_and_bars_arming(tmp_path, board, drive):
    """The scale is negative, so an overload at the converter's top comes out as -inf."""
    reasons = {
        "-72.5,inf": "force reached 72.5 N, above its limit of 60",
        "41,30": "force fell to -41 N, below its limit of -40",
        "ovf,30": "force is overloaded",
        "-inf,30": "force is overloaded",
        "9.9E37,30": "force is overloaded",
    }
    limits = {"scale": -1, "trip_above": 60, "trip_below": -40}
    with session_with(pump_bench(tmp_path, board, drive, force=limits)) as session:
        for number, (line, reason) in enumerate(reasons.items()):
            board.line = "5,30"
            session.wait(0.3)
            session.arm()
            session.set("flow_speed", 1)
            session.record(RunRequest(tmp_path / f"run-{number}"))
            session.wait_until(lambda: drive.running or not session.armed)
            board.line = line
            session.wait_until(lambda: session.finished and not drive.running)
            assert reason in session.finished.reason
            session.arm()
            session.wait_until(lambda: not session.armed)
    assert drive.written(COMMAND).count(START) == len(reasons)


def test_an_overload_is_stored_as_one_and_the_run_says_so(cli, tmp_path, board, drive):
    with session_with(pump_bench(tmp_path, board, drive, force={"scale": 2})) as session:
        session.record(RunRequest(tmp_path / "run"))
        for board.line in ("5,30", "9.9E37,30", "5,30"):
            samples = session.progress.samples
            session.wait_until(lambda: session.progress.samples > samples + 30)  # noqa: B023
        session.finish()
        session.wait_until(lambda: session.finished)
    folder = RunFolder(tmp_path / "run")
    assert set(folder.stream("board")["force"]) == {10, inf}
    assert set(folder.stream("board")["raw.load"]) == {5, inf}
    assert set(folder.run(load_rig("prony-brake").reduction).signals["force"].values) == {10}
    (run,) = cli("analyze", folder.path, "--json").json["runs"]
    assert "overload" in [warning["code"] for warning in run["warnings"]]
    assert "overloaded" in cli("inspect", folder.path).out


@pytest.mark.parametrize(
    ("limits", "readings", "trips"),
    [
        ({"trip_above": 60}, [1, nan, -inf], True),
        ({"trip_below": 0}, [inf], True),
        ({"trip_below": 0}, [1, -0.1], True),
        ({"trip_below": 0}, [nan, 0, 5], False),
        ({"trip_silence": 1}, [inf], False),
        ({"trip_above": 60, "range": (0, 50), "zero": 3}, [47], True),
        ({"trip_above": 60, "range": (0, 50), "zero": 3}, [46.9], False),
        ({"trip_below": -60, "range": (-50, 50)}, [-50], True),
        ({"trip_below": -5, "range": (0, 50)}, [0], False),
    ],
)
def test_what_breaks_a_limit(limits, readings, trips):
    channel = Channel(source="board.load", unit="N", **limits)
    assert bool(broken_limit("force", channel, np.array(readings, float))) == trips


def test_scpis_numbers_for_an_overload_and_for_nothing_hold_for_any_driver():
    raw = np.array([9.9e37, -9.9e37, 9.91e37, 1e30], np.float32)
    np.testing.assert_allclose(
        checked(Batch({"volts": raw})).columns["volts"], [inf, -inf, nan, 1e30], rtol=1e-6
    )
