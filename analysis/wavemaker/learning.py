"""The wedge's gain, from the motion that it played and what the probes saw. They need share no clock."""

from __future__ import annotations

import math

import numpy as np

from ..core.constants import Array, Complex
from ..core.errors import InputError
from ..core.run import Run
from ..signals.pieces import Piece, even_pieces
from ..waves import reflection
from ..waves.crossings import find_waves
from ..waves.sea_state import probes, sea_state
from .gains import GainPoint
from .wave_file import RATE

SAME_STROKE = 0.01
BAND = 0.1  # Hz
LEAST_SHARE = 0.005  # of the wedge's energy, for a band to count
QUIET, QUIET_SECONDS = 0.3, 2.0  # of the record's own size, at each end


def measure_gains(run: Run, motion: Array) -> list[GainPoint]:
    """One point for a regular wave, and one for each band of any other sea."""
    pieces = even_pieces(list(probes(run).values()))
    if len(pieces) != 1:
        raise InputError("The gain needs an unbroken record from every probe.")
    strokes = find_waves([Piece(0.0, RATE, motion[None])])
    if not len(strokes):
        raise InputError("The wedge does not move in its wave file.")
    if top := strokes.level_top(SAME_STROKE):
        frequency = 1 / float(np.median(strokes.periods))
        stroke = math.sqrt(2) * float(motion[round(top[0] * RATE) : round(top[1] * RATE)].std())
        pairs = [(frequency, _steady_amplitude(run, pieces, frequency) / stroke)]
    else:
        pairs = _by_band(run, pieces[0], motion)
    return [GainPoint(frequency=frequency, gain=gain, run=run.name) for frequency, gain in pairs if gain > 0]


def _steady_amplitude(run: Run, pieces: list[Piece], frequency: float) -> float:
    top = find_waves(pieces).level_top()
    metrics = sea_state(run.between(*top)).metrics if top else {}
    if "wave_amplitude" not in metrics or abs(metrics["peak_period"].value * frequency - 1) > 0.05:
        raise InputError(f"The probes saw too few steady waves at the wave file's {frequency:.3g} Hz.")
    return metrics["wave_amplitude"].value


def _by_band(run: Run, piece: Piece, motion: Array) -> list[tuple[float, float]]:
    """A whole train holds the same energy in each band, whenever it passes."""
    first, end = piece.values[0], round(QUIET_SECONDS * piece.rate)
    quiet = max(first[:end].std(), first[-end:].std()) < QUIET * first.std()
    if not quiet or piece.duration < len(motion) / RATE:
        raise InputError("Record an uneven sea whole, from before its first wave until the tank is quiet.")
    wedge_frequency, (wedge,) = _lines(Piece(0.0, RATE, motion[None]))
    sent = np.abs(wedge) ** 2
    centre = float(wedge_frequency[np.argmax(sent)])

    def in_bands(frequency: Array, energy: Array) -> Array:
        edges = (centre + BAND / 2) % BAND + BAND * np.arange(100)
        return np.asarray(np.histogram(frequency, edges, weights=energy)[0])

    asked, seen = in_bands(wedge_frequency, sent), in_bands(*_incident_energy(run, piece))
    counted = asked > LEAST_SHARE * asked.sum()
    frequency = in_bands(wedge_frequency, sent * wedge_frequency)[counted] / asked[counted]
    return list(zip(frequency.tolist(), np.sqrt(seen[counted] / asked[counted]).tolist(), strict=True))


def _incident_energy(run: Run, piece: Piece) -> tuple[Array, Array]:
    """Without the reflections wherever the probes can tell them apart."""
    frequency, lines = _lines(piece)
    energy = (np.abs(lines) ** 2).mean(axis=0)
    positions, depth = run.settings.numbers("probe_positions"), run.settings.optional("depth")
    if depth and len(positions) == len(lines) > 1:
        told = reflection.separable(frequency, positions, depth.value)
        energy[told] = (
            np.abs(reflection.split(lines[:, told], frequency[told], positions, depth.value)[0]) ** 2
        )
    return frequency, energy


def _lines(piece: Piece) -> tuple[Array, Complex]:
    """Fourier lines above zero, close together, and scaled so that their squares add up to ∫ x² dt."""
    size = 4 << math.ceil(math.log2(piece.size))
    lines = np.fft.rfft(piece.values, size)[:, 1:] * math.sqrt(2 / (size * piece.rate))
    return np.arange(1.0, size // 2 + 1) * (piece.rate / size), lines
