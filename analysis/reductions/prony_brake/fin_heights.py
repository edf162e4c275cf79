"""How peak power goes with the height of a fin."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.fitting import fit_line
from ...core.results import Plot, Result, Series, Table
from ...core.uncertainty import Uncertain, propagate
from . import fields
from .groups import Group
from .plots import scatter

HEIGHT = replace(fields.RADIUS, label="Fin height")
TALLER_FINS = (0.5, 1.0)  # m
MOST_DOUBT = 0.5  # of an extrapolated power; one that is less sure says nothing


def add_fin_heights(result: Result, groups: Sequence[Group]) -> None:
    """Peak power against height at one flow. A law that the fins bear out is followed to taller ones."""
    wanted = {"wave_speed", "radius", "peak_efficiency"}
    fins = [group for group in groups if wanted <= group.metrics.keys()]
    heights = sorted({group.metrics["radius"].value for group in fins})
    if len(heights) < 2:
        return
    flow = float(np.median([group.metrics["flow"].value for group in fins]))
    nearest: dict[str, dict[str, Uncertain]] = {}
    for group in sorted(fins, key=lambda group: -abs(group.metrics["flow"].value - flow)):
        at_flow = group.metrics["peak_power"] * (flow / group.metrics["flow"]) ** 3
        nearest[group.device] = group.metrics | {"peak_power": at_flow}
    rows = list(nearest.values())
    if len({row["radius"].value for row in rows}) < 2:
        return
    law = fit_line(
        [math.log(row["radius"].value) for row in rows],
        [propagate(math.log, row["peak_power"]) for row in rows],
    )
    tallest = max(rows, key=lambda row: row["radius"].value)
    flux = tallest["peak_power"].value / tallest["peak_efficiency"].value / tallest["radius"].value ** 2

    def extrapolated(height: float) -> tuple[float, Uncertain, Uncertain]:
        power = propagate(math.exp, law(math.log(height)))
        return height, power, power / (flux * height**2)

    # Two heights fit any law, so they cannot show that this one holds.
    taller = [extrapolated(height) for height in TALLER_FINS] if len(heights) > 2 else []
    taller = [
        (height, power, share) for height, power, share in taller if power.u95 < MOST_DOUBT * power.value
    ]
    drawn = np.linspace(heights[0], max(heights[-1], TALLER_FINS[0] if taller else 0.0), 25)
    line = Series("Power law", drawn, np.array([extrapolated(height)[1].value for height in drawn]), "dashed")
    points = [
        series
        for device, row in nearest.items()
        for series in scatter(device, [row], HEIGHT, fields.PEAK_POWER)
    ]
    title = f"Peak power against fin height at {flow:.2f} m/s"
    result.plots.append(Plot("power-height", title, HEIGHT, fields.PEAK_POWER, [*points, line]))
    if not taller:
        return
    columns = (HEIGHT, fields.PEAK_POWER, replace(fields.EFFICIENCY, label="Efficiency implied"))
    result.tables.append(Table("scale-up", f"Extrapolated to taller fins at {flow:.2f} m/s", columns, taller))
    height, _, implied = taller[-1]
    if implied.value > max(row["peak_efficiency"].value for row in rows):
        message = f"A {height:g} m fin would need an efficiency of {implied.value:.0%}, more than any gave."
        result.warn("extrapolation", message)
