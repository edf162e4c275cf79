"""Keeping a plan from Predict on the device that was predicted."""

from PySide6.QtWidgets import QWidget

from .....analysis.models.catalog import MODELS
from ....operation.presets import is_own
from ....rig import Rig
from ...setup.view import SetupView
from ...state.current_test import CurrentTest
from ...widgets.builders import Message, button, column, row, set_caption


class PredictedDevice(QWidget):
    """It says nothing while the campaign would run on the device that the plan was made for."""

    def __init__(self, test: CurrentTest, setup: SetupView) -> None:
        super().__init__()
        self._test, self._setup = test, setup
        self._rig: Rig | None = None
        self._preset = self._title = self._own_numbers = ""
        self.message = Message()
        self.switch = button("", self._switch)
        self.setLayout(column(self.message, row(self.switch, None), spacing=3))
        self.hide()

    def expect(self, rig: Rig, model: str, preset: str, own_numbers: str) -> None:
        """Choose the device too, unless that would end a test or put its numbers on the lab's own device."""
        self._rig, self._own_numbers = rig, own_numbers
        self._preset = _published_as(rig, model, preset)
        self._title = rig.preset(self._preset).title if self._preset else MODELS[model].preset(preset).title
        if not self._test.testing:
            self._setup.choose(rig)
            is_practice = self._setup.instruments.simulator.isChecked()
            if self._preset and (is_practice or not is_own(self._setup.device.preset)):
                self._setup.device.choose(self._preset)
        self.refresh()

    def forget(self) -> None:
        self._rig = None
        self.hide()

    def refresh(self) -> None:
        if self._rig is None:
            return
        test, setup = self._test, self._setup
        if test.session and test.testing:
            rig, preset, name = test.session.rig, test.session.preset, test.device_name
        else:
            rig, preset, name = setup.rig, setup.device.preset, setup.device.name.text() or "a new device"
        is_other = rig.name != self._rig.name or bool(self._preset and preset != self._preset)
        changed = f", with {self._own_numbers}" if self._own_numbers else ""
        text = f"This plan was predicted for “{self._title}”{changed}. The campaign would run on “{name}”."
        if self._own_numbers and not is_own(preset):
            text += " To test a device of your own, give its numbers in Set up."
        self.message.say(text, "warning" if is_other or self._own_numbers else "info")
        set_caption(self.switch, f"{'End this test, and use' if test.testing else 'Use'} {self._title}")
        self.switch.setVisible(is_other)
        self.setVisible(is_other or bool(self._own_numbers) or not self._preset)

    def _switch(self) -> None:
        assert self._rig
        if self._test.session and self._test.session.recording:
            self.message.say("A run is being recorded. Let it end first.")
            return
        self._test.end()
        self._setup.choose(self._rig)
        if self._preset:
            self._setup.device.choose(self._preset)
        self.refresh()


def _published_as(rig: Rig, model: str, preset: str) -> str:
    """The rig's preset for the device of a model's preset. Of several, the one with the same name."""
    suited = [
        name
        for comparison in rig.reduction.comparisons
        if comparison.model == model
        for name, modelled in comparison.presets.items()
        if modelled == preset
    ]
    return preset if preset in suited else next(iter(suited), "")
