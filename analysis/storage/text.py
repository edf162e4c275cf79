"""Bytes to text, whatever saved them. Data, plans, procedures, presets and bench files all come this way."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass

from ..core.cure import Cure
from ..core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\0-\x7f][^\0-\x40\x5b-\x60\x7b-\x7f]*")
_SIGNS = re.compile("[°±µ·²³«»№–—‘’“”„…€\xa0]")
_GREEK_WORD = r"[α-ω]{1,3}|[α-ωϊ]*[άέήίόύώ](?:[α-ωϊ]*[αεηιουωςν])?"  # one accent, and few endings
_CENTRAL_SPELLING = re.compile(  # beside each, what its bytes would be in Windows-1252
    r"[aeiouy]ł[a-z]|ł[aoy][a-z]|[a-z][ąľ][a-z]"  # ³ ¹ ¾ within a word
    r"|ść|[a-z]ż[a-z]|[a-z][ťź]"  # œæ, ¿ within a word, and no letter or Ÿ
    r"|\b[Čč]as|[áíéý][čřě]|[čřěů][áíéý]|ěř|čk[ayu]"  # è ø ì ù beside an acute accent or a k
)
_SAMPLE = 20_000  # bytes, from the first line that is not ASCII


@dataclass(frozen=True)
class Decoded:
    """Text with Unix line ends and no byte-order mark."""

    text: str
    encoding: str
    assumption: str = ""  # where the bytes did not settle the encoding

    def require_text(self) -> str:
        """The text, unless it is full of control characters."""
        start = self.text[:4096]
        if len(_CONTROL.findall(start)) > max(2, len(start) // 20):
            raise InputError("It is neither text nor a known format. Export it from its own program as CSV.")
        return self.text


def decode(data: bytes, encoding: str = "") -> Decoded:
    """The text in this encoding or, without one, in the likeliest."""
    encoding, assumption = encoding or _wide_encoding(data), ""
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, ValueError) as error:
        if encoding:
            cause = "is not a known encoding" if isinstance(error, LookupError) else "does not fit this file"
            cure = Cure("encoding", placeholder="NAME")
            raise InputError(f"'{encoding}' {cause}. Name another, such as cp1252.", cures=[cure]) from None
        encoding, assumption = _narrow_encoding(data)
        text = data.decode(encoding, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\0\x1a")  # a logger that lost power leaves zeros at the end
    return Decoded(tidy_lines(text), encoding or "utf-8", assumption)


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


def _narrow_encoding(data: bytes) -> tuple[str, str]:
    """The encoding of text that is not sound UTF-8, and a sentence that says so."""
    foreign = re.search(rb"[\x80-\xff]", data)
    start = max(0, (foreign.start() if foreign else 0) - 100)
    sample = data[start : start + _SAMPLE]
    as_utf8 = sample.decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", as_utf8)) > as_utf8.count("\ufffd"):
        return "utf-8", "The text is UTF-8, with a few damaged characters."
    scores = {
        (encoding, name): score(sample.decode(encoding, errors="replace"))
        for encoding, name, score in _CODE_PAGES
    }
    encoding, name = max(scores, key=scores.__getitem__)
    if scores[encoding, name] < 0.8:
        encoding, name = "cp1252", "Windows-1252"
    return encoding, f"The text is taken to be {name}. If words look wrong, give its encoding."


def _alphabet(spelling: str, commonest: str) -> Callable[[str], float]:
    """Scores text by its whole words that are spelt so. An accent in a Latin word makes none."""

    def score(text: str) -> float:
        words = _FOREIGN_WORD.findall(_SIGNS.sub(" ", text))
        cased = [
            word for word in words if word.islower() or word.istitle() or word.isupper() or len(word) < 4
        ]
        sound = [word.lower() for word in cased if re.fullmatch(spelling, word.lower())]
        if not any(len(word) > 2 for word in sound):
            return 0.0
        joined = "".join(sound)
        usual = sum(map(joined.count, commonest)) / len(joined)  # decides between alphabets
        return len(joined) / sum(map(len, words)) + usual / 10

    return score


def _everyday(encoding: str, first_bytes: range) -> Callable[[str], float]:
    """Scores text by its share of everyday characters, which these encodings keep in one block."""

    def score(text: str) -> float:
        signs = re.findall(r"[^\0-\x7f\u3000-\u303f\uff01-\uff5e°℃]", text)
        if not re.search(r"[\u3040-\u9fff가-힣]{2}", text) or "\ufffd" in text[:-1]:
            return 0.0
        return sum(sign.encode(encoding, errors="replace")[0] in first_bytes for sign in signs) / len(signs)

    return score


def _korean(text: str) -> float:
    """Its everyday block lies within Chinese's, which has no spaces between words."""
    spaced = re.search(r"[가-힣] [가-힣]|[가-힣]{6}", text)
    return 1.01 * _everyday("cp949", range(0xB0, 0xC9))(text) if spaced else 0.0


def _central_european(text: str) -> float:
    """Its bytes are Western letters too, so only spellings that no Western language has can tell."""
    return 0.8 if _CENTRAL_SPELLING.search(text) else 0.0


_CODE_PAGES = (
    ("cp949", "Windows-949 (Korean)", _korean),
    ("cp1251", "Windows-1251 (Cyrillic)", _alphabet("[а-џґ]+", "оеаинтсрвля")),
    ("cp1253", "Windows-1253 (Greek)", _alphabet(_GREEK_WORD, "αοειτνσςηράέίόήύ")),
    ("cp932", "Shift JIS (Japanese)", _everyday("cp932", range(0x81, 0x99))),
    ("gbk", "GBK (Chinese)", _everyday("gbk", range(0xB0, 0xD8))),
    ("cp1250", "Windows-1250 (Central European)", _central_european),
)
