"""Writing one new run folder."""

import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from filelock import FileLock

from ..core.errors import InputError
from ..core.run_info import Event, RunInfo, Status
from .documents import write_json
from .finish import INFO, JOURNAL, LOCK, finish
from .journal import Block, encode
from .whole_files import flush_to_disk, sync_folder


def run_lock(folder: Path) -> FileLock:
    """Held while a run is written. The system lets go of it when its holder dies, which is how we know."""
    return FileLock(folder / LOCK, thread_local=False)


def release(lock: FileLock) -> None:
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()


def refuse_existing(folder: Path) -> None:
    if os.path.lexists(folder):
        raise InputError(f"{folder} already exists, and a run is never overwritten. Choose a new folder.")


class RunWriter:
    """What is appended survives a kill at once, and a power cut once it is synced."""

    def __init__(self, folder: Path, info: RunInfo) -> None:
        self.folder = folder
        self.info = info
        self.size = 0
        self._sequence = 0
        refuse_existing(folder)
        try:
            folder.mkdir(parents=True)
            self._lock = run_lock(folder)
            self._lock.acquire(timeout=5)
            self._journal = (folder / JOURNAL).open("x+b", buffering=0)
            write_json(folder / INFO, info)
            sync_folder(folder.parent)
        except OSError as error:
            raise InputError(
                f"Cannot make the run folder {folder}: {error.strerror}. Choose another."
            ) from None

    def append(self, block: Block) -> None:
        data = memoryview(encode(self._sequence, block))
        self._sequence += 1
        self.size += len(data)
        while data:
            data = data[self._journal.write(data) :]

    def log(self, event: Event) -> None:
        self.append(Block({"event": event.model_dump()}, {}))

    def sync(self) -> None:
        flush_to_disk(self._journal.fileno())

    @property
    def vanished(self) -> bool:
        """On POSIX, writing to a deleted file succeeds, so this has to be asked."""
        return not (self.folder / JOURNAL).exists()

    def close(self, status: Status, reason: str = "") -> RunInfo:
        """If the disk will not take the finished run, the journal stays, and opening the run finishes it."""
        try:
            with suppress(OSError):
                self.sync()
            if self.vanished:
                self._rescue()
                reason = (
                    f"{reason} What was recorded is now in {self.folder}: move it somewhere safe.".strip()
                )
            self._journal.close()
            self.info = self.info.model_copy(update={"status": status, "reason": reason})
            write_json(self.folder / INFO, self.info)
            self.info = finish(self.folder, self.info)
            return self.info
        finally:
            self._journal.close()
            release(self._lock)

    def _rescue(self) -> None:
        """The open journal still holds the samples of a folder that has gone."""
        self.folder = Path(tempfile.mkdtemp(prefix="flumebench-rescued-")) / self.folder.name
        self.folder.mkdir()
        self._journal.seek(0)
        with (self.folder / JOURNAL).open("xb") as copy:
            shutil.copyfileobj(self._journal, copy)
