"""A check on what the operator did during a run."""

from ..core.results import Finding
from ..core.run import Run


def changed_during(run: Run, name: str) -> list[Finding]:
    """For a control that power is worked out from, and that a reduction takes as one value."""
    events = run.info.events if run.info else ()
    start, end = run.span or (0.0, 0.0)
    known = run.settings.optional(name)
    moves = [event for event in events if (event.kind, event.name) == ("control", name) and event.time < end]
    before = [event for event in moves if event.time <= start][-1:]
    held = before + [event for event in moves if event.time > start]
    odd = [event for event in held if known is None or event.value != known.value]
    if not odd:
        return []
    message = (
        f"{run.settings.field(name).label} was changed at {odd[0].time:.1f} s, but one value is used "
        "for the whole run. Record each value apart, or choose a window."
    )
    return [Finding("control-changed", message, "repeat", spans=((max(odd[0].time, start), end),))]
