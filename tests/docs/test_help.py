"""The manual as it opens from Help, with real clicks."""

import pytest
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMenu

from flumebench.app.ui.main.manual import Manual
from support.manual import DOCS, links


@pytest.fixture
def manual(operator):
    help_menu = next(menu for menu in operator.window.findChildren(QMenu) if menu.title() == "&Help")
    operator.from_menu(help_menu, "&Manual")
    return operator.window.findChild(Manual)


def turn_to(operator, manual, name):
    operator.pick(manual.contents, manual.contents.row(manual.items[name]))
    QApplication.processEvents()


def place_of(page, words):
    """Where some words begin in the part of the page that is on show."""
    cursor = page.document().find(words, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart() + 1, QTextCursor.MoveMode.MoveAnchor)
    return cursor, page.cursorRect(cursor).center()


def click_link(page, words):
    page.setTextCursor(place_of(page, words)[0])
    page.ensureCursorVisible()
    QTest.mouseClick(page.viewport(), Qt.MouseButton.LeftButton, pos=place_of(page, words)[1] + QPoint(2, 0))
    QApplication.processEvents()


def test_a_link_goes_to_its_heading_and_back_returns(operator, manual):
    page = manual.page
    assert page.toPlainText().startswith("A first test") and not manual.back.isEnabled()
    turn_to(operator, manual, "arduino")
    click_link(page, "serial-lines")
    assert manual.contents.currentItem().text() == "Instruments"
    assert page.verticalScrollBar().value() > 0
    assert 0 <= place_of(page, "Lines of numbers")[1].y() < 60
    operator.click(manual.back)
    assert (manual.contents.currentItem().text(), page.toPlainText()[:7]) == ("Arduino", "Arduino")


def test_every_page_shows_its_pictures_within_its_width(operator, manual):
    manual.resize(960, 480)
    for name, item in manual.items.items():
        turn_to(operator, manual, name)
        assert manual.page.toPlainText().startswith(item.text())
        assert manual.page.horizontalScrollBar().maximum() == 0, name
        for link in links(DOCS / f"{name}.md"):
            if link.endswith(".png"):
                picture = manual.page.document().resource(
                    QTextDocument.ResourceType.ImageResource, QUrl(link)
                )
                assert 400 < picture.deviceIndependentSize().width() < manual.page.viewport().width()
