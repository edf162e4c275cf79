"""The manual, in a window of its own. It needs no network."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QTextBrowser, QWidget

from ....resources import FOLDER
from ..widgets.builders import button, column, row, text_list
from ..widgets.side_window import SideWindow

PAGES = FOLDER.parent / "docs"
_FIRST = ("first-test", "set-up", "procedures", "campaigns", "review", "safety")


class Manual(SideWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, 1000, 700)
        self.setWindowTitle("Flumebench manual")
        order = {name: place for place, name in enumerate(_FIRST)}
        self._pages = sorted(
            PAGES.glob("*.md"), key=lambda page: (order.get(page.stem, len(order)), page.stem)
        )
        self.contents = text_list("Pages")
        self.contents.setFixedWidth(230)
        self.contents.addItems(
            [page.read_text("utf-8").partition("\n")[0].lstrip("# ") for page in self._pages]
        )
        self.page = QTextBrowser(openExternalLinks=True)
        self.page.document().setDocumentMargin(14)
        self.page.setPlainText(f"The manual's pages are not in {PAGES}.")
        self.page.sourceChanged.connect(self._space_out)
        self.contents.currentRowChanged.connect(self._show_page)
        self.contents.setCurrentRow(0)
        last_row = row(button("Back", self.page.backward), None, button("Close", self.accept))
        self.lay_out(column(row(self.contents, (self.page, 1))), last_row)

    def _space_out(self) -> None:
        """Markdown comes with no room between its paragraphs."""
        block = self.page.document().begin()
        while block.isValid():
            cursor, layout = QTextCursor(block), block.blockFormat()
            if cursor.currentTable() is None and not layout.nonBreakableLines():
                layout.setTopMargin(16 if layout.headingLevel() else 7)
                cursor.setBlockFormat(layout)
            block = block.next()

    def _show_page(self, index: int) -> None:
        self.page.setSource(QUrl.fromLocalFile(self._pages[index]))
