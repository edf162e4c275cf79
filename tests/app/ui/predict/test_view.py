import numpy as np
import pytest
from PySide6.QtCore import Qt

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.models.catalog import MODELS
from flumebench.app.rig import load_rig
from flumebench.app.ui.predict import inputs
from flumebench.app.ui.predict.view import PredictView
from flumebench.app.ui.widgets import files


class Operator:
    def __init__(self, qtbot):
        self.bot, self.view = qtbot, PredictView()
        qtbot.addWidget(self.view)
        self.view.resize(1366, 680)
        self.view.show()

    def wait(self):
        view = self.view
        self.bot.waitUntil(
            lambda: not (view.work.busy or view.planning.busy or view.inputs.loading.busy), timeout=60_000
        )

    def choose(self, box, data):
        wanted = box.findData(data)
        assert wanted >= 0
        box.showPopup()
        box.view().setCurrentIndex(box.model().index(wanted, 0))
        self.bot.keyClick(box.view(), Qt.Key.Key_Return)
        self.bot.waitUntil(lambda: box.currentData() == data)
        self.wait()

    def model(self, name):
        self.choose(self.view.models, name)

    def type(self, box, text):
        box = self.view.inputs.form.editors[box] if isinstance(box, str) else box
        box.selectAll()
        self.bot.keyClick(box, Qt.Key.Key_Delete)
        self.bot.keyClicks(box, text)
        self.bot.keyClick(box, Qt.Key.Key_Return)
        self.wait()

    def click(self, button):
        self.bot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def export(self, title):
        next(each for each in self.view.export_menu.actions() if each.text().startswith(title)).trigger()

    @property
    def results(self):
        return dict(self.view.results.metrics.rows)


@pytest.fixture
def operator(qtbot):
    made = Operator(qtbot)
    yield made
    made.view.work.task.cancel()


def test_every_model_opens_with_a_result_a_plot_and_its_assumptions(operator):
    for name, model in MODELS.items():
        operator.model(name)
        assert model.metrics[0].label in operator.results
        assert operator.view.outputs.plots.view.plot is not None
        assert model.assumptions[0] in operator.view.outputs.assumptions.text()


def test_an_edit_recomputes_and_an_impossible_one_clears_the_results(operator):
    operator.model("crank-foil")
    operator.type("flow_speed", "300 cm/s")
    assert operator.results["Frequency"] == "2.75 Hz"
    operator.type("ground", "560")
    assert operator.view.problem.message.text().startswith("Ground link: the linkage cannot turn")
    assert not operator.view.work.message.text()
    operator.click(operator.view.problem.buttons[0])
    assert operator.view.inputs.form.editors["ground"].selectedText() == "560"
    assert not operator.results and not operator.view.export.isEnabled()
    operator.type("ground", "")
    assert operator.view.inputs.form.editors["ground"].text() == "428"
    assert operator.results["Frequency"] == "2.75 Hz"


def test_a_refused_value_leaves_no_old_result_on_show(operator):
    operator.model("rotor")
    operator.type("rod_mass", "-1")
    assert "Rod mass" in operator.view.inputs.form.message.text()
    assert not operator.results
    operator.type("rod_mass", "2")
    assert "Weight" in operator.results


def test_a_preset_fills_the_form(operator):
    operator.model("ribbon-fin")
    operator.choose(operator.view.inputs.presets, "fin-8in")
    assert operator.view.inputs.form.editors["height"].text() == "0.2032"


def test_a_sweep_becomes_a_map(operator, monkeypatch, tmp_path):
    view = operator.view
    operator.model("scaling")
    operator.choose(view.sweep.choice, "scale")
    operator.type(view.sweep.stop, "4")
    assert view.outputs.plots.view.plot.series[0].y[[0, -1]] == pytest.approx([11, 11 * 128])
    operator.choose(view.second.choice, "power")
    assert "625 cases" in view.work.message.text() and not operator.results
    operator.click(view.go)
    assert view.outputs.map.isVisible()
    assert view.outputs.map.image.image[-1, -1] == pytest.approx(16.5 * 128)
    assert "2112 W" in view.outputs.map.readout.text()
    monkeypatch.setattr(files, "ask_save", lambda *_: tmp_path / "map.png")
    operator.export("Picture")
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_a_slow_map_shows_progress_and_can_be_cancelled(operator, qtbot):
    view = operator.view
    operator.choose(view.sweep.choice, "reduced_frequency")
    operator.choose(view.second.choice, "plunge")
    with qtbot.waitSignal(view.work.task.progressed, timeout=60_000) as progressed:
        qtbot.mouseClick(view.go, Qt.MouseButton.LeftButton)
    assert progressed.args == [pytest.approx(1 / 81)]
    qtbot.mouseClick(view.work.cancel, Qt.MouseButton.LeftButton)
    assert not view.work.busy and view.prediction is None


@pytest.mark.parametrize(
    ("model", "title", "start"),
    [
        ("crank-foil", "Cam profile", "\ufeffCam angle (°)".encode()),
        ("ribbon-fin", "Cutting pattern", b"<?xml"),
        ("rotor", "Results", b"kind,name,value"),
    ],
)
def test_export(operator, monkeypatch, tmp_path, model, title, start):
    monkeypatch.setattr(
        files, "ask_save", lambda parent, title, suggested, filters: tmp_path / suggested.name
    )
    operator.model(model)
    operator.export(title)
    (saved,) = tmp_path.iterdir()
    assert saved.read_bytes().startswith(start)


def test_a_plan_is_seeded_handed_over_and_saved(operator, qtbot, monkeypatch, tmp_path):
    monkeypatch.setattr(files, "ask_save", lambda *_: tmp_path / "plan.csv")
    operator.type("steps", "24")
    operator.click(operator.view.seed)
    with qtbot.waitSignal(operator.view.plan_seeded) as seeded:
        operator.click(operator.view.use_plan)
    assert seeded.args[0].startswith("flow_speed (m/s),brake_torque (N*m),duration (s),repeats\n0.4064,")
    operator.click(operator.view.save_plan)
    assert (tmp_path / "plan.csv").read_text(encoding="utf-8") == seeded.args[0]


def test_a_sea_from_a_file_replaces_the_typed_one(operator, monkeypatch, tmp_path):
    path = tmp_path / "buoy.txt"
    path.write_text("#YY MM DD hh mm WVHT DPD\n2019 08 01 00 00 2.00 8.00\n", encoding="utf-8")
    monkeypatch.setattr(files, "ask_open", lambda *_: path)
    operator.model("site")
    picker = operator.view.inputs.pickers["sea_file"]
    operator.click(picker.choose)
    assert operator.results["Rotor radius"] == "0.5 m"
    assert not operator.view.inputs.form.editors["hm0"].isEnabled()
    operator.click(picker.clear)
    assert operator.results["Rotor radius"] == "0.3344 m"


def test_a_run_from_disk_is_scaled_up(operator, run, monkeypatch, tmp_path):
    operator.model("scaling")
    panel = operator.view.inputs
    monkeypatch.setattr(files, "ask_folder", lambda *_: tmp_path)
    operator.click(panel.run_picker.choose)
    assert "not a recorded run" in panel.loading.message.text()
    monkeypatch.setattr(files, "ask_folder", lambda *_: run)
    operator.click(panel.run_picker.choose)
    full, measured = (each.result.metrics["power"] for each in (operator.view.prediction, panel.measured))
    assert full.value == pytest.approx(measured.value * 10**3.5)
    assert operator.view.outputs.table.isVisible()


def test_a_sweep_is_scaled_up_at_its_peak(operator, monkeypatch, tmp_path):
    time = np.arange(0, 120, 0.02)
    torque = 10 * time / 120 * 0.95
    speed = 3 * (1 - torque / 10)  # so the peak is 7.5 W, at 5 N·m and 1.5 rad/s; the mean is 5.2 W
    signals = {"torque": Signal(time, torque), "speed": Signal(time, speed)}
    reduction = load_rig("prony-brake").reduction
    run = Run("sweep", Settings(reduction.settings, {"flow_speed": 1}), signals)
    monkeypatch.setattr(inputs, "measured_run", lambda _: Reduced(run, reduction(run)))
    monkeypatch.setattr(files, "ask_folder", lambda *_: tmp_path)
    operator.model("scaling")
    operator.click(operator.view.inputs.run_picker.choose)
    full = {name: metric.value for name, metric in operator.view.prediction.result.metrics.items()}
    assert full["power"] == pytest.approx(7.5 * 10**3.5, rel=0.01)
    assert (full["torque"], full["shaft_speed"]) == pytest.approx((5e4, 1.5 / 10**0.5), rel=0.02)

    (offer,) = [button for note in operator.view.results.notes.problems for button in note.buttons]
    assert offer.text() == "Give the length…"
    operator.click(offer)
    assert operator.view.focusWidget() is operator.view.inputs.form.editors["length"]
