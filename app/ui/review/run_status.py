"""How a run stands, in the words of the window."""

import re

from ....analysis.storage.edits import saved_reading
from ...results.batch import Outcome

_PLACES = (  # what a message tells a user of the command line, and its place in the window
    (
        r"Use --set rate=HZ, or --set time_column=COLUMN",
        "Give the sample rate or the time column under Import",
    ),
    (r"--set (\w+)=[\w|-]+", r"the option '\1' under Import"),
    (r": set \w+=VALUE.*", ": enter it under Settings."),
    (r"--map changes that", "Change that under Import"),
    (r"(with|as in) --map (\"[^\"]*\"|\w+=COLUMN)", "under Import"),
)


def is_new(outcome: Outcome) -> bool:
    """A file that has not been given to a rig."""
    saved = saved_reading(outcome.edits)
    return not outcome.analysis and not (saved and saved.rig) and outcome.source.is_file()


def run_status(outcome: Outcome) -> tuple[str, str]:
    """A word, and its look."""
    if outcome.set_aside:
        return outcome.set_aside.split()[0].lower(), "muted"
    if analysis := outcome.reduced:
        if analysis.excluded:
            return "excluded", "muted"
        return analysis.verdict + "*" * bool(analysis.verdict_note), analysis.verdict
    if not outcome.message:
        return "waiting", "muted"
    if is_new(outcome):
        return "no rig", "muted"
    return "damaged" if outcome.source.is_dir() and not outcome.analysis else "no result", "repeat"


def in_window_words(message: str) -> str:
    for pattern, words in _PLACES:
        message = re.sub(pattern, words, message)
    return message
