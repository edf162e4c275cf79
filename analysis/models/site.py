"""A helical rotor sized for a site's waves, after Team WAVES, 2011."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.fields import Field
from ..core.results import Plot, Result, Series
from ..core.settings import Settings
from ..waves import theory
from ..waves.spectra import Spectrum
from .model import Model, caution, result_of
from .quantities import DENSITY, DEPTH, EFFICIENCY, FREQUENCY, POWER, SEA_FILE, SPECTRAL_DENSITY
from .rotor import BEST_WAVELENGTH
from .seas import Sea, breaking, depth_of, described_sea, read_sea

_SEA = (
    Field("hm0", "Height Hm0", "m", positive=True),
    Field("peak_period", "Peak period", "s", positive=True),
    Field("energy_period", "Energy period", "s", positive=True, help="Left out, it is the spectrum's."),
)
INPUTS = (
    *_SEA,
    SEA_FILE,
    replace(
        EFFICIENCY, default=0.047, positive=True, maximum=1, help="The tethered rotor's was 4.7% in the tank."
    ),
    Field("steel_volume", "Steel volume", "m^3", positive=True, help="Of the rotor for this site."),
    Field("steel_price", "Steel price", "USD/m^3", default=27804, positive=True, advanced=True),
    Field("cost_factor", "Cost over steel cost", default=5, positive=True, advanced=True),
    DEPTH,
    DENSITY,
)

METRICS = (
    replace(POWER, display="kW"),
    Field("energy_flux", "Energy flux", "W/m", display="kW/m"),
    Field("rotor_pitch", "Rotor pitch", "m"),
    Field("rotor_radius", "Rotor radius", "m"),
    Field("rotor_length", "Rotor length", "m"),
    Field("band_low", "Band, from", "Hz", help="Waves two pitches long."),
    Field("band_high", "Band, to", "Hz", help="Waves one pitch long."),
    Field("band_share", "Flux within the band", display="%"),
    *_SEA,
    Field("cost", "Cost", "USD"),
    Field("cost_per_kw", "Cost per kW", "USD/kW"),
)


def predict(settings: Settings) -> Result:
    sea, depth, density = _sea_of(settings), depth_of(settings), settings.value("density")
    spectrum, period = sea.spectrum, settings.optional("energy_period")
    pitch = theory.wavelength(1 / sea.peak_period, depth) / BEST_WAVELENGTH
    low, high = theory.frequency(2 * pitch, depth), theory.frequency(pitch, depth)
    flux = spectrum.energy_flux(depth, density)
    if period:
        flux = theory.regular_flux(spectrum.hm0 / math.sqrt(8), 1 / period.value, depth, density)
    power = flux * settings.value("efficiency") * pitch
    steel = settings.optional("steel_volume")
    cost = steel.value * settings.value("steel_price") * settings.value("cost_factor") if steel else None
    band = _between(spectrum, low, high)
    result = result_of(
        METRICS,
        power=power,
        energy_flux=flux,
        rotor_pitch=pitch,
        rotor_radius=sea.hm0 / 4,
        rotor_length=1.5 * pitch,
        band_low=low,
        band_high=high,
        band_share=band.energy_flux(depth) / spectrum.energy_flux(depth),
        hm0=sea.hm0,
        peak_period=sea.peak_period,
        energy_period=period.value if period else spectrum.energy_period,
        cost=cost,
        cost_per_kw=cost and cost / (power / 1e3),
    )
    result.warnings += [*sea.findings, *breaking(sea.hm0, 1 / sea.peak_period, depth)]
    if period and period.value > 0.999 * sea.peak_period:
        caution(
            result,
            "peak-period-flux",
            f"The energy period given is not below the peak period. This sea's is "
            f"{spectrum.energy_period:.3g} s.",
        )
    if depth < pitch * BEST_WAVELENGTH / 2:
        caution(
            result,
            "shallow",
            "The water is less than half a wavelength deep; the rotor was tested in deep water.",
        )
    if settings.value("efficiency") > 0.07:
        caution(result, "untested-efficiency", "The best efficiency measured for this rotor is 6.9%.")
    shown = spectrum.frequency <= 4 / sea.peak_period
    series = [
        Series("Spectrum", spectrum.frequency[shown], spectrum.density[shown], "line"),
        Series(
            "The rotor's band", band.frequency, band.density, "line", band=(0 * band.density, band.density)
        ),
    ]
    result.plots.append(
        Plot("spectrum", "The rotor's band on the spectrum", FREQUENCY, SPECTRAL_DENSITY, series)
    )
    return result


def _sea_of(settings: Settings) -> Sea:
    if path := settings.text(SEA_FILE.name):
        return read_sea(Path(path))
    return described_sea(settings.value("hm0"), settings.value("peak_period"))


def _between(spectrum: Spectrum, low: float, high: float) -> Spectrum:
    edges = np.linspace(low, high, 201)
    frequency = (edges[1:] + edges[:-1]) / 2
    return Spectrum(frequency, np.interp(frequency, spectrum.frequency, spectrum.density, 0, 0))


MODEL = Model(
    name="site",
    title="Wave site",
    description="The size, power and cost of a helical rotor at a site, from two numbers or an NDBC file.",
    assumptions=(
        "The peak wave is 1.38 pitches long, the radius is Hm0 / 4, and the rotor is 1.5 pitches long.",
        "The rotor takes a fixed share of the flux across one pitch of crest, as it did in the tank.",
        "Without a measured spectrum the sea has Bretschneider's, with an energy period of 0.857 Tp.",
        "The cost is a multiple of the steel's, at 2011 prices.",
        "The steel volume does not follow the rotor's size: change it with the site.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    files={SEA_FILE.name: ("hm0", "peak_period")},
    ranges={"peak_period": (4, 14), "hm0": (0.5, 4)},
)
