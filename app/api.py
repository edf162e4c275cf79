"""The public Python surface. The names in `__all__` keep working in later releases; all else may move."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path

from ..analysis.checks import check_signals
from ..analysis.core.errors import InputError
from ..analysis.core.fields import Field
from ..analysis.core.fitting import fit_polynomial
from ..analysis.core.reduction import Reduced, Reduction
from ..analysis.core.results import Plot, Result, Series
from ..analysis.core.run import Run, Signal
from ..analysis.core.uncertainty import Uncertain, mean_of_series
from ..devices.driver import Batch, DeviceError, Driver, DriverOptions
from ..devices.simulated.simulator import Sensor, Simulator
from .rig import Rig

__all__ = [
    "Batch",
    "DeviceError",
    "Driver",
    "DriverOptions",
    "Field",
    "InputError",
    "Plot",
    "Reduced",
    "Reduction",
    "Result",
    "Rig",
    "Run",
    "Sensor",
    "Series",
    "Signal",
    "Simulator",
    "Uncertain",
    "analyze",
    "check_signals",
    "fit_polynomial",
    "mean_of_series",
]


def analyze(
    path: str | PathLike[str],
    *,
    rig: str = "",
    preset: str = "",
    roles: Sequence[tuple[str, str]] = (),
    settings: Mapping[str, str | float] | None = None,
    window: tuple[float, float] | None = None,
) -> Sequence[Reduced]:
    """Reduce a run folder or a file as `flumebench analyze` does. Each run in it keeps its samples."""
    from .results import analyzing

    given = {name: str(value) for name, value in (settings or {}).items()}
    return analyzing.analyze(Path(path), analyzing.SourceOptions(rig, preset, roles, given, window))
