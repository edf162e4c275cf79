"""What a report is made of. Every string here is plain text, and each renderer keeps it so."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal

from ..core.constants import Span
from ..core.results import Plot

SIMULATED = "SIMULATED DATA"


_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class SectionTitle:
    text: str


@dataclass(frozen=True)
class Text:
    text: str
    look: Literal["plain", "headline", "muted", "doubtful", "repeat"] = "plain"


@dataclass(frozen=True)
class TextTable:
    """A table. With no headings it is a list of names and values, and takes no number."""

    caption: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    strong: Sequence[int] = ()  # rows that head the ones below them


@dataclass(frozen=True)
class Chart:
    """A figure: one plot, or several stacked on one x axis, or two side by side."""

    plots: Sequence[Plot]
    caption: str = ""
    marks: Sequence[tuple[float, str]] = ()
    used: Sequence[Span] = ()  # the stretches that the results come from, shaded in every plot
    suspect: Sequence[Sequence[Span]] = ()  # shaded in each plot
    limits: Span | None = None  # of the x axis
    side_by_side: bool = False

    @property
    def simulated(self) -> bool:
        return any(plot.simulated for plot in self.plots)


Block = SectionTitle | Text | TextTable | Chart


@dataclass(frozen=True)
class Document:
    title: str
    subtitle: str
    simulated: bool
    blocks: Sequence[Block]
    footer: str = ""
    author: str = ""

    def numbered(self) -> Iterator[tuple[Block, str]]:
        """Each block with its label, such as `2` or `Figure 3.`, so that the renderers agree."""
        sections, tables, figures = count(1), count(1), count(1)
        for block in self.blocks:
            match block:
                case SectionTitle():
                    yield block, str(next(sections))
                case TextTable() if block.headings:
                    yield block, f"Table {next(tables)}."
                case Chart():
                    yield block, f"Figure {next(figures)}."
                case _:
                    yield block, ""


def printable(text: str) -> str:
    """Control characters, which instruments do send, would spoil an SVG or a PDF."""
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
