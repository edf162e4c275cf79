import itertools
import socket
import types
from unittest.mock import Mock

import numpy as np
import pytest
import serial
import usb.core

from flumebench.devices.driver import DeviceError
from support import instruments, peers
from support.drivers import failure, opened, read_rows

METER, SCOPE = {"driver": "scpi-meter", "rate": 100}, {"driver": "scpi-scope", "duration": 0.004}
USB = "USB0::0x2A8D::0x1301::MY1::INSTR"


def capture(scope, **options):
    with instruments.scpi_server(scope) as address, opened(SCOPE, resource=address, **options) as driver:
        return read_rows(driver, 1)


def test_a_meter_gives_overloads_and_skips_nonsense():
    replies = ["+1.5E-03", "+9.9E+37", "1.2.3", "-9.9E37", "9.91E37", "-2.5E+00ADC,+12SECS"]
    meter = instruments.meter(itertools.cycle(replies).__next__)
    with (
        instruments.scpi_server(meter) as address,
        opened(METER, resource=address, function="dc-current", range=3) as driver,
    ):
        batch = read_rows(driver, 4)
    assert list(batch.columns["current"]) == [0.0015, np.inf, -np.inf, -2.5]
    assert (batch.rejected, batch.warning) == (2, "")
    assert float(meter.settings["CONF:CURR:DC"]) == 3


@pytest.mark.parametrize(
    ("replies", "query", "overload"),
    [
        ({"*IDN?": "OWON,XDM1041,0,V3"}, "MEAS1?", "1E+9"),
        ({"*IDN?": "GWInstek,GDM9061,0,1", "SYST:ERR?": '+0,"No error"'}, "VAL1?", "+9.9E+37"),
    ],
)
def test_meters_that_are_asked_in_their_own_words(replies, query, overload):
    meter = instruments.Scpi(replies | {query: itertools.cycle(["1.25E+00", overload]).__next__})
    with instruments.scpi_server(meter) as address, opened(METER, resource=address) as driver:
        assert list(read_rows(driver, 2).columns["voltage"]) == [1.25, np.inf]


def test_a_meter_on_a_serial_port_is_set_up_and_given_back_to_its_panel(monkeypatch):
    meter, ports, open_url = instruments.meter(model="HEWLETT-PACKARD,34401A"), [], serial.serial_for_url
    line = {"data_bits": 7, "parity": "even", "stop_bits": 2, "handshake": "DTR/DSR"}
    with instruments.serial_server() as end, instruments.answering(end, meter):

        def open_stand_in(_, **settings):
            ports.append(open_url(end.port, **settings))
            return ports[0]

        monkeypatch.setattr(serial, "serial_for_url", open_stand_in)
        with opened(METER | line, resource="ASRL3::INSTR") as driver:
            assert read_rows(driver, 1).columns["voltage"][0] == 1.25
        peers.until(lambda: meter.commands[-1] == "SYST:LOC")
    assert meter.commands[0] == "SYST:REM"
    assert (ports[0].bytesize, ports[0].parity, ports[0].stopbits, ports[0].dsrdtr) == (7, "E", 2, True)


def test_a_meter_on_usb(monkeypatch):
    from pyvisa_py.usb import USBInstrSession

    meter, replies = instruments.meter(), []
    device = types.SimpleNamespace(
        write=lambda data: replies.append(meter(data.decode().strip())) or len(data),
        read=lambda _: replies.pop(),
        close=lambda: None,
        usb_recv_ep=types.SimpleNamespace(wMaxPacketSize=64),
    )
    monkeypatch.setattr(USBInstrSession, "_intf_cls", lambda *_, **__: device)
    with opened(METER, resource=USB) as driver:
        assert read_rows(driver, 1).columns["voltage"][0] == 1.25


def test_usb_needs_no_library_of_the_systems_own(monkeypatch):
    libusb_package = pytest.importorskip("libusb_package")
    bundled, backends = object(), []

    def find(backend=None, find_all=False, **_):
        if backend is None:
            raise usb.core.NoBackendError("No backend available")
        backends.append(backend)
        return iter(()) if find_all else None

    monkeypatch.setattr(libusb_package, "get_libusb1_backend", lambda: bundled)
    monkeypatch.setattr(usb.core, "find", find)
    with pytest.raises(DeviceError, match="Check its cable"), opened(METER, resource=USB):
        pass
    assert set(backends) == {bundled}


@pytest.mark.parametrize(
    ("system", "error", "cure"),
    [
        ("Linux", usb.core.USBError("Access denied (insufficient permissions)"), "udev rule"),
        ("Windows", NotImplementedError("Operation not supported"), "WinUSB"),
        ("Windows", usb.core.NoBackendError("No backend available"), "libusb is missing"),
    ],
)
def test_why_a_usb_instrument_does_not_open(monkeypatch, system, error, cure):
    from pyvisa_py.usb import USBInstrSession

    monkeypatch.setattr(USBInstrSession, "_intf_cls", Mock(side_effect=error))
    monkeypatch.setattr("platform.system", lambda: system)
    with pytest.raises(DeviceError, match=cure), opened(METER, resource=USB):
        pass


@pytest.mark.parametrize(
    ("table", "instrument", "message"),
    [
        (METER, instruments.meter(error='-222,"Data out of range"'), "refused CONF:VOLT:DC: -222"),
        (METER | {"timeout": 0.05}, instruments.Scpi({}), r"did not answer \*IDN"),
        (METER, instruments.Scpi({"*IDN?": "\xf8\x80"}), "unreadable"),
        (SCOPE, instruments.Scpi({"*IDN?": "Siglent,SDS1104"}), "Siglent,SDS1104', which is not"),
        (SCOPE, instruments.rigol([1], "DS1102E"), "DS1102E, which takes other commands"),
        (SCOPE, instruments.rigol([1], "DS2072A"), "DS2072A, which takes other commands"),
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
        (instruments.rigol([102, 127, 10, 254]), [0.0, 1.0, -3.68, 6.08]),  # 10 is a line feed
        (instruments.keysight([32768, 0, 0x0A0A, 65000]), [2.5, np.nan, -27.698, 34.732]),
        (instruments.tektronix([-1000, 0, 10, -32000]), [0.5, 2.5, 2.52, -61.5]),
        (instruments.tektronix([-1000, 0, 10, 1000], "TBS 1052B", "WFMPRE"), [0.5, 2.5, 2.52, 4.5]),
        (instruments.tektronix([-1000, 0, 10, 1000], "TPS 2024B", "WFMPRE"), [0.5, 2.5, 2.52, 4.5]),
        (instruments.tektronix([-1000, 0, 10, 1000], "TBS2104B"), [0.5, 2.5, 2.52, 4.5]),
        (instruments.rigol([0, 255, 127, 127]), [-np.inf, np.inf, 1, 1]),
        (instruments.keysight([1, 65535, 32768, 32768]), [-np.inf, np.inf, 2.5, 2.5]),
        (instruments.tektronix([-32768, 32512, 0, 0]), [-np.inf, np.inf, 2.5, 2.5]),
    ],
)
def test_each_make_is_scaled_in_its_own_way(scope, volts):
    batch = capture(scope, channels=1)
    np.testing.assert_allclose(batch.columns["ch1"], volts, atol=1e-9)
    np.testing.assert_allclose(batch.time, [0, 0.001, 0.002, 0.003])
    assert not batch.warning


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


def test_a_dho_gives_its_whole_memory_though_its_preamble_counts_one_page():
    batch = capture(instruments.rigol(np.repeat([102, 127], 1500), "DHO804", page=1000), channels=1)
    np.testing.assert_allclose(batch.columns["ch1"], np.repeat([0, 1], 1500), atol=1e-9)


@pytest.mark.parametrize("make", [instruments.rigol, instruments.keysight, instruments.tektronix])
def test_a_capture_shorter_than_asked_is_refused(make):
    with instruments.scpi_server(make([100] * 3)) as address, opened(SCOPE, resource=address) as driver:
        assert "only 0.003 s of the 0.004 s" in failure(driver)


def test_a_time_base_with_other_steps_is_read_back():
    scope = instruments.tektronix([0], "TBS 1052B", "WFMPRE")
    scope.replies["HORIZONTAL:SCALE?"] = lambda: max(
        step for step in (0.5, 1, 2.5, 5, 10) if step <= float(scope.settings["HORIZONTAL:SCALE"])
    )
    with instruments.scpi_server(scope) as address:
        with opened(SCOPE, resource=address, duration=16):
            assert scope.replies["HORIZONTAL:SCALE?"]() >= 1.6
        with pytest.raises(DeviceError, match="100 s or less"), opened(SCOPE, resource=address, duration=200):
            pass


def test_an_unknown_model_is_read_with_a_warning():
    with (
        instruments.scpi_server(instruments.rigol([1], "MHO934")) as address,
        opened(SCOPE, resource=address) as driver,
    ):
        assert "MHO934,0,1' is not a model" in driver.read().warning
    with (
        instruments.scpi_server(instruments.meter(model="Acme,M1")) as address,
        opened(METER, resource=address) as driver,
    ):
        assert "'Acme,M1,0,1' is not a model" in read_rows(driver, 1).warning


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
