import importlib.util
import sys

import pytest

from support.paths import ROOT

spec = importlib.util.spec_from_file_location("launcher", ROOT / "run.py")
launcher = importlib.util.module_from_spec(spec)
spec.loader.exec_module(launcher)


@pytest.mark.parametrize(
    ("library", "package"),
    [
        ("libxcb-cursor.so.0", "libxcb-cursor0"),
        ("libxcb-icccm.so.4", "libxcb-icccm4"),
        ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        ("libEGL.so.1", "libegl1"),
        ("libdbus-1.so.3", "libdbus-1-3"),
        ("libX11-xcb.so.1", "libx11-xcb1"),
        ("libglib-2.0.so.0", "libglib2.0-0"),
    ],
)
def test_a_library_is_traced_to_its_debian_package(library, package):
    assert launcher.debian_package(library) == package


def test_without_the_right_to_install_it_prints_the_exact_command(monkeypatch, tmp_path):
    monkeypatch.setattr(launcher, "missing_qt_libraries", lambda _: ["libxcb-icccm.so.4"])
    monkeypatch.setattr(launcher, "administrator", lambda: None)
    monkeypatch.setattr(launcher.shutil, "which", lambda name: name == "apt-get")
    with pytest.raises(launcher.LaunchError, match="sudo apt-get install -y libxcb-icccm4"):
        launcher.provide_qt_libraries(tmp_path)


def test_it_installs_once_and_again_only_when_the_pins_change(monkeypatch, tmp_path):
    for name in ("pyproject.toml", "constraints.txt"):
        (tmp_path / name).write_text("")
    environment, steps = tmp_path / ".venv", []

    def step(what, command, cure):
        steps.append(command[2])
        for python in (environment / "bin/python", environment / "Scripts/python.exe"):
            python.parent.mkdir(parents=True, exist_ok=True)
            python.touch()

    monkeypatch.setattr(launcher, "ROOT", tmp_path)
    monkeypatch.setattr(launcher, "step", step)
    launcher.prepare(environment, "test")
    launcher.prepare(environment, "test")
    launcher.prepare(environment)
    assert steps == ["venv", "pip"]
    (tmp_path / "constraints.txt").write_text("numpy==3")
    launcher.prepare(environment)
    assert steps == ["venv", "pip", "pip"]


def test_a_failed_step_shows_its_output_and_the_cure():
    with pytest.raises(launcher.LaunchError, match=r"no route\s+Installing failed. Check the cable."):
        launcher.step(
            "Installing", [sys.executable, "-c", "raise SystemExit('no route')"], "Check the cable."
        )
