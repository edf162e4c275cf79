"""What is being tested, and the answer so far."""

from PySide6.QtWidgets import QFrame

from ....analysis.core.results import VERDICTS
from ...operation.checklist.logbook import Logbook
from ...results.headline import headline_of
from ..state.current_test import CurrentTest
from ..widgets.builders import column, label, set_tip
from ..widgets.display_units import displayed
from ..widgets.results import headline_text


class AnswerCard(QFrame):
    def __init__(self, test: CurrentTest, logbook: Logbook) -> None:
        super().__init__()
        self.setProperty("look", "card")
        self._test = test
        names, session = logbook.state.names, logbook.session
        self.device = label(names.device or session.rig.preset(session.preset).title, "heading", wrap=True)
        about = " · ".join(filter(None, [names.test or logbook.folder.name, names.operator]))
        self.about = label(about, "muted", wrap=True)
        set_tip(self.about, f"Saved in {logbook.folder}")
        self.headline = label(look="title", wrap=True)
        self.condition = label(wrap=True)
        self.doubt = label(look="muted", wrap=True)
        words = self.device, self.about, self.headline, self.condition, self.doubt
        for text in words:
            text.setMinimumWidth(1)  # a long name must not widen the window
        self.setLayout(column(*words, margin=8, spacing=1))
        test.saved.changed.connect(self._show_answer)
        displayed.changed.connect(self._show_answer)
        self._show_answer()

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
