"""What the acquisition relies on, checked for every driver. A new driver needs one entry in PEERS."""

import itertools
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field

import numpy as np
import pytest

from flumebench.analysis.core import plugins
from flumebench.devices.bench import load_driver
from flumebench.devices.driver import Batch, DeviceError, Driver
from flumebench.devices.drivers.conformance import check_driver
from support import instruments, peers
from support.drivers import opened, saved_run


@dataclass
class Peer:
    options: dict
    column: str
    reading: float  # what the peer was set to give there
    outputs: dict = field(default_factory=dict)  # for each, a function that reads it at the peer


@contextmanager
def serial_lines(_):
    with instruments.serial_server() as end, instruments.printing(end, "load:2.5,speed:1\r\n"):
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


def test_no_driver_is_left_out():
    assert {case.split()[0] for case in PEERS} == set(BUILT_IN)


@pytest.mark.parametrize("name", BUILT_IN)
def test_only_a_replay_is_marked_as_simulated(name):
    assert load_driver(name).simulated == (name == "replay")


@pytest.mark.parametrize("case", PEERS)
def test_it_conforms(case, tmp_path):
    with ExitStack() as stack:
        peer = stack.enter_context(PEERS[case](tmp_path))
        check_driver(
            case.split()[0],
            peer.options,
            column=peer.column,
            reading=peer.reading,
            outputs=peer.outputs,
            unplug=None if case == "replay" else stack.close,
        )


@pytest.mark.parametrize("case", ["arduino", "modbus tcp"])
def test_a_value_beyond_an_outputs_range_is_refused_with_a_cure(case, tmp_path):
    with PEERS[case](tmp_path) as peer, opened(peer.options, driver=case.split()[0]) as driver:
        for output, impossible in itertools.product(peer.outputs, (-1, 1e9)):
            with pytest.raises(DeviceError, match="control's scale"):
                driver.write(output, impossible)


class Valve(Driver):
    """A valve that is only imagined."""

    title = "Valve"
    level = 0

    def read(self):
        return Batch({"flow": np.ones(2)})

    def outputs(self):
        return ["opening"]

    def write(self, output, value):
        if output != "opening" or not 0 <= value <= 100:
            raise DeviceError("It cannot do that.")
        Valve.level = value


@pytest.mark.parametrize(
    ("flaw", "message"),
    [
        ({"title": ""}, "needs a `title`"),
        ({"read": lambda _: Batch({"flow": np.ones(2), "head": np.ones(1)})}, "'head' is not as long"),
        ({"read": lambda _: Batch({"flow": np.zeros(2)})}, "reads 0, not 1"),
        ({"columns": lambda _: ["flow", "head"]}, "promises the columns"),
        ({"open": lambda self: self.write("opening", 1)}, "moved before it was told"),
        ({"make_safe": lambda *_: None}, "must be safe by the time"),
    ],
)
def test_a_flawed_driver_is_told_its_flaw(flaw, message):
    Valve.level = 0
    rig = {"column": "flow", "reading": 1, "outputs": {"opening": lambda: Valve.level}}
    check_driver(Valve, {}, **rig)
    with pytest.raises(AssertionError, match=message):
        check_driver(type("Flawed", (Valve,), {"__doc__": Valve.__doc__, **flaw}), {}, **rig)
