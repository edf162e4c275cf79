"""A figure on a PDF page, as lines and not as pixels. Import it late: it loads matplotlib and ReportLab."""

from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.path import Path
from matplotlib.transforms import Transform
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from .document import Chart
from .figures import drawn

_NON_ZERO = 1  # the rule for filling that fonts assume


class PageFigure(Flowable):
    def __init__(self, chart: Chart) -> None:
        super().__init__()
        self._recorded = _Recorder()
        with drawn(chart) as figure:  # at 72 dots an inch, so its dots are the page's points
            figure.draw(self._recorded)
            self.width, self.height = figure.bbox.size

    def draw(self) -> None:
        for shape in self._recorded.shapes:
            self.canv.saveState()
            _paint(self.canv, *shape)
            self.canv.restoreState()


class _Recorder(RendererBase):
    """matplotlib reduces everything, text too, to paths for a renderer that offers nothing else."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes: list[tuple[GraphicsContextBase, Path, Any]] = []

    def flipy(self) -> bool:
        return False

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        pen = GraphicsContextBase()
        pen.copy_properties(gc)
        self.shapes.append((pen, transform.transform_path(path), rgbFace))


def _paint(canvas: Canvas, pen: GraphicsContextBase, path: Path, fill: Any) -> None:
    if (box := pen.get_clip_rectangle()) is not None:
        clip = canvas.beginPath()
        clip.rect(*box.bounds)
        canvas.clipPath(clip, stroke=0)
    if fill is not None:
        alpha = pen.get_alpha() if pen.get_forced_alpha() or len(fill) < 4 else fill[3]
        canvas.setFillColorRGB(fill[0], fill[1], fill[2], alpha)
    canvas.setStrokeColorRGB(*pen.get_rgb())
    canvas.setLineWidth(pen.get_linewidth())
    canvas.setLineJoin(1)
    offset, dashes = pen.get_dashes()
    if dashes is not None:
        canvas.setDash(np.asarray(dashes).tolist(), offset)
    if (outline := _outline(canvas, path)) is not None:
        canvas.drawPath(outline, int(pen.get_linewidth() > 0), int(fill is not None), _NON_ZERO)


def _outline(canvas: Canvas, path: Path) -> Any:
    outline, x, y = None, 0.0, 0.0
    for vertices, code in path.iter_segments(simplify=False):
        points = np.asarray(vertices).tolist()
        outline = outline or canvas.beginPath()
        if code == Path.MOVETO:
            outline.moveTo(*points)
        elif code == Path.LINETO:
            outline.lineTo(*points)
        elif code == Path.CURVE3:  # PDF has cubic curves only
            a, b, c, d = points
            outline.curveTo((x + 2 * a) / 3, (y + 2 * b) / 3, (c + 2 * a) / 3, (d + 2 * b) / 3, c, d)
        elif code == Path.CURVE4:
            outline.curveTo(*points)
        else:
            outline.close()
        x, y = points[-2:]
    return outline
