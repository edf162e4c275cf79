"""Saving a TOML file that its owner may have annotated."""

import tomllib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from .documents import read_toml_text
from .whole_files import write_whole

Tree = Mapping[str, Any]


def write_toml(path: Path, wanted: Tree, allowed: Tree | None = None) -> None:
    """Change only the keys that differ. `allowed` is `wanted` with the defaults that may stay spelt out."""
    import tomlkit
    from tomlkit.exceptions import TOMLKitError

    text, allowed = tomlkit.dumps(wanted), allowed or wanted
    with suppress(InputError, TOMLKitError, ValueError):  # no file yet, or one that is past mending
        document = tomlkit.parse(read_toml_text(path))
        _revise(document, wanted, allowed)
        revised = tomlkit.dumps(document)
        if _holds(tomllib.loads(revised), wanted, allowed):  # editing dotted keys can move them
            text = revised
    write_whole(path, text)


def _holds(found: object, wanted: object, allowed: object) -> bool:
    if not (isinstance(found, Mapping) and isinstance(wanted, Mapping) and isinstance(allowed, Mapping)):
        return found == allowed
    return wanted.keys() <= found.keys() <= allowed.keys() and all(
        _holds(value, wanted.get(key, {}), allowed[key]) for key, value in found.items()
    )


def _revise(table: MutableMapping[str, Any], wanted: Tree, allowed: Tree) -> None:
    for key in list(table):
        if key not in allowed:
            del table[key]
        elif isinstance(table[key], MutableMapping) and isinstance(allowed[key], Mapping):
            _revise(table[key], wanted.get(key, {}), allowed[key])
        elif table[key] != allowed[key]:
            table[key] = wanted.get(key, allowed[key])
    for key in wanted:
        if key not in table:
            table[key] = wanted[key]
