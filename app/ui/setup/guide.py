"""The manual's page on sensors of one's own, for a rig that leaves little else to set up."""

from PySide6.QtCore import QUrl
from PySide6.QtGui import QShowEvent

from ..widgets.manual_page import PAGES, ManualPage


class Guide(ManualPage):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("From the manual")
        self.hide()

    def showEvent(self, event: QShowEvent) -> None:
        """It is read only when needed, and comes back from wherever its links have led."""
        self.setSource(QUrl.fromLocalFile(PAGES / "any-sensors.md"))
