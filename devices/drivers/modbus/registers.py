"""What a Modbus device's registers mean: the profile files, and values to and from 16-bit words."""

import struct
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from ....analysis.core.errors import unknown
from ....analysis.core.stored import Stored
from ....analysis.storage.documents import read_toml, validate
from ....resources import FOLDER
from ...driver import DeviceError

VERSION = 1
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


class Register(Stored):
    """Its value is `scale` times the number that it holds."""

    address: Word
    type: Literal["uint16", "int16", "uint32", "int32", "float32"] = "uint16"
    table: Table = "holding"
    word_order: Literal["high-first", "low-first"] = "high-first"
    scale: PositiveFloat = 1.0
    access: Literal["read", "write", "both"] = "both"
    run: RunWord | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.table in ("coil", "discrete") and self.type != "uint16":
            raise ValueError(f"a {self.table} is one bit, so leave out 'type'")
        if self.address + self.size > 0x10000:
            raise ValueError(f"a {self.type} does not fit at address {self.address}")
        return self

    @property
    def size(self) -> int:
        return struct.calcsize(_FORMATS[self.type]) // 2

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
        """A value that does not fit is refused: wrapped round, -1 would be full speed."""
        try:
            whole = round(value / self.scale)  # refuses NaN too
            packed = struct.pack(_FORMATS[self.type], value / self.scale if self.type == "float32" else whole)
        except (struct.error, OverflowError, ValueError):
            raise DeviceError(
                f"{value:g} does not fit the {self.type} register at {self.address}. "
                "Check the control's scale and limits."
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
            name: each.decode(words[each.address - self.address :][: each.size])
            for name, each in self.registers.items()
        }


def spans(registers: Mapping[str, Register]) -> list[Span]:
    """Never across a hole, which a device may refuse to read."""
    found: list[Span] = []
    for name, each in sorted(registers.items(), key=lambda item: (item[1].table, item[1].address)):
        last = found[-1] if found else None
        adjoins = last and (last.table, last.address + last.size) == (each.table, each.address)
        if last and adjoins and last.size + each.size <= _MOST_WORDS:
            last.size += each.size
            last.registers[name] = each
        else:
            found.append(Span(each.table, each.address, each.size, {name: each}))
    return found
