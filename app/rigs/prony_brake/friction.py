"""Bearing friction from tare runs: the shaft is driven at several speeds with no device on it."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, find
from ....analysis.core.fitting import fit_line
from ....analysis.core.progress import Progress, unwatched
from ....analysis.core.results import Result
from ....analysis.core.uncertainty import Uncertain
from ....analysis.reductions.prony_brake.fields import SETTINGS, SHAFT_SPEED
from ....analysis.reductions.prony_brake.shaft import STILL
from ....analysis.signals.calibration import judge, line_plots
from ...results.analyzing import Analysis, SourceOptions
from ...results.batch import analyze_all
from . import NAME

FITTED = ("friction_torque", "friction_slope")
TARE_TORQUE = Field("tare_torque", "Tare torque", "N*m", aliases=("torque",))
Point = tuple[Uncertain, Uncertain]  # shaft speed, and torque as it was measured


def tare_runs(folder: Path, progress: Progress = unwatched) -> list[Analysis]:
    """The rig's runs under a folder, reduced with no friction added back."""
    found = analyze_all([folder], SourceOptions(NAME, settings=dict.fromkeys(FITTED, "0")), progress).analyses
    return [each for each in found if not each.excluded]


def point_of(run: Analysis) -> Point | None:
    """None where the shaft stood still, which says nothing of running friction."""
    speed, torque = (run.result.metrics.get(name) for name in ("shaft_speed", "torque"))
    return (speed, torque) if speed and torque and speed.value > STILL else None


def fit_friction(points: Sequence[Point]) -> Result:
    """Friction always resists, whichever sign the sensor gives it. The plots keep the measured sign."""
    speeds, torques = [abs(speed) for speed, _ in points], [torque for _, torque in points]
    at, measured = np.array([each.value for each in speeds]), np.array([each.value for each in torques])
    if len(at) < 2 or np.ptp(at) <= 0.05 * at.max():
        raise InputError("A friction line needs the shaft turning at two clearly different speeds or more.")
    fit = fit_line(speeds, torques)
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
