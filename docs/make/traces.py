"""Picture good and bad traces: simulated runs, with the verdicts and stretches that the checks give them."""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pictures import IMAGES, shrink

from flumebench.app import api as fb

SECONDS = 30
BRAKE = ("prony-brake", "force", "Force (N)", 1)
PROBES = ("wave-probes", "probe1", "Probe 1 (mm)", 1000)
PANELS = [
    (BRAKE, ""),
    (BRAKE, "clipped"),
    (BRAKE, "flat"),
    (BRAKE, "spikes"),
    (BRAKE, "gap"),
    (BRAKE, "zero-drift"),
    (PROBES, ""),
    (PROBES, "unsteady-waves"),
]


def record(rig: str, fault: str, folder: Path) -> fb.Analysis:
    with fb.connect(rig, simulate=True, fast=True, seed=1, faults=[fault] if fault else []) as session:
        return session.record(SECONDS, folder)


def draw(axes: Axes, analysis: fb.Analysis, channel: str, scale: float, fault: str) -> None:
    signal = analysis.run.signals[channel]
    gaps = np.flatnonzero(np.diff(signal.time) > 3 / signal.rate) + 1
    time, values = (np.insert(column, gaps, np.nan) for column in (signal.time, signal.values))
    axes.plot(time, scale * values, color="#0067a5", linewidth=0.8)
    for finding in analysis.result.warnings:
        if finding.code == fault:
            for start, end in finding.spans:
                axes.axvspan(start, end, color="#c62828", alpha=0.15, linewidth=0)
    axes.set_title(f"{fault or 'no fault'}: {analysis.verdict}", loc="left", fontsize=11)
    axes.spines[["top", "right"]].set_visible(False)


def main() -> None:
    figure = Figure((9, 7), dpi=100, layout="constrained")
    grid = figure.subplots(4, 2, sharex=True)
    with tempfile.TemporaryDirectory() as folder:
        for axes, ((rig, channel, heading, scale), fault) in zip(grid.flat, PANELS, strict=True):
            draw(axes, record(rig, fault, Path(folder, f"{rig}-{fault}")), channel, scale, fault)
            axes.set_ylabel(heading)
    figure.supxlabel("Time (s), simulated", fontsize=11)
    figure.savefig(IMAGES / "traces.png")
    shrink(IMAGES / "traces.png")


if __name__ == "__main__":
    main()
