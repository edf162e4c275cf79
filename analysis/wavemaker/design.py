"""The wedge's motion for a wanted sea, within the tank's limits. Its windows follow Team WAVES, 2011."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..core.constants import Array
from ..core.cure import Cure
from ..core.errors import InputError
from ..core.fields import in_sentence
from ..core.results import Plot, Result, Series
from ..core.settings import Settings
from ..core.uncertainty import Uncertain
from ..signals.pieces import tapered
from ..waves import fields, seas, theory
from ..waves.plots import FREQUENCY, SPECTRAL_DENSITY, TIME
from ..waves.seas import Components
from ..waves.spectra import jonswap
from .fields import (
    AMPLITUDE,
    DESIGN_METRICS,
    DESIGN_SETTINGS,
    PEAK_SETTINGS,
    SEA_SETTINGS,
    SHARED_SETTINGS,
    SIZE_SETTINGS,
    WEDGE,
)
from .gains import GainPoint, Gains
from .limits import check_frequency, check_rate, check_stroke, check_water
from .wave_file import RATE, FileFormat, resampled

USUAL_STROKE = 0.0405  # wavelengths
RISE, FALL = 0.5, 1.0  # β₁ and β₂ of a regular wave's window
SERIES_SECONDS, SERIES_CENTRE = 40.0, 0.95
SERIES_SPREADS = tuple(round(0.03 * step, 2) for step in range(11))
RAMP_PERIODS = 3.0  # at each end of an irregular sea
KNOWN_WITHIN = 0.1  # Hz from a learned gain

Motion = Callable[[Components], Array]  # the samples of these components, under the sea's window


@dataclass(frozen=True)
class Design:
    wedge: Array  # metres, at RATE
    stroke: Components  # of the wedge
    waves: Components  # that it should make
    result: Result
    file_format: FileFormat

    def achieved(self, measured: Gains) -> float:
        """The height that these gains would give, as a share of the height wanted."""
        return _times(self.stroke, measured.at(self.stroke.frequency)).hm0 / self.waves.hm0


def design(given: Mapping[str, object], gains: Gains | None = None) -> Design:
    """From DESIGN_SETTINGS by name. Raises InputError for what the tank or the water cannot do."""
    settings = _settings(given)
    sea, peak = settings.text("sea"), _peak(settings)
    if fixed := settings.optional("gain"):
        gains = Gains(points=(GainPoint(frequency=peak, gain=fixed.value),))
    gains = gains or Gains()
    result = Result(DESIGN_METRICS)
    if sea == fields.REGULAR:
        waves, motion = _regular(settings, peak, gains)
    elif sea == fields.THREE_COMPONENT:
        waves, motion = _three_component(settings, peak)
    else:
        waves, motion = _irregular(settings, peak, result)
    stroke = _times(waves, 1 / gains.at(waves.frequency))
    length, wedge = theory.wavelength(peak, settings.value("depth")), motion(stroke)
    check_rate(settings, float(waves.frequency.max()))
    file_format = FileFormat.model_validate(
        {"unit": settings.text("file_unit"), "rate": settings.value("file_rate")}
    )
    travel = float(max(np.abs(wedge).max(), np.abs(resampled(wedge, RATE, file_format.rate)).max()))
    check_water(settings, motion(waves), length)
    check_stroke(settings, travel, length)

    amplitude = waves.hm0 / math.sqrt(8)
    numbers = {
        "frequency": peak,
        "period": 1 / peak,
        "wavelength": length,
        **(
            {"amplitude": amplitude, "height": 2 * amplitude} if sea == fields.REGULAR else {"hm0": waves.hm0}
        ),
        "wedge_amplitude": travel,
        "gain": waves.hm0 / stroke.hm0,
        "duration": len(wedge) / RATE,
    }
    result.metrics = {name: Uncertain(value) for name, value in numbers.items()}
    if not fixed:
        _warn_of_gains(result, gains, waves)
    result.plots = [*_plots(wedge, gains, peak), _target_spectrum(settings, waves)]
    return Design(wedge, stroke, waves, result, file_format)


def design_series(given: Mapping[str, object], gains: Gains | None = None) -> dict[float, Design]:
    """Eleven three-component seas, by their spread."""
    if "spread" in given or given.get("sea", fields.THREE_COMPONENT) != fields.THREE_COMPONENT:
        raise InputError("The series is of three-component seas, and sets each one's spread itself.")
    return {
        spread: design({**given, "sea": fields.THREE_COMPONENT, "spread": spread}, gains)
        for spread in SERIES_SPREADS
    }


def _settings(given: Mapping[str, object]) -> Settings:
    settings = Settings(DESIGN_SETTINGS, given)
    sea = settings.text("sea")
    own = [field.name for field in SEA_SETTINGS[sea]]
    for name in given:
        if name not in own and settings.field(name) not in SHARED_SETTINGS:
            raise InputError(f"'{name}' is not a setting of a {sea} sea, which takes {', '.join(own)}.")
    for group in (PEAK_SETTINGS, SIZE_SETTINGS):
        labels = [in_sentence(field.label) for field in group if field.name in settings]
        if len(labels) > 1:
            raise InputError(f"Give the {labels[0]} or the {labels[1]}, not both.")
    return settings


def _peak(settings: Settings) -> float:
    peak = 1 / settings.value("period") if "period" in settings else fields.asked_frequency(settings)
    if peak is None and settings.text("sea") != fields.THREE_COMPONENT:
        raise InputError("Give the wave's period, its frequency or its wavelength.", cures=[Cure("period")])
    check_frequency(settings, peak or SERIES_CENTRE)
    return peak or SERIES_CENTRE


def _times(components: Components, factor: Array) -> Components:
    return replace(components, amplitude=components.amplitude * factor)


def _clock(seconds: float) -> Array:
    return np.arange(float(round(seconds * RATE))) / RATE


def _windowed(time: Array, window: Array) -> Motion:
    """`window` has a column for each component."""
    return lambda sines: (window * np.sin(math.tau * np.outer(time, sines.frequency))) @ sines.amplitude


def _regular(settings: Settings, frequency: float, gains: Gains) -> tuple[Components, Motion]:
    count, most = settings.value("waves"), settings.value("most_waves")
    if count > most:
        raise InputError(
            f"{count:g} waves are more than the tank's limit of {most:g}.",
            cures=[Cure("waves", f"{most:g}"), Cure("most_waves")],
        )
    asked = settings.number("height") / 2 if "height" in settings else settings.optional("amplitude")
    usual = USUAL_STROKE * theory.wavelength(frequency, settings.value("depth"))
    amplitude = asked.value if asked else usual * float(gains.at(np.array([frequency]))[0])
    start = 3 / RISE  # in periods
    stop = 2 * start + count + 4 / FALL
    time = _clock((stop + 6 / FALL) / frequency)
    periods = frequency * time[:, None]
    window = (1 + np.tanh(RISE * (periods - start))) * (1 - np.tanh(FALL * (periods - stop))) / 4
    return seas.regular(frequency, amplitude), _windowed(time, window)


def _three_component(settings: Settings, centre: float) -> tuple[Components, Motion]:
    waves = seas.three_components(centre, settings.value("spread"), settings.value("spectrum_height"))
    for frequency in waves.frequency.tolist():
        check_frequency(settings, frequency)
    time, beta = _clock(SERIES_SECONDS), 5 / waves.frequency
    start, column = 3 / beta, time[:, None]
    window = (
        (1 + np.tanh(beta * (column - start))) * (1 - np.tanh(beta * (column - SERIES_SECONDS + start))) / 4
    )
    return waves, _windowed(time, window)


def _irregular(settings: Settings, peak: float, result: Result) -> tuple[Components, Motion]:
    """It repeats exactly over its duration, which so has the height asked for, whatever the seed."""
    size, ramp = round(settings.value("duration") * RATE), round(RAMP_PERIODS / peak * RATE)
    every = np.arange(1.0, size // 2) * (RATE / size)
    inside = (every >= settings.value("lowest_frequency")) & (every <= settings.value("highest_frequency"))
    if inside.sum() < 3:
        raise InputError(
            "The tank's range of frequencies is too narrow for an irregular sea of this duration."
        )
    peakedness = settings.value("peakedness") if settings.text("sea") == fields.JONSWAP else 1.0
    random = np.random.default_rng(round(settings.value("seed")))
    waves = seas.irregular(every[inside], peak, settings.value("hm0"), peakedness, random)
    density = jonswap(every, 1.0, 1 / peak, peakedness)
    if (lost := 1 - density[inside].sum() / density.sum()) > 0.05:
        message = (
            f"{lost:.0%} of this spectrum is outside the tank's frequencies. The rest is raised to match."
        )
        result.warn("spectrum-cut", message)
    steps = np.arange(size + 2 * ramp)
    window = tapered(len(steps), ramp)

    def motion(components: Components) -> Array:
        lines = np.zeros(size // 2 + 1, complex)
        lines[1 + np.flatnonzero(inside)] = (
            -0.5j * size * components.amplitude * np.exp(1j * components.phase)
        )
        return np.asarray(np.fft.irfft(lines, size)[(steps - ramp) % size] * window)

    return waves, motion


def _warn_of_gains(result: Result, gains: Gains, waves: Components) -> None:
    if not gains.points:
        message = "No gain is known, so the waves are taken to equal the stroke. Learn it from a probe run."
        result.warn("no-gain", message, "doubtful")
        return
    if gains.simulated:
        result.warn("simulated-gain", "These gains are SIMULATED. A real tank's will differ.", "doubtful")
    far = np.abs(waves.frequency[:, None] - gains.curve[0]).min(axis=1) > KNOWN_WITHIN
    if (waves.amplitude[far] ** 2).sum() > 0.1 * (waves.amplitude**2).sum():
        message = "No gain was measured near this frequency. Check the waves, and learn from that run."
        result.warn("guessed-gain", message, "doubtful")


def _target_spectrum(settings: Settings, waves: Components) -> Plot:
    """A density for an irregular sea, S = a² / 2Δf. A few sines have none, so each is drawn as a line."""
    if settings.text("sea") in (fields.BRETSCHNEIDER, fields.JONSWAP):
        density = waves.amplitude**2 / (2 * np.gradient(waves.frequency))
        series = [Series("Wanted", waves.frequency, density, "line")]
        y = replace(SPECTRAL_DENSITY, label="Target spectrum", display="cm^2/Hz")
        return Plot("target-spectrum", "Target spectrum", FREQUENCY, y, series)
    y = replace(AMPLITUDE, label="Target amplitude")
    frequency, line = np.unique(waves.frequency, return_inverse=True)
    amplitude = np.bincount(line, waves.amplitude)
    x = np.r_[0.5 * frequency[0], np.repeat(frequency, 3), 1.5 * frequency[-1]]
    spikes = np.r_[0.0, np.outer(amplitude, [0, 1, 0]).ravel(), 0.0]
    return Plot("target-spectrum", "Target spectrum", FREQUENCY, y, [Series("Wanted", x, spikes, "line")])


def _plots(wedge: Array, gains: Gains, peak: float) -> list[Plot]:
    motion = Series("Wedge", _clock(len(wedge) / RATE), wedge, "line")
    plots = [Plot("wedge-motion", "Wedge motion", TIME, WEDGE, [motion])]
    if gains.points:
        learned = Series("SIMULATED" if gains.simulated else "Measured", *gains.curve)
        span = np.sort(np.r_[0.8 * peak, gains.curve[0], 1.2 * peak])
        used = Series("Used", span, gains.at(span), "dashed")
        plots.append(Plot("gain-frequency", "Wedge gain", FREQUENCY, fields.GAIN, [learned, used]))
    return plots
