import struct

import numpy as np
import pytest

from flumebench.devices.driver import DeviceError
from flumebench.devices.drivers.serial import dataq
from support import instruments
from support.drivers import failure, opened, read_rows

DATAQ = {"driver": "dataq"}


def words(*values):
    return struct.pack(f"<{len(values)}h", *values)


@pytest.mark.parametrize("echo", [b"", b"start 0\r"])
@pytest.mark.parametrize(
    ("model", "setup", "volts"),
    [("2108", ["dec 1", "deca 1"], [9.99481, 0.00092]), ("1100", [], [9.99023, 0.0])],
)
def test_the_commands_and_the_volts(model, setup, volts, echo):
    with (
        instruments.dataq(model, echo + words(32751, -16384, 3, 16384)) as end,
        opened(DATAQ, port=end.port, rate=2000) as driver,
    ):
        batch = read_rows(driver, 2)
    scan_list = ["slist 0 0", "slist 1 1"]
    expected = ["stop", "info 1", "encode 0", "ps 3", *scan_list, *setup, "srate 30000", "start 0"]
    assert end.commands[: len(expected)] == expected
    np.testing.assert_allclose([*batch.columns.values()], [volts, [-5, 5]], atol=1e-5)
    np.testing.assert_allclose(batch.time, [0, 0.0005])


def test_a_slow_rate_is_an_average():
    with (
        instruments.dataq("1100", words(*[0, 16384] * 10)) as end,
        opened(DATAQ, port=end.port, rate=100, inputs=1) as driver,
    ):
        batch = read_rows(driver, 2)
    assert "srate 60000" in end.commands
    np.testing.assert_allclose([batch.columns["ch1"], batch.time], [[2.5, 2.5], [0, 0.01]])


@pytest.mark.parametrize("model", ["1100", "2108"])
def test_a_rail_is_an_overload_even_within_an_average(model):
    scans = words(*[0] * 9, 32767, -32768, *[0] * 9)
    with instruments.dataq(model, scans) as end, opened(DATAQ, port=end.port, rate=100, inputs=1) as driver:
        assert list(read_rows(driver, 2).columns["ch1"]) == [np.inf, -np.inf]


@pytest.mark.parametrize(
    ("rate", "inputs", "command"), [(1, 1, "ps 1"), (40_000, 1, "ps 6"), (20_000, 4, "ps 7")]
)
def test_packets_grow_with_the_rate(rate, inputs, command):
    with instruments.dataq("1100") as end, opened(DATAQ, port=end.port, rate=rate, inputs=inputs):
        assert command in end.commands


def test_scans_stay_in_step_byte_by_byte_and_an_overflow_is_not_data():
    with instruments.dataq("2108") as end, opened(DATAQ, port=end.port) as driver:
        rows = []
        for byte in words(8192, 0x7300, -8192, 0) + b"stop 0":
            end.write(bytes([byte]))
            rows += zip(*driver.read().columns.values(), strict=True)
        end.write("1")
        assert "overflowed" in failure(driver)
    assert rows == [(2.5, 8.984375), (-2.5, 0)]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("1100", {"inputs": 5}, "has 4 inputs"),
        ("1100", {"rate": 31000}, "at most 30000"),
        ("2008", {}, "'2008'"),
    ],
)
def test_what_the_model_cannot_do(model, options, message):
    with (
        instruments.dataq(model) as end,
        pytest.raises(DeviceError, match=message),
        opened(DATAQ | options, port=end.port),
    ):
        pass


def test_a_silent_logger(monkeypatch):
    monkeypatch.setattr(dataq, "_ANSWER_WAIT", 0.05)
    with (
        instruments.serial_server() as end,
        pytest.raises(DeviceError, match="CDC mode"),
        opened(DATAQ, port=end.port),
    ):
        pass
