"""The Review place: runs on the left, a view of them in the middle, their numbers on the right."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QTabWidget, QWidget

from ....analysis.core.results import Finding, Result, Table
from ....analysis.importers.files import READ_FIELDS
from ....analysis.storage.folder import is_run
from ...results.analyzing import Analysis, summarize
from ...results.batch import Outcome
from ...results.labels import device_of, name_of_test
from ...rig import Example, Rig
from ..state.current_test import CurrentTest
from ..state.preferences import remember_splits
from ..widgets.builders import Message, button, column, holder, label, row, scrolling, shortcut
from ..widgets.display_units import displayed
from ..widgets.figures import FigureButton
from ..widgets.results import ResultView
from ..widgets.tasks import Report, Task, TaskBar
from .browser import Browser
from .channels import ChannelEditsPage
from .curing import apply_cure
from .curves import CurvesPage
from .derived import PhasePage, SpectrumPage
from .exports import ExportButton
from .following import Follower
from .headline import HeadlineBox
from .history import HistoryPage
from .importing import ImportPage
from .library import Library
from .opening import Welcome
from .page import Page, SampleStore
from .record import RecordPage
from .report import ReportForm
from .run_status import is_new
from .settings import SettingsPage
from .tables import TablesPage
from .traces import TracesPage
from .undoing import UndoButtons
from .verdict import VerdictBox

_MOST_FAILURES = 5  # spelt out beside a summary; the list flags them all
_NEW = "No rig reads this yet, so there are no results. Choose one under Import and press Apply."
_WAITING = "Some runs have not been analysed. F5 does them."


class ReviewView(QWidget):
    """Everything on show is about the runs chosen in the list, and every correction applies to them."""

    def __init__(self, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent)
        self.work, self.output, self.notice = TaskBar(), TaskBar(), Message()
        self.library = library = Library(self.work)
        self._store, self._summing = SampleStore(library), Task(self)
        self._summing.failed.connect(self.work.message.say)
        self._may_steer = False  # to the tab that suits the next results, unless the operator picks one
        self._step_told = ""  # of an undo or a redo, to be said once its results are in
        self.follower = Follower(library, test)
        self.welcome, self.browser = Welcome(library, self._open, self.follower), Browser(library)
        self.verdict, self.answer, self.results = (
            VerdictBox(library),
            HeadlineBox(),
            ResultView(offers_cures=True),
        )
        self.channels = ChannelEditsPage(library)
        self.comparing, self.importing = CurvesPage(library), ImportPage(library)
        self.curves = self.comparing.plots
        self.traces = TracesPage(library, self._store)
        self.spectrum, self.phase = SpectrumPage(library, self._store), PhasePage(library, self._store)
        self.tables, self.settings = TablesPage(library, self._tables), SettingsPage(library)
        self.record, self.history = RecordPage(library), HistoryPage(library)
        self.pages: dict[str, Page] = {
            "Import": self.importing,
            "Curves": self.comparing,
            "Traces": self.traces,
            "Spectrum": self.spectrum,
            "Phase": self.phase,
            "Tables": self.tables,
            "Settings": self.settings,
            "Channels": self.channels,
            "Record": self.record,
            "Edits": self.history,
        }
        self.title, self.badge = label(look="title"), label("SIMULATED", "badge")
        self.about = label(look="muted", wrap=True)
        self.report_form = ReportForm(library, self.output, self._overlays)
        self.report = button(
            "Report…", self.report_form.ask, "primary", tip="HTML or PDF, of the chosen runs"
        )
        self.undoing = UndoButtons(library, self)
        self.export = ExportButton(library, self.output)
        self.tabs, self._stack = QTabWidget(), QStackedWidget()
        self._lay_out()
        self._connect()
        test.started.connect(self.catch_up)
        test.saved.changed.connect(self.catch_up)

    @property
    def busy(self) -> bool:
        pages = (
            self.importing.task,
            self.spectrum.task,
            self.phase.task,
            self.channels.task,
            self.channels.trial,
        )
        tasks = self._store.task, self._summing, self.library.looking, *pages
        bars = self.work, self.output, self.comparing.work
        return self.library.held or self.traces.explorer.busy or any(job.busy for job in (*bars, *tasks))

    @property
    def result(self) -> Result | None:
        """The one chosen run's, or the summary across several."""
        return self.results.result

    @property
    def analyses(self) -> list[Analysis]:
        """Of every open run that gives a result, without samples."""
        return [outcome.reduced for outcome in self.library.outcomes if outcome.reduced]

    def open(self, paths: Sequence[Path]) -> None:
        self._open(lambda _: paths)

    def open_example(self, rig: Rig, example: Example) -> None:
        self.welcome.open_example(rig, example)

    def showEvent(self, event: QShowEvent) -> None:
        self.catch_up()

    def catch_up(self) -> None:
        """Turn to a new test, or take in runs that were recorded or changed since they were opened."""
        if self.isVisible():
            self.follower.catch_up()

    def _lay_out(self) -> None:
        """From the outside in, since Qt restyles all that a widget holds each time it gets a new parent."""
        for text in (self.title, self.about):
            text.setMinimumWidth(1)
        heading = row(
            self.welcome.menu_button,
            self.title,
            self.badge,
            (self.about, 1),
            self.undoing,
            self.export,
            self.report,
            spacing=10,
        )
        splitter = QSplitter(handleWidth=8)
        self.setLayout(column(self.work.message, self.notice, (self._stack, 1), self.work, margin=8))
        self._stack.addWidget(self.welcome)
        self._stack.addWidget(holder(column(heading, self.report_form, (scrolling(splitter), 1), spacing=8)))
        # Once there is a list, progress sits under it, where its coming and going moves no plot.
        self._listing = column((self.browser, 1), self.output)
        splitter.addWidget(holder(self._listing))
        splitter.addWidget(self.tabs)
        for title, page in self.pages.items():
            self.tabs.addTab(page, title)
        splitter.addWidget(holder(column(self.verdict, self.answer, (self.results, 1))))
        for index in (1, 2):
            splitter.setStretchFactor(index, 1)
        self.browser.setMinimumWidth(180)
        self.results.setMinimumWidth(270)
        remember_splits(splitter, "review", [415, 595, 330])

    def _connect(self) -> None:
        self.library.listed.connect(self._listed)
        self.library.changed.connect(self._analysed)
        self.library.outdated.connect(self._store.forget)
        self.library.troubled.connect(self._warn)
        self.browser.chose.connect(self._chosen)
        self._store.loaded.connect(self._refresh_page)
        self._store.task.ended.connect(self._release, Qt.ConnectionType.QueuedConnection)
        self.tabs.currentChanged.connect(lambda _: self._refresh_page())
        self.tabs.tabBarClicked.connect(lambda _: setattr(self, "_may_steer", False))
        self.importing.applied.connect(lambda: setattr(self, "_may_steer", True))
        self.library.closed.connect(lambda: self._stack.setCurrentWidget(self.welcome))
        self.library.stepped.connect(lambda text: setattr(self, "_step_told", text))
        self.comparing.run_wanted.connect(self._open_run)
        for findings in (self.results.warnings, self.results.notes):
            findings.cure_chosen.connect(
                lambda cure: apply_cure(self, cure), Qt.ConnectionType.QueuedConnection
            )
        displayed.changed.connect(self._units_changed)
        shortcut("Ctrl+V", self, self.welcome.paste)
        shortcut("Ctrl+F", self, self.browser.search.setFocus)
        shortcut("F5", self, self.welcome.reload)

    def _warn(self, text: str) -> None:
        self.notice.say(text, "warning")

    def _open(self, paths: Callable[[Report], Sequence[Path]]) -> None:
        self.notice.say("")
        self.follower.waiting = False
        self.library.open(paths)

    def _units_changed(self) -> None:
        if self.library.outcomes:
            self.browser.show_runs()

    def _open_run(self, analysis: Analysis) -> None:
        self.browser.choose(next(outcome for outcome in self.library.chosen if outcome.analysis is analysis))
        if self.traces.suits():
            self.tabs.setCurrentWidget(self.traces)

    def _listed(self) -> None:
        """A run that is opened alone shows its traces first: they take far less time than its results."""
        self._store.forget()
        self.importing.forget()
        self.report_form.hide()
        FigureButton.folder = _folder_for_figures(self.library.paths[0])
        self._stack.setCurrentIndex(1)
        self._listing.insertWidget(1, self.work)
        self._may_steer = True
        self.browser.show_runs(keep=False)
        alone = len(self.library.outcomes) == 1 and self.library.outcomes[0].source.is_dir()
        self.tabs.setCurrentWidget(self.traces if alone else self.comparing)
        self.browser.tree.setFocus()
        if not (alone and self._store.task.busy):
            self.library.analyse()

    def _release(self) -> None:
        if self.library.held:
            self.library.analyse()

    def _analysed(self) -> None:
        self.browser.show_runs()
        self.output.message.say(self._step_told, "info")
        self._step_told = ""
        if self._may_steer and (chosen := self.library.chosen):
            self._may_steer = False
            self.tabs.setCurrentWidget(self._next_step(chosen))

    def _next_step(self, chosen: Sequence[Outcome]) -> Page:
        if not self.library.analyses:
            if self.settings.suits():
                return self.settings
            only_looking = is_new(chosen[0]) and chosen[0].edits
            return self.importing if self.importing.suits() and not only_looking else self.traces
        return self.traces if len(chosen) == 1 and self.traces.suits() else self.comparing

    def _chosen(self) -> None:
        chosen, analyses = self.library.chosen, self.library.analyses
        self.output.message.say("")
        self.verdict.refresh()
        self.export.refresh()
        self.report.setEnabled(bool(analyses))
        self.report_form.refresh()
        if len(chosen) > 1 and analyses:
            self._summing.start(lambda _: summarize(analyses), self._show_result)
        else:
            self._summing.cancel()
            self._show_result(analyses[0].result if analyses else Result(()))
        for index, page in enumerate(self.pages.values()):
            self.tabs.setTabVisible(index, page.suits())
        edits = len(self.history.edits())
        self.tabs.setTabText(self.tabs.indexOf(self.history), f"Edits ({edits})" if edits else "Edits")
        self._refresh_page()

    def _show_result(self, result: Result) -> None:
        findings = [*result.warnings, *self._troubles()]
        if not result.metrics and len(analyses := self.library.analyses) > 1:
            findings += _shared_findings(analyses)  # such as a setting that every run lacks
        rig = self.library.rig
        fields = [*rig.reduction.settings, *rig.reduction.channels] if rig else []
        self.results.show_result(replace(result, warnings=findings), [*fields, *READ_FIELDS])
        self.answer.show_result(self.library.analyses, result)
        self.comparing.show_plots(result.plots)
        if self.tabs.currentWidget() in (self.comparing, self.tables):
            self._refresh_page()
        self._show_heading()

    def _troubles(self) -> list[Finding]:
        chosen = self.library.chosen
        failed = [run for run in chosen if run.message and (len(chosen) == 1 or not run.set_aside)]
        findings = [outcome.finding for outcome in failed if not is_new(outcome)][:_MOST_FAILURES]
        if any(map(is_new, failed)):
            findings.append(Finding("no-rig", _NEW))
        cancelled = not self.work.busy and not self.library.held
        if cancelled and any(not outcome.analysis and not outcome.message for outcome in chosen):
            findings.append(Finding("not-analysed", _WAITING, "doubtful"))
        return findings

    def _show_heading(self) -> None:
        chosen, rig, paths = self.library.chosen, self.library.rig, self.library.paths
        runs = [outcome.analysis.run for outcome in chosen if outcome.analysis]
        whole = len(paths) == 1 and len(chosen) == len(self.library.outcomes)
        many = self.welcome.title_of(paths[0]) if whole else self.browser.title or f"{len(chosen)} runs"
        tests, devices = (sorted(set(map(namer, runs)) - {""}) for namer in (name_of_test, device_of))
        if whole and len(tests) == 1 and all(map(name_of_test, runs)):
            many = tests[0]
        self.title.setText((chosen[0].name if len(chosen) == 1 else many)[:60])
        facts = [rig.title] if rig else []
        facts += devices if len(devices) < 3 else [f"{len(devices)} devices"]
        facts += tests if len(tests) == 1 and tests[0] not in self.title.text() else []
        if len(runs) == 1 and (info := runs[0].info):
            facts += [f"{info.started:%Y-%m-%d %H:%M}", f"{info.duration:.1f} s"]
        self.about.setText("  ·  ".join(facts))
        self.badge.setVisible(any(run.simulated for run in runs) or self._store.simulated)

    def _refresh_page(self) -> None:
        page = self.tabs.currentWidget()
        if isinstance(page, Page) and self.library.outcomes:
            page.refresh()
            self._show_heading()

    def _tables(self) -> list[Table]:
        return [table for result in (self.result, *self._overlays()) if result for table in result.tables]

    def _overlays(self) -> list[Result]:
        return [self.comparing.overlay] if self.comparing.overlay else []


def _folder_for_figures(opened: Path) -> Path:
    """Beside the data, but not inside a run's own folder."""
    return opened if opened.is_dir() and not is_run(opened) else opened.parent


def _shared_findings(analyses: Sequence[Analysis]) -> list[Finding]:
    first, *others = (analysis.result.warnings for analysis in analyses)
    return [finding for finding in first if all(finding in warnings for warnings in others)]
