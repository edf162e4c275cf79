"""Figures on a PDF's pages. ReportLab keeps a space for each, and Matplotlib's own PDF is laid on it."""

import io
from collections.abc import Sequence

from pypdf import PdfReader, PdfWriter
from reportlab.platypus import Flowable

from .document import Chart
from .figures import picture


class PageFigure(Flowable):
    """An empty space of the figure's size, which notes where it was placed."""

    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self.drawing = PdfReader(io.BytesIO(picture(chart, "pdf"))).pages[0]
        self.width, self.height = float(self.drawing.mediabox.width), float(self.drawing.mediabox.height)
        self.page, self.corner = 0, (0.0, 0.0)

    def draw(self) -> None:
        self.page, self.corner = self.canv.getPageNumber() - 1, self.canv.absolutePosition(0, 0)


def with_figures(pages: bytes, figures: Sequence[PageFigure]) -> bytes:
    """The PDF with each figure in its space."""
    writer = PdfWriter(clone_from=io.BytesIO(pages))
    for figure in figures:
        writer.pages[figure.page].merge_translated_page(figure.drawing, *figure.corner)
    for page in writer.pages:
        page.compress_content_streams()
    writer.compress_identical_objects()
    made = io.BytesIO()
    writer.write(made)
    return made.getvalue()
