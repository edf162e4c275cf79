"""Channels that are no role of the rig, and formulas, live and in the recording."""

import numpy as np
import pytest

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.connecting import simulated
from flumebench.app.operation.live_channels import LiveChannels
from flumebench.app.operation.session import RunRequest
from flumebench.app.rig import load_rig, load_rigs
from flumebench.devices.acquisition.stream import Stream
from flumebench.devices.bench import Bench
from flumebench.devices.driver import Batch
from support.loopback import Printer
from support.wiring import session_with, write_bench

RIG = load_rig("prony-brake")


def rope_brake(folder, board, **formulas):
    """Two scales make the torque. The lighter one is in grams-force, and the speed's name is misspelt."""
    return write_bench(
        folder,
        devices={"board": board.table | {"columns": ["a", "b", "c"]}},
        channels={
            "tight": {"source": "board.a", "unit": "N", "scale": 2, "trip_above": 100},
            "slack": {"source": "board.b", "unit": "mN"},
            "speed": {"source": "board.c", "unit": "rad/s"},
            "angel": {"source": "board.c", "unit": "deg"},
        },
        formulas=formulas,
    )


def test_extra_and_formula_channels_are_the_same_live_and_afterwards(cli, tmp_path):
    formulas = {"output": "torque * speed", "torque": "(tight - slack) * [50 mm]"}
    with Printer("6,500,4") as board, session_with(rope_brake(tmp_path, board, **formulas)) as session:
        assert "Did you mean 'angle'?" in session.notices[0]
        session.wait_until(lambda: session.traces["slack"].span)
        session.zero("slack", 10)
        board.line = "6,2500,4"
        session.wait_until(lambda: session.traces["slack"].samples()[1][-1] > 1.9 and not session.wait(0.2))
        session.record(RunRequest(tmp_path / "run", 0.5))
        session.wait_until(lambda: session.finished)
        recent = session.recent(0.3)
        assert (session.fields["output"].unit, set(recent.extras)) == (
            "W",
            {"tight", "slack", "angel", "output"},
        )
        assert recent.signals["output"].values == pytest.approx((12 - 2) * 0.05 * 4)
        assert session.traces["output"].samples(session.now - 0.3)[1] == pytest.approx(2)
        session.arm()
        board.line = "51,2500,4"
        session.wait_until(lambda: not session.armed)
    assert RunFolder(tmp_path / "run").info.formulas == formulas
    (run,) = cli("analyze", tmp_path / "run", "--json").json["runs"]
    assert [run["metrics"][name]["value"] for name in ("output", "slack")] == pytest.approx([2, 2])
    assert "misspelt-role" in [warning["code"] for warning in run["warnings"]]


@pytest.mark.parametrize(
    ("formulas", "complaint"),
    [
        ({"fine": "tight * arm", "wrong": "fine + speed"}, "units do not match"),
        ({"wrong": "tihgt * 2"}, "Did you mean 'tight'"),
        ({"wrong": "other", "other": "wrong"}, "each need another"),
        ({"wrong": "(tight"}, ""),
    ],
)
def test_a_mistake_in_a_formula_is_reported_with_its_line(tmp_path, formulas, complaint):
    with Printer() as board:
        path = rope_brake(tmp_path, board, **formulas)
    lines = path.read_text(encoding="utf-8").splitlines()
    line = next(number for number, text in enumerate(lines, 1) if text.startswith("wrong"))
    with pytest.raises(InputError, match=f"line {line}: .*{complaint}"):
        RIG.read_bench(path)


def test_formulas_worked_out_in_pieces_match_theory():
    """A wrapping angle at 100 Hz, and a force at 13 Hz."""
    channels = {"angle": Channel(source="a.1", unit="rad"), "force": Channel(source="b.1", unit="N")}
    texts = {"turned": "unwrap(angle)", "speed": "derivative(unwrap(angle))", "work": "force * arm * speed"}
    live, settings = (
        LiveChannels(RIG.reduction, Bench({}, channels, {}, texts)),
        RIG.settings("", {"arm": 0.5}),
    )
    fast, slow = np.arange(1000) / 100, np.arange(130) / 13
    for piece in range(143):
        for name, time, values in (("angle", fast, 3 * fast % (2 * np.pi)), ("force", slow, 1 + slow)):
            new = (time // 0.07).astype(int) == piece
            live.append(time[new], {name: values[new]})
        live.work_out(settings)
    time, turned = live.traces["turned"].samples()
    assert (list(time), turned) == (list(fast), pytest.approx(3 * fast))
    time, work = live.traces["work"].samples()
    assert work == pytest.approx((1 + time) * 0.5 * 3)
    assert list(time) == list(fast[fast <= slow[-1]])


def test_the_rigs_own_power_is_traced_live():
    channels = {"angle": Channel(source="a.1", unit="rad"), "force": Channel(source="a.2", unit="N")}
    live, settings = LiveChannels(RIG.reduction, Bench({}, channels)), RIG.settings("", {"arm": 0.5})
    assert "power" not in live.rig_traces(RIG.settings())  # it needs the arm
    field, power = live.rig_traces(settings)["power"]
    for time in np.arange(200).reshape(-1, 10) / 100:
        live.append(time, {"angle": 3 * time, "force": np.full(10, 8.0)})
        live.work_out(settings)
    assert (field.unit, power.samples()[1]) == ("W", pytest.approx([8 * 0.5 * 3] * 199))
    assert "power" not in live.fields


@pytest.mark.parametrize("rig", load_rigs()[0], ids=lambda rig: rig.name)
def test_no_live_trace_of_a_rig_stays_empty(rig):
    chosen = simulated(rig, rig.default_preset)
    live, time = LiveChannels(rig.reduction, chosen.bench), np.arange(50) / 100
    traces = live.rig_traces(chosen.settings)
    live.append(time, dict.fromkeys(chosen.bench.channels, 1 + time))
    live.work_out(chosen.settings)
    assert [name for name, (_, trace) in traces.items() if trace.span is None] == []


def test_the_logger_has_a_channel_for_each_column_however_late(cli, tmp_path):
    with Printer("load: 3.5, flow speed: 2") as board:
        bench = write_bench(tmp_path, devices={"board": board.table}, formulas={"double": "2 * load"})
        with session_with(bench, "logger", record=RunRequest(tmp_path / "run")) as session:
            assert list(session.fields) == ["load", "flow_speed", "double"]
            session.wait_until(lambda: session.progress.samples > 20)
            board.line += ", amps: 7"
            session.wait_until(
                lambda: "amps" in session.traces and len(session.traces["amps"].samples()[0]) > 9
            )
            session.finish()
            session.wait_until(lambda: session.finished)
    assert session.finished.status == "complete"
    metrics = cli("analyze", tmp_path / "run", "--json").json["runs"][0]["metrics"]
    assert [metrics[name]["value"] for name in ("load", "flow_speed", "double", "amps")] == [3.5, 2, 7, 7]


def stamped(arrivals):
    """The times and gaps of rows with no clock, from when each batch came and how many rows it had."""
    stream, times, gaps = Stream("board", silence_cure="", keeps_bench_time=False), [], []
    for arrived, rows in arrivals:
        time, found = stream.stamp(Batch({"load": np.zeros(rows)}), arrived - 0.04, arrived, None)
        times, gaps = [*times, *time], [*gaps, *found]
    return np.array(times), gaps


@pytest.mark.parametrize(("burst", "is_gap"), [(100, False), (97, False), (60, True), (4, True)])
def test_rows_that_come_late_are_a_gap_only_if_some_never_come(burst, is_gap):
    before, after = ([(start + 0.04 * n, 4) for n in range(1, 26)] for start in (0, 2))
    times, gaps = stamped([*before, (2, burst), *after])
    assert bool(gaps) == is_gap
    assert (np.diff(times).max() > 0.2) == is_gap


def test_an_instrument_that_sends_only_bursts_has_no_gaps():
    times, gaps = stamped([(0.5 * n, 50) for n in range(1, 10)])
    assert not gaps
    assert np.diff(times[50:]) == pytest.approx(0.01)
