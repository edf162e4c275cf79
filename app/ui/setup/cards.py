"""The first thing on screen: a card for each rig."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QFrame, QSizePolicy

from ...rig import Rig
from ..state.current_test import CurrentTest
from ..widgets.builders import button, column, label, row, set_look
from .quick_start import QuickStart


class RigCard(QFrame):
    chosen = Signal(object)
    simulate_requested = Signal(object)
    example_requested = Signal(object, object)
    port_chosen = Signal(object, Path)  # the rig, and a bench file for that port

    def __init__(self, rig: Rig, test: CurrentTest) -> None:
        super().__init__()
        self.rig = rig
        self.setProperty("look", "card")
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        tip = "Start a test on the simulator, with nothing to set up"
        self.simulate = button("Try it simulated", partial(self.simulate_requested.emit, rig), tip=tip)
        self.choose = button("Set up", partial(self.chosen.emit, rig))
        self.examples = [
            button(
                example.title[:1].upper() + example.title[1:],
                partial(self.example_requested.emit, rig, example),
                "link",
                tip=example.credit,
            )
            for example in rig.examples
        ]
        words = label(rig.title, "heading", wrap=True), label(rig.description, "muted", wrap=True)
        examples = column(*[label("Examples", "muted")] if self.examples else [], *self.examples, spacing=0)
        if not rig.reduction.channels:  # there is nothing to wire, so a port is enough
            self.quick = QuickStart(rig, test)
            self.quick.requested.connect(self.port_chosen)
            examples.addWidget(self.quick)
        self.setLayout(
            column(*words, examples, None, row(self.simulate, self.choose, None), margin=10, spacing=4)
        )

    def set_chosen(self, chosen: bool) -> None:
        set_look(self, "chosen" if chosen else "card")

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.chosen.emit(self.rig)
