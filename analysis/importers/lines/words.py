"""What the words on a line mean: units, a scale's status, and the talk of a board as it starts."""

import re
from functools import lru_cache

from ...core import units

# Beyond the everyday units of files: the spellings of scales, gauges and sketches.
_MORE_UNITS = re.compile(
    r"(?i)[mk]?gf|ozf|ozt|dwt|ct|gn|tl|t|kgs|gr|gm|(?:kilo)?gram(?:me)?s?|pounds?|pcs|counts?|pulses|ticks"
    r"|[*°º]?[cf]|k|celsius|[µμu][vamε]|[mµμu]?[va](?:dc|ac|rms)|[km](?:ohms?|ω)|m?wh|m?ah|lpm|gpm|km/h|mph|ppm"
    r"|%rh|(?:k?gf|ozf|lbf)[-*·. ]?(?:c?m|in|ft)|[mc]n[-*·. ]?m|[ur]/min"
)
_STATUS = frozenset(
    "st us gs nt qt wt s d sd si su sui sx ok stable unstable stab dyn dynamic motion steady "  # noqa: SIM905
    "hi lo go high low pass on off true false hold cw ccw fwd".split()
)
_OVERLOAD = re.compile(r"(?i)\b(?:over ?(?:load(?:ed)?|range)|over|ofl|ovl|ovr)\W*$")

# The ESP32's and ESP8266's boot ROM, and the start of ESP-IDF. It repeats, and looks like labelled readings.
_BOOT = re.compile(
    r"\s*(?:ets |rst:0x|configsip:|clk_drv:|mode:[DQ]\w+, clock|load:? ?0x|ho \d+ tail|tail \d|entry 0x"
    r"|ESP-ROM:|Build:\w{3} |Saved PC:|SPIWP:|c(?:hk)?sum 0x|Backtrace:|Guru Meditation"
    r"|[IWEDV] \(\d+\) (?:boot|esp_|cpu_start|heap_init|spi_flash|app_|main_task|efuse|sleep|wifi|phy|gpio)"
    r"|[=~]+ PuTTY log|--- )"
)
# Without a colon, a number beside one of these is part of a sentence.
_TALK = re.compile(
    r"(?i)\b(?:(?:re)?start(?:ing|ed)|(?:re)?boot\w*|begin\w*|wait\w*|calibrat(?:e|ing|ion)|tar(?:ing|ed)|init\w*"
    r"|connect\w+|version|firmware|ready|warning|retry\w*|attempt|found|baud|place|put|remove|press the"
    r"|send|enter|please|offset|factor)\b"
)
_GO = re.compile(r"(?i)\W*(?:readings|ready|go|start(?:ed|ing)?)\W*")
_SETTING = re.compile(
    r"(?i)(?:\b|_)(?:factor|offset|tare|zero|baseline|version|address|gain|baud ?rate|constant|calibration"
    r"|cal|id|number)s?(?: value)?(?: is| set to)?[\s:=]*$"
)


@lru_cache(maxsize=1024)
def is_unit(word: str) -> bool:
    return units.is_common(word) or bool(_MORE_UNITS.fullmatch(word))


def is_status(word: str) -> bool:
    """Whether it tells the state of a reading, as `ST,GS` does on a scale."""
    return word.lower() in _STATUS


def is_motion_code(word: str) -> bool:
    """Whether it is a status that begins no label, as `HI` or `ON` may."""
    return word.lower() in ("st", "us", "stable", "unstable")


def tells_of_overload(text: str) -> bool:
    return bool(_OVERLOAD.search(text))


def is_boot_text(line: str) -> bool:
    return bool(_BOOT.match(line))


def is_talk(text: str) -> bool:
    return bool(_TALK.search(text))


def announces_setting(line: str) -> bool:
    """Whether a number on the next line is a setting, as after `Zero factor:`."""
    return bool(_SETTING.search(line[-60:]))


def announces_readings(line: str) -> bool:
    return bool(_GO.fullmatch(line))


def is_prose(line: str) -> bool:
    letters = sum(map(str.isalpha, line))
    readable = line.replace("\t", " ").isprintable() and "\ufffd" not in line
    return readable and (letters > max(1, sum(map(str.isdigit, line))) or is_boot_text(line))
