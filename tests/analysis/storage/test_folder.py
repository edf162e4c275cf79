"""A run folder through damage of every kind that a kill, a power cut or a bad disk can do."""

import json
import random
import shutil
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.run_info import Event, RunInfo
from flumebench.analysis.storage import finish, whole_files
from flumebench.analysis.storage.folder import RunFolder
from flumebench.analysis.storage.journal import Block
from flumebench.analysis.storage.writer import RunWriter
from flumebench.app.results.analyzing import analyze
from support.recorded import brake_run

ROWS, BLOCKS = 10, 20
INFO = RunInfo(
    rig="prony-brake",
    started=datetime(2026, 1, 1, tzinfo=UTC),
    channels={"force": Channel(source="board.load", unit="N", scale=2)},
)


def recording(folder):
    """An open run in which row n has the time n/100 and the raw value n + 1."""
    writer = RunWriter(folder, INFO)
    ends = []
    for count in np.arange(ROWS * BLOCKS, dtype=float).reshape(BLOCKS, ROWS):
        writer.append(
            Block({"stream": "board"}, {"time": count / 100, "force": 2 * count + 2, "raw.load": count + 1})
        )
        ends.append(writer.size)
    return writer, ends


@pytest.fixture
def crashed(tmp_path):
    """Copies of a run as a power cut would leave it, and where each block ends."""
    writer, ends = recording(tmp_path / "live")
    copies = iter(range(1000))
    ignore = shutil.ignore_patterns(finish.LOCK)
    yield (lambda: shutil.copytree(writer.folder, tmp_path / f"copy{next(copies)}", ignore=ignore)), ends
    writer.close("complete")


def raw(folder):
    run = RunFolder(folder)
    return list(run.stream("board")["raw.load"]) if run.info.streams else []


def test_a_finished_run_is_parquet_and_json_that_pandas_opens(tmp_path):
    writer, _ = recording(tmp_path / "run é")
    writer.log(Event(time=0.5, kind="note", text="<b>wet</b>"))
    writer.close("aborted", "STOP")
    assert sorted(path.name for path in writer.folder.iterdir()) == ["board.parquet", "run.json"]
    table = pd.read_parquet(writer.folder / "board.parquet")
    assert list(table["force"]) == list(2 * np.arange(1, 201))
    stored = json.loads((writer.folder / "run.json").read_text(encoding="utf-8"))
    assert (stored["status"], stored["reason"], stored["events"][0]["text"]) == (
        "aborted",
        "STOP",
        "<b>wet</b>",
    )


def test_a_run_is_never_overwritten(tmp_path):
    with pytest.raises(InputError, match="never overwritten"):
        RunWriter(tmp_path, INFO)


def test_a_run_that_is_being_recorded_is_read_but_left_alone(tmp_path):
    writer, _ = recording(tmp_path / "run")
    opened = RunFolder(writer.folder)
    assert (opened.info.status, opened.info.streams["board"].rows) == ("recording", 200)
    assert writer.close("complete").status == "complete"
    assert len(opened.stream("board")["force"]) == 200


@pytest.mark.parametrize("filler", [b"", b"\0", b"\xff"], ids=["truncated", "zero-filled", "garbage"])
def test_a_damaged_tail_costs_only_the_blocks_that_it_touches(crashed, filler):
    copy, ends = crashed
    for cut in [0, 1, ends[0], ends[-1] - 9, *random.Random(1).sample(range(ends[-1]), 12)]:
        folder = copy()
        whole = (folder / finish.JOURNAL).read_bytes()
        damaged = whole[:cut] + filler * (len(whole) - cut)
        (folder / finish.JOURNAL).write_bytes(damaged)
        intact = sum(damaged[:end] == whole[:end] for end in ends)
        assert raw(folder) == list(range(1, ROWS * intact + 1))
        assert RunFolder(folder).info.status == "recovered"


def test_a_block_written_twice_counts_once(crashed):
    copy, ends = crashed
    journal = copy() / finish.JOURNAL
    journal.write_bytes(journal.read_bytes() + journal.read_bytes()[ends[-3] :])
    assert raw(journal.parent) == list(range(1, 201))


def test_damage_in_the_middle_is_reported_and_the_rest_is_kept(crashed):
    copy, ends = crashed
    journal = copy() / finish.JOURNAL
    data = bytearray(journal.read_bytes())
    data[ends[4] - 3] ^= 1
    journal.write_bytes(data)
    assert raw(journal.parent) == [*range(1, 41), *range(51, 201)]
    assert "damaged" in [each.code for each in RunFolder(journal.parent).warnings()]
    assert (journal.parent / "journal.damaged").read_bytes() == data


@pytest.mark.parametrize(("module", "failing"), [(whole_files, "publish"), (finish, "write_json")])
def test_finishing_can_fail_at_any_step_and_be_done_later(crashed, monkeypatch, module, failing):
    folder = crashed[0]()

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(module, failing, full_disk)
        assert raw(folder) == list(range(1, 201))
        assert (folder / finish.JOURNAL).exists()
    assert raw(folder) == list(range(1, 201))
    assert sorted(path.name for path in folder.iterdir()) == ["board.parquet", "run.json"]


def test_a_flipped_bit_in_a_finished_run_is_never_read_as_a_number(tmp_path):
    writer, _ = recording(tmp_path / "run")
    writer.close("complete")
    data = bytearray((writer.folder / "board.parquet").read_bytes())
    data[300] ^= 1
    (writer.folder / "board.parquet").write_bytes(data)
    with pytest.raises(InputError, match=r"board\.parquet is missing or damaged"):
        raw(writer.folder)


def test_a_run_from_a_later_release_asks_for_an_update(tmp_path):
    (tmp_path / "run.json").write_text('{"version": 99, "novelty": 1}')
    with pytest.raises(InputError, match=r"version 99.*Update Flumebench"):
        RunFolder(tmp_path)


def test_a_file_that_is_held_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    writer, _ = recording(tmp_path / "run")
    replace, refusals = Path.replace, [PermissionError(13, "in use")] * 2

    def held(self, target):
        if refusals:
            raise refusals.pop()
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", held)
    assert writer.close("complete").streams["board"].rows == 200


def test_a_finished_run_opens_in_fastparquet(run):
    import fastparquet

    with (run / "simulator.parquet").open("rb") as file:
        table = fastparquet.ParquetFile(file).to_pandas()
    assert table.to_dict("list") == {
        name: list(values) for name, values in RunFolder(run).stream("simulator").items()
    }


def test_a_run_that_was_cut_short_says_so_in_plain_words(tmp_path):
    (analysis,) = analyze(brake_run(tmp_path / "run", status="recovered"))
    (finding,) = [finding for finding in analysis.result.warnings if finding.code == "recovered"]
    assert finding.message.startswith("Cut short when the program stopped.")
