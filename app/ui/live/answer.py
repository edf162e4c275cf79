"""What is being tested, and the answer so far."""

from PySide6.QtWidgets import QFrame

from ....analysis.core.results import VERDICTS
from ...operation.checklist.logbook import Logbook
from ...results.headline import headline_of
from ..state.current_test import CurrentTest
from ..widgets.builders import button, column, label, row, set_tip
from ..widgets.display_units import displayed
from ..widgets.results import headline_text
from .renaming import RenameForm


class AnswerCard(QFrame):
    def __init__(self, test: CurrentTest, logbook: Logbook) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._test, self._logbook = test, logbook
        self.device, self.about = label(look="heading", wrap=True), label(look="muted", wrap=True)
        self.names = RenameForm(logbook)
        self.names.renamed.connect(test.renamed)
        self.rename = button("Rename…", self.names.ask, "link", tip="The device, the test or the operator")
        set_tip(self.about, f"Saved in {logbook.folder}")
        self.headline = label(look="title", wrap=True)
        self.condition = label(wrap=True)
        self.doubt = label(look="muted", wrap=True)
        words = self.device, self.about, self.headline, self.condition, self.doubt
        for text in words:
            text.setMinimumWidth(1)  # a long name must not widen the window
        top = row((self.device, 1), self.rename)
        self.setLayout(column(top, self.about, self.names, *words[2:], margin=8, spacing=1))
        test.renamed.connect(self._show_names)
        test.saved.changed.connect(self._show_answer)
        displayed.changed.connect(self._show_answer)
        self._show_names()
        self._show_answer()

    def _show_names(self) -> None:
        names = self._logbook.state.names
        self.device.setText(self._test.device_name)
        self.about.setText(
            " · ".join(filter(None, [names.test or self._logbook.folder.name, names.operator]))
        )

    def _show_answer(self) -> None:
        saved = self._test.saved
        headline = headline_of(saved.runs, saved.summary)
        if headline:
            self.headline.setText(headline_text(headline))
            self.condition.setText(f"At {headline.condition[:1].lower()}{headline.condition[1:]}")
        self.headline.setVisible(headline is not None)
        self.condition.setVisible(bool(headline and headline.condition))
        doubts = sorted(saved.summary.warnings, key=lambda finding: -VERDICTS.index(finding.verdict))
        self.doubt.setText(doubts[0].message if doubts else "")
        set_tip(self.doubt, " ".join(finding.message for finding in doubts))
        self.doubt.setVisible(bool(headline and doubts))
