"""Keeping a plan's table and its ranges in step."""

from PySide6.QtCore import QObject, Signal

from .....analysis.core.settings import Settings
from ....operation.campaign.building import build
from ....rig import Rig
from ...widgets.builders import Message, button, clear, column, holder, label, row
from .grid import Cells, PlanGrid, joined, with_labels
from .ranges import RangesForm


class TableBuilder(QObject):
    """A table that came from the ranges follows them. Any other is replaced only when the operator says."""

    changed = Signal()

    ranges: RangesForm

    def __init__(self, grid: PlanGrid) -> None:
        super().__init__(grid)
        self._grid = grid
        self._rig: Rig | None = None
        self._built = ""  # the table as the ranges last gave it
        self._has_own_ranges = False  # rather than those that were proposed
        self.slot, self.message = column(), Message()
        self.build = button("Build the table", self._ranges_edited)
        self.replace = button("Replace the table", self.rebuild)
        self.add = button("Add their rows", self._add_rows)
        self.keep = button("Keep the table", self._settle)
        asked = label("This table is not from the ranges. What should the ranges do to it?", wrap=True)
        self.question = holder(row((asked, 1), self.replace, self.add, self.keep), "warning")
        self.question.hide()
        grid.edited.connect(self._settle)

    @property
    def is_settled(self) -> bool:
        """Whether the table is the one that the operator means."""
        return self.question.isHidden() and not self.message.text()

    def propose(self, rig: Rig, typical: Settings) -> None:
        """Ranges for another device. Those that have been typed still suit one on the same rig."""
        if self._has_own_ranges and self._rig and self._rig.name == rig.name:
            return
        self._rig, self._has_own_ranges = rig, False
        self.ranges = RangesForm(rig, typical)
        self.ranges.edited.connect(self._ranges_edited)
        clear(self.slot)
        self.slot.addWidget(self.ranges)
        if self._built and self._built == self._grid.text:  # nothing of the operator's is lost
            self.rebuild()
        else:
            self._settle()

    def rebuild(self) -> None:
        if cells := self._from_ranges():
            self._grid.replace_plan(cells)
            self._built = self._grid.text
        self.changed.emit()

    def _ranges_edited(self) -> None:
        self._has_own_ranges = True
        if not self._grid.cells or self._grid.text == self._built:
            self.rebuild()
        else:
            self._from_ranges()
            self.question.show()
            self.changed.emit()

    def _from_ranges(self) -> Cells:
        """Nothing, and a message, where they cannot be read."""
        assert self._rig
        with self.message.catching():
            return with_labels(build(self._rig, self.ranges.recipe()), self._rig)
        return []

    def _add_rows(self) -> None:
        if self._rig and (cells := self._from_ranges()):
            self._grid.show_cells(joined(with_labels(self._grid.cells, self._rig), cells))

    def _settle(self) -> None:
        """The table stands as it is, whatever the ranges say."""
        self.question.hide()
        self.message.say("")
        self.changed.emit()
