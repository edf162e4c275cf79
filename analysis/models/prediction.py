"""A model's answer together with what was asked, and everything that can be saved from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError, unknown
from ..core.progress import Progress, unwatched
from ..core.results import Result, Table
from ..core.settings import Settings
from .export import SUFFIXES, curve_tables, result_json, save_tables, save_text, summary_table
from .model import Model
from .sweep import Axis, Sweep, sweep

if TYPE_CHECKING:
    from ..core.reduction import Reduced


@dataclass(frozen=True)
class Part:
    """Something to save, and the kinds of file that can hold it."""

    name: str
    title: str
    suffixes: Sequence[str]


@dataclass(frozen=True)
class Prediction:
    model: Model
    settings: Settings
    result: Result
    sweep: Sweep | None = None
    measured: Reduced | None = None

    @property
    def parts(self) -> list[Part]:
        drawings = [Part(drawing.name, drawing.title, [drawing.suffix]) for drawing in self.model.drawings]
        first, *others = self._tables
        tables = [Part(other.name, other.title, [".csv", ".xlsx"]) for other in others]
        return [Part(first.name, first.title, list(SUFFIXES)), *drawings, *tables]

    def json(self) -> dict[str, object]:
        return {"model": self.model.name, **result_json(self.result)}

    def save(self, path: Path, name: str = "") -> None:
        """Write the part called `name`, or else the first that such a file can hold."""
        self.protect_inputs(path)
        part = self._part_for(path, name)
        drawing = next((drawing for drawing in self.model.drawings if drawing.name == part.name), None)
        if drawing:
            save_text(drawing.text(self.settings), path)
        else:
            tables = [table for table in self._tables if part.name in (table.name, self._tables[0].name)]
            save_tables(tables, self.json(), path)

    def protect_inputs(self, path: Path) -> None:
        """Refuse to write over, or into, the data that the prediction was made from."""
        sources = [Path(self.settings.text(name)) for name in self.model.files if self.settings.text(name)]
        if self.measured and self.measured.run.path:
            sources.append(self.measured.run.path)
        if path.exists() and any(path.resolve().is_relative_to(source.resolve()) for source in sources):
            raise InputError(f"{path} is data that this prediction reads. Choose another name.")

    @property
    def _tables(self) -> list[Table]:
        """What a CSV file should hold comes first: a sweep's table, or else the results."""
        summary = summary_table(self.settings, self.result)
        tables = [*self.result.tables, summary] if self.sweep else [summary, *self.result.tables]
        return tables + curve_tables(self.result)

    def _part_for(self, path: Path, name: str) -> Part:
        parts = [part for part in self.parts if name in ("", part.name)]
        if not parts:
            raise unknown("part", name, [part.name for part in self.parts])
        for part in parts:
            if path.suffix.lower() in part.suffixes:
                return part
        suffixes = dict.fromkeys(suffix for part in parts for suffix in part.suffixes)
        raise InputError(f"Cannot write {path.name}: end its name in {' or '.join(suffixes)}.")


def predict(
    model: Model,
    settings: Settings,
    axes: Sequence[Axis] = (),
    measured: Reduced | None = None,
    progress: Progress = unwatched,
) -> Prediction:
    """One case, or with `axes` a sweep or a map."""
    if not axes:
        return Prediction(model, settings, model(settings, measured), measured=measured)
    swept = sweep(model, settings, axes, progress)
    return Prediction(model, settings, swept.result(), swept, measured)
