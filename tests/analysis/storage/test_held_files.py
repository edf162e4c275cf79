"""Windows refuses, for a moment, to open or replace a file that another process is working on."""

from pathlib import Path

import pytest

from flumebench.analysis.storage import whole_files


def refuse(monkeypatch, method, times):
    real, refusals = getattr(Path, method), iter(range(times))

    def held(*arguments):
        if next(refusals, None) is not None:
            raise PermissionError(13, "Permission denied")
        return real(*arguments)

    monkeypatch.setattr(Path, method, held)
    monkeypatch.setattr(whole_files.time, "sleep", lambda _: None)


@pytest.mark.parametrize("method", ["replace", "read_bytes"])
def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch, method):
    refuse(monkeypatch, method, times=3)
    whole_files.write_whole(tmp_path / "run.json", "{}")
    assert whole_files.read_whole(tmp_path / "run.json") == b"{}"


def test_a_file_that_stays_held_is_an_error_and_keeps_its_text(tmp_path, monkeypatch):
    whole_files.write_whole(tmp_path / "run.json", "old")
    refuse(monkeypatch, "replace", times=1000)
    with pytest.raises(PermissionError):
        whole_files.write_whole(tmp_path / "run.json", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]
