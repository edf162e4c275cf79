"""Bytes to text, whatever saved them."""

import codecs
import re

from ..core.errors import InputError
from .options import ReadLog, ReadOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes, reading: ReadLog | None = None) -> str:
    """The text, with Unix line ends and no byte-order mark."""
    reading = reading or ReadLog(ReadOptions())
    encoding = reading.options.encoding or _wide_encoding(data)
    try:
        text = data.decode(encoding) if encoding else _narrow(data, reading)
    except (LookupError, ValueError) as error:
        cause = "is not a known encoding" if isinstance(error, LookupError) else "does not fit this file"
        raise InputError(f"'{encoding}' {cause}. Name another, such as --set encoding=cp1252.") from None
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a logger that lost power leaves zeros at the end
    if len(_CONTROL.findall(text[:4096])) > max(2, len(text[:4096]) // 20):
        raise InputError("It is neither text nor a known format. Export it from its own program as CSV.")
    return tidy_lines(text)


def tidy_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = (data[first:200:2] for first in (0, 1))
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and not letters.count(0):
            return encoding
    return ""


def _narrow(data: bytes, reading: ReadLog) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", text[:100_000])) > text.count("\ufffd"):
        reading.assume("The text is UTF-8, with a few damaged characters.")
        return text
    reading.assume("The text is Windows-1252. If names look wrong, use --set encoding=NAME, such as cp1251.")
    return data.decode("cp1252", errors="replace")
