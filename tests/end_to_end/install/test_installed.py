"""Flumebench and a plugin, installed as a user would, and run away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support.paths import FIXTURES, ROOT

PLUGIN = ROOT / "docs" / "example-plugin"
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]

venv = pytest.importorskip("venv", reason="this Python has no venv, and so nothing to install into")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy(source, target, *names):
    """Building leaves files behind, so it is done on a copy."""
    target.mkdir()
    for name in names:
        if (source / name).is_dir():
            shutil.copytree(source / name, target / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(source / name, target)
    return target


def source_tree(folder):
    names = (
        "app",
        "devices",
        "analysis",
        "resources",
        "docs",
        "__init__.py",
        "pyproject.toml",
        "README.md",
        "LICENSE",
    )
    return copy(ROOT, folder / "source", *names)


def wheel(folder):
    run(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, source_tree(folder))
    return next(folder.glob("flumebench-*.whl"))


def git_url(folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    tree = source_tree(folder)
    for command in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Source"]):
        run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *command, cwd=tree)
    return f"git+{tree.as_uri()}"


def scenario(python, name, folder, **environment):
    """Run a test of scenarios.py in another Python, from a folder that has a lab's own analysis.py."""
    lab = copy(ROOT / "tests", folder / "my lab é", "conftest.py", "support")
    shutil.copy(Path(__file__).with_name("scenarios.py"), lab)
    (lab / "analysis.py").write_text("raise SystemExit('the wrong analysis')")
    command = python, "-m", "pytest", "-q", f"scenarios.py::{name}"
    return run(*command, cwd=lab, env=os.environ | environment)


@pytest.mark.parametrize("source", [wheel, git_url])
def test_installed_outside_the_checkout_it_opens_and_runs_a_simulated_test(tmp_path, source):
    home = tmp_path / "environment"
    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(home), "platbase": str(home)})
    run(*PIP, "install", *OFFLINE, "--no-compile", "--target", paths["purelib"], source(tmp_path))
    # The libraries are borrowed. The hook to the checkout is another .pth file, which this does not run.
    Path(paths["purelib"], "libraries.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    assert "1 passed" in scenario(Path(paths["scripts"], "python"), "test_installed", tmp_path)


@pytest.mark.parametrize(
    ("plugin", "name"), [(FIXTURES / "plugin-1", "test_first_plugin"), (PLUGIN, "test_worked_plugin")]
)
def test_a_plugin_gets_everything_with_no_change_to_flumebench(tmp_path, plugin, name):
    assert len((plugin / "dynamo_bench" / "meter.py").read_text(encoding="utf-8").splitlines()) < 30
    assert len((plugin / "dynamo_bench" / "rig.py").read_text(encoding="utf-8").splitlines()) < 90
    package = copy(plugin, tmp_path / "plugin", "dynamo_bench", "pyproject.toml")
    run(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", package)
    assert "1 passed" in scenario(sys.executable, name, tmp_path, PYTHONPATH=str(tmp_path / "site"))
