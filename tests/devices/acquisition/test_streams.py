"""Rows of every kind of timing, from the instrument to the finished run."""

import threading
from dataclasses import replace

import numpy as np
import pytest

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from support import scripted
from support.benches import board_bench, connect, lines
from support.peers import terminal, until


@pytest.fixture
def record(cli, tmp_path):
    """`record` while a board sends `text` as fast as it is taken. Gives the outcome and the run."""

    def run(text, duration, *, hang_up=False, edits=()):
        def send():
            until((tmp_path / "run").exists)
            board.write("\n" + text)
            if hang_up:
                board.drain()
                board.hang_up()

        with terminal() as board:
            bench = board_bench(tmp_path, board.port)
            for old, new in edits:
                bench.write_text(bench.read_text().replace(old, new))
            threading.Thread(target=send, daemon=True).start()
            options = "--bench", bench, "--duration", duration, "--out", tmp_path / "run"
            return cli("record", "--rig", "prony-brake", *options), RunFolder(tmp_path / "run")

    return run


NO_CLOCK = 'clock = { column = "clock", unit = "us" }'
IMPATIENT = "[channels.force]", "timeout = 1\n[channels.force]"


def gaps(run):
    return [each for each in run.info.events if each.kind == "gap"]


@pytest.mark.parametrize("hang_up", [False, True])
def test_a_minute_sent_in_a_burst_is_a_complete_minute(record, hang_up):
    outcome, run = record(lines(0, 30_000, 500), 60, hang_up=hang_up)
    rows = run.stream("board")
    assert (outcome.status, run.info.status, gaps(run)) == (0, "complete", [])
    assert list(rows["raw.load"]) == list(range(30_000))
    assert rows["time"] == pytest.approx(np.arange(30_000) / 500)


def test_a_gap_after_the_end_is_not_the_runs(record):
    _, run = record(lines(0, 20_000, 1000) + lines(21_000, 21_010, 1000), 19.99)
    assert (run.info.streams["board"].rows, gaps(run)) == (19_990, [])


def test_lines_without_a_clock_are_all_kept_in_order_and_their_early_end_is_marked(record):
    outcome, run = record(lines(0, 20_000, 1000), 3, edits=[(NO_CLOCK, "")])
    rows = run.stream("board")
    assert outcome.status == 0
    assert list(rows["raw.load"]) == list(range(20_000))
    assert (np.diff(rows["time"]) > 0).all()
    assert gaps(run)[-1].time == pytest.approx(rows["time"][-1])


@pytest.mark.parametrize(("rate", "tick"), [(5000, 0.001), (100, 1.0)])
def test_rows_that_share_a_stamp_are_spread_over_its_tick(record, rate, tick):
    per_tick = round(rate * tick)
    text = "".join(f"{round(n // per_tick * tick * 1e6)},{n},{n}\n" for n in range(10_000))
    _, run = record(text, 10_000 / rate)
    times = run.stream("board")["time"]
    assert (run.info.status, gaps(run)) == ("complete", [])
    assert (np.diff(times) > 0).all()
    assert times[2 * per_tick :] == pytest.approx(np.arange(2 * per_tick, 10_000) / rate, abs=1e-5)


def test_a_silent_device_ends_the_command_with_its_cure(record):
    outcome, run = record("", 600, edits=[IMPATIENT])
    assert (outcome.status, run.info.status, outcome.err.count("\n")) == (1, "failed", 1)
    assert "'board' has sent nothing for 1 s. Check that this is the right port" in outcome.err


def test_a_column_that_never_comes_is_bad_input_and_the_run_is_kept(record):
    edits = [(NO_CLOCK, ""), ('columns = ["clock", "load", "pulses"]', "")]
    outcome, run = record("weight:1,pulses:2\n" * 50, 0.5, edits=edits)
    assert (outcome.status, outcome.err.count("\n"), run.info.streams["board"].rows) == (2, 1, 50)
    assert "sends no column 'load' for force. It sends: weight, pulses." in outcome.err


def recorded(bench, request):
    with scripted.session_on(bench, record=request) as session:
        session.wait_until(lambda: session.finished)
    return RunFolder(request.folder)


def test_instruments_of_different_rates_and_clocks_and_a_late_capture_share_one_clock(tmp_path):
    devices = {
        "force": {"rate": 2000, "speed": 1.003, "wrap": 0.7},
        "angle": {"rate": 30, "speed": 0.997},
        "flow": {"rate": 500, "capture": 1.2},
    }
    run = recorded(scripted.bench(devices), RunRequest(tmp_path / "run", 2))
    assert run.info.status == "complete"
    starts = []
    for name, options in devices.items():
        rows = run.stream(name)
        assert np.diff(rows["raw.true"]) == pytest.approx(1 / options["rate"], rel=1e-3)
        assert rows["time"][-1] == pytest.approx(2, abs=0.05)
        starts += list(rows["raw.true"] - rows["time"])
    assert np.ptp(starts) < 0.15  # a batch is late by its delivery, which is slow on a busy machine


def test_ending_a_run_waits_for_the_capture_under_way(tmp_path):
    with scripted.session_on(scripted.bench({"force": {}, "flow": {"capture": 1.5}})) as session:
        session.wait_until(lambda: session.traces["flow"].span)
        session.record(RunRequest(tmp_path / "run"))
        session.wait_until(lambda: session.progress.elapsed > 0.3)
        session.finish()
        session.wait_until(lambda: session.finished)
    run = RunFolder(tmp_path / "run")
    assert run.info.status == "complete"
    assert run.stream("flow")["time"][-1] == pytest.approx(run.stream("force")["time"][-1], abs=0.15)


def test_text_of_any_kind_is_kept(tmp_path):
    text = 'é 水 🌊 "\\ <b>\n\x00\udcff'  # the last is what a command line gives for a byte that is not UTF-8
    request = RunRequest(tmp_path / "run", note=text)
    with scripted.session_on(scripted.bench({"force": {}}), record=request) as session:
        session.wait_until(lambda: session.progress.samples)
        session.mark(text, "note")
        session.stop(text)
        session.wait_until(lambda: session.finished)
        session.save_entry(replace(request, folder=tmp_path / "entry"))
    info = RunFolder(tmp_path / "run").info
    assert {info.note, info.reason, info.events[0].text} == {text[:-1] + "?"}


def test_a_counter_that_restarts_is_reported_and_does_not_change_the_speed(cli, tmp_path):
    """A board that resets counts its pulses and its time from zero again."""
    turning = "\n" + "".join(f"{n * 5000},5000,{n * 20}\n" for n in range(200))
    request = RunRequest(tmp_path / "run")
    with terminal() as board, connect(board_bench(tmp_path, board.port), record=request) as session:
        board.write(turning)
        session.wait_until(lambda: session.progress.samples)
        session.wait(1.5)
        board.write(turning)
        session.wait_until(lambda: session.progress.samples == 800)
        session.finish()
        session.wait_until(lambda: session.finished)
    (result,) = cli("analyze", request.folder, "--set", "pulley_ratio=1", "--json").json["runs"]
    assert result["metrics"]["shaft_speed"]["value"] == pytest.approx(np.radians(1000), rel=0.005)
    assert "restart" in [each["code"] for each in result["warnings"]]
