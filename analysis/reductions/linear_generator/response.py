"""How far the hull heaves, and how that compares with the wave."""

import math

import numpy as np

from ...core.constants import Array
from ...core.results import Result
from ...core.run import Run, Signal
from ...core.uncertainty import Uncertain, mean_of_series, means_of_series
from ...signals.pieces import even_pieces, thinned
from ...waves.band import find_band
from ...waves.fields import asked_frequency
from ...waves.sea_state import probes
from .blocks import fit_blocks
from .fields import ACCELERATION, HEAVE

SCATTER = "Heave scatter"
FEWEST_WAVES = 2


def add_response(run: Run, sea: Result, result: Result) -> None:
    """Adds `heave_amplitude` and `heave_rao`. In an irregular sea they stand for the waves near its peak."""
    signal = None if run.point else run.signals.get(HEAVE.name) or run.signals.get(ACCELERATION.name)
    amplitude = run.settings.optional("heave_amplitude") if signal is None else None
    frequency = _frequency(run, signal, sea) if signal else None
    if signal and frequency:
        to_position = 1.0 if HEAVE.name in run.signals else (math.tau * frequency) ** -2
        heave = _squared_amplitudes(signal, frequency) * to_position**2
        if len(heave) >= FEWEST_WAVES:
            amplitude = mean_of_series(heave, SCATTER) ** 0.5 * (1 + signal.gain_error)
            if rao := _against_probe(run, sea, heave, frequency):
                result.metrics["heave_rao"] = rao * (1 + signal.gain_error)
    if amplitude is None:
        reason = "The heave shows too few swings." if signal else "It needs a record of heave."
        result.leave_out(reason, "heave_amplitude", "heave_rao")
        return
    result.metrics["heave_amplitude"] = amplitude
    stated = None if probes(run) or "amplitude" in run.commanded else run.settings.optional("amplitude")
    if stated and stated.value:
        result.metrics["heave_rao"] = amplitude / stated
    result.leave_out("It needs waves at a probe, or their measured amplitude.", "heave_rao")


def _frequency(run: Run, heave: Signal, sea: Result) -> float | None:
    if "peak_period" in sea.metrics:
        return 1 / sea.metrics["peak_period"].value
    band = find_band(even_pieces([thinned(heave)]))
    return band.peak if band else asked_frequency(run.settings)


def _squared_amplitudes(signal: Signal, frequency: float) -> Array:
    """One for each whole wave."""
    if len(signal.time) < 2 or (waves := int(np.ptp(signal.time) * frequency + 0.02)) < FEWEST_WAVES:
        return np.empty(0)
    length = max(1 / frequency, 5 / signal.rate) if signal.rate else 1 / frequency
    return fit_blocks(thinned(signal), frequency, length).amplitudes[:waves] ** 2


def _against_probe(run: Run, sea: Result, heave: Array, frequency: float) -> Uncertain | None:
    """Over the incident wave where the probes can tell it apart; else over the first probe's."""
    if "wave_amplitude" not in sea.metrics:
        return None
    probe = next(iter(probes(run).values()))
    wave = _squared_amplitudes(probe, frequency)
    count = min(len(heave), len(wave))
    if count < FEWEST_WAVES or not wave[:count].any():
        return None
    heave_square, wave_square = means_of_series([heave[:count], wave[:count]], SCATTER)
    rao = (heave_square / wave_square) ** 0.5 / (1 + probe.gain_error)
    if incident := sea.metrics.get("incident_hm0"):
        return rao * sea.metrics["hm0"] / incident
    return rao
