"""A campaign's device, and its answer so far: the one that Review gives for its folder."""

from PySide6.QtWidgets import QWidget

from .....analysis.core.results import Result
from ....operation.campaign.campaign import Campaign
from ....results.analyzing import Analysis, summarize
from ....results.headline import headline_of
from ...state.current_test import CurrentTest
from ...widgets.builders import column, label
from ...widgets.display_units import displayed
from ...widgets.tasks import Task


class CampaignAnswer(QWidget):
    def __init__(self, test: CurrentTest, campaign: Campaign) -> None:
        super().__init__()
        self._test, self._folder = test, campaign.ledger.folder.absolute()
        self._task = Task(self)
        self.device = label(look="muted", wrap=True)
        self.headline = label(look="heading", wrap=True)
        for text in (self.device, self.headline):
            text.setMinimumWidth(1)  # a long name must not widen the window
        self.setLayout(column(self.device, self.headline, spacing=1))
        test.saved.changed.connect(self._summarize)
        displayed.changed.connect(self._summarize)
        self._summarize()

    def _summarize(self) -> None:
        saved = self._test.saved
        runs = [
            outcome.reduced
            for outcome in saved.outcomes
            if outcome.reduced and outcome.source.absolute().parent == self._folder
        ]
        self.device.setText(self._test.device_name)
        differs = bool(runs) and len(runs) < len(saved.runs)  # the test's own summary counts other runs too
        self.setVisible(differs)  # or it would only repeat the test's answer
        if differs:
            self._task.start(lambda _: summarize(runs), lambda summary: self._show(runs, summary))
        else:
            self._task.cancel()
            self._show(runs, saved.summary)

    def _show(self, runs: list[Analysis], summary: Result) -> None:
        headline = headline_of(runs, summary)
        if headline:
            text = headline.text_in(displayed(headline.field))
            condition = f", at {headline.condition[:1].lower()}{headline.condition[1:]}"
            self.headline.setText(text + condition if headline.condition else text)
        self.headline.setVisible(headline is not None)
