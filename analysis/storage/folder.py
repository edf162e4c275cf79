"""Reading a run folder: finished, still being recorded, or left behind by a crash."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.constants import Array
from ..core.dataset import Column, Contents, Dataset
from ..core.errors import InputError
from ..core.extras import channel_field, is_role, misspelt_role
from ..core.results import Finding, verdict_for
from ..core.run import Run
from ..core.run_info import VERSION, Event, RunInfo, restore_settings
from ..signals import spans
from .documents import read_json, write_json
from .finish import INFO, JOURNAL, finish, journal_rows, retire_journal, survey

if TYPE_CHECKING:
    from ..core.reduction import Reduction

INTERRUPTED = "The program or the computer stopped during the run."


def is_run(path: Path) -> bool:
    return (path / INFO).is_file()


def find_runs(folder: Path) -> list[Path]:
    """The run folders at or under `folder`, in name order."""
    return sorted(path.parent for path in folder.rglob(INFO) if path.is_file())


def overloads(name: str, label: str, time: Array, values: Array) -> list[Finding]:
    """A finding for a channel with overloads. They hide its largest readings, so it is never harmless."""
    overloaded = np.isinf(values)
    if not overloaded.any():
        return []
    count, total = int(overloaded.sum()), int((~np.isnan(values)).sum())
    when = spans.stretches(time, overloaded)
    message = (
        f"{label} was overloaded in {count} of its {total} readings, {spans.describe(when)}. "
        "They are left out. Use a sensor with a wider range, or less gain."
    )
    verdict = verdict_for(count / total)
    return [Finding("overload", message, "doubtful" if verdict == "good" else verdict, name, when)]


class RunFolder:
    """Opening a run whose recorder has died recovers it, on disk where that can be written."""

    def __init__(self, path: Path, cause: str = INTERRUPTED) -> None:
        self.path = path
        self.info = self._read_info()
        self._unfinished: dict[str, list[str]] | None = None  # each stream's columns, while in the journal
        if (path / JOURNAL).exists():
            self._settle(cause)
        elif self.info.status == "recording":
            self.info = self._read_info()  # it may have been finished this very moment
            if self.info.status == "recording":
                raise InputError(f"{path} is damaged: the run was never finished, and {JOURNAL} is missing.")

    def stream(self, name: str, columns: Sequence[str] | None = None) -> dict[str, Array]:
        """One instrument's rows: `time`, a column per role, `raw.NAME`, `clock.device`, `clock.host`."""
        if self._unfinished is not None:
            names = list(columns or self._unfinished[name])
            try:
                chunks = list(journal_rows(self.path, name, names)) or [[np.empty(0)] * len(names)]
                return {
                    column: np.concatenate([chunk[i] for chunk in chunks]) for i, column in enumerate(names)
                }
            except FileNotFoundError:  # finished since it was opened
                self.info, self._unfinished = self._read_info(), None
        return _read_parquet(self.path / Path(self.info.streams[name].file).name, columns)

    def contents(self) -> Contents:
        """Each instrument's stream as a data set of calibrated channels."""
        info, datasets, warnings = self.info, [], self.warnings()
        for name, time, table in self._calibrated():
            columns = [Column(role, info.channels[role].unit, values) for role, values in table.items()]
            datasets.append(Dataset(name, columns, time))
            for role, values in table.items():
                warnings += overloads(role, role, time, values)
        return Contents("Flumebench run", datasets, warnings, [], info.status, info.simulated)

    def run(self, reduction: Reduction) -> Run:
        """The measured channels in SI. Those that are no role of the rig are its `extras`."""
        info, roles = self.info, reduction.channels
        signals, extras, warnings = {}, {}, self.warnings()
        for _, time, table in self._calibrated():
            for name, values in table.items():
                field = channel_field(roles, name, info.channels[name].unit)
                signals[name] = info.channels[name].signal(field, time, values)
                if len(signals[name].time) < len(time):
                    warnings += overloads(name, field.label, time, values)
                if not is_role(roles, name):
                    extras[name] = field
                    warnings += misspelt_role(roles, name)
        return Run(
            name=self.path.resolve().name,
            settings=restore_settings(info.settings, reduction.settings),
            signals=signals,
            rig=info.rig,
            preset=info.preset,
            simulated=info.simulated,
            commanded=frozenset(name for name, setting in info.settings.items() if setting.commanded),
            warnings=tuple(warnings),
            path=self.path,
            info=info,
            extras=extras,
        )

    def warnings(self) -> list[Finding]:
        """What went wrong with the recording itself."""
        info = self.info
        found = [
            Finding("damaged", event.text, "doubtful") for event in info.events if event.kind == "damage"
        ]
        if info.status == "recording":
            found.append(Finding("recording", "This run is still being recorded."))
        elif info.status != "complete":
            found.append(Finding(info.status, info.ending, "doubtful"))
        for name, stream in info.streams.items():
            if times := [
                event.time for event in info.events if (event.kind, event.name) == ("restart", name)
            ]:
                text = f"'{name}' was reset or reconnected at {times[0]:.1f} s, so its counts may jump there."
                found.append(Finding("restart", text, "doubtful"))
            if stream.rejected:
                text = f"Incomplete or garbled lines from '{name}' were skipped: {stream.rejected}."
                found.append(Finding("skipped-lines", text))
            if stream.lost:
                found.append(Finding("lost-rows", f"Rows from '{name}' never arrived: {stream.lost}."))
        return found

    def add_events(self, events: Iterable[Event]) -> None:
        """Add what was learnt just after a finished run, such as its zero drift."""
        self.info = self.info.model_copy(update={"events": (*self.info.events, *events)})
        write_json(self.path / INFO, self.info)

    def _calibrated(self) -> Iterable[tuple[str, Array, dict[str, Array]]]:
        for name in list(self.info.streams):
            if roles := self.info.roles_of(name):
                table = self.stream(name, ["time", *roles])
                yield name, table.pop("time"), table

    def _read_info(self) -> RunInfo:
        if not is_run(self.path):
            raise InputError(f"{self.path} is not a run folder: it has no {INFO}.")
        return read_json(self.path / INFO, RunInfo, VERSION)

    def _settle(self, cause: str) -> None:
        from filelock import Timeout

        from .writer import release, run_lock

        lock = run_lock(self.path)
        try:
            # A recorder that has just been killed keeps its lock for a moment.
            lock.acquire(timeout=0.2 if self.info.status == "recording" else 10)
        except Timeout:
            pass  # its recorder is alive
        except OSError:
            self._presume_dead(cause)  # a folder that cannot be written is not being recorded into
        else:
            try:
                self.info = self._read_info()
                self._presume_dead(cause)
                with suppress(OSError):
                    if self.info.streams:  # only the last step of finishing was left
                        retire_journal(self.path, self.info)
                    else:
                        self.info = finish(self.path, self.info)
            finally:
                release(lock)
        if not self.info.streams:
            try:
                self.info, self._unfinished = survey(self.path, self.info)
            except FileNotFoundError:
                self.info = self._read_info()

    def _presume_dead(self, cause: str) -> None:
        if self.info.status == "recording":
            self.info = self.info.model_copy(update={"status": "recovered", "reason": cause})


def _read_parquet(path: Path, columns: Sequence[str] | None) -> dict[str, Array]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            table = file.read(columns)
        return {name: _as_array(table[name]) for name in columns or table.column_names}
    except (OSError, KeyError, pa.ArrowException) as error:
        raise InputError(f"{path} is missing or damaged: {str(error).splitlines()[0]}") from None


def _as_array(column: Any) -> Array:
    """PyArrow's own `to_numpy` imports pandas, which takes longer than analysing a short run."""
    if column.null_count or not len(column):
        return np.asarray(column.to_numpy())
    chunks = [np.from_dlpack(chunk) for chunk in column.chunks]
    return np.asarray(chunks[0] if len(chunks) == 1 else np.concatenate(chunks))
