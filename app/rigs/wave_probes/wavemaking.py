"""What the designer's dialog and its command share: saving designs, trying them, and learning from runs."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ....analysis.core.errors import InputError
from ....analysis.core.run import Run, Signal
from ....analysis.storage.folder import find_runs, is_run
from ....analysis.wavemaker.design import Design
from ....analysis.wavemaker.gains import GainPoint, Gains
from ....analysis.wavemaker.learning import measure_gains
from ....analysis.wavemaker.wave_file import RATE, format_path, read_motion, write_motion
from ...operation.simulation import DEVICE, simulated_bench
from ...results.analyzing import Analysis, analyze
from . import RIG

FILE_CLOCK = 2.0  # seconds to which some file systems round
LIKELY_GAINS = (0.05, 5.0)  # of a file's best band; mm or m read as inches fall outside
RUN_OUT = 30.0  # seconds for the last wave of a simulated try to pass the probes


def save_series(folder: Path, designs: Mapping[float, Design]) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = [folder / f"spread-{spread:.2f}Hz.txt" for spread in designs]
    for path, design in zip(paths, designs.values(), strict=True):
        write_motion(path, design.wedge, design.file_format)
    return paths


def learn(gains: Gains, paths: Sequence[Path], played: Path | None = None) -> tuple[Gains, list[str]]:
    """The gains with those of the runs under `paths`, and why each run that was left out was."""
    left_out, learned = [], False
    for folder in [folder for path in paths for folder in _runs_under(path)]:
        (analysis,) = analyze(folder)
        try:
            points = _points(analysis, played)
        except InputError as error:
            left_out.append(f"Nothing was learned from {folder.name}. {error}")
        else:
            gains, learned = gains.with_points(points, analysis.run.simulated), True
    if not learned:
        raise InputError(left_out[0])
    return gains, left_out


def simulated_try(design: Design, depth: float) -> list[GainPoint]:
    """Play a design in the simulated tank, and measure the gains with its probes."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "wave.txt")
        write_motion(path, design.wedge)
        settings = RIG.settings(RIG.default_preset, {"depth": depth, "wave_file": path})
        bench = simulated_bench(RIG, RIG.default_preset, settings, speed=None)
        driver = bench.devices[DEVICE].create()
    driver.open()
    batches = [driver.read()]
    while len(batches) * batches[0].rows < len(design.wedge) + RUN_OUT * RATE:
        batches.append(driver.read())
    driver.close()
    time = np.concatenate([batch.time for batch in batches if batch.time is not None])
    signals = {
        role: Signal(time, channel.apply(np.concatenate([batch.columns[role] for batch in batches])))
        for role, channel in bench.channels.items()
    }
    return measure_gains(Run("simulated try", settings, signals, simulated=True), design.wedge)


def _runs_under(path: Path) -> list[Path]:
    found = [path] if is_run(path) else find_runs(path) if path.is_dir() else []
    if not found:
        raise InputError(f"{path} is neither a recorded run nor a folder of runs.")
    return found


def _points(analysis: Analysis, played: Path | None) -> list[GainPoint]:
    run, metrics = analysis.run, analysis.result.metrics
    if analysis.excluded:
        raise InputError("It is excluded.")
    if analysis.verdict == "repeat":
        reasons = [found.message for found in analysis.result.warnings if found.verdict == "repeat"]
        raise InputError(f"It should be repeated. {' '.join(reasons[:1])}")
    if played or run.settings.text("wave_file"):
        return _from_file(run, played or _unchanged_file(run))
    if "gain" not in metrics:
        raise InputError("It needs regular waves and their wedge amplitude, or the wave file that it played.")
    return [GainPoint(frequency=1 / metrics["peak_period"].value, gain=metrics["gain"].value, run=run.name)]


def _from_file(run: Run, path: Path) -> list[GainPoint]:
    points = measure_gains(run, read_motion(path))
    highest = max((point.gain for point in points), default=1.0)
    if not LIKELY_GAINS[0] < highest < LIKELY_GAINS[1]:
        raise InputError(
            f"A gain of {highest:.2g} cannot be right. If {path.name} is not in inches, "
            f"keep {format_path(path).name} beside it."
        )
    return points


def _unchanged_file(run: Run) -> Path:
    """A second design saved over the first would give a wrong gain without a sign."""
    path = Path(run.settings.text("wave_file"))
    if run.info and path.exists() and path.stat().st_mtime > run.info.started.timestamp() + FILE_CLOCK:
        raise InputError(f"Its wave file {path} is newer than the run, so may not be what was played.")
    return path
