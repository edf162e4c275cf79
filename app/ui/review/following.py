"""Keeping Review on the test under way."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ....analysis.storage.folder import find_runs
from ..state.current_test import CurrentTest
from .library import Library


class Follower(QObject):
    """A new test takes the place of whatever is open. What the operator opens after that stays open."""

    changed = Signal()

    def __init__(self, library: Library, test: CurrentTest) -> None:
        super().__init__(library)
        self.folder: Path | None = None  # of the latest test, which may have ended
        self.waiting = False  # for that folder to have a run, or for Review to come on show
        self._library, self._test = library, test
        test.started.connect(self._take_test)
        self._take_test()

    def follow(self) -> None:
        """Go back to the test."""
        self.waiting = self.folder is not None
        self.catch_up()

    def catch_up(self) -> None:
        """Open the test if it is due, and otherwise take in what is new in the folders that are open."""
        folder, library = self.folder, self._library
        if not (self.waiting and folder) or library.paths == [folder]:
            self.waiting = False
            library.catch_up()
        elif folder.is_dir() and find_runs(folder):
            self.waiting = False
            library.open(lambda _: [folder])
        else:
            library.close()
        self.changed.emit()

    def _take_test(self) -> None:
        if self._test.last_folder:
            self.folder, self.waiting = self._test.last_folder, True
            self.changed.emit()
