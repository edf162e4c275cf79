"""The spectra and frequencies of the hull's heave, pitch and roll."""

from ...core.fields import Field, in_sentence
from ...core.results import Plot, Result
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain, mean_of_series
from ...signals.pieces import even_pieces, thinned
from ...waves.band import waves_only
from ...waves.crossings import find_waves
from ...waves.fields import asked_regular
from ...waves.plots import FREQUENCY
from ...waves.welch import Estimate, segment_for, welch
from .fields import ACCELERATION, HEAVE, PITCH, ROLL

SHORTEST = 6.0  # seconds: a pitch or roll may take 4
FEWEST_SWINGS = 2
SWINGING = 0.7  # of the standard deviation; less, and regular crossings are only filtered noise
TYPICAL_PERIOD = 2.0
HIGHEST = 5.0  # Hz; above it are only noise and the rattle of the magnet

_ACCELERATION = Field("acceleration_density", "Spectral density", "m^2/s^3")
_POSITION = Field("heave_density", "Spectral density", "m^2/Hz")
_TILT = Field("tilt_density", "Spectral density", "rad^2/Hz")
_SPECTRA = (
    ("heave-spectrum", "Heave acceleration spectrum", _ACCELERATION, {"heave_frequency": ACCELERATION}),
    ("heave-position-spectrum", "Heave spectrum", _POSITION, {"heave_frequency": HEAVE}),
    ("tilt-spectrum", "Pitch and roll spectra", _TILT, {"pitch_frequency": PITCH, "roll_frequency": ROLL}),
)


def add_spectra(run: Run, result: Result) -> None:
    """Adds each motion's spectrum and the frequency of its peak."""
    short = []
    for name, title, axis, channels in _SPECTRA:
        series = []
        for metric, channel in channels.items():
            if channel.name not in run.signals:
                continue
            estimate = _estimate(run.signals[channel.name])
            if estimate is None:
                short.append(in_sentence(channel.label))
                result.leave_out(f"A spectrum needs {SHORTEST:g} s unbroken.", metric)
            elif estimate.spectrum.density.any():
                series.append(estimate.series(channel.label, regular=asked_regular(run.settings)))
                if (peak := estimate.peak_frequency).u95 < peak.value:  # noise alone has no peak
                    result.metrics[metric] = peak
            result.leave_out("Its spectrum has no clear peak.", metric)
            if timed := _timed_frequency(run.signals[channel.name]):
                result.metrics[metric] = timed
        if any(channel.name in run.signals for channel in channels.values()):
            result.plots.append(Plot(name, title, FREQUENCY, axis, series))
    for motion in ("heave", "pitch", "roll"):
        result.leave_out(f"There is no {motion} channel.", f"{motion}_frequency")
    if short:
        message = (
            f"The record is too short for a spectrum of {', '.join(short)}: it needs {SHORTEST:g} s unbroken."
        )
        result.warn("no-spectrum", message)


def _timed_frequency(signal: Signal) -> Uncertain | None:
    """From the swings themselves, if they are regular. A short train has too few for a sharp spectrum."""
    swings = find_waves(waves_only(even_pieces([thinned(signal)])))
    if len(swings) < FEWEST_SWINGS or not swings.regular:
        return None
    if swings.heights.mean() / 8**0.5 < SWINGING * signal.values.std():
        return None
    return 1 / mean_of_series(swings.periods, "Swing scatter")


def _estimate(signal: Signal) -> Estimate | None:
    pieces = [piece for piece in even_pieces([signal]) if piece.duration >= SHORTEST]
    estimate = welch(pieces, segment_for(pieces, TYPICAL_PERIOD)) if pieces else None
    if estimate is None:
        return None
    kept = estimate.frequency <= HIGHEST
    return Estimate(estimate.frequency[kept], estimate.segments[:, kept])
