"""How a run stands, in the words of the window."""

from ....analysis.storage.edits import saved_reading
from ...results.batch import Outcome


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
        return f"{analysis.verdict}*" if analysis.verdict_note else analysis.verdict, analysis.verdict
    if not outcome.message:
        return "waiting", "muted"
    if is_new(outcome):
        return "no rig", "muted"
    return "damaged" if outcome.source.is_dir() and not outcome.analysis else "no result", "repeat"
