"""The units in which the operator has chosen to see and type each quantity. Stored values stay SI."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from ....analysis.core import units
from ....analysis.core.fields import Field

OFFERED = {
    "m": ("m", "cm", "mm", "in", "ft"),
    "m^2": ("m^2", "cm^2", "in^2", "ft^2"),
    "m/s": ("m/s", "cm/s", "mm/s", "ft/s", "knot"),
    "kg": ("kg", "g", "lb", "oz"),
    "N": ("N", "mN", "kN", "lbf"),
    "N*m": ("N*m", "mN*m", "lbf*in", "lbf*ft"),
    "W": ("W", "mW", "kW"),
    "V": ("V", "mV"),
    "A": ("A", "mA"),
    "rad": ("deg", "rad"),
    "rad/s": ("rpm", "rad/s", "deg/s"),
}


class _DisplayUnits(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.chosen: dict[str, str] = {}  # by the quantity's name

    def __call__(self, field: Field) -> Field:
        """The field, shown in the unit that was chosen for it."""
        unit = self.chosen.get(field.name)
        return replace(field, display=unit) if unit in OFFERED.get(field.unit, ()) else field

    def use(self, chosen: dict[str, str]) -> None:
        self.chosen = chosen
        self.changed.emit()

    def fill_menu(self, menu: QMenu, field: Field) -> None:
        """List the units that suit the field, with the present one ticked."""
        menu.clear()
        for unit in OFFERED.get(field.unit, ()):
            action = menu.addAction(units.pretty(unit), partial(self._choose, field.name, unit))
            action.setCheckable(True)
            action.setChecked(unit == self(field).shown_unit)

    def _choose(self, name: str, unit: str) -> None:
        self.use({**self.chosen, name: unit})


displayed = _DisplayUnits()
