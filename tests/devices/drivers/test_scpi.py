import itertools
import socket

import numpy as np
import pytest

from flumebench.devices.driver import DeviceError
from support import instruments, peers
from support.drivers import failure, opened, read_rows

METER, SCOPE = {"driver": "scpi-meter", "rate": 100}, {"driver": "scpi-scope", "duration": 0.016}


def capture(scope, **options):
    with instruments.scpi_server(scope) as address, opened(SCOPE, resource=address, **options) as driver:
        return read_rows(driver, 1)


def test_a_meter_skips_overloads_and_nonsense():
    meter = instruments.meter(
        itertools.cycle(["+1.5E-03", "+9.9E+37", "1.2.3", "-2.5E+00ADC,+12SECS"]).__next__
    )
    with (
        instruments.scpi_server(meter) as address,
        opened(METER, resource=address, function="dc-current", range=3) as driver,
    ):
        batch = read_rows(driver, 2)
    assert list(batch.columns["current"]) == [0.0015, -2.5]
    assert (batch.rejected, batch.messages[1:]) == (2, ["The meter is overloaded."])
    assert float(meter.settings["CONF:CURR:DC"]) == 3


def test_a_meter_on_a_serial_port():
    meter = instruments.meter()
    with (
        peers.terminal() as end,
        instruments.answering(end, meter),
        opened(METER, resource=f"ASRL{end.port}::INSTR") as driver,
    ):
        assert read_rows(driver, 1).columns["voltage"][0] == 1.25
    assert meter.commands[0] == "SYST:REM"


@pytest.mark.parametrize(
    ("table", "instrument", "message"),
    [
        (METER, instruments.meter(error='-222,"Data out of range"'), "refused CONF:VOLT:DC: -222"),
        (METER | {"timeout": 0.05}, instruments.Scpi({}), r"did not answer \*IDN"),
        (METER, instruments.Scpi({"*IDN?": "\xf8\x80"}), "unreadable"),
        (SCOPE, instruments.Scpi({"*IDN?": "Siglent,SDS1104"}), "Siglent,SDS1104', which is not"),
    ],
)
def test_an_instrument_that_does_not_suit(table, instrument, message):
    with (
        instruments.scpi_server(instrument) as address,
        pytest.raises(DeviceError, match=message),
        opened(table, resource=address),
    ):
        pass


def test_a_refused_connection_and_a_bad_address():
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        refused = f"TCPIP::127.0.0.1::{unheard.getsockname()[1]}::SOCKET"
        for address, message in ((refused, "refused|Cannot open"), ("my meter", "Copy the VISA address")):
            with pytest.raises(DeviceError, match=message), opened(METER, resource=address, timeout=1):
                pass


@pytest.mark.parametrize(
    ("scope", "volts"),
    [
        (instruments.rigol([102, 127, 10, 255]), [0.0, 1.0, -3.68, 6.12]),  # 10 is a line feed
        (instruments.keysight([32768, 0, 0x0A0A, 65535]), [2.5, np.nan, -27.698, 35.267]),
        (instruments.tektronix([-1000, 0, 10, -32768]), [0.5, 2.5, 2.52, -63.036]),
        (instruments.tektronix([-1000, 0, 10, 1000], "TBS 1052B", "WFMPRE"), [0.5, 2.5, 2.52, 4.5]),
    ],
    ids=["rigol", "keysight", "tektronix", "tektronix-tbs"],
)
def test_each_make_is_scaled_in_its_own_way(scope, volts):
    batch = capture(scope, channels=1)
    np.testing.assert_allclose(batch.columns["ch1"], volts, atol=1e-9)
    np.testing.assert_allclose(batch.time, [0, 0.001, 0.002, 0.003])


def test_a_deep_memory_comes_in_batches_and_is_averaged():
    batch = capture(instruments.rigol(np.repeat([102, 127, 152], 200_000)), points=300)
    np.testing.assert_allclose(batch.columns["ch1"], np.repeat([0, 1, 2], 100), atol=1e-9)
    np.testing.assert_allclose(batch.columns["ch2"], np.repeat([2, 1, 0], 100), atol=1e-9)
    np.testing.assert_allclose(np.diff(batch.time), 2.0)
    assert batch.age > 0


def test_a_short_transfer_is_not_taken_for_a_capture():
    scope = instruments.rigol([1, 2, 3])
    scope.replies[":WAV:DATA?"] = b"\x01\x02"
    with instruments.scpi_server(scope) as address, opened(SCOPE, resource=address) as driver:
        assert "whole of CH1" in failure(driver)


def test_sixteen_seconds_fit_the_screen_and_an_old_capture_is_not_fetched():
    scope = instruments.rigol([1])
    scope.replies[":TRIG:STAT?"] = "STOP"
    with instruments.scpi_server(scope) as address, opened(SCOPE, resource=address, duration=16) as driver:
        while scope.commands.count(":TRIG:STAT?") < 2:
            assert not driver.read().rows
        assert driver.patience() > 24
    assert scope.settings[":TIM:SCAL"] == "2"


@pytest.mark.parametrize("model", ["DS1104Z", "MSO5074", "DHO804"])
def test_against_an_independent_rigol_simulator(model):
    module = pytest.importorskip("labmcp_rigol_scope.simulator", reason="labmcp-rigol-scope is not installed")
    scope = module.RigolScopeSimulator(model)
    scope.handle_bytes(b":CHAN1:OFFS -1.5\n")
    batch = capture(lambda command: scope.handle_bytes(f"{command}\n".encode()))
    assert scope.error_queue == []
    # Its probes carry a square wave from 0 to 3 V, and a 2 kHz sine of 1 V.
    assert np.percentile(batch.columns["ch1"], [25, 75]) == pytest.approx([0, 3], abs=0.05)
    phasor = 2 * np.mean(batch.columns["ch2"] * np.exp(2j * np.pi * 2000 * batch.time))
    assert abs(phasor) == pytest.approx(1, abs=0.02)
