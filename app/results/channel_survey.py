"""The channels that a run has, and the columns from which more could be made."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.extras import is_column_reference
from ...analysis.core.fields import Field
from ...analysis.formulas.channels import channel_fields
from ...analysis.importers.table.headings import is_time_name
from ...analysis.storage.edits import Edit, overlaid
from ...analysis.storage.folder import RunFolder
from ..rig import load_rig
from .analyzing import Analysis, contents_of, opened
from .opening import raw_columns
from .source_options import SourceOptions


@dataclass(frozen=True)
class ChannelSurvey:
    channels: Mapping[str, Field]
    origins: Mapping[str, str]  # the column that each channel is read from, where that is known
    formulas: Mapping[str, str]  # with those that no longer work
    zeros: Mapping[str, str]
    columns: Mapping[str, str]  # every column of the source, with its unit

    @property
    def usable(self) -> dict[str, Field]:
        """All that a formula may name: the channels, and each column as `{Header}`."""
        columns = {f"{{{name}}}": Field(name, name, unit) for name, unit in self.columns.items()}
        return {**self.channels, **columns}


def survey(source: Path, name: str, reading: SourceOptions) -> ChannelSurvey:
    """Survey the source's run of this name."""
    analysis = _run_named(source, name, reading)
    run, edits = analysis.run, analysis.edits
    fields = channel_fields(run, load_rig(run.rig).reduction)
    recorded = {role: channel.source for role, channel in run.info.channels.items()} if run.info else {}
    if run.info:
        columns = dict.fromkeys(raw_columns(RunFolder(source)), "")
    else:
        every = contents_of(source, reading).datasets[0].columns
        columns = {column.name: column.unit for column in every if not is_time_name(column.name)}
    return ChannelSurvey(
        channels={key: field for key, field in fields.items() if not is_column_reference(key)},
        origins=overlaid(recorded, edits, "channel"),
        formulas=overlaid(run.formulas, edits, "formula"),
        zeros=overlaid({}, edits, "zero"),
        columns=columns,
    )


def try_edit(source: Path, name: str, reading: SourceOptions, edit: Edit) -> None:
    """Raise the InputError that this edit would bring upon the run, before it is saved."""
    before = _run_named(source, name, reading).run.warnings
    trial = replace(reading, unsaved={source: [*reading.edits(source), edit]})
    for finding in _run_named(source, name, trial).run.warnings:
        if finding.code == "formula-failed" and finding not in before:
            raise InputError(finding.message)


def _run_named(source: Path, name: str, reading: SourceOptions) -> Analysis:
    analyses: Sequence[Analysis] = opened(source, reading)
    return next((analysis for analysis in analyses if analysis.run.name == name), analyses[0])
