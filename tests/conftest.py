import gc
import json
import os
import shutil
import sys
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


def pytest_collection_finish():
    """What has been imported stays for good, so the garbage collector need not keep going through it."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def fonts(tmp_path_factory):
    """Off screen, Qt finds no fonts on Windows and draws every letter as a box. Lend it Matplotlib's."""
    if sys.platform == "win32":
        folder = tmp_path_factory.mktemp("fonts")
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            shutil.copy(files("matplotlib") / "mpl-data/fonts/ttf" / name, folder)
        os.environ["QT_QPA_FONTDIR"] = str(folder)


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """No test reads or writes the real preferences or documents."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("FLUMEBENCH_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def samples():
    folder = os.environ.get("FLUMEBENCH_SAMPLES")
    if not folder:
        pytest.skip("FLUMEBENCH_SAMPLES does not name the folder of third-party instrument files")
    return Path(folder).resolve()


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capsys):
    """Run a `flumebench` command in this process."""
    from flumebench.app.cli.main import main

    def run(*arguments):
        capsys.readouterr()
        status = main([str(each) for each in arguments])
        return Outcome(status, *capsys.readouterr())

    return run


@pytest.fixture
def operator(qtbot):
    """The main window, and someone to work it."""
    from support.window import Operator

    return Operator(qtbot)


@pytest.fixture
def run(cli, tmp_path):
    """A recorded run's folder."""
    bench = "--rig", "prony-brake", "--preset", "tandem-foil", "--simulate", "--fast"
    assert cli("record", *bench, "--duration", 10, "--out", tmp_path / "run").status == 0
    return tmp_path / "run"


@pytest.fixture
def runs(tmp_path):
    """Five loads about the peak, in a folder whose name Qt and a browser would both take for markup."""
    from support.recorded import brake_run

    folder = tmp_path / "fin tést & &lt;b&gt;"  # Windows allows no < or > in a name
    for number, torque in enumerate((1.0, 2.0, 4.0, 5.0, 6.0), 1):
        brake_run(folder / f"run-{number}", torque)
    return folder
