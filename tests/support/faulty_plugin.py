"""A rig whose panel has bugs."""

from dataclasses import replace

from PySide6.QtGui import QPainter

from flumebench.app.rig import load_rig
from flumebench.app.ui.live.panel import RigPanel

RIG = replace(load_rig("prony-brake"), name="smudged", panel=f"{__name__}:Panel")


class Panel(RigPanel):
    def paintEvent(self, event):
        painter = QPainter(self)
        raise ValueError(f"cannot paint with {painter}")

    def show_live(self):
        raise ValueError("cannot show the results")
