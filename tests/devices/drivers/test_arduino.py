"""The compiled firmware under simavr, with its driver."""

from binascii import crc_hqx

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.devices.bench import Device
from flumebench.devices.driver import DeviceError
from flumebench.devices.drivers import ports
from flumebench.devices.drivers.serial import arduino
from support import peers
from support.drivers import failure, opened, read_rows, read_until


@pytest.fixture
def board():
    with peers.board() as board:
        yield board


def framed(*lines):
    return "".join(f"{line}*{crc_hqx(line.encode(), 0xFFFF):04X}\n" for line in lines).encode()


def test_every_input_at_the_highest_rate(board):
    volts = [0.0, 0.5, 1.234, 2.5, 4.0, 4.98]
    for pin, value in enumerate(volts):
        board.set_analog(pin, value)
    board.set_load(1 - 2**23)
    board.turn(-5000)
    with opened(board.table, rate=150, analog_inputs=6) as driver:
        batch = read_rows(driver, 150)
    assert (batch.lost, batch.rejected, board.power_downs) == (0, 0, 0)
    assert np.diff(batch.time) == pytest.approx(1 / 150, abs=0.001)
    assert np.polyfit(batch.time, batch.columns["encoder"], 1)[0] == pytest.approx(-5000, rel=0.001)
    for pin, value in enumerate(volts):
        assert batch.columns[f"a{pin}"] == pytest.approx(value, abs=2 * 5 / 1024)
    new = batch.columns["load"][np.isfinite(batch.columns["load"])]
    assert set(new) == {1 - 2**23}
    assert len(new) == pytest.approx(80 * np.ptp(batch.time), abs=2)


@pytest.mark.parametrize("encoder", ["quadrature", "pulses"])
def test_an_encoder_counts_exactly_both_ways(board, encoder):
    if encoder == "pulses":
        board.use_two_line_encoder()
    board.set_load(2**23 - 2)
    with opened(board.table, encoder=encoder) as driver:
        read_rows(driver, 1)
        for speed, counts, position in ((20_000, 3001, 3001), (-20_000, 4003, -1002)):
            board.turn(speed, counts)
            end = board.time + 0.3
            batch = read_until(driver, lambda batch, end=end: batch.rows and batch.time[-1] > end)
            assert batch.columns["encoder"][-1] == position
    assert np.nanmin(batch.columns["load"]) == 2**23 - 2


@pytest.mark.parametrize(("counts", "overload"), [(2**23 - 1, np.inf), (-(2**23), -np.inf)])
def test_a_converter_at_its_rail_is_an_overload(board, counts, overload):
    board.set_load(counts)
    board.set_analog(1, 5.0)
    with opened(board.table) as driver:
        columns = read_rows(driver, 10).columns
    assert set(columns["load"][~np.isnan(columns["load"])]) == {overload}
    assert (set(columns["a0"]), set(columns["a1"])) == ({0}, {np.inf})


def test_a_load_cell_that_is_not_wired_gives_no_readings(board):
    with opened(board.table) as driver:
        assert np.isnan(read_rows(driver, 10).columns["load"]).all()


def test_a_wrong_digit_is_caught_and_counted(board):
    with opened(board.table) as driver:
        read_rows(driver, 2)
        board.garble(1)
        batch = read_until(driver, lambda batch: batch.lost)
    assert (batch.rejected, batch.lost) == (1, 1)


def test_the_watchdog_drops_the_outputs_and_they_stay_down(board):
    with opened(board.table) as driver:
        driver.make_safe("servo", 1000)
        driver.write("pwm", 200)
        driver.write("servo", 1800)
        read_until(driver, lambda batch: batch.rows > 80)  # longer than the watchdog
        assert (board.pwm, board.servo) == (200, 1800)
        quiet_from = board.time
        peers.until(lambda: board.time > quiet_from + 0.55)
        assert (board.pwm, board.servo) == (0, 1000)
        driver.write("pwm", 201)
        assert "without word from the computer" in failure(driver)
        late = board.time + 0.05
        peers.until(lambda: board.time > late)
        assert board.pwm == 0
    with opened(board.table) as driver:
        driver.write("pwm", 50)
        read_until(driver, lambda _: board.pwm == 50)


def test_closing_drops_the_output_without_waiting_for_the_watchdog(board):
    with opened(board.table, watchdog=60) as driver:
        driver.write("pwm", 255)
        read_until(driver, lambda _: board.pwm == 255)
    assert peers.until(lambda: board.pwm == 0)


def test_a_reset_is_a_loss_because_the_count_starts_again(board):
    with opened(board.table) as driver:
        read_rows(driver, 1)
        board.reset()
        assert "restarted" in failure(driver)


def test_a_safe_value_that_does_not_arrive_is_an_error(board):
    with opened(board.table) as driver:
        read_rows(driver, 1)
        board.deafen()
        with pytest.raises(DeviceError, match="did not confirm"):
            driver.make_safe("pwm", 0)


def test_a_board_that_opening_has_reset_is_already_off(monkeypatch):
    monkeypatch.setattr(ports.Port, "may_reset_board", lambda _: True)
    with peers.terminal() as end, opened({"driver": "arduino", "port": end.port}) as driver:
        driver.make_safe("pwm", 0)
        monkeypatch.setattr(arduino, "_BOOT", 0.0)
        with pytest.raises(DeviceError, match="did not confirm"):
            driver.make_safe("pwm", 0)


def test_the_counters_wrap_and_a_board_that_hangs_is_lost(monkeypatch):
    rows = framed("C,10000,0,0,500", "D,65535,4294967000,0,", "D,0,9704,0,", "D,3,39704,0,")
    with peers.terminal() as end, opened({"driver": "arduino", "port": end.port}, analog_inputs=0) as driver:
        end.write(framed("B,flumebench,1") + rows)
        batch = read_rows(driver, 3)
        monkeypatch.setattr(arduino, "_HUNG", 0.0)
        assert "stopped sending" in failure(driver)
    assert batch.lost == 2
    assert np.diff(batch.time) % batch.wrap == pytest.approx([0.01, 0.03])


@pytest.mark.parametrize(
    ("sent", "message"),
    [(b"", "Nothing answers"), (b"1,2\n", "Your own sketch"), (framed("I,flumebench,2"), "another")],
)
def test_a_board_with_another_sketch(sent, message, monkeypatch):
    monkeypatch.setattr(arduino, "_BOOT", 0.0)
    with peers.terminal() as end, opened({"driver": "arduino", "port": end.port}) as driver:
        end.write(sent)
        said = failure(driver)
    assert message in said
    assert str(arduino.SKETCH) in said


def test_a_rate_that_the_line_cannot_carry():
    with pytest.raises(InputError, match="115200 baud carries 209 rows"):
        Device.from_table({"driver": "arduino", "port": "COM3", "rate": 400})
