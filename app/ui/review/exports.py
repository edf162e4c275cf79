"""The Export menu."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QMenu, QPushButton

from ....analysis.core.dataset import Contents
from ....analysis.core.errors import InputError
from ....analysis.exports.samples import FORMATS, export
from ....analysis.exports.spreadsheet import as_delimited
from ....analysis.storage.naming import file_name
from ....analysis.storage.whole_files import write_whole, writing
from ...results.analyzing import contents_of
from ...results.labels import device_of
from ...results.reporting import title_of
from ...results.traces import read_samples
from ..widgets import files
from ..widgets.tasks import Report, TaskBar
from .library import Library
from .tables import runs_table


class ExportButton(QPushButton):
    def __init__(self, library: Library, work: TaskBar) -> None:
        super().__init__("Export")
        self._library, self._work = library, work
        self.setMenu(menu := QMenu(self))
        self.results = menu.addAction("Each run's results, as CSV…", self._results)
        self.recorded = menu.addAction("Samples, as recorded…", self._recorded)
        self.edited = menu.addAction("Samples in SI, with edits and formulas…", self._edited)

    def refresh(self) -> None:
        chosen = self._library.chosen
        self.results.setEnabled(bool(self._library.analyses))
        self.recorded.setEnabled(len({outcome.source for outcome in chosen}) == 1)
        self.edited.setEnabled(len(chosen) == 1 and chosen[0].analysis is not None)

    def _results(self) -> None:
        table = runs_table(self._library.chosen)

        def write(path: Path, _: Report) -> None:
            with writing(path):
                write_whole(path, "\ufeff" + as_delimited(table))  # Excel needs the mark to read UTF-8

        self._save(f"{title_of(self._library.analyses)}-results", {".csv": "CSV"}, write)

    def _recorded(self) -> None:
        source = self._library.chosen[0].source
        self._samples(
            self._named(f"{source.stem}-samples"), lambda: contents_of(source, self._library.reading())
        )

    def _edited(self) -> None:
        run, reading = self._library.chosen[0], self._library.reading
        self._samples(
            self._named(f"{run.name}-edited"),
            lambda: read_samples(run.source, [run.name], reading())[0].contents(),
        )

    def _named(self, name: str) -> str:
        """Runs of different devices have the same names, so the file is named after the device too."""
        analysis = self._library.chosen[0].analysis
        device = device_of(analysis.run) if analysis else ""
        return f"{device} {name}".strip()

    def _samples(self, name: str, contents: Callable[[], Contents]) -> None:
        self._save(name, FORMATS, lambda path, report: export(contents(), path, report))

    def _save(self, name: str, formats: Mapping[str, str], write: Callable[[Path, Report], None]) -> None:
        path = files.ask_save(
            self,
            "Export",
            self._library.paths[0].parent / f"{file_name(name)}.csv",
            files.filters_for(formats),
        )
        if path is None:
            return
        sources = {outcome.source for outcome in self._library.outcomes}

        def work(report: Report) -> None:
            if path.exists() and {path.resolve(), path.resolve().parent} & set(map(Path.resolve, sources)):
                raise InputError(f"{path} is data that is open here. Choose another name.")
            write(path, report)

        self._work.start("Exporting", work, lambda _: self._work.message.say(f"Saved {path}.", "info"))
