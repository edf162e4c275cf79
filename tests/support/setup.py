"""Working the bench editor and the calibration windows."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from flumebench.app.ui.widgets import files


def open_editor(operator, rig="prony-brake", bench_file=None):
    setup = operator.window.setup
    operator.click(setup.cards[rig].choose)
    if bench_file:
        setup.instruments.use(bench_file)
    operator.click(setup.instruments.edit if bench_file else setup.instruments.new)
    return focused(operator, setup.editor)


def focused(operator, window):
    window.activateWindow()
    operator.wait(window.isActiveWindow)
    return window


def go_to(editor, page):
    bar = editor.tabs.tabBar()
    QTest.mouseClick(bar, Qt.MouseButton.LeftButton, pos=bar.tabRect(editor.tabs.indexOf(page)).center())
    return page


def fill_in(operator, form, **values):
    for key, text in values.items():
        box = form.editors[key]
        operator.type(box.lineEdit() if isinstance(box, QComboBox) else box, str(text))


def describe(operator, page, name, driver, **options):
    """Fill in the instrument on show."""
    operator.type(page.name, name)
    operator.choose(page.driver, driver)
    fill_in(operator, page.form, **options)


def type_rows(sheet, rows):
    """Into the empty row at the end. An empty text leaves its cell alone."""
    for cells in rows:
        row = sheet.rowCount() - 1
        for column, text in enumerate(map(str, cells)):
            if text:
                spot = sheet.visualRect(sheet.model().index(row, column)).center()
                QTest.mouseClick(sheet.viewport(), Qt.MouseButton.LeftButton, pos=spot)
                QTest.keyClicks(sheet, text[0])
                QTest.keyClicks(QApplication.focusWidget(), text[1:])
                QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Return)
                QApplication.processEvents()


def take_point(operator, wizard, known):
    count = len(wizard.points.sheet.rows())
    operator.type(wizard.point_entry.entry, str(known))
    operator.wait(lambda: len(wizard.points.sheet.rows()) > count or wizard.point_entry.message.text())
    assert not wizard.point_entry.message.text()


def answer(monkeypatch, dialog, path):
    monkeypatch.setattr(files, dialog, lambda *_: path)
