"""What the menus open."""

from PySide6.QtWidgets import QMenu


def menu(operator, title):
    return next(found for found in operator.window.findChildren(QMenu) if found.title() == title)


def test_what_was_opened_is_offered_after_a_restart(operator, runs):
    operator.window.open([runs])
    operator.wait(lambda: not operator.window.review.busy)
    operator.restart()
    operator.from_menu(menu(operator, "Open &recent"), f"fin tést && &&lt;b&&gt;  ({runs.parent.name})")
    operator.wait(lambda: not operator.window.review.busy)
    assert (operator.window.place, list(operator.window.review.library.paths)) == ("Review", [runs])
