import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

from flumebench.analysis.storage.folder import find_runs
from flumebench.app.rigs.weight_lift import EXAMPLES
from flumebench.app.ui.widgets import files

LIFTS_ONLY = "Lift procedure, in a tank that is ready"


def go_to(operator, step, **answers):
    """Accept each proposal, and go on from each loop, until `step`."""
    while operator.step != step:
        current = operator.test.logbook.step
        if current.kind == "repeat":
            operator.click(operator.checklist.other)
        else:
            operator.finish_step(answers.get(getattr(current, "setting", "")))


def choose_row(panel, row):
    spot = panel.table.visualRect(panel.table.model().index(row, 0)).center()
    QTest.mouseClick(panel.table.viewport(), Qt.MouseButton.LeftButton, pos=spot)


def from_menu(panel, text):
    menu = panel.tables.menu()
    menu.popup(panel.tables.mapToGlobal(panel.tables.rect().center()))
    action = next(each for each in menu.actions() if each.text().startswith(text))
    QTest.mouseClick(menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(action).center())


def outcomes(panel):
    return [row[-1] for row in panel.table.rows]


def test_the_tank_procedure_gives_a_result_on_the_simulator(operator):
    operator.start("weight-lift")
    go_to(operator, "heavier", wavelength="5.5 ft", mass="500")
    operator.press()
    assert operator.checklist.entry.text() == "600"
    go_to(operator, "longer")
    lifted, _ = operator.saved_runs(2)
    panel = operator.window.testing.panel
    assert lifted.run.simulated and lifted.verdict == "good"
    assert operator.test.saved.summary.metrics["peak_power"].value == pytest.approx(0.44, rel=0.05)
    assert outcomes(panel) == ["lifted", "stalled"]
    assert "1.829 m long, from 100 g" in panel.next.text()
    go_to(operator, None)
    assert operator.session.settings.value("amplitude") == 0


def test_lifts_are_timed_on_the_space_bar_with_no_instruments(operator):
    operator.start("weight-lift", procedure=LIFTS_ONLY, by_hand=True)
    go_to(operator, "stopwatch", depth="1.016", amplitude="39")
    panel, checklist = operator.window.testing.panel, operator.checklist
    operator.key(Qt.Key.Key_Space)
    operator.wait(lambda: checklist.status.text() not in ("", "0.0 s", "0.1 s"))
    operator.key(Qt.Key.Key_Space)
    timed = float(checklist.entry.text())
    operator.key(Qt.Key.Key_Space)
    (first,) = operator.saved_runs(1)
    assert first.result.metrics["power"].value == pytest.approx(0.1 * 9.80665 * 0.3048 / timed)
    assert not first.run.simulated
    assert timed > 1.5 or "Lift 100 g again" in panel.next.text()  # no rotor lifts a foot in a moment

    operator.click(panel.discard)
    operator.wait(lambda: outcomes(panel) == ["reflections, discard"])
    for time in ("3.0", "4.0", "3.1"):
        operator.type(panel.time, time)
    operator.saved_runs(4)
    assert outcomes(panel)[2] == "outlier" and "once more" in panel.next.text()
    operator.type(panel.time, "0")
    assert "above zero" in panel.message.text()
    operator.type(panel.time, "3.05")
    operator.saved_runs(5)
    assert "Next: 200 g" in panel.next.text()

    go_to(operator, "heavier")
    operator.press()
    go_to(operator, "stopwatch")
    operator.click(panel.stalled)
    operator.saved_runs(6)
    assert outcomes(panel)[-1] == "stalled" and "stalled with 200 g" in panel.next.text()
    panel.table.scrollToTop()
    choose_row(panel, 0)
    operator.click(panel.restore)
    operator.wait(lambda: outcomes(panel)[0] != "reflections, discard")
    assert len(find_runs(operator.test.logbook.folder)) == 6

    go_to(operator, "longer")
    operator.press()
    go_to(operator, "mass", amplitude="41")
    assert operator.session.settings.value("wavelength") == pytest.approx(4.5 * 0.3048)
    assert checklist.entry.text() == "100"


def test_an_outlier_and_a_mistyped_time_are_not_good_in_review(operator):
    operator.start("weight-lift", procedure=LIFTS_ONLY, by_hand=True)
    go_to(operator, "stopwatch", depth="1.016", amplitude="39")
    panel = operator.window.testing.panel
    for time in ("3.0", "4.0", "3.1", "3.05", "0.33"):
        operator.type(panel.time, time)
    operator.saved_runs(5)
    assert outcomes(panel) == ["lifted", "outlier", "lifted", "lifted", "to repeat"]
    assert [float(row[3].partition(" ")[0]) for row in panel.table.rows] == [3.0, 4.0, 3.1, 3.05, 0.33]
    assert "turns a wave" in panel.verdict.text()

    operator.go("Review")
    review = operator.window.review
    operator.wait(lambda: not review.busy and len(review.library.analyses) == 5)
    assert [run.verdict for run in review.library.analyses] == ["good", "doubtful", "good", "good", "repeat"]
    assert review.result.metrics["peak_power"].value == pytest.approx(
        0.1 * 9.80665 * 0.3048 / 3.05, rel=0.005
    )


def test_trials_and_amplitudes_are_pasted_and_imported(operator, monkeypatch):
    operator.start("weight-lift", procedure="No checklist", by_hand=True)
    panel = operator.window.testing.panel
    QGuiApplication.clipboard().setText(
        "Wavelength (ft)\tMass (g)\tTime (s)\n5.5\t499.43\t3.38\n6\t400\t0\n6\t400\t3.4"
    )
    from_menu(panel, "Paste")
    assert "added: 2" in panel.message.text() and "Row 2" in panel.message.text()
    operator.saved_runs(2)

    monkeypatch.setattr(files, "ask_open", lambda *_: EXAMPLES / "rotor_waves.csv")
    from_menu(panel, "Import")
    assert "no usable times" in panel.message.text()
    from_menu(panel, "Use the tank's")
    operator.wait(lambda: "peak_efficiency" in operator.test.saved.summary.metrics)
    assert round(operator.test.saved.summary.metrics["peak_efficiency"].value, 3) == 0.069

    monkeypatch.setattr(files, "ask_open", lambda *_: EXAMPLES / "rotor_multi_frequency.csv")
    from_menu(panel, "Import")
    operator.saved_runs(12)
    assert {"power-wavelength", "efficiency-pitch_ratio", "power-spread"} <= set(panel.choosers[0].plots)


@pytest.mark.parametrize(
    ("place", "plot", "peak"), [(0, "efficiency-pitch_ratio", 0.4418), (1, "power-spread", 0.0575)]
)
def test_the_published_tables_open_from_the_first_screen(operator, place, plot, peak):
    operator.click(operator.window.setup.cards["weight-lift"].examples[place])
    review = operator.window.review
    operator.wait(lambda: not review.busy and review.result)
    assert review.result.metrics["peak_power"].value == pytest.approx(peak, rel=0.005)
    assert plot in review.curves.plots
