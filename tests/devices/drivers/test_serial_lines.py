import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.devices.bench import Device
from flumebench.devices.drivers import ports
from support import instruments
from support.drivers import failure, opened, read_rows, read_until


@pytest.fixture
def end():
    with instruments.serial_server() as end:
        end.table = {"driver": "serial-lines", "port": end.port}
        yield end


def test_a_flood_arrives_whole(end):
    text = "\n" + "".join(f"{n},{n / 8}\r\n" + "3\n" * (n % 1000 == 5) for n in range(30_000))
    with opened(end.table) as driver, ThreadPoolExecutor() as pool:
        pool.submit(end.write, text)
        batch = read_rows(driver, 30_000)
    np.testing.assert_array_equal(batch.columns["2"], np.arange(30_000) / 8)
    assert batch.rejected == 30


@pytest.mark.parametrize(("quiet", "expected"), [(0, [200, 300]), (0.2, [100, 200, 300])])
def test_the_first_line_is_kept_only_after_a_silence(end, quiet, expected):
    with opened(end.table) as driver:
        until = time.monotonic() + quiet
        read_until(driver, lambda _: time.monotonic() >= until and not (quiet and driver.read().rows))
        end.write("100\n200\n300\n")
        assert list(read_rows(driver, len(expected)).columns["1"]) == expected


@pytest.mark.parametrize(("first", "bad"), [(b"1.5,2", 0), (b",2", 0), (b"1\xff5,2", 1)])
def test_joining_a_stream_is_no_bad_line_unless_it_is_garbled(end, first, bad):
    with opened(end.table) as driver:
        end.write(first + b"\n" + b"3.5,4\n" * 3)
        batch = read_rows(driver, 3)
    assert (list(batch.columns["1"]), batch.rejected) == ([3.5] * 3, bad)


def test_a_line_that_pauses_is_not_two_readings(end):
    with opened(end.table) as driver:
        end.write("\n1.5\n1.5\n12")
        assert read_rows(driver, 2).rows + driver.read().rows == 2
        end.write("3.5\n")
        assert list(read_rows(driver, 1).columns["1"]) == [123.5]


def test_a_lone_row_is_delivered_before_the_hang_up(end):
    with opened(end.table) as driver:
        end.write("\n7,8\n9")
        first = read_until(driver, lambda batch: batch.lines)
        end.hang_up()
        assert first.rows + driver.read().rows == 1
        assert "disconnected" in failure(driver)


def test_the_devices_clock(end):
    with opened(end.table, columns=["clock", "load"], clock={"column": "clock", "unit": "ms"}) as driver:
        end.write("\n4294967290,1\n4,2\n")
        batch = read_rows(driver, 2)
    assert batch.time == pytest.approx([4294967.290, 0.004], abs=1e-6)
    assert batch.wrap == pytest.approx(4294967.296, abs=1e-6)


def test_a_row_without_a_time_takes_the_one_before(end):
    with opened(end.table, clock={"column": "t", "unit": "s"}) as driver:
        end.write("\n" + "".join(f"t:{n},load:1\nflow:2\n" for n in range(3)))
        assert list(
            read_until(driver, lambda batch: batch.rows and batch.time[-2:].sum() == 4).time[-4:]
        ) == [1, 1, 2, 2]


def test_a_row_that_waits_for_the_clock_to_be_vouched_for_reaches_the_limits(end):
    with opened(end.table, clock={"column": "t"}) as driver:
        end.write("\nt:0,load:72.5\n")
        assert list(read_until(driver, lambda batch: batch.lines).unconfirmed["load"]) == [72.5]


def test_the_channels_names_and_units_are_used(end):
    with opened(end.table) as driver:
        driver.learn_columns({"Load": "kgf", "g Speed": ""})
        end.write("\nLoad: 500 g Speed: 30 rpm\n")
        batch = read_rows(driver, 1)
    assert {name: list(values) for name, values in batch.columns.items()} == {"Load": [0.5], "g Speed": [30]}
    assert batch.units == {"Load": "kgf", "g Speed": "rpm"}


@pytest.mark.parametrize(
    ("options", "sent", "reply"),
    [
        ({"request": "SI"}, b"SI\r\n", "S D     -12.50 g\r\n"),
        ({"request": "?", "request_end": "CR"}, b"?\r", "?\r-12.50 N\r\n"),
        ({"request": r"\eP\r\n"}, b"\x1bP\r\n", "-    12.50 g  \r\n"),
        ({"request": "w", "request_end": "nothing", "decimal_mark": "comma"}, b"w", "   -12,50 g\r\n"),
    ],
)
def test_a_gauge_that_must_be_asked(end, options, sent, reply):
    with (
        instruments.answering(end, lambda other: b"ES\r\n" if other else reply, sent),
        opened(end.table | options, request_rate=100) as driver,
    ):
        batch = read_rows(driver, 5)
    assert (set(batch.columns["1"]), batch.messages, batch.rejected) == ({-12.5}, [], 0)


def test_values_that_take_turns_wait_for_a_pause_when_joined_midway(end):
    with opened(end.table, lines_per_reading=2, columns=["load", "speed"]) as driver:
        for burst in (".5\n30\n", "1.5\n30\n"):
            end.write(burst)
            assert not read_until(driver, lambda batch: batch.lines).rows + driver.read().rows
        end.write("2.5\n31\n")
        np.testing.assert_array_equal(read_rows(driver, 2).columns["load"], [2.5, np.nan])


def test_an_ambiguous_comma_is_asked_about(end):
    with opened(end.table) as driver:
        end.write("\n12,50 g\n" * 2)
        assert "'12,50 g', a comma may be a decimal mark" in failure(driver)


def test_seven_bits_with_parity_are_not_blamed_on_the_baud_rate(end, monkeypatch):
    monkeypatch.setattr(ports, "_NOISE_LASTS", 0.05)
    even = bytes(byte | (byte.bit_count() % 2) << 7 for byte in b"ST,+00012.47  g\r\n")
    with instruments.printing(end, even), opened(end.table) as driver:
        assert "7 data bits with even parity" in failure(driver)


def test_text_in_another_alphabet_is_not_blamed_on_the_baud_rate(end, monkeypatch):
    monkeypatch.setattr(ports, "_NOISE_LASTS", 0.0)
    with instruments.printing(end, "Датчик не найден\r\n"), opened(end.table) as driver:
        assert read_until(driver, lambda batch: len(batch.messages) > 4).messages[-1] == "Датчик не найден"


def test_a_wrong_clock_column_names_the_choices(end):
    with pytest.raises(InputError, match="Choose from: a, b"):
        Device.from_table(end.table | {"columns": ["a", "b"], "clock": {"column": "t"}})
    with opened(end.table, clock={"column": "t"}) as driver:
        end.write("ms:1,load:2\n" * 30)
        assert "Choose from: ms, load" in failure(driver)
