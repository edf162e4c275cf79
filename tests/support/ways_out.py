"""Every way that a test can end, each tried on a running pump.

A way out is a context manager that gives the action to take. The tests read the safe value back from the
pump; benchmarks/stop_times.py times it.
"""

import sys
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flumebench.app.operation.session import RunRequest
from support import peers
from support.benches import (
    Sketch,
    acquisition_of,
    board_bench,
    connect,
    freeze,
    is_gone,
    press_ctrl_c,
    program,
)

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
        patient = "timeout = 60"  # the board starts with the run, which a busy computer is slow to begin
        bench = board_bench(folder, board.port, "trip_above = 1000\ntrip_silence = 2", drives, patient)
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
def in_program(act, tank, *, window="", stays_open=False):
    """`act` is given the program and its acquisition."""
    with recorder(tank, window=window) as process:
        peers.until((tank.run / "run.json").exists, 60)
        Sketch(tank.board, 100)
        peers.until(lambda: tank.setpoint == RUNNING)
        acquisition = acquisition_of(process)
        yield lambda: act(process, acquisition)
        if stays_open:
            assert not is_gone(process)
            close_the_window(process, acquisition)
        peers.until(lambda: is_gone(process) and is_gone(acquisition))


def overload(session, tank):
    tank.board.write(f"{10_000 * session.sketch.stop()},999999,0\n")


def stop_while_the_brake_hangs(session, tank):
    tank.brake.hang()
    session.stop()


def stop_while_the_acquisition_hangs(session, _):
    freeze(session.pid)
    session.stop()


def close_the_window(window, _):
    print("close", file=window.stdin, flush=True)


in_window = partial(in_program, window="prony-brake")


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
    "Ctrl-C": (partial(in_program, lambda program, _: press_ctrl_c(program)), "aborted", "Interrupted"),
    "closing the window": (partial(in_window, close_the_window), "aborted", "window was closed"),
    "death of the window": (partial(in_window, lambda window, _: window.kill()), "recovered", "killed"),
    "death of the acquisition": (partial(in_program, lambda _, child: child.kill()), "recovered", "died"),
    "death of the window's acquisition": (
        partial(in_window, lambda _, child: child.kill(), stays_open=True),
        "recovered",
        "died",
    ),
    "a hung acquisition": (
        partial(in_program, lambda _, child: freeze(child.pid)),
        "recovered",
        "stopped answering",
    ),
}
if sys.platform != "win32":  # which has no SIGTERM: there, to terminate is to kill
    WAYS_OUT |= {
        "SIGTERM": (partial(in_program, lambda program, _: program.terminate()), "aborted", "SIGTERM"),
        "SIGTERM to the window": (
            partial(in_window, lambda window, _: window.terminate()),
            "aborted",
            "SIGTERM",
        ),
        "SIGTERM to the acquisition": (
            partial(in_program, lambda _, child: child.terminate()),
            "aborted",
            "SIGTERM",
        ),
    }
