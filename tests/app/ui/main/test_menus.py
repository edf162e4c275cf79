"""What the menus open."""

from PySide6.QtWidgets import QMenu

from flumebench.app.ui.main.manual import Manual


def menu(operator, title):
    return next(found for found in operator.window.findChildren(QMenu) if found.title() == title)


def test_what_was_opened_is_offered_after_a_restart(operator, runs):
    operator.window.open([runs])
    operator.wait(lambda: not operator.window.review.busy)
    operator.restart()
    operator.from_menu(menu(operator, "Open &recent"), f"fin tést && <b>  ({runs.parent.name})")
    operator.wait(lambda: not operator.window.review.busy)
    assert (operator.window.place, list(operator.window.review.library.paths)) == ("Review", [runs])


def test_the_manual_opens_at_the_first_test(operator):
    operator.from_menu(menu(operator, "&Help"), "&Manual")
    manual = operator.window.findChild(Manual)
    assert manual.page.toPlainText().startswith("A first test")
    operator.pick(manual.contents, 1)
    assert manual.page.toPlainText().startswith("Set up")
