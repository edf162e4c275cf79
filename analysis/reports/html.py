"""A document as one HTML file that needs nothing else."""

import base64

from ...resources import FOLDER
from ..core.progress import Progress
from .document import SIMULATED, Chart, Document, printable
from .figures import picture


def render_html(document: Document, progress: Progress) -> bytes:
    from jinja2 import Environment, StrictUndefined

    blocks = []
    for done, (block, label) in enumerate(document.numbered()):
        progress(done / len(document.blocks))
        drawing = base64.b64encode(picture(block, "svg")).decode() if isinstance(block, Chart) else ""
        blocks.append((type(block).__name__, block, label, drawing))
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = environment.from_string((FOLDER / "reports" / "report.html").read_text(encoding="utf-8"))
    return printable(template.render(document=document, blocks=blocks, banner=SIMULATED)).encode()
