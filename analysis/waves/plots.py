"""The two plots of a sea state. Both have their axes even when there is nothing to draw yet."""

from ..core.fields import Field
from ..core.results import Plot, Series
from . import fields
from .crossings import Waves
from .reflection import Separation
from .welch import Estimate

FREQUENCY = Field("frequency", "Frequency", "Hz")
SPECTRAL_DENSITY = Field("spectral_density", "Spectrum", "m^2/Hz")
TIME = Field("time", "Time", "s")
SHOWN_HARMONICS = 3.5


def spectrum(estimate: Estimate | None, regular: bool) -> Plot:
    series = []
    if estimate:
        highest = SHOWN_HARMONICS * estimate.peak_frequency.value
        series.append(estimate.series("Probe 1", highest, regular=regular))
    return Plot("wave-spectrum", "Wave spectrum", FREQUENCY, SPECTRAL_DENSITY, series)


def heights(waves: Waves | None, separation: Separation | None) -> Plot:
    series = [Series("Probe 1", waves.starts + waves.periods / 2, waves.heights)] if waves else []
    if separation:
        time, incident, reflected = separation.running(max(2, len(separation.time) // 100))
        series.append(Series("Incident", time, 2 * incident, "line"))
        series.append(Series("Reflected", time, 2 * reflected, "dashed"))
    return Plot("wave-heights", "Wave heights", TIME, fields.WAVE_HEIGHT, series)
