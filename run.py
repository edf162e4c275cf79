#!/usr/bin/env python3
"""Start Flumebench from a checkout, with nothing but Python 3.11 to 3.15.

python run.py            open the window
python run.py test       run the tests; further arguments go to pytest
python run.py lint       run ruff, import-linter and mypy
python run.py prepare    install what test and lint need, so that they can then run side by side
python run.py bench      run the benchmarks, with their peers, in an environment of their own
python run.py ...        anything else goes to the flumebench command
"""

from __future__ import annotations

import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = os.name == "nt"

# What the pinned libraries have wheels for. Nothing is ever compiled.
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 15)
OLDEST_MACOS = (13,)
OLDEST_GLIBC = {"linux-x86_64": (2, 28), "linux-aarch64": (2, 31)}

# Debian names a library's package after its file (libxcb-cursor.so.0 is in libxcb-cursor0), except these.
DEBIAN_NAMES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}
# Arch cannot install by library name, so it gets all that Qt's X11 plugin needs.
ARCH_PACKAGES = "libglvnd libxkbcommon-x11 fontconfig dbus xcb-util-cursor xcb-util-keysyms xcb-util-wm"


class LaunchError(Exception):
    pass


def main(arguments: list[str]) -> int:
    problem = unsupported(sys.version_info[:2], sysconfig.get_platform(), system_version())
    if problem:
        raise LaunchError(problem)
    job, rest = arguments[0] if arguments else "", arguments[1:]
    if job == "test":
        python = prepare(ROOT / ".venv", "test", qt=True)
        os.chdir(ROOT)
        workers = ["-n", "4", "--dist", "worksteal"]  # even on two cores, since many tests mostly wait
        return hand_over([python, "-P", "-m", "pytest", *workers, *rest])
    if job == "lint":
        return lint(prepare(ROOT / ".venv", "lint"))
    if job == "prepare":
        prepare(ROOT / ".venv", "lint", "test")
        return 0
    if job == "bench":
        python = prepare(ROOT / ".venv-bench", "bench", qt=True)
        return hand_over([python, str(ROOT / "benchmarks" / "speed.py"), *rest])
    opens_window = not job or Path(job).exists()
    return hand_over([prepare(ROOT / ".venv", qt=opens_window), "-P", "-m", "flumebench.app", *arguments])


def system_version() -> tuple[int, ...]:
    """That of macOS, or of Linux's C library; nothing on Windows, or where that library is not glibc."""
    text = platform.mac_ver()[0] if sys.platform == "darwin" else platform.libc_ver()[1]
    return tuple(int(part) for part in re.findall(r"\d+", text))


def unsupported(python: tuple[int, ...], build: str, system: tuple[int, ...]) -> str:
    """Why Flumebench cannot be installed with this Python on this system, or nothing."""
    if not OLDEST_PYTHON <= python <= NEWEST_PYTHON:
        wanted = f"Python {dotted(OLDEST_PYTHON)} to {dotted(NEWEST_PYTHON)}"
        return f"Flumebench needs {wanted}; this is {dotted(python)}. Install one of those from python.org."
    if build.startswith("win") and build != "win-amd64":
        return f"Flumebench needs the 64-bit (x64) Python for Windows, on Arm too; this one is for {build}."
    if build.startswith("macosx") and system < OLDEST_MACOS:
        return f"Flumebench needs macOS {dotted(OLDEST_MACOS)} or later; this is {dotted(system)}."
    if build.startswith("linux") and build not in OLDEST_GLIBC:
        return f"Flumebench needs a 64-bit Intel, AMD or Arm Linux; this Python is for {build}."
    if build.startswith("linux") and system < OLDEST_GLIBC[build]:
        found = dotted(system) or "another C library"
        return (
            f"Flumebench needs a Linux with glibc {dotted(OLDEST_GLIBC[build])} or later; this has {found}."
        )
    return ""


def dotted(version: tuple[int, ...]) -> str:
    return ".".join(map(str, version))


def prepare(environment: Path, *extras: str, qt: bool = False) -> str:
    """The environment's Python, once it holds what is asked for. Stamps make the next time instant."""
    python = environment / ("Scripts/python.exe" if WINDOWS else "bin/python")
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    recipe = hashlib.sha256(wanted + bytes(ROOT)).hexdigest()

    def is_done(part: str) -> bool:
        stamp = environment / f"{part}.stamp"
        return stamp.exists() and stamp.read_text(encoding="ascii") == recipe

    def mark_done(part: str) -> None:
        (environment / f"{part}.stamp").write_text(recipe, encoding="ascii")

    if not (python.exists() and (environment / "base.stamp").exists()):
        cure = "On Debian or Ubuntu, run: sudo apt-get install python3-venv"
        step("Making a Python environment", [sys.executable, "-m", "venv", "--clear", str(environment)], cure)
    parts = "base", *extras
    if not all(map(is_done, parts)):
        install = [
            "-m",
            "pip",
            "install",
            "--disable-pip-version-check",
            "--only-binary",
            ":all:",
            "-c",
            "constraints.txt",
        ]
        cure = "The lines above say why."
        step(
            "Installing (only this once)",
            [str(python), *install, "-e", f".[{','.join(extras)}]" if extras else "."],
            cure,
        )
        for part in parts:
            mark_done(part)
    if qt and sys.platform == "linux" and not is_done("qt"):
        provide_qt_libraries(environment)
        mark_done("qt")
    return str(python)


def step(what: str, command: Sequence[str], cure: str) -> None:
    """Run a command under one line of progress, on standard error. Its output is shown only if it fails."""
    print(f"{what} ...", file=sys.stderr, flush=True)
    began, said = time.monotonic(), []
    process = subprocess.Popen(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="replace"
    )
    with process:
        for line in process.stdout or ():
            said.append(line)
            if doing := re.match(r"(Collecting \S+|Installing collected packages|Setting up \S+)", line):
                status = f"  {time.monotonic() - began:3.0f} s  {doing[1]}"[:70]
                print(f"{status:70}", end="\r" if sys.stderr.isatty() else "\n", file=sys.stderr, flush=True)
    if process.returncode:
        raise LaunchError(f"{''.join(said[-15:])}\n{what} failed. {diagnosis(''.join(said)) or cure}")
    print(f"{f'  done in {time.monotonic() - began:.0f} s':70}", file=sys.stderr)


def diagnosis(output: str) -> str:
    """What a failed installation's own output points to, or nothing."""
    if re.search(r"Retrying \(|ConnectionError|ProxyError|SSLError|Temporary failure|timed out", output):
        return "Check the network connection and any proxy, then run this again."
    if "No space left" in output:
        return "The disk is full. Flumebench needs about 1 GB."
    if re.search(r"No matching distribution|ResolutionImpossible", output):
        return (
            f"A library has no ready-made package for Python {platform.python_version()} on this system. "
            "Delete the .venv folder, and try again with the standard Python 3.13 from python.org."
        )
    return ""


def provide_qt_libraries(environment: Path) -> None:
    missing = missing_qt_libraries(environment)
    if not missing:
        return
    commands = install_commands(missing)
    by_hand = " && ".join(f"sudo {shlex.join(command)}" for command in commands)
    cure = f"Run this, then start again:\n\n    {by_hand}" if commands else "Install them, then start again."
    prefix = administrator()
    if prefix is None or not commands:
        raise LaunchError(f"Qt needs system libraries that are missing: {', '.join(missing)}. {cure}")
    for command in commands:
        step("Installing system libraries for Qt", [*prefix, *command], cure)
    if still := missing_qt_libraries(environment):
        raise LaunchError(f"Qt still lacks {', '.join(still)}. Install them, then start again.")


def missing_qt_libraries(environment: Path) -> list[str]:
    """Qt blames libxcb-cursor0 whichever one is missing, so the linker is asked instead."""
    plugins = [
        str(plugin)
        for plugin in environment.glob("lib/*/site-packages/PySide6/Qt/plugins/platforms/libqxcb.so")
    ]
    if not (plugins and shutil.which("ldd")):
        return []
    listing = subprocess.run(["ldd", *plugins], capture_output=True, text=True, check=False).stdout
    return sorted(set(re.findall(r"(\S+) => not found", listing)))


def install_commands(libraries: Sequence[str]) -> list[list[str]]:
    if shutil.which("apt-get"):
        packages = sorted({debian_package(library) for library in libraries})
        return [["apt-get", "update"], ["apt-get", "install", "-y", *packages]]
    provided = [f"{library}()(64bit)" for library in libraries]
    known = {
        "dnf": ["install", "-y", *provided],
        "zypper": ["install", "-y", *provided],
        "pacman": ["-S", "--needed", "--noconfirm", *ARCH_PACKAGES.split()],
    }
    return [[manager, *rest] for manager, rest in known.items() if shutil.which(manager)][:1]


def debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return DEBIAN_NAMES.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


def administrator() -> list[str] | None:
    """What to put before a command so that it may install packages, or None if that would need a password."""
    if sys.platform != "win32" and os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    allowed = (
        shutil.which("sudo")
        and subprocess.run([*sudo, "true"], capture_output=True, check=False).returncode == 0
    )
    return sudo if allowed else None


def lint(python: str) -> int:
    failed = [
        subprocess.call([python, "-m", "ruff", *job], cwd=ROOT) for job in (["check"], ["format", "--check"])
    ]
    layers = Path(python).with_name("lint-imports")
    failed.append(subprocess.call([layers, "--no-cache", "--no-logo"], cwd=ROOT))
    with tempfile.TemporaryDirectory() as scratch:
        # mypy takes the checkout's folder for a package, and refuses a name such as flumebench-main.
        root = ROOT if ROOT.name.isidentifier() else Path(scratch, "checkout")
        if root != ROOT and WINDOWS:
            subprocess.run(
                ["cmd", "/c", "mklink", "/J", str(root), str(ROOT)], capture_output=True, check=True
            )
        elif root != ROOT:
            root.symlink_to(ROOT)
        source = [str(root / name) for name in ("app", "devices", "analysis", "resources", "run.py")]
        settings = ["--config-file", str(ROOT / "pyproject.toml"), "--cache-dir", str(ROOT / ".mypy_cache")]
        failed.append(subprocess.call([python, "-m", "mypy", *settings, *source], cwd=scratch))
    return int(any(failed))


def hand_over(command: list[str]) -> int:
    """Become the command, so that signals and the exit status are its own."""
    if not WINDOWS:
        os.execv(command[0], command)
    process = subprocess.Popen(command)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:  # it has had the Ctrl-C too, and needs a moment to make the rig safe
            continue


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (LaunchError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
