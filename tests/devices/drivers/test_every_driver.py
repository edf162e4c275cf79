"""What the acquisition relies on, checked for every driver. A new driver needs one entry in PEERS."""

import pickle
import tomllib
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import numpy as np
import pytest
import tomlkit

from flumebench.analysis.core import plugins
from flumebench.analysis.core.errors import InputError
from flumebench.devices.bench import Device, load_driver
from flumebench.devices.driver import DeviceError
from support import instruments, peers
from support.drivers import failure, opened, read_rows, read_until, saved_run


@dataclass
class Peer:
    options: dict
    column: str
    reading: float  # what the peer was set to give there
    outputs: dict = field(default_factory=dict)  # for each, a function that reads it at the peer


@contextmanager
def serial_lines(_):
    with peers.terminal() as end, instruments.printing(end, "load:2.5,speed:1\r\n"):
        yield Peer({"port": end.port}, "load", 2.5)


@contextmanager
def arduino(_):
    with peers.board() as board:
        board.set_load(-4321)
        outputs = {"pwm": lambda: board.pwm, "servo": lambda: board.servo}
        yield Peer({"port": board.port, "watchdog": 30}, "load", -4321, outputs)


def modbus(kind):
    @contextmanager
    def start(_):
        with peers.pump(kind) as pump:
            pump[0x2100] = 7
            outputs = {"setpoint": lambda: pump[pump.SETPOINT] / 100}
            yield Peer(pump.table | {"profile": "delta-drive"}, "fault", 7, outputs)

    return start


@contextmanager
def scpi_meter(_):
    with instruments.scpi_server(instruments.meter()) as address:
        yield Peer({"resource": address, "rate": 50, "timeout": 1}, "voltage", 1.25)


@contextmanager
def scpi_scope(_):
    with instruments.scpi_server(instruments.rigol([152] * 50)) as address:
        yield Peer({"resource": address, "duration": 0.05, "timeout": 1}, "ch2", 2.0)


@contextmanager
def dataq(_):
    with instruments.dataq("2108", b"\x00\x40\x00\xc0" * 50) as end:
        yield Peer({"port": end.port}, "ch2", -5.0)


@contextmanager
def replay(folder):
    yield Peer({"run": saved_run(folder / "run")}, "flow", 1.5)


PEERS = {
    "serial-lines": serial_lines,
    "arduino": arduino,
    "modbus tcp": modbus("tcp"),
    "modbus rtu": modbus("rtu"),
    "scpi-meter": scpi_meter,
    "scpi-scope": scpi_scope,
    "dataq": dataq,
    "replay": replay,
}
BUILT_IN = [
    name for name, point in plugins.registered("driver").items() if point.value.startswith("flumebench.")
]
every_peer = pytest.mark.parametrize("case", PEERS)


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def peer(case, stack, tmp_path):
    peer = stack.enter_context(PEERS[case](tmp_path))
    peer.options["driver"] = case.split()[0]
    return peer


def test_no_driver_is_left_out():
    assert {case.split()[0] for case in PEERS} == set(BUILT_IN)


@pytest.mark.parametrize("name", BUILT_IN)
def test_set_up_can_describe_it(name):
    kind = load_driver(name)
    assert kind.__doc__.splitlines()[0].endswith(".")
    assert all(each.title and each.description for each in kind.Options.model_fields.values())
    assert kind.simulated == (name == "replay")


@every_peer
def test_its_options_survive_a_bench_file_and_another_process(peer):
    device = Device.from_table(peer.options)
    assert Device.from_table(tomllib.loads(tomlkit.dumps(device.table(defaults=True)))) == device
    assert pickle.loads(pickle.dumps(device)) == device
    with pytest.raises(InputError, match="Unknown key 'colour'"):
        Device.from_table(peer.options | {"colour": "red"})
    device.create().close()  # never opened


@every_peer
def test_it_gives_the_columns_it_promised_and_does_so_again_after_closing(peer):
    promised = Device.from_table(peer.options).create().columns()
    for _ in range(2):
        with opened(peer.options) as driver:
            batch = read_until(driver, lambda batch: np.isfinite(batch.columns.get(peer.column, [])).any())
            assert 0 < driver.patience() < np.inf
        assert np.nanmax(batch.columns[peer.column]) == pytest.approx(peer.reading)
        assert promised is None or list(batch.columns) == list(promised)
        assert all(each.shape == (batch.rows,) and each.dtype == float for each in batch.columns.values())
        assert batch.time is None or (len(batch.time) == batch.rows and (np.diff(batch.time) >= 0).all())
        driver.close()  # twice


@every_peer
def test_its_outputs_move_only_when_told_and_can_be_made_safe(peer):
    with opened(peer.options) as driver:
        assert list(driver.outputs()) == list(peer.outputs)
        read_rows(driver, 1)
        for output, read_back in peer.outputs.items():
            assert read_back() == 0
            driver.write(output, 40)
            read_until(driver, lambda _, read_back=read_back: read_back() == 40)
            driver.make_safe(output, 5)
            assert read_back() == 5
            for impossible in (-1, 1e9, np.nan):
                with pytest.raises(DeviceError, match="scale and limits"):
                    driver.write(output, impossible)
            assert read_back() == 5
        with pytest.raises(DeviceError, match="no output 'nothing'"):
            driver.write("nothing", 1)
    for output, read_back in peer.outputs.items():
        with opened(peer.options) as survivor:  # as after the death of the acquisition process
            survivor.make_safe(output, 3)
            assert read_back() == 3


@pytest.mark.parametrize("case", [case for case in PEERS if case != "replay"])
def test_losing_the_instrument_is_a_device_error_with_a_cure(peer, stack):
    with opened(peer.options) as driver:
        read_rows(driver, 1)
        stack.close()
        assert "Check" in failure(driver)
        for output in peer.outputs:
            with pytest.raises(DeviceError):
                driver.make_safe(output, 0)
