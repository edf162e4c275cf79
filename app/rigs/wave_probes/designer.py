"""The wavemaker's designer: a form, a preview, and the loop of try, learn and try again."""

from PySide6.QtWidgets import QWidget

from ....analysis.core.fields import Value
from ....analysis.core.settings import Settings
from ....analysis.wavemaker.design import Design, design, design_series
from ....analysis.wavemaker.fields import DESIGN_SETTINGS, SEA_SETTINGS, TANK_SETTINGS
from ....analysis.wavemaker.gains import GainPoint, Gains, read_gains, write_gains
from ....analysis.wavemaker.wave_file import write_motion
from ....analysis.waves import fields
from ...folders import data_folder
from ...ui.state.current_test import CurrentTest
from ...ui.widgets import files
from ...ui.widgets.builders import Message, button, clear, column, holder, label, row, scrolling
from ...ui.widgets.form import FieldForm
from ...ui.widgets.plot import PlotView
from ...ui.widgets.results import ResultView
from ...ui.widgets.side_window import SideWindow
from ...ui.widgets.tasks import TaskBar
from . import wavemaking

FIRST = {"frequency": 0.95, "amplitude": 0.03, "hm0": 0.05}
GAINS_FILE = "wavemaker-gains.json"  # in the data folder; opened with the dialog
GAINS_FILTER = "Gains (*.json)"
EITHER = {"frequency": "wavelength", "wavelength": "frequency"}


class WavemakerDialog(SideWindow):
    form: FieldForm

    def __init__(self, test: CurrentTest, parent: QWidget) -> None:
        super().__init__(parent, 1120, 660)
        self.setWindowTitle("Wavemaker designer")
        self._test = test
        depth = test.session.settings.get("depth") if test.session else None
        self.values = dict(Settings(DESIGN_SETTINGS, FIRST).updated({"depth": depth}))
        self.design: Design | None = None
        self.gains = Gains()
        self._tried: list[GainPoint] = []

        self.motion = PlotView("There is no wave to show.")
        self.gain_plot = PlotView("No gain (wave amplitude over wedge amplitude) has been learned yet.")
        self.results = ResultView()
        self.refusal, self.tasks = Message(), TaskBar()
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
        self.new_gains = button("New gains", lambda: self._use(Gains()))
        self._forms = column()
        self._lay_out()
        self._build_form()
        self._preview()
        if (usual := data_folder() / GAINS_FILE).exists():
            with self.message.catching():
                self._use(read_gains(usual), f"Using the gains in {usual}.")

    def _lay_out(self) -> None:
        left = scrolling(holder(column(label("Waves wanted", "heading"), self._forms, None)))
        left.setFixedWidth(340)
        learning = row(self.try_it, self.learn_try, self.learn_runs, None)
        self.motion.setMinimumHeight(160)
        lower = row((self.results, 1), (self.gain_plot, 1))
        right = column(self.refusal, (self.motion, 4), (lower, 5), learning, self.tasks)
        gains = self.open_gains, self.save_gains, self.new_gains
        ending = row(*gains, None, self.save_series, self.save, button("Close", self.reject))
        self.lay_out(row(left, (right, 1), spacing=12), ending)

    def _build_form(self) -> None:
        """Only the settings of the chosen sea are shown."""
        sea = str(self.values["sea"])
        shown = (fields.SEA, fields.FREQUENCY, fields.WAVELENGTH, *SEA_SETTINGS[sea], *TANK_SETTINGS)
        clear(self._forms)
        self.form = FieldForm(shown, self.values)
        self.form.edited.connect(self._edited)
        self._forms.addWidget(self.form)
        self.save_series.setVisible(sea == fields.THREE_COMPONENT)

    def _edited(self, name: str, value: Value | None) -> None:
        if value is None:
            self.values.pop(name, None)
        else:
            self.values[name] = value
            self.values.pop(EITHER.get(name, ""), None)
        if name == "sea":
            self._build_form()
            self.form.editors["sea"].setFocus()
        self.form.set_values(self.values)
        self.message.say("")
        self._preview()

    def _preview(self) -> None:
        self.tasks.task.cancel()
        self.design, self._tried = None, []
        with self.refusal.catching():
            self.design = design(self.form.values(), self.gains)
        plots = [*(self.design.result.marked(self.gains.simulated).plots if self.design else ()), None, None]
        self.motion.show_plot(plots[0])
        self.gain_plot.show_plot(plots[1])
        self.results.show_result(self.design.result if self.design else None)
        for each in (self.save, self.try_it):
            each.setEnabled(self.design is not None)
        for each in (self.save_gains, self.new_gains):
            each.setEnabled(bool(self.gains.points))
        self.learn_try.setEnabled(False)

    def _use(self, gains: Gains, news: str = "", look: str = "info") -> None:
        self.gains = gains
        self._preview()
        self.message.say(news, look)

    def _save(self) -> None:
        with self.message.catching():
            wedge = design(self.form.values(), self.gains).wedge  # a box may hold what was never accepted
            suggested = data_folder() / f"{self.values['sea']}.txt"
            if path := files.ask_save(self, "Save the wave file", suggested, "Wave file (*.txt)"):
                write_motion(path, wedge)
                self.message.say(f"Saved {path}.", "info")

    def _save_series(self) -> None:
        with self.message.catching():
            given = {name: value for name, value in self.form.values().items() if name != "spread"}
            designs = design_series(given, self.gains)
            if folder := files.ask_folder(self, "Choose a folder for the series", data_folder()):
                self.message.say(
                    f"Saved {len(wavemaking.save_series(folder, designs))} files in {folder}.", "info"
                )

    def _try(self) -> None:
        tried, depth = self.design, Settings(DESIGN_SETTINGS, self.values).value("depth")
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
            news = " ".join(["The stroke is corrected. Save the gains to keep them.", *left_out[:3]])
            self._use(learned, news, "warning" if left_out else "info")

        if folder:
            self.tasks.start("Learning", lambda _: wavemaking.learn(gains, [folder]), done)

    def _open_gains(self) -> None:
        if path := files.ask_open(self, "Open gains", data_folder(), GAINS_FILTER):
            with self.message.catching():
                self._use(read_gains(path), f"Using the gains in {path}.")

    def _save_gains(self) -> None:
        name = f"simulated-{GAINS_FILE}" if self.gains.simulated else GAINS_FILE
        if path := files.ask_save(self, "Save gains", data_folder() / name, GAINS_FILTER):
            with self.message.catching():
                write_gains(path, self.gains)
                self.message.say(f"Saved {path}.", "info")
