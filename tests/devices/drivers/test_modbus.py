import socket
from itertools import pairwise

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.devices.bench import Device
from flumebench.devices.driver import DeviceError
from support import instruments, peers
from support.drivers import failure, opened, read_rows, read_until
from support.loopback import FAULT, Drive
from support.paths import FIXTURES


@pytest.fixture(params=["tcp", "rtu"])
def pump(request):
    with peers.pump(request.param) as pump:
        yield pump


def written(pump):
    return [(each.address, each.value) for each in pump.writes()]


def test_a_bare_register_is_written_and_nothing_else(pump):
    with opened(pump.table, registers={"setpoint": {"address": 8193, "type": "uint16"}}) as driver:
        driver.write("setpoint", 639.9999)
        assert read_rows(driver, 1).columns["setpoint"][0] == 640
        driver.make_safe("setpoint", 0)
    assert written(pump) == [(8193, 640), (8193, 0)]


def test_a_drive_is_started_once_and_stopped_first(pump):
    with opened(pump.table, profile="delta-drive") as driver:
        for hertz in (0, 10, 20):
            driver.write("setpoint", hertz)
            frequency = read_rows(driver, 1).columns["frequency"][0]
            assert frequency == hertz
        driver.make_safe("setpoint", 0)
        driver.write("setpoint", 5)
        read_rows(driver, 1)
    start, stop = (0x2000, 0x12), (0x2000, 0x01)
    assert written(pump) == [
        (0x2001, 0),
        (0x2001, 1000),
        start,
        (0x2001, 2000),
        stop,
        (0x2001, 0),
        (0x2001, 500),
        start,
    ]


def test_types_tables_and_word_orders(pump):
    for address, word in enumerate([0xFFFE, 0xFFFF, 0xFFFD, 0x0002, 0x0001, 0x0000, 0xC2F7]):
        pump[address] = word
    pump.set_input(3, 1)
    registers = {
        "int16": {"address": 0, "type": "int16", "scale": 0.5},
        "int32": {"address": 1, "type": "int32"},
        "uint32": {"address": 3, "type": "uint32", "word_order": "low-first"},
        "float32": {"address": 5, "type": "float32", "word_order": "low-first"},
        **{table: {"address": 3, "table": table} for table in ("input", "coil", "discrete")},
    }
    with opened(pump.table, registers=registers) as driver:
        assert [column[0] for column in read_rows(driver, 1).columns.values()] == [
            -1,
            -3,
            65538,
            -123.5,
            1,
            0,
            1,
        ]
        driver.make_safe("coil", 1)
        driver.make_safe("uint32", 0x00030004)
    assert (pump.coil(3), pump[3], pump[4]) == (1, 4, 3)


def test_a_labjack_is_checked_before_it_is_trusted(pump):
    pump[2], pump[55100], pump[55101] = 0x3FA0, 0x2233, 0x0011
    with pytest.raises(DeviceError, match="word order"), opened(pump.table, profile="labjack-t"):
        pass
    pump[55100], pump[55101] = 0x0011, 0x2233
    with opened(pump.table, profile="labjack-t") as driver:
        driver.write("dac1", 3.25)
        assert read_rows(driver, 1).columns["ain1"][0] == 1.25
    assert pump.float32(1002) == 3.25


def test_a_refusal_is_an_error_and_the_setpoint_is_still_made_safe(pump):
    pump[1] = 500
    registers = {"speed": {"address": 1, "run": {"address": 65000, "start": 1, "stop": 0}}}
    with (
        opened(pump.table, registers=registers) as driver,
        pytest.raises(DeviceError, match=r"65000.*no such"),
    ):
        driver.make_safe("speed", 0)
    assert pump[1] == 0


def test_one_lost_request_is_repeated(pump):
    with opened(pump.table, profile="delta-drive") as driver:
        pump.ignore(1)
        driver.write("setpoint", 30)
        assert read_rows(driver, 1).columns["frequency"][0] == 30


def test_stop_does_not_wait_for_an_unanswered_request_or_let_a_queued_start_through(pump):
    with opened(pump.table, profile="delta-drive", timeout=3600) as driver:
        pump.ignore(1)
        driver.write("setpoint", 30)
        driver.make_safe("setpoint", 0)
        read_rows(driver, 1)
    assert written(pump) == [(0x2000, 0x01), (0x2001, 0)]


def test_a_silent_drive(pump):
    pump.hang()
    with opened(pump.table, profile="delta-drive", timeout=0.05) as driver:
        assert "does not answer. Check" in failure(driver)
        with pytest.raises(DeviceError, match="does not answer"):
            driver.make_safe("setpoint", 0)


def test_a_second_client_can_stop_the_pump_and_a_dropped_one_is_told():
    with peers.pump() as pump, opened(pump.table, profile="delta-drive") as first:
        first.write("setpoint", 30)
        read_until(first, lambda _: pump[pump.FREQUENCY] == 3000)
        with opened(pump.table, profile="delta-drive") as second:
            second.make_safe("setpoint", 0)
        assert pump[pump.COMMAND] == pump.STOP
        pump.drop()
        assert "closed the connection" in failure(first)


def test_noise_in_place_of_replies():
    with (
        peers.terminal() as end,
        instruments.printing(end, b"\xf8\x00\x80"),
        opened({"driver": "modbus", "port": end.port, "profile": "delta-drive"}) as driver,
    ):
        assert "baud rate of 9600 or the parity" in failure(driver)


def test_a_delta_drive_gets_its_silence_between_frames():
    with peers.pump("rtu") as pump, opened(pump.table, profile="delta-drive", baud=115200) as driver:
        for _ in range(5):
            driver.make_safe("setpoint", 0)
        times = [write.time for write in pump.writes()]
    assert min(later - earlier for earlier, later in pairwise(times)) > 0.010


def test_a_delta_drive_that_is_still_in_ascii_is_named_as_a_cause():
    with (
        peers.terminal() as end,
        opened({"driver": "modbus", "port": end.port}, profile="delta-drive", timeout=0.02) as driver,
    ):
        assert "ASCII 7-N-2: set Pr.09-04" in failure(driver)


def test_a_profile_of_the_second_format_opens():
    with Drive() as drive, opened(drive.table, profile=str(FIXTURES / "modbus-profile-2.toml")) as driver:
        drive.registers[FAULT] = 0x0203
        driver.write("set", 12.5)
        batch = read_rows(driver, 1)
    assert (batch.columns["set"][0], batch.columns["hertz"][0]) == (12.5, 12.5)
    assert ("fault 3" in batch.fault, "warning 2" in batch.warning) == (True, True)


def test_a_refused_connection():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        table = {"driver": "modbus", "host": "127.0.0.1", "port": unheard.getsockname()[1]}
        with pytest.raises(DeviceError, match=r"refused|Cannot reach"), opened(table, profile="delta-drive"):
            pass


def test_a_profile_of_the_first_format_opens(pump):
    profile = FIXTURES / "modbus-profile-1.toml"
    pump[9] = 77
    with opened(pump.table, profile=str(profile)) as driver:
        driver.write("speed", -1.5)
        assert read_rows(driver, 1).columns["speed"][0] == -1.5
    assert written(pump) == [(1, 0x10000 - 15), (0, 0x047F)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"port": 502, "profile": "delta-drive"}, "give a host"),
        ({"host": "127.0.0.1", "port": "COM3", "profile": "delta-drive"}, "TCP port such as 502"),
        ({"port": "COM3"}, "give registers, or a profile"),
        ({"port": "COM3", "profile": "delta"}, "Choose from: delta-drive"),
        ({"port": "COM3", "registers": {"a": {"address": 70000}}}, "address"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        Device.from_table({"driver": "modbus"} | options)


def test_a_mistake_in_a_profile_is_reported_with_its_line(tmp_path):
    (tmp_path / "mine.toml").write_text("[registers.speed]\nadress = 1\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"mine.toml, line 2: Unknown key 'adress'"):
        Device.from_table({"driver": "modbus", "port": "COM3", "profile": str(tmp_path / "mine.toml")})
