"""The rules of structure that import-linter cannot state."""

import ast
import subprocess
import sys
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

import pytest

from flumebench.app.rig import rig_names

ROOT = Path(__file__).parents[1]
SOURCE = [path for layer in ("app", "devices", "analysis") for path in sorted((ROOT / layer).rglob("*.py"))]


@cache
def imported_names(path):
    return {part for name in imports(path) for part in name.split(".")}


def imports(path):
    package = ".".join(["flumebench", *path.relative_to(ROOT).parent.parts])
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("rig", rig_names())
def test_no_code_outside_a_rig_names_it(rig):
    module = rig.replace("-", "_")
    others = [path for path in SOURCE if module not in path.relative_to(ROOT).as_posix()]
    naming = [
        path.relative_to(ROOT).as_posix()
        for path in others
        if f'"{rig}"' in path.read_text(encoding="utf-8") or module in imported_names(path)
    ]
    assert naming == []


def test_declaring_the_rigs_loads_nothing_heavy():
    script = "import sys; from flumebench.app.rig import load_rigs; print(load_rigs()[1], *sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True
    ).stdout
    assert printed.startswith("[]")
    assert not {"PySide6", "scipy", "pandas", "matplotlib", "pint", "pyarrow"} & set(printed.split())


def test_the_shipped_procedures_are_read_without_starting_pint():
    code = (
        "import sys; from flumebench.app.rig import load_rigs;"
        "from flumebench.app.operation.checklist.procedure import read_procedure;"
        "[read_procedure(path, rig) for rig in load_rigs()[0] for path in rig.procedures];"
        "print(*sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True, check=True)
    assert "pint" not in printed.stdout.split()
