"""Prony runs made from formulas, so that a test knows the right answer."""

import numpy as np
from scipy.signal import lfilter

from flumebench.analysis.core.reduction import Reduced
from flumebench.analysis.core.run import Run, Signal
from flumebench.app.rigs.prony_brake import RIG

TIME = np.arange(3000) / 100


def made(settings=None, *, preset="", time=TIME, **roles):
    """A role is a Signal, or a number or array on `time`."""
    signals = {
        role: given if isinstance(given, Signal) else Signal(time, np.zeros(len(time)) + given)
        for role, given in roles.items()
    }
    return Run("made", RIG.settings(preset, settings), signals, RIG.name, preset)


def values(result):
    return {name: metric.value for name, metric in result.metrics.items()}


def codes(result):
    return {each.code for each in result.warnings}


def summary(runs):
    return RIG.reduction.summary([Reduced(run, RIG.reduction(run)) for run in runs])


def correlated(random, count, memory):
    """Stationary noise of unit variance that forgets itself in `memory` samples."""
    keep = np.exp(-1 / memory)
    return lfilter(
        [np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=count), zi=[keep * random.normal()]
    )[0]
