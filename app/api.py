"""The public Python surface. The names in `__all__` keep working in later releases; all else may move."""

from ..analysis.checks import check_signals
from ..analysis.core.cure import Cure
from ..analysis.core.dataset import Column, Dataset
from ..analysis.core.errors import InputError
from ..analysis.core.fields import Field
from ..analysis.core.fitting import fit_polynomial
from ..analysis.core.reduction import Reduced, Reduction
from ..analysis.core.results import Finding, Plot, Result, Series, Table, verdict_for
from ..analysis.core.run import Run, Signal
from ..analysis.core.stretch import Stretch
from ..analysis.core.uncertainty import Uncertain, mean_of_series
from ..analysis.importers.file_format import FileFormat, Source
from ..analysis.importers.options import ReadLog
from ..analysis.signals.stretches import Level, find_stretches
from ..analysis.waves.fields import PROBE as WAVE_PROBE
from ..analysis.waves.fields import PROBE_SETTINGS as WAVE_SETTINGS
from ..analysis.waves.fields import SEA_METRICS as WAVE_METRICS
from ..analysis.waves.sea_state import sea_state
from ..analysis.waves.trains import divide_oscillation
from ..devices.driver import Batch, DeviceError, Driver, DriverOptions
from ..devices.drivers.conformance import check_driver
from ..devices.simulated.simulator import Sensor, Simulator
from ..devices.simulated.tank_simulator import TankSimulator
from .results.analyzing import Analysis
from .rig import Example, Rig
from .scripting import notebook
from .scripting.conformance import check_rig
from .scripting.connection import Connection, connect
from .scripting.models import predict
from .scripting.runs import Runs, analyze, report

__all__ = [
    "WAVE_METRICS",
    "WAVE_PROBE",
    "WAVE_SETTINGS",
    "Analysis",
    "Batch",
    "Column",
    "Connection",
    "Cure",
    "Dataset",
    "DeviceError",
    "Driver",
    "DriverOptions",
    "Example",
    "Field",
    "FileFormat",
    "Finding",
    "InputError",
    "Level",
    "Plot",
    "ReadLog",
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
    "Source",
    "Stretch",
    "Table",
    "TankSimulator",
    "Uncertain",
    "analyze",
    "check_driver",
    "check_rig",
    "check_signals",
    "connect",
    "divide_oscillation",
    "find_stretches",
    "fit_polynomial",
    "mean_of_series",
    "predict",
    "report",
    "sea_state",
    "verdict_for",
]

notebook.register()
