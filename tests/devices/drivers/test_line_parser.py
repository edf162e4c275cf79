import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flumebench.devices.driver import DeviceError
from flumebench.devices.drivers.serial.line_parser import LineParser


def parse(data, columns=(), step=None):
    """The rows as dictionaries, the messages and the count of rejected lines."""
    data = data.encode() if isinstance(data, str) else data
    parser, step = LineParser(columns), step or len(data)
    batches = [parser.feed(data[start : start + step]) for start in range(0, len(data), step)]
    batches.append(parser.feed(b""))
    rows = [
        {name: column[row] for name, column in batch.columns.items() if not np.isnan(column[row])}
        for batch in batches
        for row in range(batch.rows)
    ]
    return rows, [text for batch in batches for text in batch.messages], sum(b.rejected for b in batches)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("line", "names"),
    [
        ("1.5,-20", "1 2"),
        ("1.5 -20", "1 2"),
        ("  +1.50\t-2e1", "1 2"),
        ("1.5, -20.,", "1 2"),
        ("a0:1.5,a1:-20", "a0 a1"),
        ("load: 1.5 speed: -20", "load speed"),
        ("load = 1.5\tspeed = -20,", "load speed"),
        ("load: 1.5 N, speed: -20rpm", "load speed"),
    ],
)
def test_the_ways_that_sketches_print(line, names, end):
    assert parse(end + (line + end) * 3) == ([dict(zip(names.split(), [1.5, -20], strict=True))] * 3, [], 0)


def test_the_first_line_and_an_unfinished_last_one_are_not_numbers():
    assert parse("23,4\n123,4\n123,5\n123,6", ["a", "b"]) == ([{"a": 123, "b": 4}, {"a": 123, "b": 5}], [], 1)


@pytest.mark.parametrize("columns", [(), ("1", "2", "3")])
@pytest.mark.parametrize("before", [0, 1, 30])
@pytest.mark.parametrize(
    "bad",
    [
        *(b"7,8", b"7,8,97,8,9", b"7,,9", b"7,8.1.2,9", b"7,8x,9", b"7,1_0,9", b"7,-,9", b"\xff\xfe7,8,9"),
        *(b"7,nan,9", b"inf,8,9", b"7,8,ovf", b"nan,nan", b"7,8,1e999", b"7,8\x00,9", b"7" * 9000),
    ],
    ids=lambda bad: repr(bad[:12]),
)
def test_a_damaged_line_is_counted_and_skipped(bad, before, columns):
    data = b"\n" + b"1,2,3\n" * before + bad + b"\n" + b"1,2,3\n" * 3
    assert parse(data, columns) == ([{"1": 1, "2": 2, "3": 3}] * (before + 3), [], 1)


@pytest.mark.parametrize(
    "bad",
    ["load:7", "load:7,spe", "ad:7,speed:8", "eed:8", "8", "load:7,speeload:7,speed:8", "load:nan,speed:8"],
)
def test_pieces_of_labelled_lines_are_skipped_however_often_they_come(bad):
    data = "\n" + ("load:1,speed:2\n" * 2 + bad + "\n") * 30
    assert parse(data, step=50) == ([{"load": 1, "speed": 2}] * 60, [], 30)


def test_a_header_names_the_columns_and_a_banner_does_not():
    assert parse("\ntime (ms),load [N]\n1,2\n3,4\n")[0] == [{"time": 1, "load": 2}, {"time": 3, "load": 4}]
    assert parse("\nScale ready\n1,2\n3,4\n")[:2] == ([{"1": 1, "2": 2}, {"1": 3, "2": 4}], ["Scale ready"])


def test_text_with_numbers_in_it_is_a_message():
    texts = ["Scale ready, 2 channels", "Offset: 8123", "Warning: drum is above 40 degrees"]
    data = "\n" + "".join(f"{text}\nload: 1\nload: 1\n" for text in texts)
    assert parse(data) == ([{"load": 1}] * 6, texts, 0)


def test_a_banner_with_a_number_is_not_a_row_however_long_the_pause_after_it():
    parser = LineParser()
    batches = [parser.feed(data) for data in (b"\nOffset: 8123\n", b"", b"1,2\n", b"", b"3,4\n")]
    assert [batch.rows for batch in batches] == [0, 0, 0, 0, 2]
    assert batches[-1].messages == ["Offset: 8123"]


def test_labels_may_take_turns():
    rows, _, rejected = parse("\n" + "".join(f"load: {n}\nspeed: {-n}\n" for n in range(30)))
    assert rows == [row for n in range(30) for row in ({"load": n}, {"speed": -n})]
    assert rejected == 0


def test_a_countdown_does_not_fix_the_shape():
    rows, _, _ = parse("\n3\n2\n1\n" + "5,6\n" * 30, step=4)
    assert rows[-25:] == [{"1": 5, "2": 6}] * 25


def test_too_few_names_are_reported():
    with pytest.raises(DeviceError, match=r"3 values, as in '1,2,3', but 'columns' names 2"):
        parse("1,2,3\n" * 30, ["a", "b"])


def test_a_line_that_never_ends_is_dropped_whole():
    assert parse("\n" + "1" * 5000 + "\n2\n3\n", step=100)[0] == [{"1": 2}, {"1": 3}]


@settings(max_examples=50, deadline=None, database=None)
@given(
    st.lists(st.tuples(st.floats(-1e9, 1e9), st.integers(-(2**31), 2**32)), min_size=1), st.integers(1, 40)
)
def test_it_does_not_matter_where_the_reads_fall(rows, step):
    data = "\n" + "".join(f"{a!r},{b}\r\n" for a, b in rows)
    assert parse(data, step=step) == ([{"1": a, "2": b} for a, b in rows], [], 0)


def test_a_serial_monitor_log(samples):
    lines = (samples / "made/serial_monitor.txt").read_text(encoding="utf-8").splitlines()
    rows, messages, _ = parse("".join("\n" + line.partition(" -> ")[2] for line in lines) + "\n")
    assert (len(rows), len(messages)) == (20, 2)
    assert np.mean([row["load"] for row in rows]) == pytest.approx(2.390795)
