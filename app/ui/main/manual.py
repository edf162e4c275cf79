"""The manual, in a window of its own. It needs no network."""

import re
from collections.abc import Iterator

from PySide6.QtCore import QSignalBlocker, Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QResizeEvent,
    QTextBlock,
    QTextCursor,
    QTextDocument,
    QTextFormat,
    QTextFrameFormat,
    QTextLength,
    QTextTable,
)
from PySide6.QtWidgets import QListWidgetItem, QTextBrowser, QWidget

from ....resources import FOLDER
from ..widgets.builders import button, column, row, text_list
from ..widgets.side_window import SideWindow

PAGES = FOLDER.parent / "docs"
CONTENTS = PAGES / "README.md"  # a list of links under each heading
_MARGIN = 14
_TABLE_WIDTH = QTextLength(QTextLength.Type.PercentageLength, 98)  # all of it would bring a scroll bar
_NAME = Qt.ItemDataRole.UserRole


def anchor_of(heading: str) -> str:
    """What a link calls a heading, by GitHub's rule."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class Page(QTextBrowser):
    """Qt reads Markdown, but gives it no spacing, no anchors, and pictures wider than the window."""

    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.document().setDocumentMargin(_MARGIN)
        self._picture_width = 0

    def doSetSource(
        self, name: QUrl | str, type: QTextDocument.ResourceType = QTextDocument.ResourceType.UnknownResource
    ) -> None:
        super().doSetSource(name, QTextDocument.ResourceType.MarkdownResource)
        self._format_text()
        self._fit_pictures()
        if anchor := QUrl(name).fragment():
            self.scrollToAnchor(anchor)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._picture_width != self._room():
            self._fit_pictures()

    def _room(self) -> int:
        """The width for a picture. It is the same with or without a scroll bar."""
        return max(100, self.width() - self.verticalScrollBar().sizeHint().width() - 3 * _MARGIN)

    def _blocks(self) -> Iterator[QTextBlock]:
        block = self.document().begin()
        while block.isValid():
            yield block
            block = block.next()

    def _format_text(self) -> None:
        for block in self._blocks():
            cursor, layout = QTextCursor(block), block.blockFormat()
            if layout.hasProperty(QTextFormat.Property.BlockCodeFence):
                layout.setNonBreakableLines(False)
                layout.setLeftMargin(_MARGIN)
            elif cursor.currentTable() is None:
                layout.setTopMargin(16 if layout.headingLevel() else 7)
            cursor.setBlockFormat(layout)
            if layout.headingLevel():
                cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
                letter = cursor.charFormat()
                letter.setAnchor(True)
                letter.setAnchorNames([anchor_of(block.text())])
                cursor.setCharFormat(letter)
        for table in self.document().rootFrame().childFrames():
            if isinstance(table, QTextTable):
                grid = table.format()
                grid.setCellPadding(4)
                grid.setTopMargin(7)
                grid.setWidth(_TABLE_WIDTH)
                grid.setBorderBrush(self.palette().mid())
                grid.setBorderStyle(QTextFrameFormat.BorderStyle.BorderStyle_Solid)
                table.setFormat(grid)

    def _fit_pictures(self) -> None:
        """They are scaled here, since Qt's own scaling makes small words unreadable."""
        self._picture_width = self._room()
        document, ratio = self.document(), self.devicePixelRatio()
        names = {style.toImageFormat().name() for style in document.allFormats() if style.isImageFormat()}
        for name in names:
            picture = QImage(str(PAGES / name))
            if not picture.isNull():
                width = round(min(picture.width(), self._picture_width) * ratio)
                picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation)
                picture.setDevicePixelRatio(ratio)
                address = document.baseUrl().resolved(QUrl(name))
                document.addResource(QTextDocument.ResourceType.ImageResource, address, picture)
        document.markContentsDirty(0, document.characterCount())


class Manual(SideWindow):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, 1280, 800)
        self.setWindowTitle("Flumebench manual")
        self.items: dict[str, QListWidgetItem] = {}
        self.contents = text_list("Pages")
        self.contents.setFixedWidth(230)
        self._list_pages()
        self.page = Page()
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
