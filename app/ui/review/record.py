"""The Record tab: all that was stored with one run, beside its samples."""

from collections.abc import Sequence

from ....analysis.core import units
from ....analysis.core.channel import Channel
from ....analysis.core.results import Table
from ....analysis.core.run import Run
from ....analysis.core.run_info import RunInfo, restore_settings
from ...results.labels import connection_of, device_of, label_of, name_of_test, operator_of
from ..widgets.builders import clear, column, holder, label, scrolling
from ..widgets.table import TableView
from .library import Library
from .page import Page

_TALLEST = 20  # rows; a longer table scrolls by itself
_WRAPPED = {"Run": 1, "Checklist": 2, "Events": 2}  # the column with the longest text


class RecordPage(Page):
    def __init__(self, library: Library) -> None:
        super().__init__(library)
        self.tables: dict[str, TableView] = {}
        self._sections = column()
        self.setLayout(column(scrolling(holder(column(self._sections, None, margin=8)))))

    def suits(self) -> bool:
        return len(chosen := self.library.chosen) == 1 and bool(
            chosen[0].analysis and chosen[0].analysis.run.info
        )

    def refresh(self) -> None:
        clear(self._sections)
        self.tables = {}
        analysis = self.library.chosen[0].analysis if self.suits() else None
        for table in _tables(analysis.run, analysis.run.info) if analysis and analysis.run.info else ():
            if not table.rows:
                continue
            self._sections.addWidget(label(table.title, "heading"))
            self.tables[table.title] = view = TableView()
            view.show_table(table)
            view.fit_rows(_TALLEST, _WRAPPED.get(table.title))
            self._sections.addWidget(view)


def _tables(run: Run, info: RunInfo) -> list[Table]:
    recorded = restore_settings(info.settings, run.settings.fields)
    settings = [
        (field.label, field.format(recorded.get(field.name)), field.format(run.settings.get(field.name)))
        for field in run.settings.fields
        if field.name in recorded or field.name in run.settings
    ]
    corrected = [(name, then, now if now != then else "") for name, then, now in settings]
    steps = [(step.title, step.outcome, step.text, f"{step.at:%H:%M:%S}") for step in info.checklist]
    channels = [(label_of(run, name), *_calibration(channel)) for name, channel in info.channels.items()]
    events = [(f"{event.time:.2f}", event.kind, event.text) for event in info.events]
    return [
        Table.of_text(["Item", "Value"], _facts(run, info), "Run"),
        Table.of_text(["Step", "Outcome", "Answer", "At"], steps, "Checklist"),
        Table.of_text(["Setting", "As recorded", "Corrected to"], corrected, "Settings"),
        Table.of_text(
            ["Channel", "Source", "Unit", "Scale", "Offset", "Zero", "Calibrated"], channels, "Calibrations"
        ),
        Table.of_text(["Time (s)", "Kind", "What happened"], events, "Events"),
    ]


def _facts(run: Run, info: RunInfo) -> list[tuple[str, str]]:
    facts = {
        "Device": device_of(run),
        "Test": name_of_test(run),
        "Operator": operator_of(run),
        "Started": f"{info.started:%Y-%m-%d %H:%M:%S %z}",
        "Ended": f"After {info.duration:.1f} s. {info.ending}",
        "Data": "SIMULATED" if info.simulated else "Measured",
        "Note": info.note,
        "Procedure": info.procedure,
        **{
            f"Instrument {name}": f"{stream.rows:,} rows; {connection_of(info.devices.get(name, {}))}".rstrip(
                "; "
            )
            for name, stream in info.streams.items()
        },
        "Software": info.software,
        "Folder": str(run.path),
    }
    return [(name, text) for name, text in facts.items() if text]


def _calibration(channel: Channel) -> Sequence[str]:
    fit = channel.calibration
    numbers = (f"{number:.6g}" for number in (channel.scale, channel.offset, channel.zero))
    return channel.source, units.pretty(channel.unit), *numbers, f"{fit.date} {fit.method}" if fit else "—"
