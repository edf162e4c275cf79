"""The top of Review's right side: the leading number, what it is of, and what its ± leaves out."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from ....analysis.core.results import Result
from ...results.analyzing import Analysis
from ...results.headline import headline_of
from ...results.labels import exact_note
from ..widgets.builders import column, label
from ..widgets.results import headline_text

_NOTHING_TOGETHER = "These runs give no result together. Click one for its own, or see them all under Tables."


class HeadlineBox(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.number, self.subject = label(look="title", wrap=True), label(look="muted", wrap=True)
        self.exact = label(look="muted", wrap=True)
        for part in (self.number, self.subject, self.exact):
            part.setMinimumWidth(1)
        self.setLayout(column(self.number, self.subject, self.exact, spacing=2))

    def show_result(self, analyses: Sequence[Analysis], result: Result) -> None:
        headline = headline_of(analyses, result)
        texts = "", "", exact_note(list(result.metrics.values()))
        if len(analyses) > 1 and not result.metrics:
            texts = "", _NOTHING_TOGETHER, ""
        elif headline:
            texts = headline_text(headline), headline.subject, texts[2]
        for part, text in zip((self.number, self.subject, self.exact), texts, strict=True):
            part.setText(text)
            part.setVisible(bool(text))
