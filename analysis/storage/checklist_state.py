"""`checklist.json`: how far a test's checklist has come."""

from datetime import datetime
from pathlib import Path

from ..core.run_info import Answer, StoredValue, Text
from ..core.stored import Stored
from .documents import read_json

VERSION = 2  # adds the names, the simulator's pace and faults, and what is ticked
CHECKLIST_FILE = "checklist.json"


class Names(Stored):
    """What a test is of, and whose it is. Each run keeps these among its tags."""

    device: Text = ""
    test: Text = ""
    operator: Text = ""


class Tick(Stored):
    """A step that stands as done or skipped."""

    answer: int  # its place among the answers
    holds: dict[str, float] = {}  # the conditions that it set or measured, in SI
    earlier: dict[str, StoredValue | None] = {}  # the setting that it measured, as that was before
    earlier_zeros: dict[str, float] = {}


class ChecklistState(Stored):
    version: int = VERSION
    rig: str
    preset: str = ""
    names: Names = Names()
    simulated: bool = False
    pace: float | None = 1.0
    faults: tuple[str, ...] = ()
    bench: str = ""  # the bench file; none for a simulator, or with no instruments
    procedure: str = ""
    step: str | None = None  # the id of the step to do next; None when there is none
    aborted_at: str | None = None  # the step that was under way, while only shutdown steps are offered
    answers: tuple[Answer, ...] = ()  # all that were ever given, even those since taken back
    ticks: dict[str, Tick] = {}  # by step
    repeated: tuple[str, ...] = ()  # the steps that a repeat has unticked, and that are not yet done again
    runs: dict[str, str] = {}  # the run that each step has made in this round
    entries: dict[str, str] = {}  # the last value given to each step that asks for one
    options: dict[str, str] = {}  # the length or distance that the operator has chosen for a step
    settings: dict[str, StoredValue] = {}
    zeros: dict[str, float] = {}
    zeroed_at: dict[str, datetime] = {}


def read_checklist(folder: Path) -> ChecklistState:
    return read_json(folder / CHECKLIST_FILE, ChecklistState, VERSION)
