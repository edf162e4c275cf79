"""What is being tested, and the answer so far."""

from PySide6.QtWidgets import QFrame

from ...operation.checklist.logbook import Logbook
from ..state.current_test import CurrentTest
from ..widgets.builders import column, label, set_tip
from ..widgets.display_units import displayed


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
        words = self.device, self.about, self.headline, self.condition
        for text in words:
            text.setMinimumWidth(1)  # a long name must not widen the window
        self.setLayout(column(*words, margin=8, spacing=1))
        test.saved.changed.connect(self._show_answer)
        displayed.changed.connect(self._show_answer)
        self._show_answer()

    def _show_answer(self) -> None:
        summary = self._test.saved.summary
        field = summary.lead_field
        self.headline.setText(
            f"{field.label} {displayed(field).format(summary.metrics.get(field.name))}" if field else ""
        )
        self.headline.setVisible(bool(field))
        self.condition.setVisible(bool(self.condition.text()))
