"""`checklist.json`: how far a test's checklist has come."""

from pathlib import Path

from ..core.run_info import Answer, StoredValue
from ..core.stored import Stored
from .documents import read_json

VERSION = 1
CHECKLIST_FILE = "checklist.json"


class ChecklistState(Stored):
    version: int = VERSION
    rig: str
    preset: str = ""
    simulated: bool = False
    bench: str = ""  # the bench file; none for a simulator, or with no instruments
    procedure: str = ""
    step: str | None = None  # the id of the step to do next; None when there is none
    aborted_at: str | None = None  # the step that was under way, while only shutdown steps are offered
    answers: tuple[Answer, ...] = ()
    entries: dict[str, str] = {}  # the last value given to each step that asks for one
    settings: dict[str, StoredValue] = {}
    zeros: dict[str, float] = {}


def read_checklist(folder: Path) -> ChecklistState:
    return read_json(folder / CHECKLIST_FILE, ChecklistState, VERSION)
