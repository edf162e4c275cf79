"""Stand-ins for instruments that have no independent simulator, written from the makers' protocols.

They show that a driver keeps to the protocol as it is documented, not that the instrument does.
"""

import select
import socket
import threading
from contextlib import contextmanager, suppress

import numpy as np


@contextmanager
def _running(step):
    stop = threading.Event()

    def loop():
        while not stop.is_set():
            step()

    thread = threading.Thread(target=loop, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


class SerialServer:
    """The instrument's end of a serial line, on a loopback socket so that Windows can run it too."""

    def __init__(self, server):
        self.port = f"socket://127.0.0.1:{server.getsockname()[1]}"
        self._server, self._client = server, None
        self._accepting = threading.Lock()

    def write(self, data):
        """With no driver connected the bytes are lost, as on a wire."""
        if client := self._connected():
            with suppress(OSError):
                client.sendall(data.encode() if isinstance(data, str) else data)

    def read(self, timeout=0.02):
        client = self._connected()
        if not select.select([client or self._server], [], [], timeout)[0] or not client:
            return b""
        with suppress(OSError):
            if data := client.recv(4096):
                return data
        self._let_go()
        return b""

    def hang_up(self):
        """A driver may connect again."""
        self._let_go()

    def _let_go(self):
        if self._client:
            self._client.close()
            self._client = None

    def _connected(self):
        with self._accepting:
            if select.select([self._server], [], [], 0)[0]:
                self._let_go()
                self._client = self._server.accept()[0]
                self._client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return self._client


@contextmanager
def serial_server():
    with socket.create_server(("127.0.0.1", 0)) as server:
        end = SerialServer(server)
        try:
            yield end
        finally:
            end.hang_up()


@contextmanager
def answering(end, answer, terminator=b"\n"):
    """Give each line that comes to a terminal to `answer`, and send back the bytes that it returns."""
    pending = b""

    def step():
        nonlocal pending
        *lines, pending = (pending + end.read()).split(terminator)
        for line in lines:
            end.write(answer(line.decode()))

    with _running(step):
        yield


@contextmanager
def printing(end, data):
    """Send the same bytes again and again."""

    def step():
        end.read(0.02)
        end.write(data)

    with _running(step):
        yield


@contextmanager
def scpi_server(answer):
    """Serve `answer(command) -> bytes` on loopback, and give the VISA address."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.02)
        clients = []

        def talk(client):
            with suppress(OSError), client, client.makefile("rb") as lines:
                for line in lines:
                    client.sendall(answer(line.decode().strip()))

        def step():
            with suppress(TimeoutError):
                clients.append(server.accept()[0])
                threading.Thread(target=talk, args=clients[-1:], daemon=True).start()

        with _running(step):
            yield f"TCPIP::127.0.0.1::{server.getsockname()[1]}::SOCKET"
        for client in clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)


class Scpi:
    """Remembers settings, and answers queries from `replies`: text, bytes for a block, or a function."""

    def __init__(self, replies):
        self.replies = replies
        self.commands = []
        self.settings = {}

    def __call__(self, command):
        self.commands.append(command)
        if not command.endswith("?"):
            name, _, value = command.partition(" ")
            self.settings[name] = value
        reply = self.replies.get(command)
        if reply is None and command in (":TIM:SCAL?", "HORIZONTAL:SCALE?"):
            reply = self.settings[command[:-1]]
        reply = reply() if callable(reply) else reply
        if isinstance(reply, bytes):
            return b"#9%09d%s\n" % (len(reply), reply)
        return b"" if reply is None else f"{reply}\n".encode("latin-1")


def meter(readings="+1.25000000E+00", error='+0,"No error"', model="Keysight Technologies,34461A"):
    return Scpi({"*IDN?": f"{model},0,1", "SYST:ERR?": error, "READ?": readings})


def rigol(codes, model="DS1054Z", page=250_000):
    """40 mV a code, with 0 V at code 127 - 25. Channel 2 is channel 1 backwards."""
    is_paged = model.startswith("DHO")

    def data():
        start, stop = (int(scope.settings[name]) for name in (":WAV:STAR", ":WAV:STOP"))
        trace = codes if scope.settings[":WAV:SOUR"] == "CHAN1" else codes[::-1]
        return bytes(np.asarray(trace, "u1")[start - 1 : stop][:page])

    scope = Scpi(
        {
            "*IDN?": f"RIGOL TECHNOLOGIES,{model},0,1",
            ":ACQ:MDEP?": f"{len(codes):.4E}" if is_paged else "AUTO",
            ":TRIG:STAT?": lambda: "STOP" if ":TFOR" in scope.commands else "WAIT",
            ":WAV:PRE?": f"0,2,{page if is_paged else len(codes)},1,1.0e-03,-6.0e-01,0,4.0e-02,-25,127",
            ":WAV:DATA?": data,
        }
    )
    return scope


def keysight(codes):
    """1 mV a code, with 2.5 V at code 32768."""
    scope = Scpi(
        {
            "*IDN?": "AGILENT TECHNOLOGIES,DSO-X 2002A,0,1",
            ":OPER:COND?": lambda: "+32" if ":TRIG:FORC" in scope.commands else "+40",
            ":WAV:PRE?": f"+1,+0,+{len(codes)},+1,+1.0E-03,-1.0E-02,+0,+1.0E-03,+2.5E+00,+32768",
            ":WAV:DATA?": lambda: np.array(
                codes, {"MSBF": ">u2", "LSBF": "<u2"}[scope.settings[":WAV:BYT"]]
            ).tobytes(),
        }
    )
    return scope


def tektronix(codes, model="MDO3024", preamble="WFMOUTPRE"):
    """2 mV a code, with 0.5 V at code -1000."""
    scaling = {"XINCR": "1.0E-3", "YMULT": "2.0E-3", "YOFF": "-1.0E3", "YZERO": "500.0E-3"}
    scope = Scpi(
        {
            "*IDN?": f"TEKTRONIX,{model},0,1",
            "ACQUIRE:STATE?": lambda: "0" if "TRIGGER FORCE" in scope.commands else "1",
            "HORIZONTAL:RECORDLENGTH?": str(len(codes)),
            "CURVE?": lambda: np.array(codes, f">i{scope.settings['DATA:WIDTH']}").tobytes(),
            **{f"{preamble}:{name}?": value for name, value in scaling.items()},
        }
    )
    return scope


@contextmanager
def dataq(model, stream=b""):
    """A logger that echoes commands, and sends `stream` once started. Its terminal lists the `commands`."""

    def answer(command):
        end.commands.append(command)
        if command == "start 0":
            return stream
        return f"{command} {model}\r\0".encode() if command == "info 1" else f"{command}\r\0".encode()

    with serial_server() as end:
        end.commands = []
        with answering(end, answer, b"\r"):
            yield end
