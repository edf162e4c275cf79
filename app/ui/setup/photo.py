"""A step's photograph."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImageReader, QMouseEvent, QPixmap
from PySide6.QtWidgets import QLabel

from ..widgets import files

_LARGEST = QSize(270, 160)


class Photo(QLabel):
    """A small copy. A click opens the picture itself."""

    def __init__(self) -> None:
        super().__init__()
        self._path: Path | None = None
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click to see it large")
        self.hide()

    def show_file(self, path: Path | None) -> None:
        is_new, self._path = path != self._path, path
        self.setVisible(path is not None)
        if path and is_new:
            reader = QImageReader(str(path))
            reader.setAutoTransform(True)  # a phone stores which way up it was held
            image = reader.read()
            if image.isNull():
                self.setText(f"The photograph {path.name} is missing.")
            else:
                smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
                self.setPixmap(QPixmap.fromImage(image.scaled(_LARGEST, *smooth)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._path and not self.pixmap().isNull():
            files.show_outside(self._path)
