"""A wave tank that a rig's simulator holds: a wedge, waves that take time to travel, and a beach."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...analysis.core.constants import Array, Complex
from ...analysis.wavemaker import wave_file
from ...analysis.waves import fields, seas, theory
from ...analysis.waves.spectra import JONSWAP_PEAKEDNESS
from .simulator import Sensor, SimulatorOptions

Response = Callable[[Array], Array | Complex]  # a factor for each frequency

TANK_FAULTS = {
    "reflections": "The beach is left raised",
    "unsteady-waves": "The wavemaker's stroke wanders",
    "few-cycles": "The wavemaker runs at a tenth of its speed",
    "mild-reflections": "The beach is a little too high",
    "mild-unsteady-waves": "The wavemaker's stroke wanders a little",
}

PROBE = Sensor("m", 5e-5, 1.5e-4, (-0.3, 0.3), u95_relative=0.01)
DEPTH = 1.016  # m, where the settings give none
DISTANCE = 4.0  # from the wedge to position 0, likewise
TO_BEACH = 8.0  # from position 0
BEACH = 0.06  # the share of a 1 Hz wave that comes back
RAISED_BEACH = {"reflections": 0.45, "mild-reflections": 0.15}
DEVICE_REFLECTS, DEVICE_KEEPS = 0.5, 0.9  # of a short wave's amplitude; of what it does not reflect
WEDGE_DRAFT = 0.27  # m; it gives about the gains that Team WAVES, 2011, found
RAMP = 2.0  # periods for a train of waves to rise or fall
WANDER = {"unsteady-waves": 0.35, "mild-unsteady-waves": 0.08}  # of the stroke
WANDER_FREQUENCY = 0.06  # Hz
SLOSH, SLOSH_SECONDS = 0.04, 10.0  # of the waves' amplitude; how long it takes to build up or die away
MOST_HARMONIC = 0.25  # of the amplitude; past this, Stokes's theory puts a bump in the trough
IRREGULAR_LINES = 160
HIGHEST = 5.0  # Hz that the wedge can follow
TABLE_RATE, TABLE_SIZE = 200.0, 400  # the surface is worked out ahead, since a block is only a few samples


@dataclass
class Train:
    """The waves that left the wedge between two times."""

    frequency: Array
    amplitude: Complex
    rise: float  # seconds
    start: float
    stop: float = math.inf
    burst: float = math.inf  # seconds for which the wedge runs, before it rests as long again

    def __post_init__(self) -> None:
        self._turning = np.exp(2j * np.pi * np.outer(np.arange(TABLE_SIZE + 1) / TABLE_RATE, self.frequency))

    def surface(self, times: Array, factor: Complex, delay: Array) -> Complex:
        """On a table's `times`, at a place where each line has been multiplied and delayed so."""
        lines = self.amplitude * factor * np.exp(2j * np.pi * self.frequency * times[0])
        developed = times[0] - delay.max() > self.start + self.rise and times[-1] - delay.min() < self.stop
        if developed and self.burst == math.inf:
            return np.asarray(self._turning @ lines)
        left = times[:, None] - delay  # when each line left the wedge
        share = self._risen(left - self.start) - self._risen(left - self.stop)
        if self.burst < math.inf:
            age = (left - self.start) % (2 * self.burst)
            share *= self._risen(age) - self._risen(age - self.burst)
        return np.asarray((self._turning * share) @ lines)

    def _risen(self, age: Array) -> Array:
        share = np.clip(age / self.rise, 0.0, 1.0)
        return share * share * (3 - 2 * share)


class Tank:
    """Positions are those of `probe_positions`: metres from a mark, away from the wedge.

    It starts with the waves fully developed. Call `follow` at each block, and later changes take their
    travel time. A `wave_file` is played once, from time zero. Where the preset's physics has `train_waves`,
    it starts calm, and the wedge rests after each train of so many waves.
    """

    def __init__(self, options: SimulatorOptions) -> None:
        given = options.settings
        numbers = {name: float(value) for name, value in given.items() if isinstance(value, int | float)}
        self.depth = numbers.get("depth", DEPTH)
        self.trains: list[Train] = []
        self.changes = 0
        self._distance = numbers.get("probe_distance", DISTANCE)
        self._sea, self._seed, self._faults = given.get("sea"), options.seed, options.faults
        listed = given.get("probe_positions")
        positions = [float(str(position)) for position in listed] if isinstance(listed, list) else [0.0]
        self._beach = max(positions[0] + TO_BEACH, max(positions) + 1.0)
        self._mark = min(positions)
        self._device = numbers.get("device_position", math.inf)
        self._train_waves = float(str(options.physics.get("train_waves", math.inf)))
        self._positions = {f"probe{number}": position for number, position in enumerate(positions, 1)}
        self._harmonic = 0.0  # the second harmonic's amplitude over the square of the wave's
        self._slosh = Slosh(self._distance + self._beach - self._mark, self.depth)
        self._probes = {role: self.gauge(position) for role, position in self._positions.items()}
        self._gauges: dict[float, Gauge] = {}
        self._asked: tuple[float | None, ...] = ()
        self.motion = wave_file.read_motion(Path(str(given["wave_file"]))) if given.get("wave_file") else None
        self.follow(numbers, -math.inf if self._train_waves == math.inf else 0.0)

    def follow(self, settings: Mapping[str, float], now: float) -> None:
        """Make the waves that the settings ask for, from `now` on."""
        asked = tuple(
            map(settings.get, ("amplitude", "wedge_amplitude", "frequency", "wavelength", "spread"))
        )
        if asked == self._asked or self.motion is not None:
            return
        self._asked, self.changes = asked, self.changes + 1
        for train in self.trains:
            train.stop = min(train.stop, now)
        self.trains = [train for train in self.trains if now < train.stop + self._lifetime(train)]
        amplitude, stroke, frequency, length, spread = (value or 0.0 for value in asked)
        frequency = frequency or (length and theory.frequency(length, self.depth))
        self._slosh.drive(0.0, now)
        if frequency > 0 and (amplitude or stroke) > 0:
            waves = self._components(frequency, spread, amplitude or stroke)
            if not amplitude:
                waves = replace(waves, amplitude=waves.amplitude * self.gain(waves.frequency))
            self.trains.append(self._train(waves, frequency, now))
            size = float(np.linalg.norm(self.trains[-1].amplitude))
            self._harmonic = min(theory.bound_harmonic(frequency, self.depth), MOST_HARMONIC / size)
            self._slosh.drive(SLOSH * size, now)

    def elevation(self, times: Array, position: float = 0.0) -> Array:
        if position not in self._gauges:
            self._gauges[position] = self.gauge(position)
        return self._gauges[position](times).real

    def gauge(self, position: float = 0.0, response: Response | None = None) -> Gauge:
        """A function of times, to keep. Its real part is the elevation, or what `response` makes of it.

        Its magnitude is the local amplitude, and its angle gains a turn with each wave.
        """
        return Gauge(self, position, response)

    def sensors(self) -> dict[str, Sensor]:
        return dict.fromkeys(self._probes, PROBE)

    def probes(self, times: Array) -> dict[str, Array]:
        """The surface at each probe, with the sharp crests and the slosh of real water."""
        surfaces = {}
        for role, gauge in self._probes.items():
            wave = gauge(times)
            slosh = self._slosh(times, self._distance + self._positions[role] - self._mark)
            surfaces[role] = (wave + self._harmonic * wave**2).real + slosh
        return surfaces

    def gain(self, frequency: Array) -> Array:
        """Wave over wedge amplitude. A wedge moves only the top of the water, so long waves come out low."""
        return np.asarray(1 - np.exp(-WEDGE_DRAFT * theory.wavenumber(frequency, self.depth)))

    def reflection(self, frequency: Array) -> Array:
        """A beach absorbs short waves best."""
        at_1_hz = max(RAISED_BEACH.get(fault, BEACH) for fault in ("", *self._faults))
        return np.minimum(at_1_hz / np.sqrt(np.maximum(frequency, 0.1)), 0.9)

    def paths(self, frequency: Array, position: float) -> list[tuple[Complex, Array]]:
        """Each frequency's factor and delay on its way to `position`: direct, by the beach, by a device."""
        k, speed = theory.wavenumber(frequency, self.depth), theory.group_speed(frequency, self.depth)
        direct = max(self._distance + position - self._mark, 0.0)
        by_beach = direct + 2 * (self._beach - position)
        ways = [(np.ones(len(k)), direct), (self.reflection(frequency), by_beach)]
        if self._device < self._beach:
            # Like the wedge, a floating device meets only the top of the water.
            reflects = DEVICE_REFLECTS * self.gain(frequency)
            passes = DEVICE_KEEPS * np.sqrt(1 - reflects**2)
            if position > self._device:
                ways = [(share * passes, distance) for share, distance in ways]
            else:
                by_device = direct + 2 * (self._device - position)
                ways = [ways[0], (ways[1][0] * passes**2, by_beach), (reflects, by_device)]
        return [(share * np.exp(-1j * k * distance), distance / speed) for share, distance in ways]

    def _lifetime(self, train: Train) -> float:
        return train.rise + float(self.paths(train.frequency, self._mark - self._distance)[1][1].max())

    def _components(self, frequency: float, spread: float, amplitude: float) -> seas.Components:
        hm0 = math.sqrt(8) * amplitude
        if self._sea in (fields.BRETSCHNEIDER, fields.JONSWAP):
            random = np.random.default_rng([self._seed, 3])
            # Uneven frequencies keep the sea from repeating.
            steps = (np.arange(IRREGULAR_LINES) + random.random(IRREGULAR_LINES)) / IRREGULAR_LINES
            peakedness = JONSWAP_PEAKEDNESS if self._sea == fields.JONSWAP else 1.0
            return seas.irregular(frequency * (0.55 + 2.45 * steps), frequency, hm0, peakedness, random)
        if spread:
            return seas.three_components(frequency, min(spread, frequency), 1.0).scaled_to(hm0)
        return seas.regular(frequency, amplitude)

    def _train(self, waves: seas.Components, peak: float, start: float) -> Train:
        highest = theory.breaking_height(theory.wavelength(peak, self.depth), self.depth)
        unbroken = min(highest / (waves.hm0 / math.sqrt(2)), 1.0)
        frequency, amplitude = waves.frequency, -1j * unbroken * waves.amplitude * np.exp(1j * waves.phase)
        if "few-cycles" in self._faults:
            frequency = frequency / 10
        if wander := max(WANDER.get(fault, 0.0) for fault in ("", *self._faults)):
            frequency = np.add.outer([0.0, -WANDER_FREQUENCY, WANDER_FREQUENCY], frequency).ravel()
            amplitude = np.outer([1.0, wander / 2, wander / 2], amplitude).ravel()
        return Train(np.abs(frequency), amplitude, RAMP / peak, start, burst=self._train_waves / peak)


class Slosh:
    """The tank's longest standing wave, which the wedge stirs up."""

    def __init__(self, length: float, depth: float) -> None:
        self._length = length
        self._frequency = theory.frequency(2 * length, depth)
        self._since = -math.inf
        self._from = self._towards = 0.0

    def drive(self, amplitude: float, now: float) -> None:
        """From `now` on, move towards this amplitude."""
        if now > self._since:
            self._from = float(self._amplitude(np.array([now]))[0])
        self._since, self._towards = now, amplitude

    def __call__(self, times: Array, from_wedge: float) -> Array:
        shape = math.cos(math.pi * from_wedge / self._length)
        return np.asarray(shape * self._amplitude(times) * np.sin(math.tau * self._frequency * times))

    def _amplitude(self, times: Array) -> Array:
        fading = np.exp(-np.maximum(times - self._since, 0.0) / SLOSH_SECONDS)
        return np.asarray(self._towards + (self._from - self._towards) * fading)


class Gauge:
    """The surface at one place, as a complex signal."""

    def __init__(self, tank: Tank, position: float, response: Response | None) -> None:
        self._tank, self._position = tank, position
        self._response: Response = response or np.ones_like
        self._changes = -1
        self._ways: list[tuple[Train, Complex, Array]] = []
        self._times, self._table = np.zeros(1), np.zeros(1, complex)

    def __call__(self, times: Array) -> Complex:
        tank = self._tank
        if tank.motion is not None:
            if self._changes < 0:
                self._changes = 0
                self._play(tank.motion)
        elif self._changes != tank.changes or times[0] < self._times[0] or times[-1] > self._times[-1]:
            self._tabulate(float(times[0]), float(times[-1]))
        return np.asarray(np.interp(times, self._times, self._table, right=0j))

    def _tabulate(self, first: float, last: float) -> None:
        if self._changes != self._tank.changes:
            self._changes = self._tank.changes
            self._ways = [
                (train, factor * self._response(train.frequency), delay)
                for train in self._tank.trains
                for factor, delay in self._tank.paths(train.frequency, self._position)
            ]
        begin = math.floor(first * TABLE_RATE)
        count = int((last * TABLE_RATE - begin) // TABLE_SIZE) + 1
        self._times = (begin + np.arange(count * TABLE_SIZE + 1.0)) / TABLE_RATE
        self._table = np.zeros(len(self._times), complex)
        for index in range(count):
            part = slice(index * TABLE_SIZE, (index + 1) * TABLE_SIZE + 1)
            times = self._times[part]
            self._table[part] = sum(
                train.surface(times, factor, delay) for train, factor, delay in self._ways
            )

    def _play(self, motion: Array) -> None:
        """Carry each Fourier line of the whole motion here, with time to spare for the slowest echo."""
        slowest = float(self._tank.paths(np.array([HIGHEST]), self._position)[1][1][0])
        size = 1 << math.ceil(math.log2(len(motion) + (slowest + 10) * wave_file.RATE))
        frequency = np.arange(1.0, HIGHEST * size / wave_file.RATE) * (wave_file.RATE / size)
        lines = np.fft.rfft(motion, size)[1 : len(frequency) + 1] * self._tank.gain(frequency)
        lines *= self._response(frequency) * sum(
            way for way, _ in self._tank.paths(frequency, self._position)
        )
        fine = round(size * TABLE_RATE / wave_file.RATE)
        self._table = np.fft.ifft(np.r_[0.0, lines], fine) * (2 * fine / size)
        self._times = np.arange(float(fine)) / TABLE_RATE
