"""The wavemaker's designer, and the simulated wedge that it learns about."""

import numpy as np
from PySide6.QtWidgets import QMenu

from flumebench.app.rigs.wave_probes.designer import WavemakerDialog

from .seas import wavenumber


def open_designer(operator):
    # Not by QAction.menu(), whose result PySide6 6.9 takes for deleted as soon as the action is let go.
    (tools,) = [menu for menu in operator.window.findChildren(QMenu) if menu.title() == "&Tools"]
    titles = [action.text() for action in tools.actions()]
    operator.from_menu(tools, next(title for title in titles if title.startswith("Wavemaker")))
    return next(dialog for dialog in operator.window.findChildren(WavemakerDialog) if dialog.isVisible())


def true_gain(frequency):
    return 1 - np.exp(-0.27 * wavenumber(frequency, 1.016))
