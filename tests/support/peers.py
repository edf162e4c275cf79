"""What the drivers are tested against. Each is a context manager, on loopback or a pseudo-terminal."""

import getpass
import hashlib
import os
import select
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest
from filelock import FileLock

from flumebench.devices.drivers.serial.arduino import SKETCH
from support.instruments import SerialServer

SOURCES = Path(__file__).parents[1] / "peers"
HAS_PSEUDO_TERMINALS = sys.platform != "win32"


def until(condition, timeout=20):
    """Wait for `condition()` to be true, and return it."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)
    return result


class Terminal:
    """The instrument's end of a pseudo-terminal. A driver opens `port`."""

    def __init__(self):
        import tty

        self.master, self._slave = os.openpty()
        tty.setraw(self._slave)
        self.port = os.ttyname(self._slave)

    def write(self, data):
        """Blocks while the terminal is full. Opening a port empties it, so write only after that."""
        data = data.encode() if isinstance(data, str) else data
        while data:
            data = data[os.write(self.master, data) :]

    def read(self, timeout=0.02):
        return os.read(self.master, 4096) if select.select([self.master], [], [], timeout)[0] else b""

    def drain(self):
        """Wait until the driver has taken everything, because a hang-up discards what it has not."""
        until(lambda: not select.select([self._slave], [], [], 0.02)[0])

    def hang_up(self):
        if self.master is not None:
            os.close(self.master)
            os.close(self._slave)
            self.master = None


class SocketTerminal(SerialServer):
    """A `Terminal` for systems that have no pseudo-terminals."""

    def __init__(self):
        super().__init__(socket.create_server(("127.0.0.1", 0)))

    def drain(self):
        """A socket delivers what was sent before it hung up."""

    def hang_up(self):
        """For good, as when a cable is pulled."""
        with self._accepting:
            self._server.close()
            self._let_go()

    def _connected(self):
        try:
            return super()._connected()
        except ValueError:
            raise OSError("the terminal has been hung up") from None


@contextmanager
def terminal():
    """The instrument's end of a serial line, on any system."""
    end = Terminal() if HAS_PSEUDO_TERMINALS else SocketTerminal()
    try:
        yield end
    finally:
        end.hang_up()


def pseudo_terminal():
    """A line that the system itself takes for a serial port: it has a path, and can be locked."""
    if not HAS_PSEUDO_TERMINALS:
        pytest.skip("Windows has no pseudo-terminals")
    return terminal()


def _can_build_with(*paths):
    return shutil.which("gcc") and all(Path(path).exists() for path in paths)


def _built(source, product, command):
    """Run `command(folder)` once for each version of `source`, whichever test process comes first."""
    version = hashlib.sha256(source.read_bytes()).hexdigest()[:16]
    folder = Path(tempfile.gettempdir(), f"flumebench-peers-{getpass.getuser()}", version)
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not (folder / "done").exists():
            result = subprocess.run(command(folder), capture_output=True, text=True, check=False)
            assert result.returncode == 0, result.stdout + result.stderr
            (folder / "done").touch()
    return folder / product


def _program(name, *libraries):
    source = SOURCES / f"{name}.c"
    return _built(source, name, lambda folder: ["gcc", "-O2", source, "-o", folder / name, *libraries])


def _compiled_sketch():
    return _built(
        SKETCH,
        f"{SKETCH.name}.elf",
        lambda folder: [
            *("arduino-builder", "-compile", "-fqbn", "arduino:avr:uno", "-tools", "/usr/bin"),
            *("-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"),
            *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__"),
            *("-build-path", folder, SKETCH),
        ],
    )


class _Peer:
    """A program of tests/peers, asked over its standard input, behind the driver's back."""

    def __init__(self, arguments, end=None):
        self._end = end
        self._turn = threading.Lock()
        self._process = subprocess.Popen(
            [*arguments, *([str(end.master)] if end else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[end.master] if end else [],
            text=True,
            start_new_session=True,  # a test's Ctrl-C is not meant for it
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def unplug(self):
        """For good: nothing can be read back afterwards."""
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()
        if self._end:
            self._end.hang_up()

    def _ask(self, *words):
        with self._turn:
            print(*words, file=self._process.stdin, flush=True)
            return self._answer()

    def _answer(self):
        line = self._process.stdout.readline()
        assert line, "the peer has died"
        return line.strip()


class Write(NamedTuple):
    time: float  # on the clock of time.perf_counter()
    address: int
    value: int


class Pump(_Peer):
    """`pump[address]` is a holding register. `table` is the start of its `[devices.NAME]` table."""

    COMMAND, SETPOINT, FREQUENCY = 0x2000, 0x2001, 0x2103
    START, STOP = 0x12, 0x01

    def __init__(self, program, kind, end=None):
        super().__init__([*program, kind], end)
        tcp_port = int(self._answer())
        if kind == "tcp":
            self.table = {"driver": "modbus", "host": "127.0.0.1", "port": tcp_port}
        else:
            self.table = {"driver": "modbus", "port": end.port if end else f"socket://127.0.0.1:{tcp_port}"}
        self.port = self.table["port"]

    def __getitem__(self, address):
        return int(self._ask("get", address))

    def __setitem__(self, address, word):
        self._ask("set", address, word)

    def float32(self, address):
        return float(self._ask("float", address))

    def coil(self, address):
        return int(self._ask("coil", address))

    def set_input(self, address, word):
        """Both the input register and the discrete input."""
        self._ask("input", address, word)

    def writes(self, address=None):
        """Every write to a holding register so far, in order."""
        rows = (each.split(",") for each in self._ask("writes").split())
        found = [Write(float(when), int(where), int(value)) for when, where, value in rows]
        return [each for each in found if address in (None, each.address)]

    def ignore(self, requests):
        self._ask("ignore", requests)

    def hang(self):
        """Keep connections open, but neither obey nor answer."""
        self._ask("hang")

    def drop(self):
        """Close every TCP connection, and each new one."""
        self._ask("drop")

    def resume(self):
        self._ask("resume")


@contextmanager
def pump(kind="tcp"):
    """A pump drive, over "tcp" or "rtu": on libmodbus where that is installed, and otherwise in Python."""
    if not _can_build_with("/usr/include/modbus/modbus.h"):
        with python_pump(kind) as peer:
            yield peer
        return
    with Pump([_program("pump", "-lmodbus")], kind, Terminal() if kind == "rtu" else None) as peer:
        yield peer


def python_pump(kind):
    return Pump([sys.executable, "-I", "-S", SOURCES / "pump.py"], kind)


class Board(_Peer):
    """Its clock keeps real time on an idle machine and falls behind on a busy one: assert on device time."""

    def __init__(self, end):
        super().__init__([_program("board", "-lsimavr", "-lm"), _compiled_sketch()], end)
        until(lambda: self._answer() == "ready")  # simavr prints first
        self.port = end.port
        self.table = {"driver": "arduino", "port": self.port}

    def set_analog(self, pin, volts):
        self._ask("analog", pin, round(volts * 1000))

    def set_load(self, counts):
        """The HX711 gives 80 readings a second. It is not wired until this is called."""
        self._ask("load", round(counts))

    def turn(self, counts_a_second, counts="inf"):
        self._ask("turn", counts_a_second, counts)

    def use_two_line_encoder(self):
        self._ask("two-line")

    def garble(self, digits):
        self._ask("garble", digits)

    def deafen(self, deaf=True):
        """Cut the wire from the computer."""
        self._ask("deaf", int(deaf))

    def reset(self):
        self._ask("reset")

    @property
    def pwm(self):
        """0 to 255, on D6."""
        return int(self._ask("pwm"))

    @property
    def servo(self):
        """The pulse on D9 in microseconds, or 0."""
        return int(self._ask("servo"))

    @property
    def time(self):
        return float(self._ask("time"))

    @property
    def power_downs(self):
        """How often the HX711's clock was held high for too long."""
        return int(self._ask("power-downs"))


@contextmanager
def board():
    """The compiled firmware on a simulated Uno."""
    if not _can_build_with("/usr/include/simavr/sim_avr.h", "/usr/bin/arduino-builder"):
        pytest.skip("simavr or the Arduino compiler is not installed; .ci/peers installs them on Debian")
    with pseudo_terminal() as end, Board(end) as peer:
        yield peer
