"""A campaign's tare runs, as settings of its other runs. Each then gives one answer, alone or not."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ...analysis.core.errors import InputError
from ...analysis.core.fields import in_sentence
from ...analysis.core.reduction import Reduced, Reduction
from ...analysis.core.results import Finding
from ...analysis.core.run import Run
from ...analysis.core.run_info import VERSION, RunInfo
from ...analysis.storage.documents import read_json
from ...analysis.storage.edits import edits_path
from ...analysis.storage.finish import INFO
from .campaign_verdicts import tag_of

ReduceTare = Callable[[Path], Reduced | None]  # None for a run that must not count


def with_tares(run: Run, reduction: Reduction, given: Collection[str], reduce_tare: ReduceTare) -> Run:
    """A setting that was recorded, or is among those `given` since, is left as it is."""
    tag = tag_of(run.info)
    if reduction.tare is None or tag is None or tag.kind == "tare" or run.path is None:
        return run
    folders = _tare_folders(run.path.resolve().parent, tag.id)
    tares = [
        tare for folder in folders if (tare := _reduced(folder, _stamp(edits_path(folder)), reduce_tare))
    ]
    found = reduction.tare(run, tares) if tares else {}
    settings = {name: value for name, value in found.items() if name not in given and _is_unset(run, name)}
    if not settings:
        return run
    fields = [run.settings.field(name) for name in settings]
    listed = ", ".join(f"{in_sentence(field.label)} {field.format(settings[field.name])}" for field in fields)
    note = Finding("tare-subtracted", f"The campaign's tare runs give: {listed}.")
    return replace(run.with_settings(settings), warnings=(*run.warnings, note))


def _is_unset(run: Run, name: str) -> bool:
    value = run.settings.optional(name)
    return value is None or value.value == run.settings.field(name).default


def _tare_folders(campaign_folder: Path, campaign_id: str) -> list[Path]:
    """The campaign's complete tares, less those that were recorded again."""
    folders = sorted(campaign_folder.iterdir())
    tares = {
        folder: info
        for folder in folders
        if (info := _tare_info(folder, _stamp(folder / INFO), campaign_id)) is not None
    }
    superseded = [info.tags.get("supersedes") for info in tares.values()]
    replaced = {str(name) for names in superseded if isinstance(names, list) for name in names}
    return [folder for folder in tares if folder.name not in replaced]


def _stamp(path: Path) -> tuple[int, int] | None:
    """What tells a cache that a file has changed."""
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


@lru_cache(maxsize=4096)
def _tare_info(folder: Path, stamp: object, campaign_id: str) -> RunInfo | None:
    with suppress(InputError):
        info = read_json(folder / INFO, RunInfo, VERSION)
        tag = tag_of(info)
        if tag and (tag.id, tag.kind, info.status) == (campaign_id, "tare", "complete"):
            return info
    return None


@lru_cache(maxsize=64)
def _reduced(folder: Path, edits_stamp: object, reduce_tare: ReduceTare) -> Reduced | None:
    return reduce_tare(folder)
