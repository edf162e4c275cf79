"""One page of the manual."""

import re
from collections.abc import Iterator

from PySide6.QtCore import Qt, QUrl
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
from PySide6.QtWidgets import QTextBrowser

from ....resources import FOLDER

PAGES = FOLDER.parent / "docs"
_MARGIN = 14
_TABLE_WIDTH = QTextLength(QTextLength.Type.PercentageLength, 98)  # all of it would bring a scroll bar


def anchor_of(heading: str) -> str:
    """What a link calls a heading, by GitHub's rule."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


class ManualPage(QTextBrowser):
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
