"""The plan editor."""

import re
import secrets
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from .....analysis.core.errors import InputError
from .....analysis.core.fields import in_sentence
from .....analysis.core.settings import Settings
from .....analysis.exports.spreadsheet import as_text
from .....analysis.storage.naming import new_folder
from .....analysis.storage.whole_files import write_whole, writing
from ....folders import data_folder
from ....operation.campaign.building import as_csv
from ....operation.campaign.campaign import Campaign
from ....operation.campaign.feasibility import check_plan, clock_time, tank_time
from ....operation.campaign.plan import (
    CellError,
    Plan,
    PlanRow,
    labelled_headings,
    parse_plan,
    read_plan_text,
)
from ....operation.campaign.wording import counted_runs, revision
from ....rig import Rig
from ...setup.view import SetupView
from ...state.current_test import CurrentTest
from ...widgets import files
from ...widgets.builders import (
    Message,
    button,
    column,
    combo,
    fill,
    holder,
    label,
    row,
    scrolling,
    set_caption,
    set_look,
)
from ...widgets.side_window import SideWindow
from .grid import PlanGrid, cells_of, with_labels
from .predicted import PredictedDevice
from .table_building import TableBuilder

_FILTERS = "Plans (*.csv *.tsv *.txt)"
_NUMBER = re.compile(r"[-+]?[\d.]+([eE][-+]?\d+)?")


class PlanEditor(SideWindow):
    """The table is checked as it is typed: against the bench too, once a test has been started."""

    rig: Rig

    def __init__(self, test: CurrentTest, setup: SetupView, parent: QWidget) -> None:
        super().__init__(parent, 1120, 620)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)  # a half-made plan is kept
        self.setWindowTitle("Plan a campaign")
        self._test, self._setup = test, setup
        self._planning_for = "", ""  # a rig and a preset
        self.plan: Plan | None = None
        self.rigs = combo(((rig.title, rig.name) for rig in setup.rigs), "Rig")
        self.rigs.activated.connect(lambda index: setup.choose(setup.rigs[index]))
        self.devices = combo(name="Device")
        self.devices.activated.connect(lambda index: setup.device.presets.setCurrentIndex(index))
        self.device = label(wrap=True)
        self.predicted = PredictedDevice(test, setup)
        self.shipped = combo(name="Published plans")
        self.shipped.activated.connect(lambda _: self._load(self.shipped.currentData(), published=True))
        self.grid = PlanGrid()
        self.builder = TableBuilder(self.grid)
        self.builder.changed.connect(self._check)
        self.grid.replaced.connect(self.predicted.forget)
        self.open_file = button("Open…", self._open)
        self.paste = button("Paste", self.grid.paste, tip="From a spreadsheet (Ctrl+V)")
        self.save = button("Save as CSV…", self._save)
        self.remove = button("Remove rows", self.grid.remove_rows)
        self.shuffle, self.seed = QCheckBox("Random order, with the seed"), QSpinBox(maximum=999_999)
        self.seed.setAccessibleName("Seed")
        self.seed.setValue(secrets.randbelow(1000))
        self.estimate, self.notes, self.message = label(look="heading"), Message(), Message()
        self.extend = button("Add to the open campaign", self._revise, "primary", big=True)
        self.start = button("Start the campaign", self._start, "primary", big=True)
        self.connect_bench = button("Connect", self._connect, "primary", big=True)

        title = label("Build from ranges", "heading")
        ranges = scrolling(holder(column(self.builder.slot, None)))
        choices = self.rigs, self.devices, self.device
        left = column(*choices, title, (ranges, 1), self.builder.message, self.builder.build, margin=10)
        sources = row((self.shipped, 1), self.open_file, self.paste, self.remove, self.save)
        order = column(self.estimate, row(self.shuffle, self.seed, None))
        last = row(order, None, self.extend, self.connect_bench, self.start)
        right = column(
            sources, self.predicted, self.builder.question, (self.grid, 1), self.notes, self.message
        )
        card = holder(left, "card")
        card.setFixedWidth(365)
        self.lay_out(row(card, (right, 1), spacing=10), last)
        test.refused.connect(self.message.say)
        for signal in (test.started, test.ended, test.renamed, test.campaign_opened, setup.changed):
            signal.connect(self._follow)

    def open_for(self, text: str = "") -> None:
        """It plans for the test under way, or else for what is chosen in Set up."""
        self._follow()
        if text:
            self.grid.replace_plan(with_labels(cells_of(text), self.rig))
        elif not self.grid.cells:
            self.builder.rebuild()
        self.show()
        self.raise_()
        self.activateWindow()

    def open_seeded(self, text: str, model: str, preset: str, own_numbers: str = "") -> None:
        """A model's plan. It gets the rig and device that suit it, and the controls that it leaves out."""
        session = self._test.session
        in_use = session.rig if session else self._setup.rig
        rig = next((rig for rig in (in_use, *self._setup.rigs) if _fits(text, rig)), in_use)
        self.open_for(text)
        self.predicted.expect(rig, model, preset, own_numbers)
        self._follow()
        typical = self._typical() if rig.name == self.rig.name else rig.typical(rig.default_preset)
        planned = parse_plan(text, rig).settings if _fits(text, rig) else rig.controls
        left_out = [field for field in rig.control_fields if field.name not in planned]
        added = {field: value for field in left_out if (value := typical.value_or(field.name, 0.0))}
        headings, *rows = cells_of(text)
        headings = [*(f"{field.name} ({field.unit})" for field in added), *headings]
        values = [f"{value:g}" for value in added.values()]
        self.grid.show_cells([labelled_headings(headings, rig), *([*values, *cells] for cells in rows)])

    def _typical(self) -> Settings:
        session = self._test.session
        preset = session.preset if session and self._test.testing else self._setup.device.preset
        return self.rig.typical(preset)

    def _follow(self) -> None:
        session, offered = self._test.session if self._test.testing else None, self._setup.device.presets
        rig, preset = (session.rig, session.preset) if session else (self._setup.rig, offered.currentData())
        self.rigs.setEnabled(session is None)
        self.devices.setVisible(session is None)
        self.device.setText(self._test.device_name)
        self.device.setVisible(session is not None)
        self.predicted.refresh()
        fill(self.devices, ((offered.itemText(n), offered.itemData(n)) for n in range(offered.count())))
        self.devices.setCurrentIndex(offered.currentIndex())
        if self._planning_for != (rig.name, preset):
            self.rig, self._planning_for = rig, (rig.name, preset)
            self.rigs.setCurrentIndex(self.rigs.findData(rig.name))
            names = ((path.stem.replace("-", " ").capitalize(), path) for path in rig.plans)
            fill(self.shipped, [("Published plans…", None), *names])
            self.shipped.setEnabled(bool(rig.plans))
            self.builder.propose(rig, self._typical())
        self._check()

    def _open(self) -> None:
        self._load(files.ask_open(self, "Open a plan", data_folder(), _FILTERS))

    def _load(self, path: Path | None, *, published: bool = False) -> None:
        if path:
            try:
                cells = cells_of(read_plan_text(path))
                self.grid.replace_plan(with_labels(cells, self.rig) if published else cells)
            except InputError as error:
                self.message.say(error.message)

    def _save(self) -> None:
        if path := files.ask_save(self, "Save the plan", data_folder() / "plan.csv", "CSV (*.csv)"):
            with self.message.catching(), writing(path):
                write_whole(path, "\ufeff" + as_csv([list(map(_inert, cells)) for cells in self.grid.cells]))

    def _check(self) -> None:
        test, self.plan, mistake = self._test, None, None
        try:
            plan = parse_plan(self.grid.text, self.rig)
            if test.session and test.testing and test.session.rig is self.rig:
                check_plan(plan, test.session)
            self.plan = plan
        except InputError as error:
            mistake = error
        self.message.say(mistake.message if mistake else "")
        self.grid.mark(mistake if isinstance(mistake, CellError) else None)
        entries = self.plan.entries() if self.plan else []
        runs = counted_runs(len(entries))
        if any(entry.point.kind == "peak" for entry in entries):
            runs = f"At most {runs}"
        self.estimate.setText(f"{runs}, about {clock_time(tank_time(entries, self.rig))}" if entries else "")
        self._offer_actions()

    def _offer_actions(self) -> None:
        test, plan = self._test, self.plan
        campaign = test.runner.campaign if test.runner and test.testing else None
        changes = revision(campaign, plan) if campaign and plan else ""
        notes = [changes, *self._notes(plan)] if plan else []
        if self.builder.message.text():
            notes = ["The table cannot follow the ranges until they are mended."]
        self.notes.say(" ".join(notes).strip(), "info")
        is_ready = bool(plan and test.testing and self.builder.is_settled)
        self.start.setEnabled(is_ready)
        self.start.setVisible(test.testing)
        set_caption(self.start, "Start a new campaign" if campaign else "Start the campaign")
        set_look(self.start, "" if campaign else "primary")
        self.connect_bench.setVisible(not test.testing)
        only_adds = bool(campaign and plan and changes and plan.extends(campaign.plan))
        set_caption(self.extend, "Add to the open campaign" if only_adds else "Change the open campaign")
        self.extend.setVisible(campaign is not None)
        self.extend.setEnabled(
            is_ready and bool(campaign and plan and _rows_of(plan) != _rows_of(campaign.plan))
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
                notes.append(f"You will be asked to set {in_sentence(field.label)} by hand.")
        return notes

    def _connect(self) -> None:
        with self.message.catching():
            self._setup.begin(None)

    def _start(self) -> None:
        self._check()
        test = self._test
        if not (self.start.isEnabled() and self.plan and test.session and test.logbook):
            return
        with self.message.catching():
            if test.session.recording or (test.runner and test.runner.running):
                raise InputError("Pause the campaign, and let any run end, before starting another.")
            folder = new_folder(test.logbook.folder, "campaign")
            shuffle = self.seed.value() if self.shuffle.isChecked() else None
            test.open_campaign(Campaign(folder, self.plan, test.session, shuffle))
            self.hide()
            test.resume_campaign()

    def _revise(self) -> None:
        if self.plan and self._test.runner:
            with self.message.catching():
                self._test.runner.revise(self.plan)
                self.hide()


def _rows_of(plan: Plan) -> list[tuple[PlanRow, str]]:
    """What it asks for, however it is written."""
    return [(replace(point, number=0), point.note) for point in plan.points]


def _fits(text: str, rig: Rig) -> bool:
    with suppress(InputError):
        return bool(parse_plan(text, rig))
    return False


def _inert(cell: str) -> str:
    """A note must not run as a formula, but a negative number must stay a number."""
    return cell if _NUMBER.fullmatch(cell) else as_text(cell)
