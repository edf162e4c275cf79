"""Flumebench's speed and memory, each beside its peer. docs/performance.md gives the method.

    python run.py bench [ROW ...]

The exit status is 1 if a target is missed or a row fails.
"""

import argparse
import importlib
import multiprocessing
import os
import platform
import sys
import tempfile
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parents[1] / "tests"))
from rows.timing import Figure

ROWS = (
    "chart",
    "recording",
    "serial_text",
    "spectrum",
    "review",
    "importing",
    "short_run",
    "campaign",
    "start",
    "memory",
    "live",
    "formulas",
    "foil",
)


def measure(row: str) -> list[Figure]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["FLUMEBENCH_HOME"] = scratch
        return list(importlib.import_module(f"rows.{row}").measure(Path(scratch)))


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py bench", description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}; without one, all")
    rows = parser.parse_args().rows or ROWS
    for row in set(rows) - set(ROWS):
        parser.error(f"there is no row '{row}'. Choose from: {', '.join(ROWS)}.")
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every start would compile us, and not the peers
    print(f"{platform.system()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Row | Measure | Flumebench | Beside | Ratio | Target |\n|---|---|---|---|---|---|", flush=True)
    failed = False
    for row in rows:
        try:
            # A process for each, so that no row inherits another's imports, caches or memory.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                figures = process.submit(measure, row).result()
        except Exception as error:
            traceback.print_exc()
            print(f"| {row} | FAILED: {error!r} | | | | |", flush=True)
            failed = True
            continue
        for figure in figures:
            print(f"| {row} | {' | '.join(figure.cells())} |", flush=True)
            failed |= not figure.met
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
