"""What settles an ambiguous file, and the record of how a file was read."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Literal, get_args

from pydantic import PositiveFloat, PositiveInt

from ..core.cure import Cure
from ..core.errors import InputError
from ..core.fields import Field
from ..core.results import Finding, Verdict
from ..core.stored import Stored
from ..core.uncertainty import Uncertain
from ..storage.documents import validate
from .limits import allowance_for

GIVE_RATE = Cure("rate", placeholder="HZ")


class ReadOptions(Stored):
    """Each is worked out from the file unless it is given."""

    rate: PositiveFloat | None = None
    rows: Literal["auto", "samples", "points"] = "auto"
    time_column: str = ""
    time_unit: Literal["auto", "s", "ms", "us", "ns", "min", "h", "day"] = "auto"
    date_order: Literal["auto", "day-first", "month-first"] = "auto"
    decimal_mark: Literal["auto", "point", "comma"] = "auto"
    separator: Literal["auto", "comma", "semicolon", "tab", "bar", "space"] = "auto"
    encoding: str = ""
    lines_per_reading: PositiveInt = 1


def _choice(name: str, label: str, help: str, advanced: bool = True) -> Field:
    choices = get_args(ReadOptions.model_fields[name].annotation)
    return Field(name, label, help=help, kind="choice", choices=choices, default="auto", advanced=advanced)


READ_FIELDS = (
    Field("rate", "Sample rate", "Hz", positive=True, help="Supplies the time base, or replaces the file's."),
    _choice("rows", "Rows", "Samples in time, or a steady point each.", advanced=False),
    Field("time_column", "Time column", kind="text", advanced=True, help="A header, or a number from 1."),
    _choice("time_unit", "Time unit", "Of the time column."),
    _choice("date_order", "Date order", "Of dates such as 01/02/2024."),
    _choice("decimal_mark", "Decimal mark", "Of numbers such as 1,234."),
    _choice("separator", "Separator", "Between columns."),
    Field("encoding", "Encoding", kind="text", advanced=True, help="Such as cp1251 or shift_jis."),
    Field(
        "lines_per_reading",
        "Lines per reading",
        kind="integer",
        minimum=1,
        maximum=100,
        default=1,
        advanced=True,
        help="For a log of bare values that take turns, one on each line.",
    ),
)


def split_options(assignments: Mapping[str, str]) -> tuple[ReadOptions, dict[str, str]]:
    """The reading options among `--set` pairs, and the pairs that are left."""
    rest = dict(assignments)
    given = {field.name: field.parse(rest.pop(field.name)) for field in READ_FIELDS if field.name in rest}
    plain = {name: value.value if isinstance(value, Uncertain) else value for name, value in given.items()}
    return validate(ReadOptions, plain), rest


@dataclass
class ReadLog:
    """One file being read: its options, and what has been assumed or left out so far."""

    options: ReadOptions
    allowance: int = allowance_for(0)  # the bytes of memory that are left
    format: str = "Delimited text"
    simulated: bool = False
    assumptions: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)

    def reserve(self, size: int) -> None:
        """Say that this many bytes are about to be used. A small file must not fill the memory."""
        self.check_room(size)
        self.allowance -= size

    def check_room(self, size: int) -> None:
        """As `reserve`, for memory that is soon given back."""
        if size > self.allowance:
            raise InputError(
                "It would take memory out of all proportion to its size, since it is packed very tightly or "
                "is mostly empty cells. Save just the table itself as plain CSV."
            )

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If the block fails, what it noted is forgotten."""
        before = self.allowance, self.format, list(self.assumptions), list(self.warnings)
        try:
            yield
        except Exception:
            self.allowance, self.format, self.assumptions, self.warnings = before
            raise

    def assume(self, text: str) -> None:
        """Tell the user of something that the file did not settle."""
        if text not in self.assumptions:
            self.assumptions.append(text)

    def warn(self, code: str, text: str, verdict: Verdict = "good", *, cures: Sequence[Cure] = ()) -> None:
        """Add a finding, which every result from this file will carry."""
        if (finding := Finding(code, text, verdict, cures=tuple(cures))) not in self.warnings:
            self.warnings.append(finding)

    def skip(self, lines: Sequence[int], example: str) -> None:
        """Warn that these lines were not read, quoting one of them."""
        self.warn("skipped-lines", f"Skipped as not data: {on_lines(lines)} ({quoted(example)}).")


def on_lines(lines: Sequence[int]) -> str:
    """`line 7`, or `lines 7, 9, 12 and 40 more`."""
    if len(lines) == 1:
        return f"line {lines[0]}"
    more = f" and {len(lines) - 3} more" if len(lines) > 3 else ""
    return f"lines {', '.join(map(str, lines[:3]))}{more}"


def quoted(text: str) -> str:
    """Text from a file, short and plain enough for a message."""
    plain = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f"'{plain}…'" if len(text) > 60 else f"'{plain}'"
