"""The manual, in a window of its own. It needs no network."""

import re

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtWidgets import QListWidgetItem, QWidget

from ..widgets.builders import button, column, row, text_list
from ..widgets.manual_page import PAGES, ManualPage
from ..widgets.side_window import SideWindow

CONTENTS = PAGES / "README.md"  # a list of links under each heading
_NAME = Qt.ItemDataRole.UserRole


class Manual(SideWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, 1280, 800)
        self.setWindowTitle("Flumebench manual")
        self.items: dict[str, QListWidgetItem] = {}
        self.contents = text_list("Pages")
        self.contents.setFixedWidth(265)
        self._list_pages()
        self.page = ManualPage()
        self.page.setPlainText(f"The manual's pages are not in {PAGES}.")
        self.page.sourceChanged.connect(self._follow)
        self.contents.currentItemChanged.connect(self._show_page)
        self.back = button("Back", self.page.backward)
        self.back.setEnabled(False)
        self.page.backwardAvailable.connect(self.back.setEnabled)
        last_row = row(self.back, None, button("Close", self.accept))
        self.lay_out(column(row(self.contents, (self.page, 1))), last_row)
        if self.items:
            self.contents.setCurrentItem(next(iter(self.items.values())))

    def _list_pages(self) -> None:
        for line in CONTENTS.read_text("utf-8").splitlines() if CONTENTS.is_file() else ():
            if line.startswith("## "):
                heading = QListWidgetItem(line.removeprefix("## ").upper(), self.contents)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
            elif link := re.fullmatch(r"- \[(.+)\]\((.+)\.md\)", line):
                title, name = link.groups()
                self.items[name] = QListWidgetItem(title, self.contents)
                self.items[name].setData(_NAME, name)

    def _show_page(self, item: QListWidgetItem | None) -> None:
        if item:
            self.page.setSource(QUrl.fromLocalFile(PAGES / f"{item.data(_NAME)}.md"))

    def _follow(self, source: QUrl) -> None:
        """Keep the list on the page that a link or Back has led to."""
        if item := self.items.get(source.fileName().removesuffix(".md")):
            with QSignalBlocker(self.contents):
                self.contents.setCurrentItem(item)
