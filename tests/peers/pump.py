"""The drive of pump.c in plain Python, for computers without libmodbus. It takes the same commands.

    pump.py tcp     speaks Modbus TCP on a free loopback port
    pump.py rtu     is unit 1 behind a serial server on such a port

It follows the Modbus Application Protocol V1.1b3, and shares no code with pymodbus.
"""

import socket
import struct
import sys
import threading
import time
from contextlib import suppress

COMMAND, SETPOINT, SET_TO, FREQUENCY, REGISTERS = 0x2000, 0x2001, 0x2102, 0x2103, 60_000
READ_COILS, READ_DISCRETE, READ_HOLDING, READ_INPUT, WRITE_COIL, WRITE_ONE, WRITE_MANY = 1, 2, 3, 4, 5, 6, 16
NO_SUCH_ADDRESS = 2


class Memory:
    def __init__(self):
        self.holding, self.inputs, self.coils = ([0] * REGISTERS for _ in range(3))
        self.written = []

    def reply(self, request):
        function, address, value = struct.unpack(">BHH", request[:5])
        end = address + (1 if function in (WRITE_COIL, WRITE_ONE) else value)
        if end > REGISTERS:
            return bytes([function | 0x80, NO_SUCH_ADDRESS])
        if function in (READ_COILS, READ_DISCRETE):
            bits = (self.coils if function == READ_COILS else self.inputs)[address:end]
            packed = sum(bool(bit) << place for place, bit in enumerate(bits))
            size = (value + 7) // 8
            return bytes([function, size]) + packed.to_bytes(size, "little")
        if function in (READ_HOLDING, READ_INPUT):
            words = (self.holding if function == READ_HOLDING else self.inputs)[address:end]
            return struct.pack(f">BB{value}H", function, 2 * value, *words)
        if function == WRITE_COIL:
            self.coils[address] = int(value == 0xFF00)
        else:
            self._write(
                address, [value] if function == WRITE_ONE else struct.unpack(f">{value}H", request[6:])
            )
        return request[:5]

    def _write(self, first, words):
        for address, word in enumerate(words, first):
            self.holding[address] = word
            self.written.append(f"{time.perf_counter():.6f},{address},{word}")
        is_running = self.holding[COMMAND] & 3 == 2
        self.holding[SET_TO] = self.holding[SETPOINT]
        self.holding[FREQUENCY] = self.holding[SETPOINT] if is_running else 0


def with_crc(data):
    crc = 0xFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return data + crc.to_bytes(2, "little")


def talk_tcp(stream, answer):
    while len(head := stream.read(7)) == 7:
        number, _, length, unit = struct.unpack(">HHHB", head)
        if reply := answer(stream.read(length - 1)):
            yield struct.pack(">HHHB", number, 0, len(reply) + 1, unit) + reply


def talk_rtu(stream, answer):
    while len(frame := stream.read(8)) == 8:
        if frame[1] == WRITE_MANY:
            frame += stream.read(frame[6] + 1)
        if frame[0] == 1 and frame == with_crc(frame[:-2]) and (reply := answer(frame[1:-2])):
            yield with_crc(frame[:1] + reply)


class PythonPump:
    def __init__(self, talk):
        self.talk, self.memory, self.clients = talk, Memory(), []
        self.hung = self.dropped = False
        self.to_ignore = 0
        self.turn = threading.Lock()

    def listen(self, listener):
        while True:
            client, _ = listener.accept()
            threading.Thread(target=self.serve, args=[client], daemon=True).start()

    def serve(self, client):
        self.clients.append(client)
        with suppress(OSError), client, client.makefile("rb") as stream:
            if not self.dropped:
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                for frame in self.talk(stream, self.answer):
                    client.sendall(frame)

    def answer(self, request):
        with self.turn:
            if self.hung:
                return None
            if self.to_ignore:
                self.to_ignore -= 1
                return None
            return self.memory.reply(request)

    def obey(self, verb, address=0, value=0):
        memory = self.memory
        match verb:
            case "get":
                return memory.holding[address]
            case "coil":
                return memory.coils[address]
            case "float":
                return struct.unpack(">f", struct.pack(">2H", *memory.holding[address : address + 2]))[0]
            case "writes":
                return " ".join(memory.written)
            case "set":
                memory.holding[address] = value
            case "input":
                memory.inputs[address] = value
            case "ignore":
                self.to_ignore = address
            case "hang":
                self.hung = True
            case "resume":
                self.hung = self.dropped = False
            case "drop":
                self.dropped = True
                for client in self.clients:
                    with suppress(OSError):
                        client.shutdown(socket.SHUT_RDWR)
        return ""


def main(framing):
    pump = PythonPump({"tcp": talk_tcp, "rtu": talk_rtu}[framing])
    listener = socket.create_server(("127.0.0.1", 0))
    threading.Thread(target=pump.listen, args=[listener], daemon=True).start()
    print(listener.getsockname()[1], flush=True)
    for line in sys.stdin:
        verb, *numbers = line.split()
        with pump.turn:
            print(pump.obey(verb, *map(int, numbers)), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
