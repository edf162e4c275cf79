"""A campaign's folder. The run folders say what is done; `campaign.json` holds only what they cannot."""

from __future__ import annotations

import time
import uuid
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from ....analysis.core.errors import InputError
from ....analysis.core.run_info import RunInfo
from ....analysis.storage.campaign_state import (
    CAMPAIGN_FILE,
    VERSION,
    CampaignState,
    Change,
    is_campaign,
    read_campaign,
)
from ....analysis.storage.documents import write_json
from ....analysis.storage.folder import RunFolder, is_run
from ....analysis.storage.naming import last_run_number, run_number
from ...results.campaign_verdicts import tag_of

LOCK = "campaign.lock"
_LAST_WORDS = 30.0  # seconds that a killed program's acquisition is given to finish its run


class Ledger:
    """Held by one program at a time. The system lets go of the lock if that program dies."""

    def __init__(self, folder: Path, new: Mapping[str, object]) -> None:
        """`new` is the state to begin with, if the folder has none."""
        if folder.is_file() or is_run(folder):
            raise InputError(f"{folder} is a file or a single run. Choose a folder for the campaign.")
        self.folder = folder
        self._lock = FileLock(folder / LOCK, thread_local=False)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock.acquire(timeout=0.2)
        except Timeout:
            raise InputError(f"Another program is running the campaign in {folder}. Stop it first.") from None
        except OSError as error:
            raise InputError(f"Cannot keep a campaign in {folder}: {error.strerror}.") from None
        try:
            if is_campaign(folder):
                self.state = read_campaign(folder)
            else:
                self.state = CampaignState.model_validate({"id": uuid.uuid4().hex, **new})
                self.save()
        except BaseException:
            self.close()
            raise

    @property
    def last_number(self) -> int:
        return last_run_number(self.folder)

    def runs(self) -> dict[Path, RunInfo]:
        """This campaign's runs, oldest first. Opening one that a crash left behind recovers it."""
        paths = sorted(filter(is_run, self.folder.iterdir()), key=run_number)
        infos = {path: _once_finished(path) for path in paths}
        return {
            path: info for path, info in infos.items() if (tag := tag_of(info)) and tag.id == self.state.id
        }

    def save(self, **changes: object) -> None:
        state = self.state.model_copy(update={**changes, "version": VERSION})
        try:
            write_json(self.folder / CAMPAIGN_FILE, state)
        except OSError as error:
            raise InputError(f"Cannot save the campaign in {self.folder}: {error.strerror}.") from None
        self.state = state

    def log_change(self, text: str) -> None:
        if not text.strip():
            raise InputError("Say what was changed on the rig.")
        change = Change(text=text.strip(), after_run=self.last_number, at=datetime.now().astimezone())
        self.save(changes=(*self.state.changes, change))

    def close(self) -> None:
        self._lock.release()


def _once_finished(path: Path) -> RunInfo:
    deadline = time.monotonic() + _LAST_WORDS
    while (info := RunFolder(path).info).status == "recording":
        if time.monotonic() > deadline:
            raise InputError(f"Another program is still recording {path}. Stop it first.")
        time.sleep(0.05)
    return info
