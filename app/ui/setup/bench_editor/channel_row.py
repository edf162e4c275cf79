"""One line of the table of channels."""

from collections.abc import Callable

from PySide6.QtCore import Qt

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.fields import Field
from .....analysis.core.uncertainty import rounded
from ....operation.calibration.needs import is_by_instrument, is_uncalibrated
from ....operation.calibration.raw_feed import raw_text
from ...widgets.builders import button, combo, label, set_look, set_tip

HEADINGS = ("Channel", "Comes from", "Raw", "Value", "Calibration", "")


class ChannelRow:
    def __init__(self, field: Field, choose: Callable[[], object], calibrate: Callable[[], object]) -> None:
        self.name = button(field.label, choose, tip=f"{field.help} Click for its settings.".strip())
        self.name.setCheckable(True)
        self.name.setMaximumWidth(190)
        self.source = combo(name=f"Column for {field.label}")
        self.raw, self.reading, self.state = label(look="muted"), label(look="large"), label()
        self.calibrate = button("Calibrate…", calibrate, "link")
        for number, width in ((self.raw, 80), (self.reading, 125)):
            number.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            number.setFixedWidth(width)
        self.cells = self.name, self.source, self.raw, self.reading, self.state, self.calibrate

    def show_measured(self, channel: Channel, raw: float | None, reading: float | None) -> None:
        value = "—" if reading is None else f"{rounded(reading, 0.0)} {units.pretty(channel.unit)}".strip()
        self._show("" if raw is None else raw_text(raw), value, *_calibration_state(channel))
        set_tip(self.state, channel.calibration.method if channel.calibration else "")
        self.calibrate.show()

    def show_worked_out(self, value: str, state: str = "", look: str = "") -> None:
        self._show("", value, state, look)
        self.calibrate.hide()

    def show_unused(self, is_needed: bool) -> None:
        self._show("", "", "Not chosen yet" if is_needed else "", "doubtful")
        self.calibrate.hide()

    def _show(self, raw: str, value: str, state: str, look: str) -> None:
        self.raw.setText(raw)
        self.reading.setText(value)
        self.state.setText(state)
        set_look(self.state, look)


def _calibration_state(channel: Channel) -> tuple[str, str]:
    """In a few words, with their look."""
    if is_uncalibrated(channel):
        return "Not calibrated", "doubtful"
    if channel.calibration and not is_by_instrument(channel):
        return channel.calibration.date.isoformat(), "good"
    if not channel.unit:
        return "No unit", "muted"
    return ("As it is sent" if (channel.scale, channel.offset) == (1, 0) else "Typed scale"), "muted"
