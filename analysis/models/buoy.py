"""A buoy with a linear generator in waves, after MIT's Ocean Engineering class of 2004."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path

import numpy as np

from ..core.constants import Array
from ..core.fields import Field, FieldError
from ..core.progress import Progress
from ..core.results import Finding, Plot, Result, Series
from ..core.settings import Settings
from ..waves import theory
from .buoy_fields import INPUTS, LOAD, METRICS, SPRING, WAVE_FREQUENCY
from .buoy_physics import Buoy, metacentric_height, roll_period
from .model import Model, Peak, caution, result_of
from .quantities import SEA_FILE
from .seas import breaking, depth_of, read_sea


@dataclass(frozen=True)
class _Waves:
    """Sine waves that add up to the sea. A regular wave is one."""

    frequency: Array
    amplitude: Array
    wavenumber: Array
    peak_frequency: float

    def size(self, per_metre: Array) -> float:
        """The amplitude of the sine with the same mean square as this response."""
        return float(np.linalg.norm(per_metre * self.amplitude))

    def power(self, buoy: Buoy, load: float) -> float:
        return self.size(buoy.voltage(self.frequency, self.wavenumber, load)) ** 2 / (2 * load)


def buoy_of(settings: Settings) -> Buoy:
    numbers = {field.name: given.value for field in fields(Buoy) if (given := settings.optional(field.name))}
    buoy = Buoy(electrical_damping=settings.flag("electrical_damping"), **numbers)
    if buoy.magnet_diameter >= buoy.coil_diameter:
        raise FieldError(
            settings.field("magnet_diameter"),
            "the magnet must be narrower than the coil that it moves through.",
        )
    if keel := settings.optional("keel_volume"):
        floated = (buoy.hull_mass + buoy.magnet_mass) / buoy.density - keel.value
        if floated <= 0:
            raise FieldError(
                settings.field("keel_volume"),
                "the keel alone would float the buoy, with the hull out of the water.",
            )
        return replace(buoy, draft=floated / (math.pi * buoy.diameter**2 / 4))
    return buoy


def predict(settings: Settings) -> Result:
    buoy, load, depth = buoy_of(settings), settings.value("load"), depth_of(settings)
    if depth <= buoy.draft:
        raise FieldError(settings.field("depth"), "the water must be deeper than the buoy's draft.")
    waves, findings = _waves_of(settings)
    regular = len(waves.frequency) == 1
    heave, travel = (
        waves.size(np.abs(part)) for part in buoy.response(waves.frequency, waves.wavenumber, load)
    )
    power = waves.power(buoy, load)
    flux = float(theory.regular_flux(waves.amplitude, waves.frequency, depth, buoy.density).sum())
    tuned = buoy.magnet_mass * (math.tau * waves.peak_frequency) ** 2
    by_load = _curve(
        lambda resistance: waves.power(buoy, resistance),
        buoy.coil_resistance / 10,
        buoy.coil_resistance * 300,
    )
    by_spring = _curve(lambda spring: waves.power(replace(buoy, spring=spring), load), tuned / 10, tuned * 10)
    mass = buoy.hull_mass + buoy.magnet_mass
    gm = metacentric_height(buoy.diameter, mass / buoy.density, settings.value("gravity_above_buoyancy"))
    inertia = settings.value("roll_inertia") + settings.value("added_roll_inertia")
    result = result_of(
        METRICS,
        power=power,
        peak_power=2 * power if regular else None,
        rms_voltage=math.sqrt(power * load),
        peak_voltage=math.sqrt(2 * power * load) if regular else None,
        efficiency=power / (flux * buoy.diameter),
        energy_flux=flux,
        heave=heave,
        travel=travel,
        best_load=by_load.best,
        best_spring=by_spring.best,
        resonant_spring=tuned,
        heave_frequency=buoy.heave_frequency,
        magnet_frequency=buoy.magnet_frequency,
        coupling=buoy.coupling,
        draft=buoy.draft,
        metacentric_height=gm,
        roll_period=roll_period(mass, gm, inertia) if gm > 0 else None,
    )
    result.warnings += findings
    # In a random sea, one crest in fifty is twice the equivalent sine's amplitude.
    _check(result, settings, buoy, waves, travel if regular else 2 * travel)
    result.plots += _frequency_plots(buoy, waves, load, depth)
    result.plots += [
        Plot("load", "Power against load", LOAD, METRICS[0], [by_load.series()]),
        Plot("spring", "Spring tuning", SPRING, METRICS[0], [by_spring.series()]),
    ]
    return result


def peak(settings: Settings, progress: Progress) -> Peak:
    waves = {"frequency": "Hz", "amplitude": "m"} if SEA_FILE.name not in settings else {}
    held = [
        (Field(name, f"Wave {name}", unit), settings.value(f"wave_{name}")) for name, unit in waves.items()
    ]
    return Peak(LOAD, predict(settings).metrics["best_load"].value, (1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8), held)


@dataclass(frozen=True)
class _Curve:
    """Power against something that can be chosen, and the best choice."""

    values: Array
    powers: Array
    best: float

    def series(self) -> Series:
        shown = self.values <= 5 * self.best
        return Series("Mean power", self.values[shown], self.powers[shown], "line")


def _curve(power: Callable[[float], float], low: float, high: float) -> _Curve:
    values = np.geomspace(low, high, 120)
    powers = np.array([power(value) for value in values])
    top = int(np.argmax(powers))
    closer = np.geomspace(values[max(top - 1, 0)], values[min(top + 1, len(values) - 1)], 41)
    return _Curve(values, powers, float(max(closer, key=power)))


def _waves_of(settings: Settings) -> tuple[_Waves, list[Finding]]:
    depth = depth_of(settings)
    if path := settings.text(SEA_FILE.name):
        sea = read_sea(Path(path))
        frequency, amplitude = sea.spectrum.frequency, np.sqrt(2 * sea.spectrum.density * sea.spectrum.widths)
        top, findings = 1 / sea.peak_period, list(sea.findings)
    else:
        top, size = settings.value("wave_frequency"), settings.value("wave_amplitude")
        frequency, amplitude, findings = np.array([top]), np.array([size]), breaking(2 * size, top, depth)
    return _Waves(frequency, amplitude, theory.wavenumber(frequency, depth), top), findings


def _check(result: Result, settings: Settings, buoy: Buoy, waves: _Waves, reach: float) -> None:
    limit = settings.value("travel_limit")
    if reach > limit:
        caution(
            result,
            "end-stop",
            f"The magnet would travel ±{reach * 1e3:.3g} mm, past its stops at ±{limit * 1e3:.3g} mm. "
            "The real power will be lower.",
        )
    if not buoy.electrical_damping:
        caution(
            result,
            "no-electrical-damping",
            "The coil's drag on the magnet is left out, which overstates the power.",
        )
    if result.metrics["metacentric_height"].value <= 0:
        caution(
            result,
            "capsizes",
            "The metacentric height is not above zero: the buoy capsizes. Lower its weight.",
        )
    if (length := theory.wavelength(waves.peak_frequency, depth_of(settings))) < 5 * buoy.diameter:
        caution(
            result,
            "short-waves",
            f"The waves are {length / buoy.diameter:.2g} hull diameters long. Below five the pressure varies "
            "across the hull, so the force is overstated.",
        )
    if waves.size(np.ones(1)) > buoy.draft:
        caution(
            result, "large-waves", "The wave's amplitude exceeds the draft, so the hull may leave the water."
        )


def _frequency_plots(buoy: Buoy, waves: _Waves, load: float, depth: float) -> list[Plot]:
    frequency = np.linspace(0.005, 1, 400) * 2.5 * max(waves.peak_frequency, buoy.magnet_frequency)
    wavenumber, amplitude = theory.wavenumber(frequency, depth), waves.size(np.ones(1))
    heave, travel = buoy.response(frequency, wavenumber, load)
    power = (amplitude * buoy.voltage(frequency, wavenumber, load)) ** 2 / (2 * load)
    powers = [Series(f"Regular waves of {amplitude * 1e3:.3g} mm amplitude", frequency, power, "line")]
    powers.append(Series("This sea", np.array([waves.peak_frequency]), np.array([waves.power(buoy, load)])))
    motions = [Series("Hull heave", frequency, np.abs(heave), "line")]
    motions.append(Series("Magnet travel", frequency, np.abs(travel), "line"))
    ratio = Field("response", "Motion / wave amplitude")
    return [
        Plot("power", "Power against frequency", WAVE_FREQUENCY, METRICS[0], powers),
        Plot("response", "Response against frequency", WAVE_FREQUENCY, ratio, motions),
    ]


MODEL = Model(
    name="buoy",
    title="Buoy",
    description="Response and power of a buoy with a linear generator, its tuning, and how it floats.",
    assumptions=(
        "Hull and magnet are two masses in heave, with linear springs and damping, and no end stops.",
        "The force is the undisturbed wave's pressure at the draft, on the whole waterplane.",
        "Added mass, damping and Bl are constant, and the coil has no inductance.",
    ),
    inputs=INPUTS,
    metrics=METRICS,
    predict=predict,
    files={SEA_FILE.name: ("wave_amplitude", "wave_frequency")},
    ranges={"load": (10, 1000), "wave_frequency": (0.4, 2.5), "keel_volume": (0, 0.008)},
    peak=peak,
)
