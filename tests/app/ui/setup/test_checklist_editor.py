"""Reading and editing a checklist, with real clicks and keys."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

from flumebench.app.operation.checklist.editing import ChecklistDraft
from flumebench.app.operation.checklist.procedure import KINDS, read_procedure
from flumebench.app.rig import load_rigs
from flumebench.app.ui.setup.checklist_editor.step_fields import boxes_for
from support.setup import answer, focused

SHIPPED = [(rig, path) for rig in load_rigs()[0] for path in rig.procedures]


def test_an_edited_checklist_is_kept_listed_and_followed(operator, monkeypatch, tmp_path):
    choice = operator.window.setup.procedure
    shipped, text = choice.procedure, choice.procedure.read_text(encoding="utf-8")
    assert "Timed over 7.620 ± 0.030 m" in choice.page.toPlainText()
    operator.click(choice.edit)
    editor = focused(operator, choice.editor)
    operator.pick(editor.steps, 6)
    operator.type(editor.form.editors["distance"], "2 m")
    operator.pick(editor.steps, 7)
    operator.type(editor.form.editors["duration"], "20")
    operator.pick(editor.steps, 9)
    for _ in range(5):
        operator.click(editor.up)
    assert "must come after the step that it goes back to" in editor.message.text()
    for _ in range(3):
        operator.click(editor.undo)

    operator.pick(editor.steps, 0)
    operator.from_menu(editor.add.menu(), "A value to set or measure")
    focused(operator, editor)
    operator.type(editor.title, "Note the <b>depth</b>")
    operator.type(editor.form.editors["min"], "lots")
    assert "'lots' is not a number" in editor.message.text() and editor.message.text().startswith("At least")
    operator.type(editor.form.editors["unit"], "mm")
    operator.click(editor.up)
    (tmp_path / "notes.png").write_text("not a picture", encoding="utf-8")
    answer(monkeypatch, "ask_open", tmp_path / "notes.png")
    operator.click(editor.attach)
    assert "not a picture" in editor.message.text()
    QImage(40, 30, QImage.Format.Format_RGB32).save(str(tmp_path / "the gauge.png"))
    answer(monkeypatch, "ask_open", tmp_path / "the gauge.png")
    operator.click(editor.attach)
    (tmp_path / "the gauge.png").unlink()
    editor.text.setFocus()
    QTest.keyClicks(editor.text, "At the inlet.")
    operator.pick(editor.steps, 1)
    operator.click(editor.remove)
    operator.type(editor.name, "Our flume")
    operator.click(editor.finish)

    operator.restart()
    choice = operator.window.setup.procedure
    assert (choice.procedures.currentText(), shipped.read_text(encoding="utf-8")) == ("Our flume", text)
    page = choice.page.toPlainText()
    assert page.startswith("1. Note the <b>depth</b>") and "Install the rig" not in page
    assert "Timed over 2.000 ± 0.030 m" in page and "Records for 20 s" in page
    assert "10. Raise the flow" in page
    operator.start("prony-brake")
    checklist = operator.checklist
    assert (checklist.text.text(), checklist.photo.pixmap().isNull()) == ("At the inlet.", False)
    QTest.keyClicks(operator.window.focusWidget(), "2 ft")  # the first step's box has the focus
    operator.key(Qt.Key.Key_Return)
    assert operator.test.logbook.state.answers[0].text == "609.6 mm"


@pytest.mark.parametrize(("rig", "path"), SHIPPED, ids=lambda each: each.name)
def test_any_step_can_be_added_and_shown_and_the_rest_stay_as_they_were(rig, path):
    draft = ChecklistDraft(rig, path)
    for kind in KINDS:
        draft.add(1, kind)
    for step in draft.procedure.steps:
        assert boxes_for(step, draft.procedure, rig)
    for _ in KINDS:
        draft.remove(1)
    saved, shipped = read_procedure(draft.procedure.path, rig), read_procedure(path, rig)
    assert (saved.steps, saved.simulation) == (shipped.steps, shipped.simulation)
