import os
import sys
from types import SimpleNamespace

import pytest

from flumebench.analysis.storage import whole_files

F_FULLFSYNC = 51  # in Apple's sys/fcntl.h


@pytest.mark.parametrize(("refuses", "expected"), [(False, [F_FULLFSYNC]), (True, [F_FULLFSYNC, "fsync"])])
def test_macos_is_asked_to_empty_the_drives_own_cache(monkeypatch, refuses, expected):
    calls = []

    def fcntl(descriptor, command):
        calls.append(command)
        if refuses:
            raise OSError("not supported")

    monkeypatch.setattr(whole_files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", SimpleNamespace(fcntl=fcntl, F_FULLFSYNC=F_FULLFSYNC))
    monkeypatch.setattr(os, "fsync", lambda descriptor: calls.append("fsync"))
    whole_files.flush_to_disk(3)
    assert calls == expected
