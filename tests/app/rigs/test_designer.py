"""The wavemaker's designer, by clicks and keys."""

import numpy as np
import pytest
from PySide6.QtWidgets import QPushButton

from flumebench.analysis.wavemaker.gains import read_gains
from flumebench.app.folders import data_folder
from flumebench.app.ui.widgets import files
from support.designer import open_designer, true_gain


def close(operator, dialog):
    operator.click(next(button for button in dialog.findChildren(QPushButton) if button.text() == "Close"))


def test_a_period_and_height_are_written_in_the_unit_and_rate_on_show(operator, monkeypatch, tmp_path):
    dialog = open_designer(operator)
    boxes = dialog.form.editors
    assert dialog.file_words.text() == "The file is in inches, 100 rows a second."
    operator.type(boxes["period"], "1.25")
    operator.type(boxes["height"], "50")
    assert (boxes["frequency"].text(), boxes["frequency"].placeholderText()) == ("", "0.8")
    operator.choose(boxes["file_unit"], "mm")
    operator.type(boxes["file_rate"], "40")
    monkeypatch.setattr(files, "ask_save", lambda parent, title, suggested, _: tmp_path / suggested.name)
    operator.click(dialog.save)
    assert "millimetres, 40 rows a second" in dialog.message.text()
    wedge = np.loadtxt(tmp_path / "regular-mm-40Hz.txt")[:, 0]
    assert wedge.max() == pytest.approx(25, rel=0.005)
    assert wedge[800:850] == pytest.approx(wedge[850:900], abs=0.01)

    operator.choose(boxes["sea"], "three-component")
    operator.choose(dialog.form.editors["sea"], "bretschneider")
    (spectrum,) = dialog.spectrum.plot.series
    assert 4 * np.sqrt(np.trapezoid(spectrum.y, spectrum.x)) == pytest.approx(0.05, rel=0.01)
    assert spectrum.x[spectrum.y.argmax()] == pytest.approx(0.8, abs=0.01)


def test_limits_and_gains_outlast_the_window(operator):
    dialog = open_designer(operator)
    operator.type(dialog.form.editors["stroke_limit"], "40")
    operator.click(dialog.try_it)
    operator.click(dialog.learn_try)
    learned = dialog.gains
    close(operator, dialog)
    operator.restart()

    dialog = open_designer(operator)
    assert dialog.form.editors["stroke_limit"].text() == "40"
    assert learned.points and dialog.gains == learned
    assert "the stroke limit allows ±40 mm" in dialog.refusal.message.text()
    operator.click(dialog.refusal.buttons[0])
    assert 0.038 < np.abs(dialog.design.wedge).max() <= 0.04

    operator.click(dialog.new_gains)
    assert read_gains(data_folder() / "wavemaker-gains-earlier.json") == learned
    close(operator, dialog)
    assert not open_designer(operator).gains.points


def test_design_try_learn_and_save(operator, monkeypatch, tmp_path):
    dialog = open_designer(operator)
    operator.type(dialog.form.editors["wavelength"], "5 ft")
    assert dialog.form.editors["frequency"].text() == ""
    operator.type(dialog.form.editors["amplitude"], "150")
    assert "would break" in dialog.refusal.message.text()
    assert not dialog.save.isEnabled()

    operator.type(dialog.form.editors["amplitude"], "40")
    shares = []
    for _ in range(2):
        operator.click(dialog.try_it)
        operator.wait(dialog.learn_try.isEnabled)
        shares.append(float(dialog.message.text().split("saw ")[1].split("%")[0]))
        operator.click(dialog.learn_try)
    assert shares == pytest.approx([100 * true_gain(1.012), 100], abs=2)

    monkeypatch.setattr(
        files, "ask_save", lambda parent, title, suggested, filters: tmp_path / suggested.name
    )
    operator.click(dialog.save)
    operator.click(dialog.save_gains)
    stroke = np.loadtxt(tmp_path / "regular-in-100Hz.txt")[:, 0].max() * 0.0254
    assert stroke == pytest.approx(0.04 / true_gain(1.012), rel=0.02)
    assert read_gains(tmp_path / "simulated-wavemaker-gains.json") == dialog.gains

    operator.click(dialog.new_gains)
    operator.choose(dialog.form.editors["sea"], "three-component")
    monkeypatch.setattr(files, "ask_folder", lambda *_: tmp_path / "series")
    operator.click(dialog.save_series)
    assert len(list((tmp_path / "series").iterdir())) == 11
