"""All of a recorded run's channels, for export."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...analysis.core.dataset import Column, Contents, Dataset
from ...analysis.core.extras import is_column_reference
from ...analysis.storage.edits import read_edits
from ...analysis.storage.folder import RunFolder
from ..rig import load_rig
from .analyzing import opened
from .source_options import SourceOptions


def with_worked_out_channels(contents: Contents, folder: Path) -> Contents:
    """What the run recorded, and in SI its formulas and the raw columns that were made channels later."""
    added = any(edit.kind in ("formula", "channel") for edit in read_edits(folder))
    if not (added or RunFolder(folder).info.formulas):
        return contents
    run = opened(folder, SourceOptions())[0].run
    reduction = load_rig(run.rig).reduction
    recorded = {column.name for dataset in contents.datasets for column in dataset.columns}
    datasets = list(contents.datasets)
    for name, signal in run.signals.items():
        if name in recorded or is_column_reference(name):
            continue
        column = Column(name, reduction.field_of(run, name).unit, signal.values)
        for index, dataset in enumerate(datasets):
            if dataset.time is not None and np.array_equal(dataset.time, signal.time):
                datasets[index] = replace(dataset, columns=[*dataset.columns, column])
                break
        else:
            datasets.append(Dataset(name, [column], signal.time))
    return replace(contents, datasets=datasets)
