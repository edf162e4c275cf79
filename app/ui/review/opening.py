"""The ways into Review: its first screen, and the Open menu."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QMimeData
from PySide6.QtGui import QGuiApplication, QShowEvent
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from ...operation.examples import own_copy
from ...results.importing import save_pasted
from ...rig import Example, Rig
from ..state.preferences import note_recent, tests_folder
from ..widgets import files
from ..widgets.builders import button, caption_text, column, holder, label, row, scrolling, set_tip
from ..widgets.tasks import Report
from .following import Follower
from .library import Library

Opener = Callable[[Callable[[Report], Sequence[Path]]], None]

_NO_RUNS_YET = "This test has no runs yet. Each will appear here as soon as it is saved."
_ABOUT = (
    "Open recorded runs, or drop files here from Logger Pro, Capstone, LabVIEW, an oscilloscope or a "
    "spreadsheet. No instruments are needed, and the data is never changed."
)


class Welcome(QWidget):
    """On show while nothing is open. `menu_button` offers the same afterwards."""

    def __init__(self, library: Library, opener: Opener, follower: Follower) -> None:
        super().__init__()
        self._library, self._open, self._follower = library, opener, follower
        self._titles: dict[Path, str] = {}
        examples = [(rig, example) for rig in library.rigs.values() for example in rig.examples]
        self.folder = button("Open a folder of runs…", self._ask_folder, "primary", big=True)
        self.files = button("Import files…", self._ask_files, big=True)
        self.table = button("Paste a table", self.paste, big=True, tip="From a spreadsheet (Ctrl+V)")
        self.examples = [
            button(
                f"{rig.title}: {example.title}",
                partial(self.open_example, rig, example),
                "link",
                tip=example.credit,
            )
            for rig, example in examples
        ]
        self.own = button("Open all my runs", lambda: self._take([tests_folder()], add=False), "link")
        self.waiting = label(_NO_RUNS_YET, "info", wrap=True)
        self.last_test = button("Open this test", follower.follow, "link")
        links = column(label("Or start with an example", "heading"), *self.examples, spacing=4)
        parts = (
            label("Review", "title"),
            self.waiting,
            label(_ABOUT, wrap=True),
            row(self.folder, self.files, self.table),
            row(self.last_test, self.own, None, spacing=20),
        )
        card = holder(column(*parts, *([links] if examples else []), margin=28, spacing=16), "card")
        card.setFixedWidth(640)
        self.setLayout(column(scrolling(holder(column(None, row(None, card, None), None, None)))))

        self.menu_button, self.menu = QPushButton("Open"), QMenu(self)
        self.menu_button.setMenu(self.menu)
        self.this_test = self.menu.addAction("This test", follower.follow)
        self.menu.addAction("A folder of runs…", self._ask_folder)
        self.menu.addAction("Other programs' files…", self._ask_files)
        self.menu.addAction("A table from the clipboard\tCtrl+V", self.paste)
        if examples:
            shipped = self.menu.addMenu("An example")
            for rig, example in examples:
                title = caption_text(f"{rig.title}: {example.title}")
                shipped.addAction(title, partial(self.open_example, rig, example))
        self.menu.addSeparator()
        self.menu.addAction("Add a folder, to compare…", partial(self._ask_folder, add=True))
        self.menu.addAction("Add files, to compare…", partial(self._ask_files, add=True))
        self.menu.addAction("Read everything again\tF5", self.reload)
        follower.changed.connect(self._show_test)
        self._show_test()

    def showEvent(self, event: QShowEvent) -> None:
        self.own.setVisible(tests_folder().is_dir())
        set_tip(self.own, str(tests_folder()))

    def open_example(self, rig: Rig, example: Example) -> None:
        def copy(report: Report) -> list[Path]:
            path = own_copy(rig, example, report).absolute()
            self._titles[path] = f"Example: {example.title}"
            return [path]

        self._open(copy)

    def title_of(self, path: Path) -> str:
        return self._titles.get(path, path.name)

    def paste(self) -> None:
        """Files that were copied in a file manager open as if they were dropped."""
        held = QGuiApplication.clipboard().mimeData() or QMimeData()
        copied, text = [Path(url.toLocalFile()) for url in held.urls() if url.isLocalFile()], held.text()
        self._open(lambda _: copied or [save_pasted(text)])

    def reload(self) -> None:
        if self._library.paths:
            self._take([], add=True)

    def _show_test(self) -> None:
        has_test = self._follower.folder is not None
        self.this_test.setEnabled(has_test)
        self.waiting.setVisible(self._follower.waiting)
        self.last_test.setVisible(has_test and not self._follower.waiting)

    def _start(self) -> Path:
        paths = self._library.paths
        return paths[0].parent if paths else tests_folder()

    def _ask_folder(self, *, add: bool = False) -> None:
        if folder := files.ask_folder(self, "Open a run, or a folder of runs", self._start()):
            self._take([folder], add=add)

    def _ask_files(self, *, add: bool = False) -> None:
        if paths := files.ask_open_many(self, "Import files from another program", self._start()):
            self._take(paths, add=add)

    def _take(self, paths: Sequence[Path], *, add: bool) -> None:
        for path in paths[:1]:
            note_recent("opened", path)
        wanted = [*self._library.paths, *paths] if add else paths
        self._open(lambda _: wanted)
