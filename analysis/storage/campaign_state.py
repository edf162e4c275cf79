"""`campaign.json`: what a campaign's run folders cannot say of it."""

from datetime import datetime
from pathlib import Path

from ..core.errors import InputError
from ..core.run_info import StoredValue
from ..core.stored import Stored
from .documents import read_json

VERSION = 2
CAMPAIGN_FILE = "campaign.json"


class Change(Stored):
    """Something done to the rig."""

    text: str
    after_run: int  # the number of the last run before it
    at: datetime


class CampaignState(Stored):
    version: int = VERSION
    id: str
    rig: str
    preset: str = ""
    simulated: bool = False
    plan: str  # as CSV: a copy, so that editing the original cannot shift a campaign under way
    shuffle: int | None = None
    settings: dict[str, StoredValue] = {}  # what holds wherever the plan says nothing
    order: tuple[str, ...] = ()  # of entries, once the operator has moved any
    skipped: tuple[str, ...] = ()  # entries
    redo: tuple[str, ...] = ()  # run folders, which count until another has taken their place
    changes: tuple[Change, ...] = ()
    points: tuple[int, ...] = ()  # the number of each row, once the plan has been changed under way
    durations: dict[str, float] = {}  # by entry, of those that are redone for longer


def is_campaign(folder: Path) -> bool:
    return (folder / CAMPAIGN_FILE).is_file()


def read_campaign(folder: Path) -> CampaignState:
    if not is_campaign(folder):
        raise InputError(f"{folder} is not a campaign's folder: it has no {CAMPAIGN_FILE}.")
    return read_json(folder / CAMPAIGN_FILE, CampaignState, VERSION)
