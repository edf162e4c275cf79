"""Keys, clicks, STOP and restarts in any order. FLUMEBENCH_WALKS=N takes N walks through every checklist."""

import os
import random

import pytest
from PySide6.QtCore import Qt

from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.checklist.conditions import sets_condition
from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.rig import load_rigs

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier
WALKS = int(os.environ.get("FLUMEBENCH_WALKS", "0"))
CASES = [
    pytest.param(rig, path, seed, id=f"{path.stem}-{seed}")
    for rig in load_rigs()[0]
    for path in (rig.procedures if WALKS else rig.procedures[:1])
    for seed in range(WALKS or 1)
]


def rounds_to(shown):
    return pytest.approx(shown.value, rel=1e-3, abs=shown.u95 / 10)


class Walker:
    def __init__(self, operator, seed):
        self.operator, self.random = operator, random.Random(seed)
        self.screens = {}  # for each run, the numbers that were on show as it began
        self.ticks = 0
        self.watch()

    def watch(self):
        self.operator.test.ticked.connect(self.look)

    def look(self):
        """Read the screen as a person would: from the text of its boxes and its list."""
        self.ticks += 1
        operator = self.operator
        recording, logbook = operator.session.recording, operator.test.logbook
        if not recording or recording.folder in self.screens:
            return
        form, step = operator.window.testing.panel.form, logbook.step
        by_step = operator.checklist.primary.text() == "End recording"
        swept = step.sweep.control if by_step and step.sweep else ""
        shown = [
            (field, form.editors[name].text())
            for name, field in form.fields.items()
            if field.kind == "number" and name != swept
        ]
        earlier = logbook.steps[: logbook.steps.index(step)] if by_step else []
        lines = {}
        for before in earlier:
            if sets_condition(before, operator.session.rig):
                lines[before.setting] = before.field(operator.session.rig), operator.listed(before.id)
            for name in before.changes:
                lines.pop(name, None)
        for name, (field, line) in lines.items():
            assert line[0] in "✓↷", f"recording, though {line}"
            if line[0] == "✓" and name not in step.changes:
                shown.append((field, line.partition(" — ")[2]))
        self.screens[recording.folder] = shown

    def move(self):
        moves = {
            self.space: 30,
            self.other: 5,
            self.back: 6,
            self.skip: 6,
            self.jump: 5,
            self.jump_to_a_recording: 5,
            self.answer: 4,
            self.control: 4,
            self.record: 3,
            self.stop: 3,
            self.go_on: 8,
        }
        self.random.choices(list(moves), list(moves.values()))[0]()
        self.wait_a_tick()
        if self.operator.window.place != "Test":
            self.operator.go("Test")

    def wait_a_tick(self):
        ticks = self.ticks
        self.operator.wait(lambda: self.ticks > ticks)

    def space(self):
        self.operator.key(Key.Key_Space)

    def other(self):
        self.operator.key(Key.Key_Space, CTRL)

    def back(self):
        self.operator.key(Key.Key_B, CTRL)

    def skip(self):
        if self.operator.step:
            self.operator.key(Key.Key_K, CTRL)
            for key in (Key.Key_X, Key.Key_Return):
                self.operator.key(key)

    def jump(self):
        self.operator.go_to_step(self.random.choice(self.operator.test.logbook.steps).id)

    def jump_to_a_recording(self):
        steps = [step for step in self.operator.test.logbook.steps if step.kind == "record"]
        self.operator.go_to_step(self.random.choice(steps).id)
        self.space()

    def answer(self):
        if self.operator.checklist.entry.isVisible():
            self.operator.type(self.operator.checklist.entry, self.random.choice(["0.5", "1.1", "12", "x"]))

    def control(self):
        session, form = self.operator.session, self.operator.window.testing.panel.form
        name = self.random.choice(session.rig.controls)
        typical = form.fields[name].shown(session.rig.typical(session.preset).value_or(name, 0.0))
        text = self.random.choice([f"{0.8 * typical:.3g}", f"{1.1 * typical:.3g}", "0", "", "much"])
        self.operator.type(form.editors[name], text, enter=self.random.random() < 0.6)

    def record(self):
        self.operator.key(Key.Key_R, CTRL)

    def stop(self):
        self.operator.key(Key.Key_Escape)
        self.operator.wait(lambda: not self.operator.session.recording)

    def go_on(self):
        for button in (self.operator.window.header.arm, self.operator.checklist.carry_on):
            if button.isVisible():
                self.operator.click(button)

    def restart(self):
        if self.operator.step is None:
            self.jump()
        self.skip()
        if self.operator.step is None:
            self.back()
        self.operator.restart()
        self.operator.begin(self.operator.window.setup.resume)
        self.watch()

    def walk(self, moves):
        for _ in range(moves):
            if self.operator.step is None:  # Space would leave for Review
                self.random.choice([self.back, self.jump])()
                self.wait_a_tick()
            self.assert_shutdown_in_reach()
            self.move()

    def assert_shutdown_in_reach(self):
        step, button = self.operator.test.logbook.step, self.operator.checklist.shut_down
        assert step is None or step.shutdown or (button.isVisible() and button.isEnabled())


@pytest.mark.parametrize(("rig", "path", "seed"), CASES)
def test_every_run_has_the_settings_on_screen_and_the_shutdown_is_in_reach(operator, rig, path, seed):
    operator.start(rig.name, procedure=read_procedure(path, rig).title)
    walker = Walker(operator, f"{path.stem} {seed}")
    walker.walk(60 if WALKS else 15)
    walker.restart()
    walker.walk(60 if WALKS else 15)
    if not operator.session.recording:
        walker.record()
    walker.wait_a_tick()
    operator.wait(lambda: operator.session.progress.samples or operator.test.saved.outcomes)

    if operator.checklist.shut_down.isVisible():
        operator.click(operator.checklist.shut_down)
    while operator.step:
        assert operator.test.logbook.step.shutdown
        walker.skip()
        walker.wait_a_tick()
    session = operator.session
    safe = {name: control.safe for name, control in session.bench.actuators.items()}
    operator.wait(lambda: all(session.state.controls[name] == value for name, value in safe.items()))
    operator.test.end()

    compared = 0
    for folder, shown in walker.screens.items():
        stored = RunFolder(folder).info.settings if folder.exists() else None
        for field, text in shown if stored else ():
            on_screen = field.parse(text, field.shown_unit) if text else None
            used = stored[field.name].value if field.name in stored else None
            expected = rounds_to(on_screen) if isinstance(on_screen, Uncertain) else None
            assert used == expected, f"{folder.name}: {field.label} showed '{text}'"
            compared += 1
    assert compared
