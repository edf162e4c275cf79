"""The Test place."""

from pkgutil import resolve_name

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QTabWidget, QWidget

from ...log import log_unexpected
from ...operation.session import Session
from ..setup.quick_channels import ChannelsBar
from ..state.current_test import CurrentTest
from ..state.preferences import remember_splits
from ..widgets.builders import button, clear, column, holder, label, row, scrolling
from ..widgets.figures import FigureButton
from .answer import AnswerCard
from .campaign.view import CampaignView
from .charts import LiveCharts
from .checklist import ChecklistView
from .panel import RigPanel
from .plugin_panel import PluginPanel
from .runs import RunsSoFar

_ABOUT = (
    "A test follows a checklist, with live charts and the curve filling in as you go. A campaign works "
    "through a table of conditions, and records and judges each one. Both run on the simulator too."
)


class TestingView(QWidget):
    """Its parts are made anew for each test."""

    guides: QTabWidget
    checklist: ChecklistView
    campaign: CampaignView
    channels: ChannelsBar
    charts: LiveCharts
    runs: RunsSoFar
    answer: AnswerCard
    panel: RigPanel

    def __init__(self, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent)
        self._test = test
        self._body = column(margin=8)
        self.setLayout(self._body)
        test.started.connect(self._rebuild)
        test.ended.connect(self._rebuild)
        test.campaign_opened.connect(self._show_campaign)
        test.campaign_requested.connect(self._reopen_campaign)
        self._rebuild()

    def showEvent(self, event: QShowEvent) -> None:
        self._test.saved.catch_up()  # with what was edited in Review

    def _rebuild(self) -> None:
        clear(self._body)
        session, checklist = self._test.session, self._test.checklist
        if not (session and checklist):
            self._body.addLayout(column(None, row(None, self._ways_in(), None), None, None))
            return
        self.checklist = ChecklistView(self._test, checklist)
        self.campaign = CampaignView(self._test)
        self.guides = QTabWidget(documentMode=True)
        self.guides.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.guides.addTab(scrolling(self.checklist), "Checklist")
        self.guides.addTab(scrolling(self.campaign), "Campaign")
        self.guides.setMinimumWidth(250)
        has_instruments = bool(session.bench.devices)
        if has_instruments and session.rig.controls and not checklist.logbook.procedure.steps:
            self._show_campaign()
        FigureButton.folder = checklist.logbook.folder
        self.charts, self.runs = LiveCharts(self._test, session), RunsSoFar(self._test, checklist)
        self.answer, self.panel = AnswerCard(self._test, checklist.logbook), self._panel(session)
        for done_typing in (
            self.panel.entered,
            self.charts.noted,
            self.runs.entered,
            self.answer.names.renamed,
        ):
            done_typing.connect(self._focus_guide)
        self.runs.redone.connect(lambda: self.guides.setCurrentIndex(0))
        middle = QSplitter(Qt.Orientation.Vertical, handleWidth=8)
        self.channels = ChannelsBar(self._test, checklist.logbook)
        middle.addWidget(holder(column(self.channels, (self.charts, 1), spacing=4)))
        middle.addWidget(self.runs)
        middle.setStretchFactor(0, 1)
        remember_splits(middle, self._test.memory.key("heights"), [470, 150])
        beside = holder(column(self.answer, (scrolling(self.panel), 1)))
        beside.setMinimumWidth(320)
        splitter = QSplitter(handleWidth=8)
        self._body.addWidget(splitter)  # while it is empty, or Qt would restyle all that it holds
        measured = scrolling(middle)
        for part in (self.guides, measured, beside):
            splitter.addWidget(part)
        measured.setVisible(has_instruments)
        for index, share in enumerate((1, 3, 2)):
            splitter.setStretchFactor(index, share)
        key, widths = ("widths", [320, 620, 400]) if has_instruments else ("widths by hand", [400, 0, 940])
        remember_splits(splitter, self._test.memory.key(key), widths)

    def _focus_guide(self) -> None:
        if self.guides.currentIndex() == 0:
            self.checklist.take_focus()
        else:
            self.campaign.setFocus()

    def _reopen_campaign(self) -> None:
        self._show_campaign()
        self.campaign.continue_last.click()

    def _ways_in(self) -> QWidget:
        self.set_up = button("Set up a test", self._test.setup_requested.emit, "primary", big=True)
        plan = button("Plan a campaign…", lambda: self._test.plan_requested.emit(""), big=True)
        parts = label("No test is running", "title"), label(_ABOUT, wrap=True), row(self.set_up, plan)
        card = holder(column(*parts, margin=28, spacing=16), "card")
        card.setFixedWidth(560)
        return card

    def _show_campaign(self) -> None:
        self.guides.setCurrentIndex(1)

    def _panel(self, session: Session) -> RigPanel:
        if session.rig.panel:
            try:
                kind = resolve_name(session.rig.panel)
                if issubclass(kind, RigPanel):
                    panel: RigPanel = kind(self._test, session)
                    return panel
                return PluginPanel(self._test, session, kind())
            except Exception as error:  # a plugin's panel is a convenience; the test can go on without it
                text = (
                    f"The rig's own panel failed, so the standard one is shown. See {log_unexpected(error)}."
                )
                self._test.said.emit(text, "warning")
        return RigPanel(self._test, session)
