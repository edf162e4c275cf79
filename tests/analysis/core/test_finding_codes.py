import ast

from flumebench.analysis.core.finding_codes import CODES
from flumebench.app.rig import load_rigs
from support.paths import ROOT

PLACE_OF_CODE = {"Finding": 0, "warn": 0, "caution": 1}
NODES = [
    node
    for folder in ("analysis", "app", "devices")
    for path in (ROOT / folder).rglob("*.py")
    if path.name != "finding_codes.py"
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def texts(nodes):
    return {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}


def codes_named(node):
    """The codes that a call or an assignment gives a finding, or that a comparison looks for."""
    if isinstance(node, ast.Call):
        place = PLACE_OF_CODE.get(getattr(node.func, "id", None) or getattr(node.func, "attr", None))
        if place is not None and len(node.args) > place + 1:
            return texts([node.args[place]])
    if isinstance(node, ast.Compare) and getattr(node.left, "attr", None) == "code":
        return texts(ast.walk(node.comparators[0]))
    if isinstance(node, ast.Assign):
        target, value = node.targets[0], node.value
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            target, value = target.elts[0], value.elts[0]
        if getattr(target, "id", None) == "code":
            return texts([value.body, value.orelse] if isinstance(value, ast.IfExp) else [value])
    return set()


def test_every_code_in_use_is_in_the_table():
    used = set().union(*map(codes_named, NODES), *(rig.live_warnings for rig in load_rigs()[0]))
    assert used - CODES.keys() == set()


def test_every_code_in_the_table_is_still_given():
    assert CODES.keys() - texts(NODES) == set()
