"""LabVIEW's TDMS files."""

import logging
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.dataset import Column, Dataset
from ...core.grouping import grouped
from ..file_format import FileFormat, Source, reading_as
from ..limits import check_limit
from ..options import GIVE_RATE, ReadLog, quoted
from ..table.clock import CLOCK
from ..table.headings import split_heading
from ..table.timebase import has_time, join, timed

_DEFAULT_STEP = 1.0  # LabVIEW stores this interval when it is told none
_UNSET_BEFORE = np.datetime64("1905-01-01")  # a start time of zero is 1904, in some time zone


@dataclass(frozen=True)
class _Waveform:
    column: Column
    step: float  # zero where the file gives none
    start: float  # in seconds
    started: np.datetime64 | None  # the date and time that `start` counts from

    @property
    def is_timed(self) -> bool:
        return self.step not in (0.0, _DEFAULT_STEP)


def _read(source: Source, log: ReadLog) -> list[Dataset]:
    """A data set for each group."""
    groups = _groups(source, log)
    check_limit(len(groups), "data sets")
    return [
        dataset
        for name, waveforms in groups.items()
        for dataset in _read_group(name, _on_one_clock(waveforms), log)
    ]


def _groups(source: Source, log: ReadLog) -> dict[str, list[_Waveform]]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)  # its complaints would land on standard error
    # Given a path, it would trust an index file, which is stale after a crash.
    with reading_as("TDMS file"), source.open() as stream, TdmsFile.open(stream) as file:
        channels = [channel for group in file.groups() for channel in group.channels()]
        check_limit(len(channels), "columns")
        check_limit(sum(map(len, channels)), "cells")
        log.reserve(16 * sum(map(len, channels)))
        if file.file_status.incomplete_final_segment:
            log.warn("truncated", "The file was cut short; what was written before that is read.")
        return grouped(
            (channel.group_name, waveform) for channel in channels if (waveform := _waveform(channel, log))
        )


def _waveform(channel: Any, log: ReadLog) -> _Waveform | None:
    if not len(channel) or channel.dtype.kind not in "biufM":
        log.assume(f"{quoted(channel.name)} holds no numbers, and is left out.")
        return None
    data, properties = channel[:], channel.properties
    name, unit = split_heading(channel.name)
    if stored := str(properties.get("unit_string") or properties.get("NI_UnitDescription") or ""):
        unit = stored
    if data.dtype.kind == "M":
        data, unit = (data - data[0]) / np.timedelta64(1, "s"), CLOCK
    values = np.where(np.isfinite(data), data, np.nan).astype(float)
    step, start = (float(properties.get(key, 0)) for key in ("wf_increment", "wf_start_offset"))
    started = properties.get("wf_start_time")
    return _Waveform(
        Column(name, unit, values),
        step if 1e-15 < step < 1e15 else 0.0,
        start,
        started if isinstance(started, np.datetime64) and started > _UNSET_BEFORE else None,
    )


def _on_one_clock(waveforms: list[_Waveform]) -> list[_Waveform]:
    """With every start counted from the group's earliest date and time."""
    dates = [waveform.started for waveform in waveforms if waveform.started is not None and waveform.step]
    return [
        replace(waveform, start=waveform.start + (waveform.started - min(dates)) / np.timedelta64(1, "s"))
        if waveform.started is not None and waveform.step
        else waveform
        for waveform in waveforms
    ]


def _read_group(name: str, waveforms: list[_Waveform], log: ReadLog) -> list[Dataset]:
    """Each channel keeps its own start and interval. One that lacks them follows another of its length."""
    leaders = {len(waveform.column.values): waveform for waveform in reversed(waveforms) if waveform.is_timed}

    def sampling(waveform: _Waveform) -> tuple[int, float, float]:
        length = len(waveform.column.values)
        leader = waveform if waveform.is_timed else leaders.get(length)
        return (length, leader.step, leader.start) if leader else (length, 0.0, 0.0)

    together = grouped((sampling(waveform), waveform) for waveform in waveforms)
    earliest = min(start for _, _, start in together)
    if any(start != earliest for _, _, start in together):
        log.assume(f"Channels of {quoted(name)} start at different times, as the file says.")
    datasets = []
    for (_, _, start), alike in together.items():
        found = _read_together(name, alike, log)
        if log.options.rate:  # it replaces the interval, not the start
            found = [replace(d, time=d.time + start - earliest) for d in found if d.time is not None]
        datasets += found
    if len(together) > 1 and datasets and all(dataset.time is not None for dataset in datasets):
        return [join(name, datasets, log)]
    return datasets


def _read_together(name: str, waveforms: list[_Waveform], log: ReadLog) -> list[Dataset]:
    leader = max(waveforms, key=lambda waveform: (waveform.is_timed, waveform.step))
    columns = [waveform.column for waveform in waveforms]
    time = None
    if leader.is_timed or (leader.step and not has_time(columns)):
        time = leader.start + np.arange(len(leader.column.values)) / (1 / leader.step)
    odd = [waveform for waveform in waveforms if waveform.step != leader.step]
    if not log.options.rate and (odd or (time is not None and not leader.is_timed)):
        first = (odd or waveforms)[0]
        cause = f"the other channels have {leader.step:g} s" if odd else "that is LabVIEW's default"
        outcome = "none is used" if time is None else f"{leader.step:g} s is used"
        text = (
            f"{quoted(first.column.name)} has a stored interval of {first.step:g} s, but {cause}; {outcome}."
        )
        log.warn(
            "stored-interval", f"{text} Give the sample rate to settle it.", "doubtful", cures=[GIVE_RATE]
        )
    return timed(name, columns, log, time)


TDMS = FileFormat("LabVIEW TDMS", (".tdms",), lambda source: source.head.startswith(b"TDSm"), _read)
