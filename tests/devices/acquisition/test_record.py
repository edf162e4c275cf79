"""`flumebench record`, on the simulator and through a serial line."""

import threading

import numpy as np
import pandas as pd
import pytest

from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.session import RunRequest
from flumebench.devices.acquisition import messages as m
from support.benches import Sketch, acquisition_of, board_bench, connect, is_gone, lines, program
from support.peers import pseudo_terminal, terminal, until

PRONY = "record", "--rig", "prony-brake"


def test_fast_gives_the_same_samples_as_real_time_and_both_are_marked(cli, tmp_path):
    for name, pace in (("paced", []), ("fast", ["--fast"])):
        run = "--simulate", "--seed", 7, "--duration", 1.5, "--note", "first", "--out", tmp_path / name
        assert cli(*PRONY, *run, *pace, "--json").json["rows"] == 300
    paced, fast = (pd.read_parquet(tmp_path / name / "simulator.parquet") for name in ("paced", "fast"))
    pd.testing.assert_frame_equal(paced, fast, check_exact=True)
    info = RunFolder(tmp_path / "fast").info
    assert (info.status, info.simulated, info.note, info.preset) == ("complete", True, "first", "fin-hybrid")
    assert info.settings["arm"].value == 0.295
    assert info.software.startswith("Flumebench ")
    assert cli("analyze", tmp_path / "fast", "--json").json["runs"][0]["simulated"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "--bench FILE, for real instruments, or --simulate"),
        (["--simulate", "--preset", "fin"], "Choose from: crank-foil, fin-12in"),
        (["--simulate", "--set", "arn=1"], "Did you mean 'arm'"),
        (["--simulate", "--set", "arm=3 kg"], "arm: 'kg' is the wrong kind of unit"),
        (["--simulate", "--duration", "nan"], "--duration must be"),
        (["--simulate", "--speed", "2"], "No such option: --speed"),
        (["--bench", "nowhere.toml"], "Cannot read nowhere.toml"),
        (["--bench", "nowhere.toml", "--fast"], "go with --simulate"),
    ],
)
def test_bad_input_is_one_message_and_no_folder(cli, tmp_path, arguments, complaint):
    outcome = cli(*PRONY, "--duration", 1, "--out", tmp_path / "run", *arguments)
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert complaint in outcome.err
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ('unit = "N"', 'unit = "m"', "line 10: 'm' is the wrong kind of unit"),
        ("board.load", "board.lode", "line 9: Unknown column 'lode'. Did you mean 'load'?"),
        ("scale = 0.25", "scael = 0.25", "line 18: Unknown key 'scael'"),
        ("serial-lines", "cereal", "line 3: Unknown driver 'cereal'"),
        ("channels.angle", "channels.time", "line 15: 'time' cannot name a channel"),
    ],
)
def test_a_mistake_in_a_bench_file_is_reported_with_its_line(cli, tmp_path, right, wrong, complaint):
    bench = board_bench(tmp_path, "COM3")
    bench.write_text(bench.read_text().replace(right, wrong))
    outcome = cli(*PRONY, "--bench", bench, "--duration", 1, "--out", tmp_path / "run")
    assert outcome.status == 2
    assert f"bench.toml, {complaint}" in outcome.err


def test_an_existing_folder_is_refused(cli, tmp_path):
    outcome = cli(*PRONY, "--simulate", "--duration", 1, "--out", tmp_path)
    assert (outcome.status, list(tmp_path.iterdir())) == (2, [])


def test_a_port_that_is_not_there_never_falls_back_to_the_simulator(cli, tmp_path):
    bench = board_bench(tmp_path, (tmp_path / "no-port").as_posix())
    outcome = cli(*PRONY, "--bench", bench, "--duration", 1, "--out", tmp_path / "run")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
    assert "Cannot open 'board'" in outcome.err
    assert not (tmp_path / "run").exists()


def test_lines_are_calibrated_and_garbage_is_counted_and_text_is_logged(tmp_path):
    with terminal() as board, connect(board_bench(tmp_path, board.port)) as session:
        session.record(RunRequest(tmp_path / "run", duration=1))
        session.wait_until(lambda: session.state.progress)
        board.write("\n" + lines(0, 50, 100) + "495000,7\r\nScale is warm\r\n" + lines(50, 120, 100))
        session.wait_until(lambda: session.finished)
    run = RunFolder(tmp_path / "run")
    rows = run.stream("board")
    assert rows["force"] == pytest.approx(0.002 * np.arange(100) - 1.5)
    assert rows["time"] == pytest.approx(np.arange(100) / 100)
    assert list(rows["raw.pulses"]) == list(range(100))
    assert (run.info.status, run.info.simulated) == ("complete", False)
    assert run.info.streams["board"].rejected >= 1
    assert "Scale is warm" in [each.text for each in run.info.events]


def test_a_hang_up_gives_one_message_and_keeps_the_run(cli, tmp_path):
    def send_and_hang_up():
        until((tmp_path / "run").exists)
        board.write("\n" + lines(0, 50, 100))
        board.drain()
        board.hang_up()

    with terminal() as board:
        threading.Thread(target=send_and_hang_up).start()
        outcome = cli(
            *PRONY, "--bench", board_bench(tmp_path, board.port), "--duration", 2, "--out", tmp_path / "run"
        )
    assert (outcome.status, outcome.err.count("\n")) == (1, 1)
    assert "Lost 'board'" in outcome.err
    run = RunFolder(tmp_path / "run")
    assert (run.info.status, run.info.streams["board"].rows) == ("failed", 50)


def test_an_unplugged_sensor_is_reconnected_and_the_gap_is_marked_not_filled(tmp_path):
    def notices():
        return [each.text for each in session.heard if isinstance(each, m.Notice)]

    port = tmp_path / "port"
    with pseudo_terminal() as first, pseudo_terminal() as second:
        port.symlink_to(first.port)
        with connect(board_bench(tmp_path, port)) as session:
            session.record(RunRequest(tmp_path / "run"))
            session.wait_until(lambda: session.state.progress)
            first.write("\n" + lines(0, 50, 100))
            session.wait_until(lambda: session.progress.samples == 100)
            first.hang_up()
            session.wait_until(notices)
            session.wait(0.5)
            port.unlink()
            port.symlink_to(second.port)
            Sketch(second, 100)  # whose clock starts again from zero
            session.wait_until(lambda: session.progress.samples > 200)
            session.finish()
            session.wait_until(lambda: session.finished)
    assert [text[:12] for text in notices()] == ["Lost 'board'", "'board' is b"]
    run = RunFolder(tmp_path / "run")
    (gap,) = [each for each in run.info.events if each.kind == "gap"]
    times = run.stream("board")["time"]
    assert (run.info.status, gap.time) == ("complete", pytest.approx(0.49))
    assert times[50] - times[49] == pytest.approx(gap.value)
    assert gap.value > 0.5


@pytest.mark.parametrize("victims", [["window"], ["acquisition"], ["acquisition", "window"]], ids="+".join)
def test_after_a_kill_the_run_is_recovered_with_nothing_wrong_or_doubled(tmp_path, victims):
    folder = tmp_path / "run"
    with terminal() as board:
        bench = board_bench(tmp_path, board.port)
        with program(*PRONY, "--bench", bench, "--duration", 600, "--out", folder) as window:
            until((folder / "run.json").exists, 60)
            sketch = Sketch(board, 1000)
            until(lambda: sketch.sent > 900)
            processes = {"window": window, "acquisition": acquisition_of(window)}
            sent = sketch.sent
            for name in victims:
                processes[name].kill()
            until(lambda: all(map(is_gone, processes.values())))
    run = RunFolder(folder)
    loads = run.stream("board")["raw.load"]
    assert run.info.status == "recovered"
    assert list(loads) == list(range(len(loads)))
    assert len(loads) >= sent - 500


def test_a_load_cell_is_corrected_for_its_temperature(tmp_path):
    thermometer = '[channels.temperature]\nsource = "board.pulses"\nunit = "degC"\n'
    term = "temperature = { slope = 0.1, reference = 20 }"
    with terminal() as board, connect(board_bench(tmp_path, board.port, term, thermometer)) as session:
        session.record(RunRequest(tmp_path / "run", duration=0.5))
        session.wait_until(lambda: session.state.progress)
        board.write("\n" + "".join(f"{n * 10_000},1000,25\n" for n in range(60)))
        session.wait_until(lambda: session.finished)
    assert RunFolder(tmp_path / "run").stream("board")["force"] == pytest.approx(2 - 1.5 + 0.1 * 5)
