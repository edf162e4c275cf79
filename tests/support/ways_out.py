"""Every way that a test can end, each tried on a running libmodbus pump.

A way out is a context manager that gives the action to take. The tests read the safe value back from the
pump; benchmarks/stop_times.py times it.
"""

import signal
import sys
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import psutil

from flumebench.app.operation.session import RunRequest
from support import peers
from support.benches import Sketch, acquisition_of, board_bench, connect, is_gone, program

SAFE, RUNNING = 7, 807  # in the setpoint register, at 0 and 0.8 m/s
PUMP = """
[devices.{name}]
driver = "modbus"
host = "127.0.0.1"
port = {port}
registers.setpoint = {{ address = 8193, type = "uint16" }}

[controls.{control}]
target = "{name}.setpoint"
unit = "{unit}"
scale = 1000
offset = 7
min = 0
max = 2
rate = 2
"""


@dataclass
class Tank:
    board: peers.Terminal
    pump: peers.Pump
    brake: peers.Pump
    bench: Path
    run: Path

    @property
    def setpoint(self):
        return self.pump[self.pump.SETPOINT]

    @property
    def has_run(self):
        return RUNNING in [each.value for each in self.pump.writes(self.pump.SETPOINT)]

    @property
    def is_safe(self):
        """Or has never been touched."""
        return self.setpoint == SAFE or not self.pump.writes()

    def writes_since_running(self):
        writes = self.pump.writes(self.pump.SETPOINT)
        return writes[[each.value for each in writes].index(RUNNING) + 1 :]


@contextmanager
def tank(folder):
    with peers.terminal() as board, peers.pump() as pump, peers.pump() as brake:
        drives = PUMP.format(name="brake", port=brake.port, control="brake_torque", unit="N*m")
        drives += PUMP.format(name="pump", port=pump.port, control="flow_speed", unit="m/s")
        bench = board_bench(folder, board.port, "trip_above = 1000\ntrip_silence = 2", drives)
        yield Tank(board, pump, brake, bench, folder / "run")


@contextmanager
def running(tank):
    """A session that is recording with the pump on. Nothing pumps it after that, like a frozen window."""
    with connect(tank.bench, armed=True) as session:
        session.sketch = Sketch(tank.board, 100)
        session.set("flow_speed", 0.8)
        session.record(RunRequest(tank.run))
        session.wait_until(lambda: tank.setpoint == RUNNING and session.progress.samples)
        yield session


@contextmanager
def in_session(act, tank):
    with running(tank) as session:
        yield lambda: act(session, tank)
        session.wait_until(lambda: session.finished)


@contextmanager
def exception(tank):
    def fail():
        raise ZeroDivisionError("a bug")

    with suppress(ZeroDivisionError), running(tank):
        yield fail


def recorder(tank, duration=600, window="", environment=None):
    """`record` with the pump on, or the window doing the same on the rig named."""
    if window:
        module = [Path(__file__).with_name("window_program.py")]
        return program(window, tank.bench, tank.run, duration, module=module, environment=environment)
    bench = "--rig", "prony-brake", "--bench", tank.bench, "--set", "flow_speed=0.8", "--yes"
    run = "--duration", duration, "--out", tank.run, "--json"
    return program("record", *bench, *run, environment=environment)


@contextmanager
def in_program(act, tank, *, window=""):
    with recorder(tank, window=window) as process:
        peers.until((tank.run / "run.json").exists, 60)
        Sketch(tank.board, 100)
        peers.until(lambda: tank.setpoint == RUNNING)
        both = process, acquisition_of(process)
        yield lambda: act(*both)
        peers.until(lambda: all(map(is_gone, both)))


def overload(session, tank):
    tank.board.write(f"{10_000 * session.sketch.stop()},999999,0\n")


def stop_while_the_brake_hangs(session, tank):
    tank.brake.hang()
    session.stop()


def stop_while_the_acquisition_hangs(session, _):
    psutil.Process(session.pid).suspend()
    session.stop()


def signalled(number, index=0):
    return lambda *processes: processes[index].send_signal(number)


# Each with the status and the words of the reason that the run should end with.
WAYS_OUT = {
    "STOP": (partial(in_session, lambda session, _: session.stop()), "aborted", "STOP"),
    "STOP while another device hangs": (partial(in_session, stop_while_the_brake_hangs), "aborted", "STOP"),
    "a trip": (partial(in_session, overload), "aborted", "Trip: force reached 1998 N"),
    "losing a guarded sensor": (
        partial(in_session, lambda _, tank: tank.board.hang_up()),
        "failed",
        "Lost 'board'",
    ),
    "losing another actuator": (
        partial(in_session, lambda _, tank: tank.brake.drop()),
        "failed",
        "Lost 'brake'",
    ),
    "STOP while the acquisition hangs": (
        partial(in_session, stop_while_the_acquisition_hangs),
        "recovered",
        "stopped answering",
    ),
    "an exception": (exception, "failed", "a bug"),
}
if sys.platform != "win32":
    in_window = partial(in_program, window="prony-brake")
    WAYS_OUT |= {
        "Ctrl-C": (partial(in_program, signalled(signal.SIGINT)), "aborted", "Interrupted"),
        "SIGTERM": (partial(in_program, signalled(signal.SIGTERM)), "aborted", "SIGTERM"),
        "SIGTERM to the window": (partial(in_window, signalled(signal.SIGTERM)), "aborted", "SIGTERM"),
        "SIGTERM to the acquisition": (
            partial(in_program, signalled(signal.SIGTERM, 1)),
            "aborted",
            "SIGTERM",
        ),
        "closing the window": (partial(in_window, signalled(signal.SIGUSR1)), "aborted", "window was closed"),
        "death of the window": (partial(in_window, signalled(signal.SIGKILL)), "recovered", "killed"),
        "death of the acquisition": (partial(in_program, signalled(signal.SIGKILL, 1)), "recovered", "died"),
        "a hung acquisition": (
            partial(in_program, signalled(signal.SIGSTOP, 1)),
            "recovered",
            "stopped answering",
        ),
    }
