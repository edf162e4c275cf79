"""What a command, a script or a source's own edits say of how to read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...analysis.storage.edits import Edit, read_edits, saved_reading
from ..rig import load_rig


@dataclass(frozen=True)
class SourceOptions:
    """How to read a source. Whatever is given here overrides what a run, or a file's edits, say."""

    rig: str = ""
    preset: str = ""
    roles: Sequence[tuple[str, str]] = ()
    settings: Mapping[str, str] = field(default_factory=dict)
    window: tuple[float, float] | None = None
    guess: bool = True  # whether the columns that `roles` leaves out may be given roles too
    unsaved: Mapping[Path, Sequence[Edit]] = field(default_factory=dict)  # all the edits of read-only sources
    formulas: Mapping[str, str] = field(default_factory=dict)
    zeros: Mapping[str, str] = field(default_factory=dict)  # START:END in seconds, or a reading

    def edits(self, source: Path) -> Sequence[Edit]:
        return self.unsaved[source] if source in self.unsaved else read_edits(source)


def over_saved(given: SourceOptions, edits: Sequence[Edit]) -> SourceOptions:
    """The given options, filled in from the way of reading that was saved beside the source."""
    saved = saved_reading(edits)
    if saved is None:
        return given
    if given.rig and saved.rig not in ("", given.rig):
        return given
    named = {role for role, _ in given.roles}
    if saved.rig and named:  # a torque column takes the place of a force column
        named = named.union(*(group for group in load_rig(saved.rig).reduction.needs if named & set(group)))
    return replace(
        given,
        rig=given.rig or saved.rig,
        preset=given.preset or saved.preset,
        roles=[*(pair for pair in saved.roles if pair[0] not in named), *given.roles],
        settings={**saved.settings, **given.settings},
        guess=given.guess and saved.guess,
    )
