"""What a tank's wedge makes of each frequency: wave amplitude over wedge amplitude."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pydantic import PositiveFloat

from ..core.constants import Array
from ..core.errors import InputError
from ..core.stored import Stored
from ..storage.documents import read_json, write_json
from ..storage.whole_files import writing

VERSION = 1
SAME_FREQUENCY = 0.04  # Hz; a new point replaces older ones this near


class GainPoint(Stored):
    frequency: PositiveFloat
    gain: PositiveFloat
    run: str = ""


class Gains(Stored):
    version: int = VERSION
    simulated: bool = False
    points: tuple[GainPoint, ...] = ()

    @property
    def curve(self) -> tuple[Array, Array]:
        """Frequencies, rising, and their gains."""
        frequency, gain = (
            np.array(sorted((point.frequency, point.gain) for point in self.points)).reshape(-1, 2).T
        )
        return frequency, gain

    def at(self, frequency: Array) -> Array:
        """Straight between the points and level beyond them; 1 where nothing has been learned."""
        return np.asarray(np.interp(frequency, *self.curve)) if self.points else np.ones(len(frequency))

    def with_points(self, points: Sequence[GainPoint], simulated: bool) -> Gains:
        if self.points and simulated != self.simulated:
            raise InputError(
                "Gains from the simulator and from a real tank cannot be mixed. Start new gains."
            )
        kept = [
            old
            for old in self.points
            if all(abs(old.frequency - new.frequency) > SAME_FREQUENCY for new in points)
        ]
        return Gains(
            simulated=simulated, points=(*sorted([*kept, *points], key=lambda point: point.frequency),)
        )


def read_gains(path: Path) -> Gains:
    return read_json(path, Gains, VERSION)


def write_gains(path: Path, gains: Gains) -> None:
    if path.exists():
        read_gains(path)  # refuses to replace any other kind of file
    with writing(path):
        write_json(path, gains)
