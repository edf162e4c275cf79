"""Bytes from a port to whole lines of text."""

import re

LONGEST_LINE = 4096  # characters
DAMAGE = "\ufffd"

_STX, _ETX = "\x02", "\x03"  # scales put a reading between these
_LINE_ENDS = bytes.maketrans(b"\r\x02", b"\n\n")
_FRAME_END = re.compile(r"\x03.{0,2}(?=\n)")  # with its checksum, which may look like a number
_LOGGED_FRAME_END = re.compile(r"\x03[^\n\x02]{0,2}(?:\n|(?=\x02)|\Z)")
_ABUTTING = re.compile(r"\}(?=\{)|,[-+ \d.]{1,20}>(?=<)")  # {...}{...} and <1,2><3,4>, with no line ends
_BLANK_LINES = re.compile(r"\n\n+")
_UNDECODED = re.compile("[\udc80-\udcff]")
_LATIN_1 = {chr(0xDC00 + ord(sign)): sign for sign in "°²³µ"}  # as small instruments send them


class LineSplitter:
    """Gives whole lines only, each ending in LF. Blank lines are left out."""

    def __init__(self) -> None:
        self.mid_line = True  # what comes next may be the end of a line whose start was missed
        self._rest = b""
        self._is_framed = False

    def feed(self, data: bytes) -> tuple[str, list[str]]:
        """The lines that `data` completes, and the pieces that cannot be trusted to be whole."""
        self._is_framed |= _STX.encode() in data
        data = data.replace(b"\r\n", b"\n").translate(_LINE_ENDS)
        data = self._rest + data.replace(b"\x03", b"\n\x03")  # what follows ETX begins with it
        if b"{" in data or b"<" in data:
            data = _apart(data.decode("latin-1")).encode("latin-1")
        whole, end, self._rest = data.rpartition(b"\n")
        text, pieces = _decode(whole + end), []
        if self._is_framed:
            text = _FRAME_END.sub("", text)
        text = text.replace(_ETX, "")
        if text and self.mid_line:
            piece, _, text = text.partition("\n")
            pieces.append(piece)
            self.mid_line = False
        if len(self._rest) > LONGEST_LINE:
            pieces.append(_decode(self._rest[:80]) + DAMAGE)
            self._rest, self.mid_line = b"", True
        if "\n\n" in text:
            text = _BLANK_LINES.sub("\n", text)
        return text, [piece for piece in pieces if piece.strip()]

    @property
    def unfinished(self) -> str:
        """What has come since the last line ended."""
        return _decode(self._rest).lstrip(_ETX)


def with_line_ends(log: str) -> str:
    """A saved log with each reading on a line, where a port's bytes would have been split."""
    if _STX in log:
        log = _LOGGED_FRAME_END.sub("\n", log)
    return _apart(log.replace(_ETX, "\n"))


def _apart(text: str) -> str:
    return _ABUTTING.sub("\\g<0>\n", text) if "}{" in text or "><" in text else text


def last_lines(text: str, count: int = 10) -> list[str]:
    """The end of `text`, for the operator to look at."""
    return [line[:200] for line in text.rsplit("\n", count + 1)[-count - 1 :] if line]


def _decode(data: bytes) -> str:
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        text = data.decode("utf-8", "surrogateescape")
    return _UNDECODED.sub(lambda byte: _LATIN_1.get(byte[0], DAMAGE), text)
