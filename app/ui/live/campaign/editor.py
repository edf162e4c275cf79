"""The plan editor."""

import re
import secrets
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.settings import Settings
from .....analysis.exports.spreadsheet import as_text
from .....analysis.storage.naming import new_folder
from .....analysis.storage.whole_files import write_whole, writing
from ....folders import data_folder
from ....operation.campaign.building import as_csv, build
from ....operation.campaign.campaign import Campaign
from ....operation.campaign.feasibility import check_plan, clock_time, tank_time
from ....operation.campaign.plan import CellError, Plan, parse_plan, read_plan_text
from ....rig import Rig
from ...setup.view import SetupView
from ...state.current_test import CurrentTest
from ...widgets import files
from ...widgets.builders import Message, button, clear, column, combo, fill, holder, label, row, scrolling
from ...widgets.side_window import SideWindow
from .grid import PlanGrid, cells_of
from .ranges import RangesForm

_FILTERS = "Plans (*.csv *.tsv *.txt)"
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")


class PlanEditor(SideWindow):
    """The table is checked as it is typed: against the bench too, once a test has been started."""

    rig: Rig
    ranges: RangesForm

    def __init__(self, test: CurrentTest, setup: SetupView, parent: QWidget) -> None:
        super().__init__(parent, 1000, 560)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)  # a half-made plan is kept
        self.setWindowTitle("Plan a campaign")
        self._test, self._setup = test, setup
        self._planning_for = "", ""  # a rig and a preset
        self._proposed = ""  # the table that was proposed, before any range was typed
        self.plan: Plan | None = None
        self.rigs = combo(((rig.title, rig.name) for rig in setup.rigs), "Rig")
        self.rigs.activated.connect(lambda index: setup.choose(setup.rigs[index]))
        self.devices = combo(name="Device")
        self.devices.activated.connect(lambda index: setup.device.presets.setCurrentIndex(index))
        self._ranges_slot, self.ranges_message = column(), Message()
        self.build = button("Build the table", self._build)
        self.shipped = combo(name="Published plans")
        self.shipped.activated.connect(lambda _: self._load(self.shipped.currentData()))
        self.grid = PlanGrid()
        self.grid.edited.connect(self._check)
        self.open_file = button("Open…", self._open)
        self.paste = button("Paste", self.grid.paste, tip="From a spreadsheet (Ctrl+V)")
        self.save = button("Save as CSV…", self._save)
        self.remove = button("Remove rows", self.grid.remove_rows)
        self.shuffle, self.seed = QCheckBox("Random order, with the seed"), QSpinBox(maximum=999_999)
        self.seed.setAccessibleName("Seed")
        self.seed.setValue(secrets.randbelow(1000))
        self.estimate, self.notes, self.message = label(look="heading"), Message(), Message()
        self.extend = button(
            "Add to the open campaign", self._extend, tip="New rows at the end, or more repeats"
        )
        self.start = button("Start the campaign", self._start, "primary", big=True)
        self.connect_bench = button("Connect", self._connect, "primary", big=True)

        title = label("Build from ranges", "heading")
        ranges = scrolling(holder(column(self._ranges_slot, None)))
        left = column(self.rigs, self.devices, title, (ranges, 1), self.ranges_message, self.build, margin=10)
        sources = row((self.shipped, 1), self.open_file, self.paste, self.remove, self.save)
        order = column(self.estimate, row(self.shuffle, self.seed, None))
        last = row(order, None, self.extend, self.connect_bench, self.start)
        right = column(sources, (self.grid, 1), self.notes, self.message)
        card = holder(left, "card")
        card.setFixedWidth(365)
        self.lay_out(row(card, (right, 1), spacing=10), last)
        test.refused.connect(self.message.say)
        for signal in (test.started, test.ended, test.campaign_opened, setup.changed):
            signal.connect(self._follow)

    def open_for(self, text: str = "") -> None:
        """It plans for the test under way, or else for what is chosen in Set up."""
        self._follow()
        if text:
            self.grid.show_cells(cells_of(text))
        elif not self.grid.cells:
            self._propose()
        self.show()
        self.raise_()
        self.activateWindow()

    def open_seeded(self, text: str, model: str, preset: str) -> None:
        """A model's plan. It gets the rig and device that suit it, and the controls that it leaves out."""
        if not self._test.testing:
            setup = self._setup
            setup.choose(next((rig for rig in (setup.rig, *setup.rigs) if _fits(text, rig)), setup.rig))
            setup.device.suit(model, preset)
        self.open_for(text)
        if self.plan:
            typical = self._typical()
            left_out = [e for e in self.rig.control_fields if e.name not in self.plan.settings]
            added = {
                field: value for field in left_out if (value := typical.optional(field.name)) and value.value
            }
            headings, *rows = self.grid.cells
            headings = [*(f"{each.name} ({each.unit})" for each in added), *headings]
            values = [f"{each.value:g}" for each in added.values()]
            self.grid.show_cells([headings, *([*values, *each] for each in rows)])

    def _typical(self) -> Settings:
        session = self._test.session
        preset = session.preset if session and self._test.testing else self._setup.device.preset
        return self.rig.typical(preset)

    def _follow(self) -> None:
        session, offered = self._test.session if self._test.testing else None, self._setup.device.presets
        rig, preset = (session.rig, session.preset) if session else (self._setup.rig, offered.currentData())
        self.rigs.setEnabled(session is None)
        self.devices.setVisible(session is None)
        fill(self.devices, ((offered.itemText(n), offered.itemData(n)) for n in range(offered.count())))
        self.devices.setCurrentIndex(offered.currentIndex())
        if self._planning_for != (rig.name, preset):
            self.rig, self._planning_for = rig, (rig.name, preset)
            self.ranges = RangesForm(rig, self._typical())
            clear(self._ranges_slot)
            self._ranges_slot.addWidget(self.ranges)
            self.rigs.setCurrentIndex(self.rigs.findData(rig.name))
            names = ((path.stem.replace("-", " ").capitalize(), path) for path in rig.plans)
            fill(self.shipped, [("Published plans…", None), *names])
            self.shipped.setEnabled(bool(rig.plans))
            if self._proposed and self._proposed == self.grid.text:  # nothing of the operator's is lost
                self._propose()
        self._check()

    def _propose(self) -> None:
        self._build()
        self._proposed = self.grid.text

    def _build(self) -> None:
        with self.ranges_message.catching():
            self.grid.show_cells(build(self.rig, self.ranges.recipe()))

    def _open(self) -> None:
        self._load(files.ask_open(self, "Open a plan", data_folder(), _FILTERS))

    def _load(self, path: Path | None) -> None:
        if path:
            try:
                self.grid.show_cells(cells_of(read_plan_text(path)))
            except InputError as error:
                self.message.say(str(error))

    def _save(self) -> None:
        if path := files.ask_save(self, "Save the plan", data_folder() / "plan.csv", "CSV (*.csv)"):
            with self.message.catching(), writing(path):
                write_whole(path, "\ufeff" + as_csv([list(map(_inert, each)) for each in self.grid.cells]))

    def _check(self) -> None:
        test, self.plan, mistake = self._test, None, None
        try:
            plan = parse_plan(self.grid.text, self.rig)
            if test.session and test.testing and test.session.rig is self.rig:
                check_plan(plan, test.session)
            self.plan = plan
        except InputError as error:
            mistake = error
        self.message.say(str(mistake or ""))
        self.grid.mark(mistake if isinstance(mistake, CellError) else None)
        entries = self.plan.entries() if self.plan else []
        at_most = "At most " * any(entry.point.kind == "peak" for entry in entries)
        runs = f"{at_most}{len(entries)} run{'s' * (len(entries) != 1)}"
        self.estimate.setText(f"{runs}, about {clock_time(tank_time(entries, self.rig))}" if entries else "")
        self.notes.say(" ".join(self._notes(self.plan)) if self.plan else "", "info")
        self.start.setEnabled(bool(self.plan and test.testing))
        self.start.setVisible(test.testing)
        self.connect_bench.setVisible(not test.testing)
        self.extend.setVisible(
            bool(self.plan and test.runner and self.plan.extends(test.runner.campaign.plan))
        )

    def _notes(self, plan: Plan) -> list[str]:
        session = self._test.session
        if not (session and self._test.testing):
            return ["Connect to the instruments chosen in Set up, or its simulator. Then you can start."]
        notes = []
        for field in self.rig.control_fields:
            if field.name not in plan.settings:
                value = session.settings.get(field.name)
                notes.append(f"{field.label} stays {f'at {field.format(value)}' if value else 'as it is'}.")
            elif field.name not in session.bench.actuators:
                notes.append(f"You will be asked to set {field.label.lower()} by hand.")
        return notes

    def _connect(self) -> None:
        with self.message.catching():
            self._setup.begin(None)

    def _start(self) -> None:
        self._check()
        test = self._test
        if not (self.plan and test.session and test.logbook):
            return
        with self.message.catching():
            if test.session.recording or (test.runner and test.runner.running):
                raise InputError("Pause the campaign, and let any run end, before starting another.")
            folder = new_folder(test.logbook.folder, "campaign")
            shuffle = self.seed.value() if self.shuffle.isChecked() else None
            test.open_campaign(Campaign(folder, self.plan, test.session, shuffle))
            self.hide()
            test.resume_campaign()

    def _extend(self) -> None:
        if self.plan and self._test.runner:
            with self.message.catching():
                self._test.runner.campaign.extend(self.plan)
                self.hide()


def _fits(text: str, rig: Rig) -> bool:
    with suppress(InputError):
        return bool(parse_plan(text, rig))
    return False


def _inert(cell: str) -> str:
    """A note must not run as a formula, but a negative number must stay a number."""
    return cell if _NUMBER.fullmatch(cell) else as_text(cell)
