"""Finding the sources under a path, and opening each as runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.core.cure import Cure
from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.errors import InputError, unknown
from ...analysis.core.reduction import Reduction
from ...analysis.core.run import Run
from ...analysis.formulas.channels import columns_named
from ...analysis.formulas.syntax import names_in
from ...analysis.importers.files import looks_importable, read_file, split_options
from ...analysis.importers.roles import runs_from
from ...analysis.storage.edits import Edit, latest, overlaid
from ...analysis.storage.folder import RunFolder, find_runs, is_run
from ...analysis.storage.overrides import at_rate, remapped
from ...analysis.storage.recalibration import recalibrated
from ..rig import Rig, load_rig, load_rigs, rig_names
from .source_options import SourceOptions


def sources(path: Path) -> list[Path]:
    """The runs under a folder or, where it has none, its files. A run or a file is its own source."""
    if not path.exists():
        raise InputError(f"There is no file or folder {path}.")
    if not path.is_dir() or is_run(path):
        return [path]
    runs = find_runs(path)
    found = {*runs, *_headless(runs)} or {entry for entry in path.iterdir() if looks_importable(entry)}
    if not found:
        raise InputError(f"{path} holds no runs, and no files that Flumebench can read.")
    return sorted(found)


def open_runs(source: Path, options: SourceOptions, edits: Sequence[Edit]) -> list[Run]:
    """The source's runs, with every column that the options and edits name. No formula is worked out yet."""
    promoted = overlaid({}, edits, "channel")
    roles = [*(pair for pair in promoted.items() if pair[0] not in dict(options.roles)), *options.roles]
    options = replace(options, roles=roles)
    return [_open_run(source, options, edits)] if source.is_dir() else _open_file(source, options, edits)


def raw_columns(folder: RunFolder) -> list[str]:
    """Every column that a run's instruments sent, as `instrument.column`, used or not."""
    streams = {name: folder.stream(name) for name in folder.info.streams}
    return [
        f"{name}.{column.removeprefix('raw.')}"
        for name, table in streams.items()
        for column in table
        if column.startswith("raw.")
    ]


def _open_run(source: Path, options: SourceOptions, edits: Sequence[Edit]) -> Run:
    folder = RunFolder(source)
    rig = load_rig(options.rig or folder.info.rig)
    run = replace(folder.run(rig.reduction), rig=rig.name)
    lines = {role: e.value for role, e in latest(edits, "calibration").items() if isinstance(e.value, dict)}
    if lines:
        run = recalibrated(folder, run, rig.reduction, lines)
    if options.preset:
        run = replace(run.with_settings(rig.preset(options.preset).settings), preset=options.preset)
    read_options, given = split_options(options.settings)
    if read_options.rate:
        run = at_rate(folder, run, read_options.rate)
    recorded = {*run.signals, *map(str, range(1, len(run.signals) + 1))}
    formulas = {**overlaid({}, edits, "formula"), **options.formulas}
    raw = [*(pair for pair in options.roles if pair[1] not in recorded), *columns_named(formulas)]
    run = remapped(run, rig.reduction, [pair for pair in options.roles if pair[1] in recorded])
    for name, column in raw:
        run = _with_raw_column(folder, run, rig.reduction, name, column, read_options.rate)
    return run.with_settings(given)


def _with_raw_column(
    folder: RunFolder, run: Run, reduction: Reduction, name: str, column: str, rate: float | None
) -> Run:
    """The run with one more channel, from a column that was stored raw. It may end in a [scale and unit]."""
    wanted, bracket, unit = column.partition("[")
    stored = raw_columns(folder)
    matches = [full for full in stored if wanted.strip() in (full, full.partition(".")[2])]
    if len(matches) != 1:
        raise unknown("channel or column", wanted.strip(), matches or [*run.signals, *stored])
    instrument, _, header = matches[0].partition(".")
    time, values = folder.stream(instrument, ["time", f"raw.{header}"]).values()
    if rate:
        time = np.arange(len(time)) / rate
    contents = Contents("Flumebench run", [Dataset(instrument, [Column("raw", "", values)], time)])
    roles = [(name, f"raw{bracket}{unit}")]
    (promoted,) = runs_from(
        contents, Path(matches[0]), replace(reduction, needs=()), run.settings, roles, guess=False
    )
    return replace(run, signals={**run.signals, **promoted.signals}, extras={**run.extras, **promoted.extras})


def _open_file(source: Path, options: SourceOptions, edits: Sequence[Edit]) -> list[Run]:
    read_options, given = split_options(options.settings)
    contents = read_file(source, read_options)
    rig = load_rig(options.rig) if options.rig else _rig_with_preset(options.preset, source)
    settings = rig.settings(options.preset, given)
    formulas = {**overlaid({}, edits, "formula"), **options.formulas}
    roles = [*options.roles, *columns_named(formulas)]
    # A formula that names its own channel corrects a column, which must then be found.
    worked_out = [name for name, text in formulas.items() if name not in names_in(text)]
    runs = runs_from(contents, source, rig.reduction, settings, roles, given, worked_out, guess=options.guess)
    return [replace(run, rig=rig.name, preset=options.preset) for run in runs]


def _rig_with_preset(preset: str, source: Path) -> Rig:
    owners = [rig for rig in load_rigs()[0] if preset in rig.preset_names] if preset else []
    if len(owners) != 1:
        message = f"Say which rig {source.name} is from: {', '.join(rig_names())}."
        raise InputError(message, cures=[Cure(kind="rig", placeholder="RIG")])
    return owners[0]


def _headless(runs: Sequence[Path]) -> set[Path]:
    """Folders beside these runs that hold the same streams. They were runs too, and must not vanish."""
    streams = {file.name for run in runs for file in run.glob("*.parquet")}
    files = (file for parent in {run.parent for run in runs} for file in parent.glob("*/*.parquet"))
    return {file.parent for file in files if file.name in streams}
