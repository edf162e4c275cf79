"""Calibrating a hand-set dial against what it really gives, so that prompts can name the dial setting."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

from PySide6.QtWidgets import QWidget

from .....analysis.core import units
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, find, in_sentence
from .....analysis.core.fitting import Fit, fit_line
from .....analysis.core.results import Result
from .....analysis.core.uncertainty import Uncertain
from .....analysis.signals.calibration import judge, line_plots, without_rounding
from .....devices.bench import Dial
from ....operation.calibration.target import CalibrationTarget
from ...widgets.builders import combo, fill, label, select
from ...widgets.form import FieldForm
from .point_entry import PointEntry
from .window import FitWindow

_DIAL = Field("dial", "Dial", aliases=("knob", "setting"))
_SECONDS = Field("seconds", "Average each point for", "s", default=20.0, positive=True, maximum=600.0)
_HOW = (
    "Set the dial to four or more values over the range that you will use, and let the tank settle at each. "
    "Then take a point from the meter, or type the dial and what you measured, as by a bottle test."
)


class DialWizard(FitWindow):
    def __init__(self, target: CalibrationTarget, name: str, parent: QWidget) -> None:
        super().__init__("Calibrate a dial", "Dial and meter", parent)
        self.target = target
        self._fit: Fit | None = None
        self.control = combo(((field.label, field.name) for field in target.hand_set()), "Control")
        select(self.control, name)
        self.meter = combo(name="Measured by")
        self.form = FieldForm([_SECONDS], {_SECONDS.name: _SECONDS.parse(_SECONDS.default)})
        self.point_entry = PointEntry(target, self._take, self._live)
        self.point_entry.ask_for(_DIAL)
        for widget in (self.control, self.meter, label(_HOW, "muted", wrap=True), self.form):
            self.choices.addWidget(widget)
        self.taking.addWidget(self.point_entry)
        self.control.currentIndexChanged.connect(lambda _: self._show_control())
        self.meter.currentIndexChanged.connect(lambda _: self._show_meter())
        self._show_control()

    def fitted(self) -> Result | None:
        dial, measured = self.points.columns()
        if len(dial) < 2:
            return None
        # The dial is set exactly and the measurement scatters, so this is fitted, then turned round.
        self._fit = fit = without_rounding(fit_line(dial, measured), measured)
        if len(set(measured)) < 2 or abs(fit.slope.value) <= fit.slope.standard:
            raise InputError("What was measured does not follow the dial. Check the meter.")
        field = self._field
        per_shown = units.conversion(field.shown_unit, field.unit)[0]
        fields = [
            Field("scale", f"Dial units for each {units.pretty(field.shown_unit) or 'unit'}"),
            Field("offset", "Dial for zero"),
            Field("scatter", "Scatter about the line", field.unit, display=field.display),
        ]
        metrics = per_shown / fit.slope, -fit.intercept / fit.slope, Uncertain(fit.scatter)
        result = Result(fields, {shown.name: value for shown, value in zip(fields, metrics, strict=True)})
        result.plots = line_plots(fit, _DIAL, dial, field)
        judge(result, fit, measured, poor=0.05)
        return result

    def keep(self) -> str:
        assert self._fit
        slope, intercept, field = self._fit.slope.value, self._fit.intercept.value, self._field
        size, shift = units.conversion(self.target.control(field.name).unit, field.unit)
        dial = Dial(scale=size / slope, offset=(shift - intercept) / slope, date=date.today().isoformat())
        return f"Prompts will give the dial setting. {self.target.keep_dial(field.name, dial)}"

    @property
    def simulated(self) -> bool:
        return self.target.simulator is not None

    @property
    def _field(self) -> Field:
        return find(self.target.rig.control_fields, self.control.currentData())

    def _show_control(self) -> None:
        field = self._field
        # A mean level is no measure of an amplitude or a wavelength, so lengths are always typed.
        channels = map(self.target.field, self.target.channels)
        meters = [
            channel for channel in channels if channel.unit == field.unit and field.unit not in ("", "m")
        ]
        choices = [(f"Measured live: {in_sentence(meter.label)}", meter.name) for meter in meters]
        self.meter.clear()
        fill(self.meter, [*choices, ("Measured by hand, and typed", "")])
        self.points.set_fields([_DIAL, replace(field, aliases=("measured", "bottle", "speed"))])
        self.points.empty()
        self._show_meter()

    def _show_meter(self) -> None:
        self.point_entry.cancel()
        for widget in (self.point_entry, self.form):
            widget.setVisible(bool(self.meter.currentData()))

    def _measured(self, raw: Mapping[str, float]) -> float | None:
        role = self.meter.currentData()
        value = self.target.reading(role, raw) if role in self.target.channels else None
        return value and units.convert(value, self.target.channels[role].unit, self._field.unit)

    def _take(self, dial: float) -> None:
        seconds = _SECONDS.parse_number(self.form.values().get(_SECONDS.name, _SECONDS.default)).value
        sources = self.target.sources(self.meter.currentData())
        self.point_entry.average(
            sources, seconds, lambda raw: self.points.add([dial, self._measured(raw) or 0.0])
        )

    def _live(self) -> str:
        return f"The meter now: {self._field.format(self._measured(self.target.feed.latest))}"
