import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.devices.bench import Device
from support import peers
from support.drivers import failure, opened, read_rows, read_until


@pytest.fixture
def end():
    with peers.terminal() as end:
        end.table = {"driver": "serial-lines", "port": end.port}
        yield end


def test_a_flood_arrives_whole(end):
    text = "\n" + "".join(f"{n},{n / 8}\r\n" + "3,x\n" * (n % 1000 == 5) for n in range(30_000))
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


def test_a_wrong_clock_column_names_the_choices(end):
    with pytest.raises(InputError, match="Choose from: a, b"):
        Device.from_table(end.table | {"columns": ["a", "b"], "clock": {"column": "t"}})
    with opened(end.table, clock={"column": "t"}) as driver:
        end.write("ms:1,load:2\n" * 30)
        assert "Choose from: ms, load" in failure(driver)
