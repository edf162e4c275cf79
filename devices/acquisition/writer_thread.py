"""The thread that writes a run, so that a slow disk delays neither reading nor STOP."""

import queue
import shutil
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from ...analysis.core.errors import InputError
from ...analysis.core.run_info import Event
from ...analysis.storage.journal import Block
from ...analysis.storage.writer import RunWriter
from .messages import Finish, Finished, Notice, Record, Stop

SYNC_EVERY = 0.2
RESERVE = 20_000_000  # bytes left free, beyond the room that finishing needs
WARN_AHEAD = 600.0  # seconds of recording


class WriterThread(threading.Thread):
    def __init__(self, request: Record, tell: Callable[[Stop | Notice | Finished], None]) -> None:
        super().__init__(name=f"writing {request.folder.name}")
        self.disk_free: int | None = None
        self.queue: queue.SimpleQueue[Block | Event | Finish] = queue.SimpleQueue()
        self._request = request
        self._tell = tell
        self._failure = ""
        self._warned = False
        self._began = time.perf_counter()

    def run(self) -> None:
        try:
            writer = RunWriter(self._request.folder, self._request.info)
        except Exception as error:  # whoever asked is waiting to hear
            reason = str(error) if isinstance(error, InputError) else f"The run could not begin: {error!r}."
            self._tell(Finished(None, "failed", reason))
            return
        ending = self._write_until_finished(writer)
        ending = Finish("failed", self._failure) if self._failure else ending
        status, reason = ending.status, ending.reason
        try:
            reason = writer.close(status, reason).reason
        except Exception as error:  # whatever went wrong, the journal is still there
            cure = "Its samples are kept; opening it finishes it."
            self._tell(Notice(f"{writer.folder} is unfinished ({_cause(error)}). {cure}"))
        self._tell(Finished(writer.folder, status, reason))

    def _write_until_finished(self, writer: RunWriter) -> Finish:
        synced = 0.0
        while True:
            item = None
            with suppress(queue.Empty):
                item = self.queue.get(timeout=SYNC_EVERY / 4)
            if isinstance(item, Finish):
                return item
            try:
                if isinstance(item, Block):
                    writer.append(item)
                elif item is not None:
                    writer.log(item)
                if time.perf_counter() - synced >= SYNC_EVERY:
                    synced = time.perf_counter()
                    writer.sync()
                    self._check_disk(writer)
            except Exception as error:
                self._fail(f"Cannot write to {writer.folder}: {_cause(error)}.")

    def _check_disk(self, writer: RunWriter) -> None:
        if writer.vanished:
            self._fail(f"The run folder {writer.folder} was moved, deleted or unplugged.")
            return
        self.disk_free = shutil.disk_usage(writer.folder).free
        # Finishing writes the samples a second time before it deletes the journal.
        spare = self.disk_free - writer.size - RESERVE
        elapsed = time.perf_counter() - self._began
        if spare <= 0:
            self._fail(
                f"The disk that holds {writer.folder} is nearly full. Free some space, or record elsewhere."
            )
        elif not self._warned and elapsed > 1 and spare < 2 * writer.size / elapsed * WARN_AHEAD:
            self._warned = True
            self._tell(
                Notice(f"The disk has room for under {WARN_AHEAD / 60:g} more minutes. Free some space.")
            )

    def _fail(self, reason: str) -> None:
        if not self._failure:
            self._failure = reason
            self._tell(Stop(reason, "failed"))


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or repr(error)
