"""What differs between makes of oscilloscope: the commands, and how codes become volts."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ....analysis.core.constants import Array
from .visa import Instrument

_RIGOL_BATCH = 250_000


class Make(ABC):
    makers: ClassVar[tuple[str, ...]]  # as *IDN? gives them
    prepare: ClassVar[tuple[str, ...]]
    show: ClassVar[str]  # takes a channel
    timebase: ClassVar[str]  # takes the seconds in a division
    single: ClassVar[tuple[str, ...]] = (":SING",)
    force: ClassVar[str]

    def __init__(self, scope: Instrument, identity: str) -> None:
        self.scope = scope
        self.identity = identity.upper()

    @abstractmethod
    def has_stopped(self) -> bool: ...

    @abstractmethod
    def fetch(self, channel: int) -> tuple[float, Array]:
        """The seconds between points, and the volts."""


class Rigol(Make):
    makers = ("RIGOL",)
    prepare = (":WAV:FORM BYTE",)
    show = ":CHAN{}:DISP ON"
    timebase = ":TIM:SCAL {:g}"
    force = ":TFOR"

    def has_stopped(self) -> bool:
        return self.scope.text(":TRIG:STAT?") == "STOP"

    def fetch(self, channel: int) -> tuple[float, Array]:
        self.scope.write(f":WAV:SOUR CHAN{channel}", ":WAV:MODE RAW")
        _, _, points, _, step, _, _, gain, origin, reference = self.scope.numbers(":WAV:PRE?", 10)[:10]
        batches = [np.empty(0)]
        for start in range(0, int(points), _RIGOL_BATCH):
            self.scope.write(f":WAV:STAR {start + 1}", f":WAV:STOP {min(start + _RIGOL_BATCH, int(points))}")
            batches.append(self.scope.block(":WAV:DATA?", "B"))
        codes = np.concatenate(batches)
        # A short batch would shift everything after it in time.
        return step, (codes - origin - reference) * gain if len(codes) == points else np.empty(0)


class Keysight(Make):
    makers = ("KEYSIGHT", "AGILENT")
    prepare = (":TIM:MODE MAIN", ":WAV:FORM WORD", ":WAV:UNS ON", ":WAV:BYT MSBF")
    show = ":CHAN{}:DISP ON"
    timebase = ":TIM:SCAL {:g}"
    force = ":TRIG:FORC"

    def has_stopped(self) -> bool:
        return not int(self.scope.numbers(":OPER:COND?")[0]) & 8  # the Run bit

    def fetch(self, channel: int) -> tuple[float, Array]:
        self.scope.write(f":WAV:SOUR CHAN{channel}", ":WAV:POIN:MODE MAX", ":WAV:POIN MAX")
        _, _, _, _, step, _, _, gain, origin, reference = self.scope.numbers(":WAV:PRE?", 10)[:10]
        codes = self.scope.block(":WAV:DATA?", "H")
        return step, np.where(codes == 0, np.nan, (codes - reference) * gain + origin)  # 0 is a hole


class Tektronix(Make):
    makers = ("TEKTRONIX",)
    prepare = ("HEADER 0", "DATA:ENCDG RIBINARY", "DATA:WIDTH 2", "ACQUIRE:STOPAFTER SEQUENCE")
    show = "SELECT:CH{} ON"
    timebase = "HORIZONTAL:SCALE {:g}"
    single = ("ACQUIRE:STATE RUN",)
    force = "TRIGGER FORCE"

    def has_stopped(self) -> bool:
        return not self.scope.numbers("ACQUIRE:STATE?")[0]

    def fetch(self, channel: int) -> tuple[float, Array]:
        points = int(self.scope.numbers("HORIZONTAL:RECORDLENGTH?")[0])
        self.scope.write(f"DATA:SOURCE CH{channel}", "DATA:START 1", f"DATA:STOP {points}")
        # Asked for by name, because the order of the whole preamble differs from model to model.
        preamble = "WFMPRE" if "TBS" in self.identity or "TDS" in self.identity else "WFMOUTPRE"
        step, gain, offset, zero = (
            self.scope.numbers(f"{preamble}:{name}?")[0] for name in ("XINCR", "YMULT", "YOFF", "YZERO")
        )
        return step, (self.scope.block("CURVE?", "h") - offset) * gain + zero


MAKES: dict[str, type[Make]] = {"rigol": Rigol, "keysight": Keysight, "tektronix": Tektronix}
