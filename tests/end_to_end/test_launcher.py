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
    launcher.prepare(environment, "lint", "test")
    launcher.prepare(environment, "lint")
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


@pytest.mark.parametrize(
    ("python", "build", "system", "named"),
    [
        ((3, 10), "win-amd64", (), "this is 3.10"),
        ((3, 16), "win-amd64", (), "3.11 to 3.15"),
        ((3, 12), "win32", (), "64-bit"),
        ((3, 12), "win-arm64", (), "x64"),
        ((3, 12), "macosx-10.13-universal2", (12, 7), "macOS 13"),
        ((3, 12), "linux-armv7l", (2, 36), "64-bit"),
        ((3, 12), "linux-x86_64", (2, 17), "this has 2.17"),
        ((3, 12), "linux-x86_64", (), "another C library"),
    ],
)
def test_what_has_no_wheels_is_named_before_installing(python, build, system, named):
    assert named in launcher.unsupported(python, build, system)


def test_the_oldest_and_newest_supported_systems_are_let_through():
    assert not launcher.unsupported((3, 15), "win-amd64", ())
    assert not launcher.unsupported((3, 11), "macosx-10.9-universal2", (13, 0))
    assert not launcher.unsupported((3, 11), "linux-x86_64", (2, 28))


def test_the_network_is_blamed_only_when_it_failed():
    missing = "ERROR: No matching distribution found for scipy"
    assert "ready-made package" in launcher.diagnosis(missing)
    assert "network" in launcher.diagnosis(f"WARNING: Retrying (Retry(total=4)) after ...\n{missing}")
