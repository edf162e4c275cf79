"""An error or a finding, with a button for each thing that would put it right."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from ....analysis.core.cure import Cure
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, find, in_sentence
from ....analysis.core.results import Finding
from .builders import VERDICT_LOOKS, Message, button, clear, column, row


class ProblemView(QWidget):
    """`chosen` gives the cure that was pressed. One with no `value` asks to be shown where to give it."""

    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.message = Message()
        self.buttons: list[QPushButton] = []
        self._cures: Sequence[Cure] = ()
        self._offers = column(spacing=2)
        self.setLayout(column(self.message, self._offers, spacing=2))
        self.hide()

    def show_problem(
        self, problem: InputError | Finding | None, fields: Sequence[Field] = (), look: str = ""
    ) -> None:
        """`fields` are the settings and channels whose labels word the buttons."""
        self.setVisible(problem is not None)
        if problem is None:
            self.message.say("")
        else:
            usual = VERDICT_LOOKS[problem.verdict] if isinstance(problem, Finding) else "error"
            self.message.say(problem.message, look or usual)
        cures = problem.cures if problem else ()
        if cures == self._cures:  # a live finding is shown again and again, perhaps under a press
            return
        clear(self._offers)
        self._cures = cures
        self.buttons = [button(cure_caption(cure, fields), partial(self.chosen.emit, cure)) for cure in cures]
        for offer in self.buttons:
            self._offers.addLayout(row(offer, None))


def cure_caption(cure: Cure, fields: Sequence[Field]) -> str:
    """What a cure does, in the window's words."""
    if cure.kind == "window":
        return f"Use {cure.value.replace(':', ' to ')} s" if cure.value else "Choose the seconds to use…"
    if cure.kind == "rig":
        return "Choose the rig…"
    try:
        label = in_sentence(find(fields, cure.name).label)
    except InputError:
        label = cure.name.replace("_", " ")
    if cure.kind == "column":
        return f"Read {label} from {cure.value}" if cure.value else f"Choose the column for {label}…"
    return f"Set {label} to {cure.value}" if cure.value else f"Give the {label}…"
