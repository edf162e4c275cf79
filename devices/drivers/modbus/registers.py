"""What a Modbus device's registers mean: the profile files, and values to and from 16-bit words."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from ....analysis.core.errors import unknown
from ....analysis.core.stored import Stored
from ....analysis.storage.documents import read_toml, validate
from ....resources import FOLDER
from ...driver import DeviceError

VERSION = 2
PROFILES = FOLDER / "profiles"

Word = Annotated[int, Field(ge=0, le=0xFFFF)]
Table = Literal["holding", "input", "coil", "discrete"]

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
_MOST_WORDS = 16  # in one request; many drives take no more


class RunWord(Stored):
    """The holding register that starts and stops a drive."""

    address: Word
    start: Word
    stop: Word
    speed: str = ""  # the register that shows how fast the motor turns, in the unit of the setpoint
    slowest: NonNegativeFloat = 0.0  # the setpoint up to which it may stand still


class Register(Stored):
    """Its value is `scale` times the number that it holds."""

    address: Word
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint16"
    table: Table = "holding"
    word_order: Literal["high-first", "low-first"] = "high-first"
    scale: PositiveFloat = 1.0
    access: Literal["read", "write", "both"] = "both"
    run: RunWord | None = None
    read_address: Word | None = None  # where it is read back, if not where it is written
    fault_bits: Word = 0  # those that hold the code of a fault, which ends the run
    warning_bits: Word = 0

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.table in ("coil", "discrete") and self.type != "uint16":
            raise ValueError(f"a {self.table} is one bit, so leave out 'type'")
        for address in (self.address, self.read_from):
            if address + self.size > 0x10000:
                raise ValueError(f"a {self.type} does not fit at address {address}")
        if (self.fault_bits or self.warning_bits) and (self.type == "float32" or not self.readable):
            raise ValueError("fault_bits and warning_bits need a register of whole numbers that can be read")
        return self

    @property
    def size(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

    @property
    def read_from(self) -> int:
        return self.address if self.read_address is None else self.read_address

    @property
    def readable(self) -> bool:
        return self.access != "write"

    @property
    def writable(self) -> bool:
        return self.access != "read" and self.table in ("holding", "coil")

    def decode(self, words: Sequence[int]) -> float:
        packed = struct.pack(f">{self.size}H", *self._ordered(words))
        return float(struct.unpack(_FORMATS[self.type], packed)[0]) * self.scale

    def encode(self, value: float) -> list[int]:
        """The words to write. A value that does not fit is refused: wrapped round, -1 would be full speed."""
        try:
            whole = round(value / self.scale)  # refuses NaN too
            packed = struct.pack(_FORMATS[self.type], value / self.scale if self.type == "float32" else whole)
        except (struct.error, OverflowError, ValueError):
            raise DeviceError(
                f"{value:g} does not fit the {self.type} register at {self.address}. "
                "Check the control's scale, offset, limits and safe value."
            ) from None
        return self._ordered(struct.unpack(f">{self.size}H", packed))

    def _ordered(self, words: Sequence[int]) -> list[int]:
        return list(words if self.word_order == "high-first" else reversed(words))


class Check(Register):
    """A register whose value is known, which shows that the profile suits the device."""

    value: float


class Profile(Stored):
    version: int = VERSION
    description: str = ""
    frame_gap: NonNegativeFloat = Field(default=0.0, le=0.1)  # seconds of silence between RTU frames
    no_answer: str = ""  # what else to try when it does not answer on a serial line
    check: Check | None = None
    registers: dict[str, Register] = {}


def profile_names() -> list[str]:
    return sorted(path.stem for path in PROFILES.glob("*.toml"))


def read_profile(name: str) -> Profile:
    """A shipped profile by its name, or anyone's by its path."""
    if name in profile_names():
        path = PROFILES / f"{name}.toml"
    elif name.lower().endswith(".toml"):
        path = Path(name).expanduser()
    else:
        raise unknown("profile", name, [*profile_names(), "the path of a .toml file"])
    return read_toml(path, lambda data: validate(Profile, data), VERSION)


@dataclass
class Span:
    """Neighbouring registers that one request reads."""

    table: Table
    address: int
    size: int
    registers: dict[str, Register]

    def decode(self, words: Sequence[int]) -> dict[str, float]:
        return {
            name: register.decode(words[register.read_from - self.address :][: register.size])
            for name, register in self.registers.items()
        }


def spans(registers: Mapping[str, Register]) -> list[Span]:
    """Group registers into requests, but never across a hole, which a device may refuse to read."""
    found: list[Span] = []
    for name, register in sorted(registers.items(), key=lambda item: (item[1].table, item[1].read_from)):
        last = found[-1] if found else None
        adjoins = last and (last.table, last.address + last.size) == (register.table, register.read_from)
        if last and adjoins and last.size + register.size <= _MOST_WORDS:
            last.size += register.size
            last.registers[name] = register
        else:
            found.append(Span(register.table, register.read_from, register.size, {name: register}))
    return found
