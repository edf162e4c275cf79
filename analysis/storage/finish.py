"""Turning a journal into the Parquet and JSON of a finished run. It is safe to interrupt and repeat."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ..core.channel import Channel
from ..core.constants import Array
from ..core.run_info import Event, RunInfo, StreamInfo
from .documents import write_json
from .journal import Block, JournalReader
from .naming import file_name
from .whole_files import staged

INFO = "run.json"
JOURNAL = "journal.bin"
LOCK = "recording.lock"

_ROWS_AT_ONCE = 65_536
# With their bytes split into planes, readings take less room and open faster. But fastparquet cannot read
# that, so it is kept for streams long enough for it to matter.
_MOST_PLAIN_ROWS = 500_000


@dataclass
class _Tally:
    columns: dict[str, None] = field(default_factory=dict)
    rows: int = 0
    rejected: int = 0
    lost: int = 0


def survey(folder: Path, info: RunInfo) -> tuple[RunInfo, dict[str, list[str]]]:
    """`info` with all that the journal adds to it, and each stream's columns."""
    tallies: dict[str, _Tally] = {}
    events, duration = [], 0.0
    journal = JournalReader(folder / JOURNAL)
    for block in journal:
        if "event" in block.about:
            events.append(Event.model_validate(block.about["event"]))
            continue
        if "channels" in block.about:  # found in the data, after the run had been asked for
            found = {name: Channel.model_validate(table) for name, table in block.about["channels"].items()}
            info = info.model_copy(update={"channels": info.channels | found})
            continue
        name = block.about["stream"]
        tally = tallies.setdefault(name, _Tally(dict.fromkeys(["time", *info.roles_of(name)])))
        tally.columns |= dict.fromkeys(block.columns)
        tally.rows += block.rows
        tally.rejected += block.about.get("rejected", 0)
        tally.lost += block.about.get("lost", 0)
        if block.rows:
            duration = max(duration, float(block.columns["time"][-1]))
    if journal.missing:
        text = f"{journal.missing} damaged blocks of the recording could not be read, and are left out."
        events.append(Event(time=duration, kind="damage", text=text))
    streams = {
        name: StreamInfo(file=file, rows=tally.rows, rejected=tally.rejected, lost=tally.lost)
        for (name, tally), file in zip(tallies.items(), _file_names(tallies), strict=True)
    }
    info = info.model_copy(update={"streams": streams, "events": tuple(events), "duration": duration})
    for name, tally in tallies.items():
        tally.columns |= dict.fromkeys(info.roles_of(name))
    return info, {name: list(tally.columns) for name, tally in tallies.items()}


def finish(folder: Path, info: RunInfo) -> RunInfo:
    """Write the finished run. The journal goes last, so the samples are always on disk in some form."""
    info, columns = survey(folder, info)
    for name, stream in info.streams.items():
        units = {role: channel.unit for role, channel in info.channels.items() if role in columns[name]}
        about = {"units": {"time": "s", **units}, "simulated": info.simulated}
        chunks = journal_rows(folder, name, columns[name])
        _write_parquet(
            folder / stream.file, columns[name], chunks, about, split=stream.rows > _MOST_PLAIN_ROWS
        )
    write_json(folder / INFO, info)
    retire_journal(folder, info)
    return info


def retire_journal(folder: Path, info: RunInfo) -> None:
    """Windows refuses while a reader has it open. The next to open the run then tries again."""
    with suppress(OSError):
        if any(event.kind == "damage" for event in info.events):
            (folder / JOURNAL).replace(folder / "journal.damaged")
        else:
            (folder / JOURNAL).unlink()


def journal_rows(folder: Path, stream: str, columns: Sequence[str]) -> Iterator[list[Array]]:
    """One stream's columns, a bounded number of rows at a time. What a block lacks is NaN."""

    def joined(blocks: list[Block]) -> list[Array]:
        return [
            np.concatenate(
                [b.columns[name] if name in b.columns else np.full(b.rows, np.nan) for b in blocks]
            )
            for name in columns
        ]

    held: list[Block] = []
    rows = 0
    for block in JournalReader(folder / JOURNAL):
        if block.about.get("stream") == stream and block.rows:
            held.append(block)
            rows += block.rows
            if rows >= _ROWS_AT_ONCE:
                yield joined(held)
                held, rows = [], 0
    if held:
        yield joined(held)


def _write_parquet(
    path: Path, names: list[str], chunks: Iterable[list[Array]], about: object, *, split: bool
) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    schema = pa.schema([(name, pa.float64()) for name in names], {"flumebench": json.dumps(about)})
    with (
        staged(path) as partial,
        partial.open("wb") as file,
        pq.ParquetWriter(
            file, schema, use_dictionary=False, use_byte_stream_split=split, write_page_checksum=True
        ) as writer,
    ):
        for chunk in chunks:
            # From buffers, because pa.array() would import pandas into the acquisition process.
            arrays = [pa.Array.from_buffers(pa.float64(), len(c), [None, pa.py_buffer(c)]) for c in chunk]
            writer.write_batch(pa.RecordBatch.from_arrays(arrays, schema=schema))


def _file_names(streams: Iterable[str]) -> list[str]:
    """Distinct even where the file system ignores letter case."""
    names: list[str] = []
    for stream in streams:
        stem = file_name(stream)
        while f"{stem}.parquet".lower() in map(str.lower, names):
            stem += "_"
        names.append(f"{stem}.parquet")
    return names
