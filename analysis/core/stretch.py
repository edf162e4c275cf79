"""A part of a record, and what the rig was doing in it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Stretch:
    """From `start` to `end` seconds, the rig was at rest, on its way to another state, or holding one."""

    start: float
    end: float
    kind: Literal["idle", "changing", "steady"]

    @property
    def span(self) -> tuple[float, float]:
        """The start and the end, as `Run.between` takes them."""
        return self.start, self.end

    @property
    def duration(self) -> float:
        """Its length in seconds."""
        return self.end - self.start
