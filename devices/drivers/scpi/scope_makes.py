"""What differs between makes of oscilloscope: the commands, and how codes become volts."""

import re
from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from ....analysis.core.constants import Array
from ..overloads import with_overloads
from .visa import Instrument

_RIGOL_BATCH = 250_000


class Make(ABC):
    makers: ClassVar[tuple[str, ...]]  # as *IDN? gives them
    models: ClassVar[str]  # a pattern for those that take these commands
    unsuited: ClassVar[str]  # and for those known not to
    prepare: ClassVar[tuple[str, ...]]
    show: ClassVar[str]  # takes a channel
    timebase: ClassVar[str]  # sets or asks for the seconds in a division
    single: ClassVar[tuple[str, ...]] = (":SING",)
    force: ClassVar[str]

    def __init__(self, scope: Instrument, identity: str) -> None:
        self.scope = scope
        self.model = re.sub(r"[ -]", "", identity.upper().partition(",")[2].partition(",")[0])

    @abstractmethod
    def has_stopped(self) -> bool: ...

    @abstractmethod
    def fetch(self, channel: int) -> tuple[float, Array]:
        """The seconds between points, and the volts."""


class Rigol(Make):
    makers = ("RIGOL",)
    models = r"(?:DS|MSO)1\d{3}Z|DHO(?:[89]\d\d|[14]\d{3})|MSO[578]\d{3}|DS7\d{3}"
    unsuited = r"DS1\d{3}[BCDE]|(?:DS|MSO)[246]\d{3}|D[GLMP]\d"
    prepare = (":WAV:FORM BYTE",)
    show = ":CHAN{}:DISP ON"
    timebase = ":TIM:SCAL"
    force = ":TFOR"

    def has_stopped(self) -> bool:
        return self.scope.text(":TRIG:STAT?") == "STOP"

    def fetch(self, channel: int) -> tuple[float, Array]:
        self.scope.write(f":WAV:SOUR CHAN{channel}", ":WAV:MODE RAW")
        _, _, points, _, step, _, _, gain, origin, reference = self.scope.numbers(":WAV:PRE?", 10)[:10]
        depth = self._memory_depth() or int(points)
        pages, fetched = [np.empty(0)], 0
        while fetched < depth:
            self.scope.write(f":WAV:STAR {fetched + 1}", f":WAV:STOP {min(fetched + _RIGOL_BATCH, depth)}")
            pages.append(self.scope.block(":WAV:DATA?", "B"))
            if not len(pages[-1]):
                break
            fetched += len(pages[-1])
        if fetched != depth:
            return step, np.empty(0)
        return step, (with_overloads(np.concatenate(pages), 0, 255) - origin - reference) * gain

    def _memory_depth(self) -> int:
        """A DHO's preamble counts only one page. A DS1000Z may answer AUTO; its preamble is right."""
        try:
            return int(float(self.scope.text(":ACQ:MDEP?")))
        except ValueError:
            return 0


class Keysight(Make):
    makers = ("KEYSIGHT", "AGILENT")
    models = r"(?:DSO|MSO|EDU)X[1-46]\d{3}|(?:DSO|MSO)[567]\d{3}[AB]"
    unsuited = r"(?:EDU)?3\d{4}"
    prepare = (":TIM:MODE MAIN", ":WAV:FORM WORD", ":WAV:UNS ON", ":WAV:BYT MSBF")
    show = ":CHAN{}:DISP ON"
    timebase = ":TIM:SCAL"
    force = ":TRIG:FORC"

    def has_stopped(self) -> bool:
        return not int(self.scope.numbers(":OPER:COND?")[0]) & 8  # the Run bit

    def fetch(self, channel: int) -> tuple[float, Array]:
        self.scope.write(f":WAV:SOUR CHAN{channel}", ":WAV:POIN:MODE MAX", ":WAV:POIN MAX")
        _, _, _, _, step, _, _, gain, origin, reference = self.scope.numbers(":WAV:PRE?", 10)[:10]
        codes = self.scope.block(":WAV:DATA?", "H")
        volts = (with_overloads(codes, 0x0100, 0xFF00) - reference) * gain + origin
        return step, np.where(codes == 0, np.nan, volts)  # 0 is a hole


class Tektronix(Make):
    makers = ("TEKTRONIX",)
    models = r"T[BDP]S[12]\d{3}|TDS3\d{3}|(?:DPO|MSO|MDO)(?:[234]\d{3}|[2-6]\d(?!\d))"
    unsuited = r"AFG|AWG|DMM"
    prepare = ("HEADER 0", "DATA:ENCDG RIBINARY", "DATA:WIDTH 2", "ACQUIRE:STOPAFTER SEQUENCE")
    show = "SELECT:CH{} ON"
    timebase = "HORIZONTAL:SCALE"
    single = ("ACQUIRE:STATE RUN",)
    force = "TRIGGER FORCE"

    def has_stopped(self) -> bool:
        return not self.scope.numbers("ACQUIRE:STATE?")[0]

    def fetch(self, channel: int) -> tuple[float, Array]:
        points = int(self.scope.numbers("HORIZONTAL:RECORDLENGTH?")[0])
        self.scope.write(f"DATA:SOURCE CH{channel}", "DATA:START 1", f"DATA:STOP {points}")
        # Asked for by name, because the order of the whole preamble differs from model to model.
        preamble = "WFMPRE" if re.match(r"TDS|TPS|TBS1\d{3}(?!C)", self.model) else "WFMOUTPRE"
        step, gain, offset, zero = (
            self.scope.numbers(f"{preamble}:{name}?")[0] for name in ("XINCR", "YMULT", "YOFF", "YZERO")
        )
        codes = with_overloads(self.scope.block("CURVE?", "h"), -0x7F00, 0x7F00)  # 8 bits, in the top byte
        return step, (codes - offset) * gain + zero


MAKES: dict[str, type[Make]] = {"rigol": Rigol, "keysight": Keysight, "tektronix": Tektronix}
