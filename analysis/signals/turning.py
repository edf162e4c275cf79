"""Where a signal turns back."""

import numpy as np

from ..core.constants import Array


def turning_points(values: Array, least: float) -> list[int]:
    """The places of crests and troughs, in turn, with the two ends. A swing within `least` is no turn."""
    steps = np.diff(values)
    moving = np.flatnonzero(steps)
    rising = steps[moving] > 0
    corners = [*moving[1:][rising[1:] != rising[:-1]].tolist(), len(values) - 1]
    points: list[int] = []
    lowest = highest = 0
    for corner in corners:
        if not points:
            lowest = corner if values[corner] < values[lowest] else lowest
            highest = corner if values[corner] > values[highest] else highest
            if values[highest] - values[lowest] > least:
                points = sorted((lowest, highest))
            continue
        swing = values[corner] - values[points[-1]]
        if swing * (values[points[-1]] - values[points[-2]]) > 0:
            points[-1] = corner
        elif abs(swing) > least:
            points.append(corner)
    return points
