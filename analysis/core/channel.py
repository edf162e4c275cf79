"""How a raw column becomes a channel. The bench file holds it, and every run keeps a copy."""

from __future__ import annotations

import math
from datetime import date
from typing import Self

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat, field_validator, model_validator

from . import units
from .constants import Array
from .fields import Field
from .run import Signal
from .stored import Stored
from .uncertainty import Z95, ErrorSource, Uncertain


class Calibration(Stored):
    """Where a channel's line came from. Uncertainties are standard ones, in the channel's unit."""

    date: date
    method: str = ""
    raw: tuple[float, ...] = ()
    reference: tuple[float, ...] = ()  # in the order taken
    centre: float = 0.0  # the reading at which the fit's offset and gain errors are independent
    offset_uncertainty: NonNegativeFloat = 0.0  # at `centre`
    gain_uncertainty: NonNegativeFloat = 0.0  # relative
    hysteresis: NonNegativeFloat = 0.0  # the widest difference between loading and unloading
    dof: PositiveFloat | None = None
    nonlinearity: NonNegativeFloat = 0.0  # the furthest that a clear bend in the points strays from the line
    reference_uncertainty: NonNegativeFloat = 0.0  # of the weights or the reference instrument
    reference_gain_uncertainty: NonNegativeFloat = 0.0  # relative


class TemperatureTerm(Stored):
    """Adds `slope * (temperature - reference)`, from the channel named, in that channel's unit."""

    channel: str = "temperature"
    slope: float
    reference: float


class Channel(Stored):
    """`scale * raw + offset - zero`, in `unit`, as are the range, the accuracy and the trips."""

    source: str  # device.column
    unit: str
    scale: float = 1.0
    offset: float = 0.0
    zero: float = 0.0  # what it read when it was last zeroed
    range: tuple[float, float] | None = None  # of the sensor, before zeroing: reaching either end is clipping
    u95: NonNegativeFloat = 0.0  # from a data sheet
    u95_relative: NonNegativeFloat = 0.0
    calibration: Calibration | None = None
    temperature: TemperatureTerm | None = None
    trip_below: float | None = None
    trip_above: float | None = None
    trip_silence: PositiveFloat | None = None  # seconds without a sample

    @field_validator("source")
    @classmethod
    def _names_a_column(cls, source: str) -> str:
        if not all(source.partition(".")):
            raise ValueError(f"write '{source}' as device.column")
        return source

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.scale == 0:
            raise ValueError("a scale of 0 would erase the signal")
        if self.range and self.range[0] >= self.range[1]:
            raise ValueError("give range as [lowest, highest]")
        if self.trip_below is not None and self.trip_above is not None and self.trip_below >= self.trip_above:
            raise ValueError("trip_below must be less than trip_above")
        return self

    @property
    def device(self) -> str:
        return self.source.partition(".")[0]

    @property
    def column(self) -> str:
        return self.source.partition(".")[2]

    @property
    def guarded(self) -> bool:
        return any(trip is not None for trip in (self.trip_below, self.trip_above, self.trip_silence))

    def apply(self, raw: Array, temperature: Array | float | None = None) -> Array:
        values = raw * self.scale + (self.offset - self.zero)
        if self.temperature and temperature is not None:
            values += self.temperature.slope * (temperature - self.temperature.reference)
        return values

    def signal(self, field: Field, time: Array, values: Array) -> Signal:
        """Calibrated values as the SI signal of `field`, with this channel's range and uncertainty.

        Overloads and missing readings are left out.
        """
        known = np.isfinite(values)
        if not known.all():
            time, values = time[known], values[known]
        scale, shift = units.conversion(self.unit, field.unit)
        offset_error, gain_error = self._errors(field.label)
        low, high = ((end - self.zero) * scale + shift for end in self.range or (0.0, 0.0))
        return Signal(
            time,
            units.convert(values, self.unit, field.unit),
            range=(low, high) if self.range else None,
            offset_error=offset_error * scale - gain_error * shift,
            gain_error=gain_error,
        )

    def _errors(self, label: str) -> tuple[Uncertain, Uncertain]:
        def error(key: str, standard: float, dof: float | None = None) -> Uncertain:
            source = ErrorSource(f"{label} calibration", dof=dof or math.inf, key=key)
            return Uncertain(0.0, {source: standard} if standard else {})

        offset, gain = error("offset", self.u95 / Z95), error("gain", self.u95_relative / Z95)
        if fit := self.calibration:
            fitted_gain = error("fitted gain", fit.gain_uncertainty, fit.dof)
            gain += fitted_gain + error("reference gain", fit.reference_gain_uncertainty)
            offset += error("reference", fit.reference_uncertainty)
            offset += error("hysteresis", fit.hysteresis / math.sqrt(12))
            offset += error("nonlinearity", fit.nonlinearity / math.sqrt(3))
            if not self.zero:  # zeroing replaces the fitted offset
                offset += error("fitted offset", fit.offset_uncertainty, fit.dof) - fitted_gain * fit.centre
        return offset, gain
