"""Flumebench.cmd, with a run.py beside it that only prints its arguments and ends as it is told."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.paths import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has cmd")


@pytest.fixture
def start(tmp_path):
    folder = tmp_path / "tank tests (2) é"
    folder.mkdir()
    script = shutil.copy(ROOT / "Flumebench.cmd", folder)
    echo = "import sys\nprint(ascii(sys.argv[2:]))\nsys.exit(int(sys.argv[1]))\n"
    (folder / "run.py").write_text(echo, encoding="utf-8")

    def run(*arguments, with_python=True):
        """The exit status and the lines printed. A key is pressed, in case it pauses."""
        folders = [Path(os.environ["SYSTEMROOT"], "System32")]
        if with_python:
            folders.append(Path(sys.executable).parent)
        done = subprocess.run(
            ["cmd", "/c", "call", script, *arguments],
            input=b"\r\n",
            capture_output=True,
            env=os.environ | {"PATH": os.pathsep.join(map(str, folders))},
            timeout=60,
            check=False,
        )
        return done.returncode, done.stdout.decode("ascii", "replace").strip().splitlines()

    return run


def test_it_finds_python_and_passes_arguments_whole(start):
    assert start("0", "run 1.csv", "arm=0.3") == (0, ["['run 1.csv', 'arm=0.3']"])


def test_an_error_keeps_its_status_and_waits_for_a_key(start):
    status, (arguments, prompt) = start("2")
    assert (status, arguments) == (2, "[]")
    assert "..." in prompt.replace(" ", "")  # its words are in the system's language


def test_without_python_it_says_where_to_get_it_and_waits(start):
    status, (advice, prompt) = start("0", with_python=False)
    assert (status, "python.org" in advice) == (1, True)
    assert "..." in prompt.replace(" ", "")
