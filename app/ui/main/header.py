"""What is always in sight: the four places, the readouts, Record and STOP."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QButtonGroup, QFrame, QLabel, QSizePolicy

from ....analysis.core.errors import InputError
from ....analysis.core.extras import is_role
from ....analysis.core.fields import Field, find
from ..state.current_test import CurrentTest
from ..widgets import stop
from ..widgets.builders import button, label, row, set_caption, set_look, shortcut
from ..widgets.display_units import displayed
from .readouts import Readouts


class Header(QFrame):
    place_chosen = Signal(int)

    def __init__(self, places: Sequence[str], test: CurrentTest) -> None:
        super().__init__()
        self.setProperty("look", "bar")
        self.setFixedHeight(66)
        self._test = test
        self.places = QButtonGroup(self)
        for index, name in enumerate(places):
            place = button(name, lambda: None, "place", tip=f"Ctrl+{index + 1}")
            place.setCheckable(True)
            self.places.addButton(place, index)
            shortcut(f"Ctrl+{index + 1}", self, place.click)
        self.places.idClicked.connect(self.place_chosen)
        self._readouts = Readouts()
        self.badge = label("SIMULATED", "badge")
        self.badge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.arm = button(
            "Arm the rig", self._arm, "primary", tip="Let the controls move it (Ctrl+G)", big=True
        )
        self.record = button("● Record", self._record, tip="Start or end a recording (Ctrl+R)", big=True)
        self.stop = button(
            "STOP (Esc)", test.stop, "stop", tip="Make the rig safe, and end the run", big=True
        )
        self.stop.setObjectName(stop.NAME)
        shortcut("Ctrl+G", self, self.arm.click)
        shortcut("Ctrl+R", self, self.record.click)
        self._escape = shortcut("Esc", self, test.stop)
        self._escape.setContext(Qt.ShortcutContext.ApplicationShortcut)
        actions = self.badge, self.arm, self.record, self.stop
        layout = row(row(*self.places.buttons(), spacing=0), (self._readouts, 1), *actions, spacing=8)
        layout.setContentsMargins(6, 0, 10, 0)
        self.setLayout(layout)
        test.started.connect(self._rebuild)
        test.ended.connect(self._rebuild)
        test.ticked.connect(self._refresh)
        test.live.changed.connect(self._show_readouts)
        displayed.changed.connect(self._show_readouts)
        self._rebuild()

    @property
    def readouts(self) -> dict[str, QLabel]:
        return self._readouts.values

    def _rebuild(self) -> None:
        self._readouts.set_fields(self._readout_fields())
        self._refresh()

    def _readout_fields(self) -> list[Field]:
        """The rig's own, and then each extra or formula channel."""
        session = self._test.session
        if not (session and session.fields):
            return []
        reduction = session.rig.reduction
        own = [find(reduction.metrics, name) for name in session.rig.readouts]
        extras = [field for name, field in session.fields.items() if not is_role(reduction.channels, name)]
        return [displayed(field) for field in (*own, *extras)]

    def _show_readouts(self) -> None:
        if (fields := self._readout_fields()) != self._readouts.fields:
            self._readouts.set_fields(fields)
        self._readouts.show_result(self._test.live.now)

    def _refresh(self) -> None:
        session, testing = self._test.session, self._test.testing
        recording = bool(session and session.recording)
        self.badge.setVisible(bool(session and session.bench.simulated))
        self.arm.setVisible(bool(testing and session and session.bench.actuators and not session.armed))
        self.arm.setEnabled(not self.arm.isHidden())
        self.record.setEnabled(bool(testing and session and session.fields))
        self.stop.setEnabled(testing)
        self._escape.setEnabled(testing)
        set_caption(self.record, "■ End run" if recording else "● Record")
        set_look(self.record, "recording" if recording else "")

    def _arm(self) -> None:
        if self._test.session:
            self._test.said.emit("", "")
            self._test.session.arm()

    def _record(self) -> None:
        try:
            self._test.toggle_recording()
        except InputError as error:
            self._test.said.emit(error.message, "error")
