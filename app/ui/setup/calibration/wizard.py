"""Calibrating a channel against known weights, probe depths or reference values."""

import math
from collections.abc import Mapping
from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QWidget

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.errors import InputError
from .....analysis.core.fields import Field, Value
from .....analysis.core.results import Result
from .....analysis.core.uncertainty import Uncertain
from .....analysis.signals.calibration import RAW, Points, SensorLine, fit_sensor
from ....operation.calibration.methods import Method, methods_for
from ....operation.calibration.target import CalibrationTarget
from ...widgets.builders import button, clear, column, combo, fill, label, select
from ...widgets.form import FieldForm
from .dial import DialWizard
from .point_entry import PointEntry
from .window import FitWindow

_RAW = replace(RAW, aliases=("raw", "count", "volt", "adc", "signal", "reading"))
_SECONDS = Field("seconds", "Average each point for", "s", default=2.0, positive=True, maximum=600.0)
_RELATIVE = Field(
    "relative",
    "Reference uncertainty",
    display="%",
    minimum=0.0,
    maximum=1.0,
    help="95%, as a share of each value: the class of the weights, or the accuracy of the instrument.",
)


class CalibrationWizard(FitWindow):
    form: FieldForm

    def __init__(self, target: CalibrationTarget, role: str, parent: QWidget) -> None:
        super().__init__("Calibrate", "Sensor and reference", parent)
        self.target = target
        self._line: SensorLine | None = None
        self._methods: list[Method] = []
        self._set_aside: dict[str, list[list[str]]] = {}  # each channel's points, while another is on show
        self._shown = ""
        self._at_opening = dict(target.channels)
        self.channel = combo(((target.rig.reduction.channel(r).label, r) for r in target.channels), "Channel")
        select(self.channel, role)
        self.method = combo(name="Method")
        self.temperature = QCheckBox("Fit a temperature term too")
        self.point_entry = PointEntry(target, self._take, self._live)
        self.dial = button(
            "Calibrate a tank dial instead…", lambda: DialWizard(target, "", self).show(), "link"
        )
        self._how, self._form_slot = label(look="muted", wrap=True), column()
        practice = label("SIMULATED: the sensor feels whatever you type.", "badge", wrap=True)
        for widget in (practice, self.channel, self.method, self._how):
            self.choices.addWidget(widget)
        self.choices.addLayout(self._form_slot)
        self.choices.addWidget(self.temperature)
        self.choices.addWidget(self.dial)
        self.taking.addWidget(self.point_entry)
        practice.setVisible(self.simulated)
        self.dial.setVisible(not self.simulated and bool(target.hand_set()))
        self.channel.currentIndexChanged.connect(lambda _: self._show_channel())
        self.method.currentIndexChanged.connect(lambda _: self._show_method())
        self.temperature.clicked.connect(lambda: self._show_columns())
        self._show_channel()
        self.point_entry.entry.setFocus()

    def fitted(self) -> Result | None:
        known, raw, *temperature = self.points.columns()
        values = self.form.values()
        scale, offset = self._method.conversion(values, self._channel.unit)
        if len(known) < 2:
            return None
        typed_size = units.conversion(self._method.known.shown_unit, self._method.known.unit)[0]
        points = Points(
            raw,
            known * scale.value + offset,
            temperature[0] if temperature else None,
            self._thermometer,
            u95=_number(values, "absolute") * typed_size * scale.value,
            u95_relative=math.hypot(_number(values, "relative"), scale.u95 / scale.value),
        )
        self._line = fit_sensor(points)
        return self._line.result(Field(self._shown, self._field.label, self._channel.unit))

    def keep(self) -> str:
        assert self._line
        method = self._method.title + (" (simulated)" if self.simulated else "")
        return self.target.keep_line(self._shown, self._line, method)

    @property
    def simulated(self) -> bool:
        return self.target.simulator is not None

    @property
    def _channel(self) -> Channel:
        """As it is now: the bench editor stays open, and may change its unit or column."""
        return self.target.channels.get(self._shown) or self._at_opening[self._shown]

    @property
    def _field(self) -> Field:
        return self.target.rig.reduction.channel(self._shown)

    @property
    def _method(self) -> Method:
        return self._methods[self.method.currentIndex()]

    @property
    def _thermometer(self) -> str:
        """The channel that a temperature term would follow, if the bench has one."""
        roles = (role for role in self.target.channels if role != self._shown)
        return next((r for r in roles if self.target.rig.reduction.channel(r).unit in ("K", "degC")), "")

    def _show_channel(self) -> None:
        self._set_aside[self._shown] = self.points.sheet.rows()
        self._shown = self.channel.currentData()
        self._methods = methods_for(self._field, self._channel.unit)
        self.temperature.setChecked(False)
        self.temperature.setVisible(bool(self._thermometer) and not self.simulated)
        fill(self.method, ((each.title, each.title) for each in self._methods))
        self._show_method()
        self.points.empty()
        self.points.sheet.set_rows(self._set_aside.get(self._shown, []))
        self.refit()

    def _show_method(self) -> None:
        method = self._method
        absolute = Field(
            "absolute",
            "Its fixed part",
            method.known.shown_unit,
            minimum=0.0,
            help="95%: the part of the reference's uncertainty that does not grow with the value.",
        )
        clear(self._form_slot)
        fields = [*method.factors, _RELATIVE, absolute, _SECONDS]
        self.form = FieldForm(fields, {f.name: f.parse(f.default) for f in fields if f.default is not None})
        self.form.edited.connect(lambda *_: self.refit())
        self._form_slot.addWidget(self.form)
        self._how.setText(method.advice)
        self.point_entry.ask_for(method.known)
        self._show_columns()

    def _show_columns(self) -> None:
        self.point_entry.cancel()
        known = replace(self._method.known, aliases=(self._field.label.lower(), "weight", "known", "true"))
        fields = [known, _RAW]
        if self.temperature.isChecked():
            unit = self.target.channels[self._thermometer].unit
            fields.append(Field("temperature", "Temperature", unit, aliases=("temp",)))
        self.points.set_fields(fields)

    def _take(self, known: float) -> None:
        if self.temperature.isChecked() and not self._thermometer:
            raise InputError("The temperature channel no longer has a column.")
        values, role, target = self.form.values(), self._shown, self.target
        seconds, source = _number(values, "seconds") or 2.0, self._channel.source
        if self.simulated:
            scale, offset = self._method.conversion(values, self._channel.unit)
            self.points.add([known, target.simulate(role, known * scale.value + offset, seconds)])
            return
        others = [self._thermometer] if self.temperature.isChecked() else []

        def done(raw: Mapping[str, float]) -> None:
            self.points.add([known, raw[source], *(target.reading(each, raw) or 0.0 for each in others)])

        self.point_entry.average([source, *(target.channels[each].source for each in others)], seconds, done)

    def _live(self) -> str:
        if self.simulated:
            return "Type any value, and press Enter."
        raw = self.target.feed.latest.get(self._channel.source)
        return "No live reading: type or open points." if raw is None else f"Raw reading now: {raw:.7g}"


def _number(values: Mapping[str, Value], name: str) -> float:
    value = values.get(name)
    return value.value if isinstance(value, Uncertain) else 0.0
