"""This computer's serial ports, in a list that also takes a typed name or address."""

from collections.abc import Sequence

from PySide6.QtWidgets import QComboBox

from .....devices.drivers.ports import PortInfo
from ...widgets.builders import line_of


def offer_ports(box: QComboBox, found: Sequence[PortInfo]) -> None:
    """What has been typed stays."""
    typed = box.currentText()
    box.clear()
    for port in found:
        box.addItem(f"{port.name}  {port.description}".strip(), port.name)
    box.setCurrentIndex(-1)
    box.setEditText(typed)
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 20 if found else 0)
    line_of(box).setPlaceholderText("Choose or type one" if found else "None found: type one")


def chosen_port(box: QComboBox) -> str:
    """The port's name, without the description that the list gives it."""
    index = box.findText(box.currentText())
    return str(box.itemData(index)) if index >= 0 else box.currentText().strip()


def serial_number_of(name: str, found: Sequence[PortInfo]) -> str:
    return next((port.serial_number for port in found if port.name == name), "")
