"""Bearing friction from tare runs: the shaft is driven at several speeds with no device on it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, find
from ....analysis.core.fitting import fit_line
from ....analysis.core.progress import Progress, unwatched
from ....analysis.core.results import Result
from ....analysis.reductions.prony_brake.fields import SETTINGS, SHAFT_SPEED
from ....analysis.reductions.prony_brake.shaft import STILL
from ....analysis.reductions.prony_brake.tares import TarePoint
from ....analysis.signals.calibration import judge, line_plots, without_rounding
from ...results.analyzing import Analysis
from ...results.batch import analyze_all
from ...results.source_options import SourceOptions
from . import NAME

FITTED = ("friction_torque", "friction_slope")
TARE_TORQUE = Field("tare_torque", "Tare torque", "N*m", aliases=("torque",))


def tare_runs(folder: Path, progress: Progress = unwatched) -> list[Analysis]:
    """The rig's runs under a folder, reduced with no friction added back."""
    found = analyze_all([folder], SourceOptions(NAME, settings=dict.fromkeys(FITTED, "0")), progress).analyses
    return [run for run in found if not run.excluded]


def speed_of(run: Analysis) -> float | None:
    """The shaft's speed: zero if it stood still, and None if the run gives none."""
    speed = run.result.metrics.get("shaft_speed")
    if speed is None:
        return None
    return speed.value if speed.value > STILL else 0.0


def fit_friction(points: Sequence[TarePoint]) -> Result:
    """Friction always resists, whichever sign the sensor gives it. The plots keep the measured sign."""
    speeds, torques = [abs(speed) for speed, _ in points], [torque for _, torque in points]
    at, measured = np.array([speed.value for speed in speeds]), np.array([torque.value for torque in torques])
    if len(at) < 2 or np.ptp(at) <= 0.05 * at.max():
        raise InputError("A friction line needs the shaft turning at two clearly different speeds or more.")
    fit = without_rounding(fit_line(speeds, torques), measured)
    sign = -1.0 if measured.mean() < 0 else 1.0
    as_measured = (
        Field("tare_slope", "Tare line, N·m/rpm"),
        Field("tare", "Tare line at rest", "N*m"),
    )
    result = Result([*(find(SETTINGS, name) for name in FITTED), *as_measured])
    result.metrics = {
        "friction_torque": fit.intercept * sign,
        "friction_slope": fit.slope * sign,
        "tare_slope": fit.slope / SHAFT_SPEED.shown(1.0),
        "tare": fit.intercept,
    }
    result.plots = line_plots(fit, SHAFT_SPEED, at, TARE_TORQUE)
    judge(result, fit, np.append(measured, 0.0), poor=0.2)
    if measured.min() < 0 < measured.max():
        text = (
            "The torque changes sign, which friction cannot. Check the zero, and turn the shaft one way only."
        )
        result.warn("mixed-signs", text, "doubtful")
    return result
