"""Writing a document in the format that its file's name asks for."""

from pathlib import Path

from ..core.progress import Progress
from .document import Document
from .html import render_html
from .saving import file_type, save

FORMATS = {".pdf": "PDF", ".html": "Web page"}


def write(document: Document, path: Path, progress: Progress) -> None:
    if file_type(path, FORMATS) == ".pdf":
        from .pdf import render_pdf

        content = render_pdf(document, progress)
    else:
        content = render_html(document, progress)
    progress(1.0)
    save(path, content)
