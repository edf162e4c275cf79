"""A document as A4 pages. Import it late: it loads matplotlib and ReportLab."""

import io
from collections.abc import Iterator, Sequence
from typing import Any, TypeGuard

from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    KeepTogether,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)

from ..core.progress import Progress
from .document import SIMULATED, Block, Chart, Document, SectionTitle, Text, TextTable, printable, shortened
from .figures import WIDTH
from .pdf_figures import PageFigure, with_figures
from .pdf_text import BOLD, REGULAR, is_faithful, markup, register_fonts, width

UNFAITHFUL = (
    "Some text here is in a script that this PDF cannot set: letters may be out of order, or given by "
    "their Unicode numbers. The HTML report shows it as it was typed."
)

_WIDTH, _MARGIN, _GAP = WIDTH * 72, 62.0, 7.0
_LEFT = (A4[0] - _WIDTH) / 2
_INK, _MUTED, _RULE, _ACCENT, _ALARM = "#18202b", "#596474", "#e2e5ea", "#0068a5", "#b3261e"
_SHORT_TABLE = 8  # so few rows are kept on one page
_UNBROKEN = 22  # a cell of so few letters, such as a value with its uncertainty, stays on one line


def _style(size: float, font: str = REGULAR, colour: str = _INK, **more: Any) -> ParagraphStyle:
    return ParagraphStyle(
        "", fontName=font, fontSize=size, leading=1.32 * size, textColor=HexColor(colour), **more
    )


_BOXED: dict[str, Any] = {
    "borderPadding": 3,
    "leftIndent": 3,
    "rightIndent": 3,
    "spaceBefore": 8,
    "spaceAfter": 8,
}
_STYLES = {
    "title": _style(18, BOLD, spaceAfter=3),
    "headline": _style(17, BOLD, _ACCENT, spaceBefore=4, spaceAfter=2),
    "section": _style(12.5, BOLD, _ACCENT, spaceBefore=14, spaceAfter=5),
    "caption": _style(8, spaceBefore=4, spaceAfter=4),
    "plain": _style(8.5, spaceAfter=5, allowWidows=0),
    "muted": _style(8.5, colour=_MUTED, spaceAfter=5),
    "doubtful": _style(8.5, backColor="#fff1cc", **_BOXED),
    "repeat": _style(8.5, backColor="#fde0dd", **_BOXED),
}


class _Pages(BaseDocTemplate):
    def __init__(self, file: io.BytesIO, document: Document) -> None:
        title = printable(f"{document.title} ({SIMULATED})" if document.simulated else document.title)
        super().__init__(
            file, pagesize=A4, title=title, author=printable(document.author), creator="Flumebench"
        )
        frame = Frame(_LEFT, _MARGIN, _WIDTH, A4[1] - 2 * _MARGIN, 0, 0, 0, 0)
        self.addPageTemplates([PageTemplate(frames=[frame], onPage=self._margins)])
        self._document = document

    def afterFlowable(self, flowable: Flowable) -> None:
        if _is_heading(flowable):
            self.canv.bookmarkPage(title := flowable.getPlainText())
            self.canv.addOutlineEntry(title, title)

    def _margins(self, canvas: Canvas, _: object) -> None:
        foot = f"{shortened(self._document.title, 40)} · {self._document.footer}".replace("\n", " ")
        lines = [
            (markup(foot), _style(7, colour=_MUTED), 34.0),
            (str(canvas.getPageNumber()), _style(7, colour=_MUTED, alignment=2), 34.0),
        ]
        if self._document.simulated:
            lines.append((SIMULATED, _style(9, BOLD, _ALARM, alignment=1, backColor="#fde0dd"), A4[1] - 46))
        for text, style, height in lines:
            line = Paragraph(text, style)
            line.wrap(_WIDTH, _MARGIN)
            line.drawOn(canvas, _LEFT, height)


def render_pdf(document: Document, progress: Progress) -> bytes:
    register_fonts()
    story: list[Flowable] = [_text(document.title, "title"), _text(document.subtitle, "muted")]
    if not is_faithful("".join(_words(document))):
        story.append(_text(UNFAITHFUL, "doubtful"))
    figures: list[PageFigure] = []
    for done, (block, label) in enumerate(document.numbered()):
        progress(done / len(document.blocks))
        parts = _flowables(block, label)
        figures += [part for part in parts if isinstance(part, PageFigure)]
        if isinstance(block, Chart) or (isinstance(block, TextTable) and len(block.rows) <= _SHORT_TABLE):
            heading = [story.pop()] if _is_heading(story[-1]) else []
            parts = [KeepTogether([*heading, *parts])]
        elif isinstance(block, SectionTitle | TextTable):
            story.append(CondPageBreak(110 if isinstance(block, SectionTitle) else 60))
        story += parts
    made = io.BytesIO()
    _Pages(made, document).build(story)
    return with_figures(made.getvalue(), figures)


def _words(document: Document) -> Iterator[str]:
    yield document.title
    for block in document.blocks:
        if isinstance(block, TextTable):
            yield from (cell for row in block.rows for cell in row)
        elif isinstance(block, Text):
            yield block.text


def _is_heading(flowable: Flowable) -> TypeGuard[Paragraph]:
    return isinstance(flowable, Paragraph) and flowable.style is _STYLES["section"]


def _flowables(block: Block, label: str) -> list[Flowable]:
    match block:
        case SectionTitle():
            return [_text(f"{label}\u2002{block.text}", "section")]
        case Text():
            return [_text(block.text, block.look)]
        case Chart():
            return [Spacer(0, 4), PageFigure(block), _caption(label, block.caption)]
        case TextTable():
            return [_caption(label, block.caption), _table(block)] if label else [_table(block)]


def _text(text: str, look: str) -> Paragraph:
    return Paragraph(markup(text), _STYLES[look])


def _caption(label: str, text: str) -> Paragraph:
    return Paragraph(f"<b>{label}</b> {markup(text)}", _STYLES["caption"])


def _table(grid: TextTable) -> Table:
    size, widths = _fitted(grid)
    body, head = _style(size), _style(size, BOLD)
    headings = [[Paragraph(markup(text), head) for text in grid.headings]] if grid.headings else []
    rows = [
        [Paragraph(markup(cell), head if index in grid.strong else body) for cell in row]
        for index, row in enumerate(grid.rows)
    ]
    first, last = (0, 0), (-1, -1)
    rules: list[Any] = [
        ("FONTNAME", first, last, REGULAR),
        ("VALIGN", first, last, "TOP"),
        ("LINEBELOW", first, last, 0.4, _RULE),
        ("LEFTPADDING", first, last, 0),
        ("RIGHTPADDING", first, last, _GAP - 1),
        *((f"{side}PADDING", first, last, 1.8) for side in ("TOP", "BOTTOM")),
    ]
    if headings:
        rules += [(line, first, (-1, 0), 0.6, _INK) for line in ("LINEABOVE", "LINEBELOW")]
        rules.append(("VALIGN", first, (-1, 0), "BOTTOM"))
    rules += [("NOSPLIT", (0, row + 1), (-1, row + 2)) for row in grid.strong]
    heights = (cell.wrap(room - _GAP, 0)[1] for row in rows for cell, room in zip(row, widths, strict=True))
    tall = max(heights) > A4[1] * 2 / 3  # such a note must be let run over the page
    return Table([*headings, *rows], widths, None, rules, len(headings), splitInRow=int(tall), spaceAfter=8)


def _fitted(grid: TextTable) -> tuple[float, list[float]]:
    """The size of type, and widths: each column gets what it needs, then a share of what it would like."""
    columns = list(zip(grid.headings or [""] * len(grid.rows[0]), *grid.rows, strict=True))
    least = [_least(column[0], column[1:]) for column in columns]
    size = min(7.5, max(5.0, (_WIDTH - _GAP * len(columns)) / sum(least)))
    needs = [letters * size + _GAP for letters in least]
    if not grid.headings:
        needs[0] = max(needs[0], 0.28 * _WIDTH)
        return size, [needs[0], _WIDTH - needs[0]]
    likes = [min(max(width(cell, size, BOLD) for cell in column) + _GAP, _WIDTH) for column in columns]
    wants = [max(like - need, 0.0) for like, need in zip(likes, needs, strict=True)]
    share = min(1.0, max(_WIDTH - sum(needs), 0.0) / (sum(wants) or 1.0))
    widths = [need + share * want for need, want in zip(needs, wants, strict=True)]
    return size, [room * _WIDTH / sum(widths) for room in widths]


def _least(heading: str, cells: Sequence[str]) -> float:
    """For type of size 1."""
    pieces = [piece for cell in cells for piece in ([cell] if len(cell) <= _UNBROKEN else cell.split())]
    widths = [*(width(piece, 1) for piece in pieces), *(width(word, 1, BOLD) for word in heading.split())]
    return min(max([1.0, *widths]), 16.0)
