"""What Review's tabs have in common, and the samples that three of them share."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field
from ...results.analyzing import Analysis
from ...results.traces import MOST_OVERLAID, SourceTraces, read_samples, with_legends
from ..widgets.builders import label
from ..widgets.tasks import Report, Task
from .library import Library, stamp

_LEAVE_SAMPLES = ("window", "exclude", "verdict", "mark", "note", "plot")


class Page(QWidget):
    """A tab. It is refreshed while it is on show, and when it comes on show."""

    def __init__(self, library: Library) -> None:
        super().__init__()
        self.library = library

    def suits(self) -> bool:
        """Whether the tab is offered for the chosen runs."""
        return True

    def refresh(self) -> None:
        raise NotImplementedError


class SamplesPage(Page):
    """A tab that draws the chosen runs' samples."""

    def __init__(self, library: Library, store: SampleStore) -> None:
        super().__init__(library)
        self._store = store
        self._empty = label(look="muted", wrap=True)  # says why there is nothing to draw
        self._empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._empty.setMinimumWidth(1)

    def suits(self) -> bool:
        return any(outcome.sampled for outcome in self.library.chosen)


class SampleStore(QObject):
    """The chosen runs' samples. They are read again only when an edit changes them."""

    loaded = Signal()

    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.samples: Sequence[SourceTraces] = ()
        self.problem = ""  # why there are none
        self.task = Task(self)
        self._library = library
        self._parts: dict[Path, list[str]] | None = None
        self._edits: object = None

    @property
    def simulated(self) -> bool:
        """Of the chosen runs, as far as their samples have been read."""
        current = self._parts == self._library.parts(self._library.chosen)
        return current and any(traces.simulated for traces in self.samples)

    @property
    def fields(self) -> dict[str, Field]:
        """Every channel or column, by its key in `SourceTraces.tracks`."""
        return {key: track.field for traces in self.samples for key, track in traces.tracks.items()}

    def forget(self) -> None:
        self._parts, self.samples = None, ()

    def analysis_of(self, samples: SourceTraces) -> Analysis | None:
        """None for a file's plain columns, and until the run has been analysed."""
        wanted = samples.source, samples.name
        return next((run.analysis for run in self._library.chosen if (run.source, run.name) == wanted), None)

    def want(self) -> None:
        chosen = self._library.chosen
        parts = self._library.parts(chosen)
        edits = [stamp(edit) for run in chosen for edit in run.edits if edit.kind not in _LEAVE_SAMPLES]
        if (parts, edits) == (self._parts, self._edits):
            return
        if parts != self._parts:
            self.samples, self.problem = (), "Reading the samples…"
        self._parts, self._edits = parts, edits
        if not 0 < len(chosen) <= MOST_OVERLAID:
            self.task.cancel()
            self.samples = ()
            self.problem = f"Choose a run in the list, or up to {MOST_OVERLAID} with Ctrl to overlay them."
            return

        def work(report: Report) -> list[SourceTraces]:
            found, reading = [], self._library.reading()
            for source, names in parts.items():
                report(0.0)
                with suppress(InputError, OSError):  # the reason stands beside the results
                    found += read_samples(source, names, reading)
            return with_legends([traces for traces in found if traces.span][:MOST_OVERLAID])

        self.task.start(work, self._hold)

    def _hold(self, samples: Sequence[SourceTraces]) -> None:
        self.samples, self.problem = samples, "" if samples else "There are no samples to show."
        self.loaded.emit()
