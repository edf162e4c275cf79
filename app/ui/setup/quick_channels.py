"""Changing the channels of the test under way: the line above its charts, and taking up a saved bench."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QFrame

from ....analysis.core.errors import InputError
from ....analysis.signals.calibration import with_line
from ....devices.bench import Bench
from ...operation.calibration.needs import calibration_warning
from ...operation.checklist.logbook import Logbook
from ..state.current_test import CurrentTest
from ..widgets.builders import button, label, row, set_look

_UNNAMED = "These are the instrument's own numbers. Give them names and units, or add a formula."
_SILENT = (
    "No numbers have come yet. To see its lines, or to change its port or baud rate, press Edit channels."
)


class ChannelsBar(QFrame):
    """Says which channels have no calibration, and leads to the bench editor."""

    def __init__(self, test: CurrentTest, logbook: Logbook) -> None:
        super().__init__()
        self.setProperty("look", "info")
        self._session = session = logbook.session
        self._described: Bench | None = None
        self._unwired: list[str] = []  # the instruments whose columns became channels by themselves
        self.text = label(wrap=True)
        self.text.setMinimumWidth(1)
        self.edit = button(
            "Edit channels…", test.channels_requested.emit, tip="Names, units, calibrations, formulas"
        )
        self.setLayout(row((self.text, 1), self.edit))
        self.hide()
        if logbook.state.bench and not session.bench.simulated:
            with suppress(InputError):
                filed = session.rig.read_bench(Path(logbook.state.bench))
                self._unwired = filed.unwired(session.rig.reduction.channels)
            test.ticked.connect(self._refresh)

    def _refresh(self) -> None:
        rig, bench = self._session.rig, self._session.bench
        if bench is self._described:
            return
        self._described = bench
        named = {
            name: channel for name, channel in bench.channels.items() if channel.device not in self._unwired
        }
        warning = calibration_warning(rig, named)
        hint = _UNNAMED if bench.channels else _SILENT
        self.text.setText(warning or (hint if self._unwired else ""))
        set_look(self, "warning" if warning else "info" if self._unwired else "")
        self.setVisible(bool(warning) or not rig.reduction.channels)


def logbook_on(test: CurrentTest, bench_file: Path) -> Logbook | None:
    """That of the test under way, if this is its bench."""
    logbook = test.logbook
    if (
        test.testing
        and logbook
        and logbook.state.bench
        and Path(logbook.state.bench) == bench_file.absolute()
    ):
        return logbook
    return None


def take_up_bench(test: CurrentTest, bench_file: Path, rezeroed: Collection[str]) -> None:
    """Bring a bench that has been saved into its test: at once if that stops nothing, or else when asked.

    The test keeps its own zeros, but for those of the `rezeroed` channels.
    """
    logbook = logbook_on(test, bench_file)
    if logbook is None:
        return
    session = logbook.session
    if session.recording or session.rig.controls or logbook.steps:
        text = "The bench is saved, but this test still has the earlier one. Connecting again stops the rig."
        test.offered.emit(text, "Connect again with it", partial(_connect_again, test, bench_file, rezeroed))
        return
    try:
        _connect_again(test, bench_file, rezeroed)
    except InputError as error:
        test.said.emit(error.message, "error")


def _connect_again(test: CurrentTest, bench_file: Path, rezeroed: Collection[str]) -> None:
    logbook = logbook_on(test, bench_file)
    if logbook is None:
        return
    session = logbook.session
    if session.recording:
        raise InputError("A run is being recorded. End it, and then save the bench again.")
    # Resuming brings back the test's zeros, so they must first be put on the new scales.
    for name, filed in session.rig.read_bench(bench_file).channels.items():
        if running := session.bench.channels.get(name):
            moved = with_line(running, filed.scale, filed.offset, keep_zero=True)
            is_kept = running.source == filed.source and name not in rezeroed
            session.restore_zero(name, moved.zero if is_kept else filed.zero)
    logbook.save()
    test.resume(logbook.folder)
