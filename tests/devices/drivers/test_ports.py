import errno
import socket

import pytest
import serial
from serial.tools.list_ports_common import ListPortInfo

from flumebench.analysis.core import plugins
from flumebench.devices.driver import DeviceError
from flumebench.devices.drivers import ports
from support import instruments, peers
from support.drivers import failure, opened, read_rows


@pytest.fixture
def plugged_in(monkeypatch, tmp_path):
    ports.find_port.cache_clear()
    monkeypatch.setattr(ports, "_LINKS", tmp_path)
    found = []

    def plug(name, serial_number=None, description="Arduino [bold] Uno"):
        port = ListPortInfo(name, skip_link_detection=True)
        if serial_number:
            port.vid, port.serial_number, port.description = 0x2341, serial_number, description
        found.append(port)

    monkeypatch.setattr(ports, "comports", lambda: found)
    return plug


def test_the_command_lists_drivers_and_usb_ports_first(cli, plugged_in):
    assert "No serial ports" in cli("devices").out
    for arguments in (["COM1"], ["COM10", "B"], ["COM9", "A"]):
        plugged_in(*arguments)
    listed = cli("devices", "--json").json
    assert [port["name"] for port in listed["ports"]] == ["COM9", "COM10", "COM1"]
    assert listed["ports"][2] == {"name": "COM1", "description": "", "serial_number": ""}
    assert {"serial-lines", "modbus"} <= {each["name"] for each in listed["drivers"] if each["description"]}
    assert "Arduino [bold] Uno" in cli("devices").out


def test_a_broken_plugin_is_listed_with_its_error(cli, plugged_in, monkeypatch):
    point = plugins.EntryPoint("broken", "no_such_module:Driver", "flumebench.drivers")
    monkeypatch.setitem(plugins.registered("driver"), "broken", point)
    errors = {each["name"]: each["error"] for each in cli("devices", "--json").json["drivers"]}
    assert "no_such_module" in errors.pop("broken")
    assert not any(errors.values())


def test_a_board_is_found_again_by_its_serial_number(plugged_in):
    with peers.terminal() as end, instruments.printing(end, "1\n"):
        plugged_in("COM3", "another")
        with pytest.raises(DeviceError, match="ours is not plugged in"):
            ports.find_port("COM3", "ours")
        plugged_in(end.port, "ours")
        with opened({"driver": "serial-lines", "port": "COM3", "serial_number": "ours"}) as driver:
            assert read_rows(driver, 1).columns["1"][0] == 1


def test_reconnecting_follows_the_board_without_listing_ports(plugged_in, tmp_path, monkeypatch):
    link, table = tmp_path / "usb-Arduino_ours-if00", {"driver": "serial-lines", "serial_number": "ours"}
    with (
        peers.pseudo_terminal() as before,
        peers.pseudo_terminal() as after,
        instruments.printing(after, "2\n"),
    ):
        plugged_in(before.port, "ours")
        link.symlink_to(before.port)
        with opened(table, port=before.port):
            monkeypatch.setattr(ports, "comports", pytest.fail)
        link.unlink()
        link.symlink_to(after.port)
        with opened(table, port=before.port) as driver:
            assert read_rows(driver, 1).columns["1"][0] == 2


@pytest.mark.parametrize(
    "table",
    [
        *({"driver": name} for name in ("serial-lines", "arduino", "dataq")),
        {"driver": "modbus", "profile": "delta-drive"},
    ],
    ids=lambda table: table["driver"],
)
def test_a_busy_port_and_a_missing_one(table, tmp_path):
    with peers.pseudo_terminal() as end, serial.Serial(end.port, exclusive=True):
        for port, message in ((end.port, "in use by another program. Close"), (tmp_path / "tty", "no port")):
            with pytest.raises(DeviceError, match=message), opened(table, port=str(port)):
                pass


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((errno.EACCES, "could not open port /dev/ttyACM0: [Errno 13] Permission denied"), "dialout"),
        (("could not open port 'COM3': PermissionError(13, 'Access is denied.', None, 5)",), "in use"),
        (("could not open port 'COM3': FileNotFoundError(2, 'The system cannot find', None, 2)",), "no port"),
    ],
)
def test_errors_as_pyserial_words_them(arguments, message):
    assert message in str(ports.explain_failure("COM3", serial.SerialException(*arguments)))


@pytest.mark.parametrize("driver", ["serial-lines", "arduino"])
def test_a_wrong_baud_rate(driver, monkeypatch):
    monkeypatch.setattr(ports, "_NOISE_LASTS", 0.1)
    with (
        peers.terminal() as end,
        instruments.printing(end, b"\x00\x80\xf8x\xfe\x80"),
        opened({"driver": driver, "port": end.port}) as device,
    ):
        assert "baud rate of 115200 is probably wrong" in failure(device)


def test_a_port_over_tcp_gives_what_came_before_the_hang_up():
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = ports.Port(f"socket://127.0.0.1:{server.getsockname()[1]}", 9600)
        with server.accept()[0] as client:
            client.sendall(b"1,2\n" * 100)
        assert peers.until(port.read) == b"1,2\n" * 100
        with pytest.raises(DeviceError, match="disconnected"):
            peers.until(port.read)
        port.close()
