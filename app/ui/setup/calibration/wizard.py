"""Calibrating a channel against known weights, probe depths or reference values."""

import math
from collections.abc import Mapping
from dataclasses import replace
from string import digits

from PySide6.QtWidgets import QCheckBox, QWidget

from .....analysis.core import units
from .....analysis.core.channel import Channel
from .....analysis.core.constants import Array
from .....analysis.core.errors import InputError
from .....analysis.core.extras import channel_field
from .....analysis.core.fields import Field, Value, in_sentence
from .....analysis.core.results import Result
from .....analysis.core.uncertainty import Uncertain
from .....analysis.signals.calibration import RAW, Points, SensorLine, fit_sensor
from ....operation.calibration.methods import Method, methods_for
from ....operation.calibration.raw_feed import raw_text
from ....operation.calibration.target import CalibrationTarget
from ...widgets.builders import button, clear, column, combo, fill, label, select, set_caption, set_tip
from ...widgets.form import FieldForm
from .dial import DialWizard
from .point_entry import PointEntry
from .window import FitWindow

_RAW = replace(RAW, aliases=("raw", "count", "volt", "adc", "signal", "reading"))
_SECONDS = Field("seconds", "Average each point for", "s", default=2.0, positive=True, maximum=600.0)
_ABOUT = "A sensor sends raw numbers. Show it a few known values, and a line turns the one into the other."


class CalibrationWizard(FitWindow):
    """Channels of one kind, as probes are, may share their points. The line on show is the chosen one's."""

    form: FieldForm

    def __init__(self, target: CalibrationTarget, name: str, parent: QWidget) -> None:
        super().__init__("Calibrate", "Sensor and method", parent)
        self.target = target
        self._lines: dict[str, SensorLine] = {}
        self._methods: list[Method] = []
        self._group: tuple[str, ...] = ()  # the channels whose raw readings are in the table
        self._set_aside: dict[tuple[str, ...], list[list[str]]] = {}  # the points of other groups
        self._at_opening = dict(target.channels)
        self.channel = combo(((target.field(name).label, name) for name in target.channels), "Channel")
        select(self.channel, name)
        self.method = combo(name="Method")
        self.together = QCheckBox()
        set_tip(self.together, "Give them all the same known value, and each point is taken for all.")
        self.temperature = QCheckBox("Correct for temperature too")
        set_tip(self.temperature, "Take the same points at two temperatures or more.")
        self.point_entry = PointEntry(target, self._take, self._live)
        self.dial = button(
            "Calibrate a tank dial instead…", lambda: DialWizard(target, "", self).show(), "link"
        )
        self._how, self._form_slot = label(wrap=True), column()
        practice = label("SIMULATED: the sensor feels whatever you type.", "badge", wrap=True)
        about = label(_ABOUT, "muted", wrap=True)
        for widget in (practice, about, self.channel, self.together, self.method, self._how):
            self.choices.addWidget(widget)
        self.choices.addLayout(self._form_slot)
        self.choices.addWidget(self.temperature)
        self.choices.addWidget(self.dial)
        self.taking.addWidget(self.point_entry)
        practice.setVisible(self.simulated)
        self.dial.setVisible(not self.simulated and bool(target.hand_set()))
        self.channel.currentIndexChanged.connect(lambda _: self._show_channel())
        self.together.clicked.connect(lambda: self._show_channel())
        self.method.currentIndexChanged.connect(lambda _: self._show_method())
        self.temperature.clicked.connect(lambda: self._show_columns())
        self._show_channel()
        self.point_entry.entry.setFocus()

    def fitted(self) -> Result | None:
        known, *columns = self.points.columns()
        raws = dict(zip(self._group, columns, strict=False))
        temperature = columns[-1] if len(columns) > len(self._group) else None
        points = {name: self._points(name, known, raw, temperature) for name, raw in raws.items()}
        if len(known) < 2:
            return None
        self._lines = {name: self._fit(name, points[name]) for name in points}
        results = {
            name: line.result(Field(name, self._field(name).label, self._channel(name).unit))
            for name, line in self._lines.items()
        }
        shown = results.pop(self._shown)
        for name, result in results.items():  # their lines are used too, though they are not on show
            for finding in result.warnings:
                if finding.code == "poor-fit":
                    shown.warn(finding.code, f"{self._field(name).label}: {finding.message}", finding.verdict)
        return shown

    def keep(self) -> str:
        method = self._method.title + (" (simulated)" if self.simulated else "")
        return self.target.keep_lines(self._lines, method)

    @property
    def simulated(self) -> bool:
        return self.target.simulator is not None

    @property
    def _shown(self) -> str:
        return str(self.channel.currentData())

    @property
    def _method(self) -> Method:
        return self._methods[self.method.currentIndex()]

    @property
    def _thermometer(self) -> str:
        """The channel that a temperature term would follow, if the bench has one."""
        others = (name for name in self.target.channels if name not in self._group)
        return next((name for name in others if self.target.field(name).unit in ("K", "degC")), "")

    def _channel(self, name: str) -> Channel:
        """As it is now: the bench editor stays open, and may change its unit or column."""
        return self.target.channels.get(name) or self._at_opening[name]

    def _field(self, name: str) -> Field:
        return channel_field(self.target.rig.reduction.channels, name, self._channel(name).unit)

    def _of_one_kind(self) -> tuple[str, ...]:
        """The channel on show, with those that differ from it only in their number."""

        def kind(name: str) -> tuple[str, str]:
            return name.rstrip(digits), self._field(name).unit

        return tuple(name for name in self._at_opening if kind(name) == kind(self._shown))

    def _points(self, name: str, known: Array, raw: Array, temperature: Array | None) -> Points:
        method, values = self._method, self.form.values()
        scale, offset = method.conversion(values, self._channel(name).unit)
        typed_size = units.conversion(method.known.shown_unit, method.known.unit)[0]
        return Points(
            raw,
            known * scale.value + offset,
            temperature,
            self._thermometer,
            u95=_number(values, "absolute") * typed_size * scale.value,
            u95_relative=math.hypot(_number(values, "relative"), scale.u95 / scale.value),
        )

    def _fit(self, name: str, points: Points) -> SensorLine:
        try:
            return fit_sensor(points)
        except InputError as error:
            raise (error.at(self._field(name).label) if len(self._group) > 1 else error) from None

    def _show_channel(self) -> None:
        alike = self._of_one_kind()
        self.together.setText(f"Calibrate all {len(alike)} at once")
        self.together.setVisible(len(alike) > 1)
        group = alike if self.together.isChecked() else (self._shown,)
        if group != self._group:
            self._set_aside[self._group] = self.points.sheet.rows()
            self._group = group
            self._methods = methods_for(self._field(self._shown), self._channel(self._shown).unit)
            self.temperature.setChecked(False)
            self.temperature.setVisible(bool(self._thermometer) and not self.simulated)
            fill(self.method, ((method.title, method.title) for method in self._methods))
            self._show_method()
            self.points.empty()
            self.points.sheet.set_rows(self._set_aside.get(group, []))
        set_caption(self.apply, f"Use all {len(group)} lines" if len(group) > 1 else "Use this line")
        self.refit()

    def _show_method(self) -> None:
        method = self._method
        clear(self._form_slot)
        fields = [*method.factors, *_accuracy_fields(method.known), _SECONDS]
        defaults = {field.name: field.parse(field.default) for field in fields if field.default is not None}
        self.form = FieldForm(fields, defaults)
        self.form.edited.connect(lambda *_: self.refit())
        self._form_slot.addWidget(self.form)
        self._how.setText(method.advice)
        self.point_entry.ask_for(method.known)
        self._show_columns()

    def _show_columns(self) -> None:
        self.point_entry.cancel()
        labels = {name: self._field(name).label for name in self._group}
        if len(labels) > 1:
            known_as = ["known", "true"]
            raws = [
                Field(name, text, aliases=(name, self._channel(name).column)) for name, text in labels.items()
            ]
        else:
            known_as, raws = ["known", "true", labels[self._shown].lower()], [_RAW]
        fields = [replace(self._method.known, aliases=(*known_as, "weight")), *raws]
        if self.temperature.isChecked():
            unit = self.target.channels[self._thermometer].unit
            fields.append(Field("temperature", "Temperature", unit, aliases=("temp",)))
        self.points.set_fields(fields)

    def _take(self, known: float) -> None:
        if self.temperature.isChecked() and not self._thermometer:
            raise InputError("The temperature channel no longer has a column.")
        seconds, target = _number(self.form.values(), "seconds") or 2.0, self.target
        if self.simulated:
            self.points.add([known, *(self._simulate(name, known, seconds) for name in self._group)])
            return
        sources = [self._channel(name).source for name in self._group]
        thermometers = [self._thermometer] if self.temperature.isChecked() else []

        def done(raw: Mapping[str, float]) -> None:
            temperatures = [target.reading(name, raw) or 0.0 for name in thermometers]
            self.points.add([known, *(raw[source] for source in sources), *temperatures])

        needed = [*sources, *(target.channels[name].source for name in thermometers)]
        self.point_entry.average(needed, seconds, done)

    def _simulate(self, name: str, known: float, seconds: float) -> float:
        scale, offset = self._method.conversion(self.form.values(), self._channel(name).unit)
        return self.target.simulate(name, known * scale.value + offset, seconds)

    def _live(self) -> str:
        if self.simulated:
            return "Type any value, and press Enter."
        latest, channels = self.target.feed.latest, [self._channel(name) for name in self._group]
        for channel in channels:
            if channel.source not in latest:
                why = self.target.problem(channel.device) or "You can also type, paste or open points."
                return f"No live reading yet. {why}"
        return f"Raw reading now: {',  '.join(raw_text(latest[channel.source]) for channel in channels)}"


def _accuracy_fields(known: Field) -> list[Field]:
    """How well the known values are known, as a share of each and as a fixed amount."""
    return [
        Field(
            "relative",
            f"Each {in_sentence(known.label)} is right to ±",
            display="%",
            minimum=0.0,
            maximum=1.0,
            help="At 95%: the class of the weights, or the accuracy of the instrument that you trust.",
        ),
        Field(
            "absolute",
            "plus a fixed ±",
            known.shown_unit,
            minimum=0.0,
            help="At 95%: an error that is the same for small and large values, as a ruler's finest mark is.",
        ),
    ]


def _number(values: Mapping[str, Value], name: str) -> float:
    value = values.get(name)
    return value.value if isinstance(value, Uncertain) else 0.0
