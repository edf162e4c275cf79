"""The wavemaker's designer: a form, a preview, and the loop of try, learn and try again."""

from PySide6.QtWidgets import QWidget

from ....analysis.core.cure import Cure
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Value
from ....analysis.wavemaker.design import Design, design, design_series
from ....analysis.wavemaker.fields import (
    DESIGN_SETTINGS,
    FILE_SETTINGS,
    PEAK_SETTINGS,
    SEA_SETTINGS,
    SIZE_SETTINGS,
    TANK_SETTINGS,
)
from ....analysis.wavemaker.gains import GainPoint, Gains, read_gains, write_gains
from ....analysis.wavemaker.wave_file import write_motion
from ....analysis.waves import fields
from ...folders import data_folder
from ...ui.state.current_test import CurrentTest
from ...ui.widgets import files
from ...ui.widgets.builders import button, clear, column, holder, label, row, scrolling
from ...ui.widgets.cures import ProblemView
from ...ui.widgets.display_units import displayed
from ...ui.widgets.form import FieldForm
from ...ui.widgets.plot import PlotView
from ...ui.widgets.results import ResultView
from ...ui.widgets.side_window import SideWindow
from ...ui.widgets.tasks import TaskBar
from . import wavemaking
from .designer_memory import GAINS_FILE, keep_form, keep_gains, last_gains_file, put_aside, recall_form

GAINS_FILTER = "Gains (*.json)"


class WavemakerDialog(SideWindow):
    form: FieldForm

    def __init__(self, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent, 1240, 680)
        self.setWindowTitle("Wavemaker designer")
        self._test = test
        depth = test.session.settings.get("depth") if test.session else None
        self.values = recall_form().updated({"depth": depth} if depth else {})
        self.design: Design | None = None
        self.gains = Gains()
        self._tried: list[GainPoint] = []

        self.motion = PlotView("There is no wave to show.")
        self.spectrum = PlotView("There is no spectrum to show.")
        self.gain_plot = PlotView()
        self.results = ResultView()
        self.refusal, self.tasks = ProblemView(), TaskBar()
        self.refusal.chosen.connect(self._cure)
        self.file_words = label(look="heading")
        self.message = self.tasks.message
        self.save = button("Save wave file…", self._save, "primary")
        self.save_series = button("Save the series of 11…", self._save_series, tip="Spreads of 0 to 0.3 Hz.")
        self.try_it = button("Try on the simulator", self._try)
        self.learn_try = button("Learn from this try", self._learn_from_try)
        self.learn_runs = button(
            "Learn from runs…", self._learn_from_runs, tip="Choose a probe run, or a folder of them."
        )
        self.open_gains = button("Open gains…", self._open_gains)
        self.save_gains = button("Save gains…", self._save_gains)
        self.new_gains = button("New gains", self._new_gains, tip="The present ones are kept in a file.")
        self._forms = column()
        self._lay_out()
        self._build_form()
        self._preview()
        if path := last_gains_file():
            with self.message.catching():
                self.gains = read_gains(path)
                self._preview()
                if self.gains.points:
                    self.message.say(f"Using the gains in {path.name}.", "info")

    def _lay_out(self) -> None:
        kept = label("These settings and the gains are kept for next time.", "muted", wrap=True)
        left = scrolling(holder(column(label("Waves wanted", "heading"), self._forms, kept, None)))
        left.setFixedWidth(340)
        gains = self.open_gains, self.save_gains, self.new_gains
        learning = row(self.try_it, self.learn_try, self.learn_runs, None, *gains)
        self.motion.setMinimumHeight(160)
        self.results.setFixedWidth(290)
        plots = column((self.motion, 1), (row((self.spectrum, 1), (self.gain_plot, 1)), 1))
        right = column(self.refusal, (row((plots, 1), self.results), 1), learning, self.tasks)
        ending = row(None, self.file_words, self.save_series, self.save, button("Close", self.reject))
        self.lay_out(row(left, (right, 1), spacing=12), ending)

    def _build_form(self) -> None:
        """Only the settings of the chosen sea are shown."""
        sea = self.values.text("sea")
        shown = (fields.SEA, *PEAK_SETTINGS, *SEA_SETTINGS[sea], *TANK_SETTINGS, *FILE_SETTINGS)
        clear(self._forms)
        self.form = FieldForm(shown, self.values)
        self.form.edited.connect(self._edited)
        self._forms.addWidget(self.form)
        self.save_series.setVisible(sea == fields.THREE_COMPONENT)

    def _edited(self, name: str, value: Value | None) -> None:
        groups = [[field.name for field in group] for group in (PEAK_SETTINGS, SIZE_SETTINGS)]
        replaced = [other for group in groups if name in group and value is not None for other in group]
        self.values = self.values.updated({**dict.fromkeys(replaced), name: value})
        keep_form(self.values.given)
        if name == "sea":
            self._build_form()
            self.form.editors["sea"].setFocus()
        self.form.set_values(self.values)
        self.message.say("")
        self._preview()

    def _cure(self, cure: Cure) -> None:
        if cure.value:
            self._edited(cure.name, self.values.field(cure.name).parse(cure.value))
        else:
            self.form.ask_for(cure.name)

    def _preview(self) -> None:
        self.tasks.task.cancel()
        self.design, self._tried = None, []
        try:
            self.design = design(self.form.values(), self.gains)
            self.refusal.show_problem(None)
        except InputError as error:
            self.refusal.show_problem(error, DESIGN_SETTINGS)
        result = self.design.result.marked(self.gains.simulated) if self.design else None
        plots = {plot.name: plot for plot in result.plots} if result else {}
        self.motion.show_plot(plots.get("wedge-motion"))
        self.spectrum.show_plot(plots.get("target-spectrum"))
        self.gain_plot.show_plot(plots.get("gain-frequency"))
        self.gain_plot.setVisible("gain-frequency" in plots)
        self.results.show_result(result)
        for field in (*PEAK_SETTINGS, *SIZE_SETTINGS):  # an empty box shows what follows from the others
            if field.name in self.form.editors:
                follows = displayed(field).format(result.metrics[field.name], unit=False) if result else ""
                self.form.hint(field.name, follows)
        self.file_words.setText(f"The file is in {self.design.file_format}." if self.design else "")
        for action in (self.save, self.try_it):
            action.setEnabled(self.design is not None)
        for action in (self.save_gains, self.new_gains):
            action.setEnabled(bool(self.gains.points))
        self.learn_try.setEnabled(False)

    def _use(self, gains: Gains, news: str, look: str = "info") -> None:
        self.gains = gains
        self._preview()
        with self.message.catching():
            keep_gains(gains)
            self.message.say(news, look)

    def _replace_gains(self, gains: Gains, news: str) -> None:
        earlier = f" The earlier gains are in {put_aside(self.gains)}." if self.gains.points else ""
        self._use(gains, news + earlier)

    def _new_gains(self) -> None:
        with self.message.catching():
            self._replace_gains(Gains(), "No gain is in use now.")

    def _save(self) -> None:
        with self.message.catching():
            wave = design(self.form.values(), self.gains)  # a box may hold what was never accepted
            name = f"{self.values['sea']}-{wave.file_format.unit}-{wave.file_format.rate:g}Hz.txt"
            if path := files.ask_save(self, "Save the wave file", data_folder() / name, "Wave file (*.txt)"):
                write_motion(path, wave.wedge, wave.file_format)
                self.message.say(f"Saved {path}, in {wave.file_format}.", "info")

    def _save_series(self) -> None:
        with self.message.catching():
            given = {name: value for name, value in self.form.values().items() if name != "spread"}
            designs = design_series(given, self.gains)
            if folder := files.ask_folder(self, "Choose a folder for the series", data_folder()):
                paths, file_format = wavemaking.save_series(folder, designs), designs[0.0].file_format
                self.message.say(f"Saved {len(paths)} files in {folder}, in {file_format}.", "info")

    def _try(self) -> None:
        tried, depth = self.design, self.values.value("depth")
        assert tried

        def done(points: list[GainPoint]) -> None:
            self._tried = points
            self.learn_try.setEnabled(True)
            share = tried.achieved(Gains(points=tuple(points)))
            news = f"SIMULATED: the probes saw {share:.1%} of the height wanted."
            self.message.say(news, "info" if abs(share - 1) <= 0.05 else "warning")

        self.tasks.start("Simulating", lambda _: wavemaking.simulated_try(tried, depth), done)

    def _learn_from_try(self) -> None:
        with self.message.catching():
            self._use(
                self.gains.with_points(self._tried, simulated=True), "The stroke is corrected. Try again."
            )

    def _learn_from_runs(self) -> None:
        start = self._test.logbook.folder if self._test.logbook else data_folder()
        folder, gains = files.ask_folder(self, "Choose a run, or a folder of runs", start), self.gains

        def done(outcome: tuple[Gains, list[str]]) -> None:
            learned, left_out = outcome
            news = " ".join(["The stroke is corrected, and the gains are kept.", *left_out[:3]])
            self._use(learned, news, "warning" if left_out else "info")

        if folder:
            self.tasks.start("Learning", lambda _: wavemaking.learn(gains, [folder]), done)

    def _open_gains(self) -> None:
        if path := files.ask_open(self, "Open gains", data_folder(), GAINS_FILTER):
            with self.message.catching():
                self._replace_gains(read_gains(path), f"Using the gains in {path.name}.")

    def _save_gains(self) -> None:
        name = f"simulated-{GAINS_FILE}" if self.gains.simulated else GAINS_FILE
        if path := files.ask_save(self, "Save gains", data_folder() / name, GAINS_FILTER):
            with self.message.catching():
                write_gains(path, self.gains)
                self.message.say(f"Saved {path}.", "info")
