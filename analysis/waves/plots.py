"""The two plots of a sea state. Both have their axes even when there is nothing to draw yet."""

from ..core.fields import Field
from ..core.results import Plot, Series
from . import fields
from .probe import Probe
from .reflection import Separation
from .welch import welch

FREQUENCY = Field("frequency", "Frequency", "Hz")
SPECTRAL_DENSITY = Field("spectral_density", "Spectrum", "m^2/Hz")
TIME = Field("time", "Time", "s")
SHOWN_HARMONICS = 3.5


def spectrum(probe: Probe) -> Plot:
    """All that the probe saw, so that slosh and harmonics show beside the wave."""
    series = []
    if estimate := probe.estimate:
        highest = SHOWN_HARMONICS * estimate.peak_frequency.value
        whole = estimate if estimate.plain else welch(probe.whole, 1 / estimate.resolution) or estimate
        series.append(whole.series(probe.label, highest, regular=probe.tones is not None))
    return Plot("wave-spectrum", "Wave spectrum", FREQUENCY, SPECTRAL_DENSITY, series)


def heights(probe: Probe, separation: Separation | None) -> Plot:
    """Each wave at the probe, and the incident and reflected waves through time."""
    waves = probe.waves
    series = [Series(probe.label, waves.starts + waves.periods / 2, waves.heights)] if probe.estimate else []
    if separation:
        time, incident, reflected = separation.running(max(2, len(separation.time) // 100))
        series.append(Series("Incident", time, 2 * incident, "line"))
        series.append(Series("Reflected", time, 2 * reflected, "dashed"))
    return Plot("wave-heights", "Wave heights", TIME, fields.WAVE_HEIGHT, series)
