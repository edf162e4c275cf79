"""The standard panel, with a plugin's own widget in it."""

from typing import Any

from ...log import log_unexpected
from ...operation.session import Session
from ..state.current_test import CurrentTest
from .panel import RigPanel


class PluginPanel(RigPanel):
    """`widget` is any QWidget that has `show_results(now, runs)`."""

    def __init__(self, test: CurrentTest, session: Session, widget: Any) -> None:
        super().__init__(test, session)
        self.widget = widget
        self._has_failed = False
        self.extras.addWidget(widget)
        test.live.changed.connect(self._tell_widget)
        test.saved.changed.connect(self._tell_widget)

    def _tell_widget(self) -> None:
        if self._has_failed:
            return
        try:
            self.widget.show_results(self.test.live.now, self.test.saved.runs)
        except Exception as error:  # the test can go on without it
            self._has_failed = True
            self.widget.hide()  # what it shows would be out of date
            self.test.said.emit(
                f"The rig's own panel failed, and is hidden. See {log_unexpected(error)}.", "warning"
            )
