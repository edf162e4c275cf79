from collections.abc import Sequence

from PySide6.QtWidgets import QProgressBar

from flumebench.app import api as fb


class PowerBar(QProgressBar):
    """The power now, as a share of the best run's so far."""

    def show_results(self, live: fb.Result, runs: Sequence[fb.Analysis]) -> None:
        now = float(live.metrics.get("power", 0))
        best = max([now, *(float(run.result.metrics.get("power", 0)) for run in runs)])
        self.setValue(round(100 * now / best) if best else 0)
