"""The one recorded run that a model is given."""

from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.reduction import Reduced
from ...analysis.storage.folder import is_run
from .analyzing import analyze


def measured_run(path: Path) -> Reduced:
    if not is_run(path):
        raise InputError(f"{path} is not a recorded run. Choose one run's folder: it holds run.json.")
    return analyze(path)[0].without_samples()
