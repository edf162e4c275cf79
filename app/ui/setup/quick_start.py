"""Starting a test from a port alone, on a rig that has no roles to wire."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from ....analysis.core.errors import InputError
from ...rig import Rig
from ..state.current_test import CurrentTest
from ..state.preferences import recall, remember
from ..widgets.builders import Message, button, column, line_of, row, set_tip, typed_combo
from ..widgets.guards import guard

_BAUD_RATES = ("9600", "19200", "38400", "57600", "115200", "230400", "250000")
_ABOUT_PORT = "Choose the board's port from the list, or type an address such as socket://192.168.4.1:23."
_ABOUT_BAUD = "The baud rate: the number in Serial.begin() of your sketch, or the one set on the instrument."


class _PortBox(QComboBox):
    """Ports are listed only when the list is opened, since listing resets some boards."""

    opening = Signal()

    def showPopup(self) -> None:
        self.opening.emit()
        super().showPopup()


class QuickStart(QWidget):
    requested = Signal(object, Path)  # the rig, and a bench file for the port

    def __init__(self, rig: Rig, test: CurrentTest) -> None:
        super().__init__()
        self._rig, self._test = rig, test
        self.port = _PortBox(editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.port.setCompleter(None)  # type: ignore[arg-type]  # or COM1 could not be typed beside COM10
        self.port.setAccessibleName("Port")
        self.port.setMinimumWidth(60)
        self.port.setEditText(recall("quick_port"))
        self.port.opening.connect(self._list_ports)
        guard(self.port)
        self.baud = typed_combo((f"{rate} baud" for rate in _BAUD_RATES), "Baud rate")
        self.baud.setEditText(f"{recall('quick_baud', '115200')} baud")
        self.connect_button = button("Connect", self._connect, tip="Chart all that it prints")
        self.message = Message()
        line_of(self.port).setPlaceholderText("Choose or type a port")
        for box, about in ((self.port, _ABOUT_PORT), (self.baud, _ABOUT_BAUD)):
            set_tip(box, about)
            line_of(box).returnPressed.connect(self.connect_button.click)
        self._serial_numbers: dict[str, str] = {}
        self.setLayout(column(self.port, row((self.baud, 1), self.connect_button), self.message, spacing=4))

    def _list_ports(self) -> None:
        from ....devices.drivers import ports
        from .bench_editor.port_list import offer_ports

        if self._test.session and not self._test.session.bench.simulated:
            self.message.say("Ports cannot be listed while a test is using instruments. End it first.")
            return
        found = ports.list_ports()
        self._serial_numbers = {port.name: port.serial_number for port in found}
        offer_ports(self.port, found)
        self.message.say("" if found else "No port was found. Check the cable: some carry only power.")

    def _connect(self) -> None:
        from ...operation.calibration.port_bench import bench_for_port
        from .bench_editor.port_list import chosen_port

        if self._test.session and not self._test.checklist:  # it is connecting already
            return
        with self.message.catching():
            port, baud = chosen_port(self.port), self.baud.currentText().removesuffix("baud").strip()
            if not port:
                raise InputError("Choose a port first.")
            if not (baud.isdecimal() and 0 < len(baud.lstrip("0")) < 9):
                raise InputError("Give the baud rate as a whole number, such as 9600.")
            path = bench_for_port(self._rig, port, int(baud), self._serial_numbers.get(port, ""))
            remember("quick_port", port)
            remember("quick_baud", baud)
            self.requested.emit(self._rig, path)
