"""The public Python surface. The names in `__all__` keep working in later releases; all else may move."""

from ..analysis.checks import check_signals
from ..analysis.core.cure import Cure
from ..analysis.core.errors import InputError
from ..analysis.core.fields import Field
from ..analysis.core.fitting import fit_polynomial
from ..analysis.core.reduction import Reduced, Reduction
from ..analysis.core.results import Finding, Plot, Result, Series, Table, verdict_for
from ..analysis.core.run import Run, Signal
from ..analysis.core.stretch import Stretch
from ..analysis.core.uncertainty import Uncertain, mean_of_series
from ..analysis.signals.stretches import Level, find_stretches
from ..devices.driver import Batch, DeviceError, Driver, DriverOptions
from ..devices.simulated.simulator import Sensor, Simulator
from .results.analyzing import Analysis
from .rig import Example, Rig
from .scripting import notebook
from .scripting.conformance import check_rig
from .scripting.connection import Connection, connect
from .scripting.models import predict
from .scripting.runs import Runs, analyze, report

__all__ = [
    "Analysis",
    "Batch",
    "Connection",
    "Cure",
    "DeviceError",
    "Driver",
    "DriverOptions",
    "Example",
    "Field",
    "Finding",
    "InputError",
    "Level",
    "Plot",
    "Reduced",
    "Reduction",
    "Result",
    "Rig",
    "Run",
    "Runs",
    "Sensor",
    "Series",
    "Signal",
    "Simulator",
    "Stretch",
    "Table",
    "Uncertain",
    "analyze",
    "check_rig",
    "check_signals",
    "connect",
    "find_stretches",
    "fit_polynomial",
    "mean_of_series",
    "predict",
    "report",
    "verdict_for",
]

notebook.register()
