"""Start-up numbers, frames and sensors that take turns, live and from a saved log."""

import json

import numpy as np
import pytest

from flumebench.analysis.importers.lines.reader import LineOptions, LineReader
from support.drivers import from_log, live

LOADS = [12.5, 13.25, -1.5, 0.75, 48.0, -20.25, 7.0, 9.5] * 4


def known(values):
    return list(values[~np.isnan(values)])


def logged(text):
    return [known(column.values) for column in from_log(text).datasets[0].columns]


def printed(form, loads=LOADS):
    return "".join(
        form.format(load=load, digit=n % 10, status=("ST", "US")[n % 2], way="CW" if load > 0 else "CCW")
        for n, load in enumerate(loads)
    )


@pytest.mark.parametrize(
    "opening",
    [
        "8421337\n",
        "84213\n84220\n84219.00\n",
        "3\n2\n1\n",
        "4\n3\n2\n1\nGo\n",
        "Starting in\n5\n4\n3\n2\n1\n0\n",
    ],
)
def test_bare_start_up_numbers_are_told_and_not_recorded(opening):
    text = opening + printed("{load}\n")
    batch = live(text)
    assert known(batch.columns["1"]) == LOADS
    assert set(opening.splitlines()) == set(batch.messages)
    assert logged(text) == [LOADS]


@pytest.mark.parametrize(
    "first",
    [[84213, 84220, 84190, 84201, 84230], [1500, 12, 3], [5, 4, 3, 7], [3.0, 2.0, 1.0], [9000.5, 0.1]],
)
def test_readings_that_only_resemble_start_up_numbers_are_kept(first):
    loads = [*first, *range(20, 50)]
    text = printed("{load}\n", loads)
    assert known(live(text).columns["1"]) == loads
    assert logged(text) == [loads]


def test_a_slow_instrument_s_counts_wait_only_for_a_second_line():
    reader = LineReader(LineOptions())
    for line in ("84213\n", "84220\n"):
        reader.feed(line)
        reader.pause()
    assert list(reader.take().columns["1"]) == [84213, 84220]


def test_a_banner_split_like_the_readings_is_no_row():
    assert known(live("10 Hz, gain 128\n" + printed("{load},30\n")).columns["1"]) == LOADS


@pytest.mark.parametrize(
    "form",
    [
        "\x02{load:+07.2f}\x03",
        "\x02{load:+07.2f}\x03{digit}",  # a checksum that looks like a reading
        "\x02{load:+07.2f}kg\x03{digit}\r\n",
        "\x01\x02S{load:7.2f}kgq\x03\x04",
        "{load}\x03",
        "<{load},{digit}>",
        '{{"load":{load}}}',
        '{{\n  "load": {load}\n}}\n',
    ],
)
def test_framed_readings(form):
    text = printed(form) + "\n"
    for cuts in (None, range(len(text))):
        assert known(next(iter(live(text, cuts).columns.values()))) == LOADS
    assert LOADS in logged(text)


@pytest.mark.parametrize(
    "form", ["{status} Load: {load}\n", "RPM: 30 {way} Load: {load}\n", "Load (N): {load}\n"]
)
def test_a_label_is_found_beside_a_status_or_a_unit(form):
    assert known(live(printed(form), wanted={"Load": "N"}).columns["Load"]) == LOADS


def test_sensors_that_take_turns_are_not_mixed():
    records = [{"sensor": name, "value": value} for x in LOADS for name, value in (("load", x), ("rpm", 30))]
    text = "".join(f"{json.dumps(record)}\n" for record in records)
    assert known(live(text).columns["load"]) == LOADS
    for saved in (text, printed("load,{load}\nrpm,30\n")):
        assert logged(saved)[-2:] == [LOADS, [30] * len(LOADS)]


def test_each_line_of_a_long_log_keeps_its_own_time_stamp():
    count = np.arange(6000)
    text = "Ready\n" + "".join(f"10:00:{n / 100:06.3f} -> load:{n}\n" for n in count)
    (dataset,) = from_log(text).datasets
    np.testing.assert_allclose(dataset.time, count / 100, atol=1e-9)
    assert list(dataset.columns[-1].values) == list(count)
