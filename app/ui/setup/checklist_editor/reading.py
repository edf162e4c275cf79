"""A whole checklist on one page."""

from html import escape

from PySide6.QtCore import QUrl
from PySide6.QtWidgets import QTextBrowser

from ....operation.checklist.procedure import Procedure
from ....operation.checklist.wording import what_it_does
from ....rig import Rig
from ...widgets.theme import theme

_PHOTO_WIDTH = 220


class ChecklistPage(QTextBrowser):
    def __init__(self, rig: Rig) -> None:
        super().__init__()
        self._rig = rig
        self._procedure: Procedure | None = None
        self.setAccessibleName("The checklist's steps")
        self.setFrameShape(QTextBrowser.Shape.NoFrame)
        self.setMinimumHeight(40)
        self.document().setDocumentMargin(0)
        theme.changed.connect(self._draw)

    def show_procedure(self, procedure: Procedure | None) -> None:
        self._procedure = procedure
        self._draw()

    def _draw(self) -> None:
        procedure, muted = self._procedure, f'<span style="color: {theme.colours.muted}">'
        if procedure is None:
            how = "Run a campaign, or set the controls and press" if self._rig.controls else "Press"
            self.setHtml(f"{muted}{how} Record for each run.</span>")
            return
        paragraphs = []
        for number, step in enumerate(procedure.steps, 1):
            lines = [f"<b>{number}. {escape(step.title)}</b>", escape(step.text).replace("\n", "<br>")]
            if work := what_it_does(step, procedure, self._rig):
                lines.append(f"{muted}{escape(work)}</span>")
            if (photo := procedure.photo(step)) and photo.is_file():
                address = escape(
                    QUrl.fromLocalFile(photo.absolute()).toString(QUrl.ComponentFormattingOption.FullyEncoded)
                )
                lines.append(f'<img src="{address}" width="{_PHOTO_WIDTH}">')
            paragraphs.append("<br>".join(filter(None, lines)))
        if procedure.credit:
            paragraphs.append(f"{muted}{escape(procedure.credit)}</span>")
        self.setHtml("".join(f'<p style="margin: 0 0 7px 0">{text}</p>' for text in paragraphs))
