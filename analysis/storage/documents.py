"""Reading and writing the small TOML and JSON files that users keep."""

import json
import re
import tomllib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from ..core.errors import InputError, unknown
from .text import decode
from .whole_files import read_whole, write_whole

Place = Sequence[str | int]
Parsed = TypeVar("Parsed")


Model = TypeVar("Model", bound=BaseModel)


class MistakeError(InputError):
    """Bad input at a known key of a file, so that the message can give its line."""

    def __init__(self, place: Place, message: object) -> None:
        super().__init__(str(message))
        self.place = tuple(place)


@contextmanager
def mistakes_at(*place: str | int) -> Iterator[None]:
    """Blame any bad input inside the block on this key of the file."""
    try:
        yield
    except InputError as error:
        raise MistakeError(place, error) from None


def validate(model: type[Model], data: object, place: Place = ()) -> Model:
    """Pydantic's validation, with its first complaint put in plain words."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the better thing to report.
        first = min(error.errors(), key=lambda complaint: complaint["type"] != "extra_forbidden")
    where = (*place, *first["loc"])
    key = next((part for part in reversed(where) if isinstance(part, str)), "the file")
    if first["type"] == "extra_forbidden":
        message = str(unknown("key", key, _keys_at(model, first["loc"][:-1])))
    elif first["type"] == "missing":
        message = f"'{key}' is missing."
    else:
        message = f"{key}: {first['msg'].removeprefix('Value error, ').rstrip('.')}."
    raise MistakeError(where, message)


def check_version(data: object, newest: int) -> None:
    """Refuse a format from a later release, before its unknown keys give a confusing message."""
    version = data.get("version", 1) if isinstance(data, dict) else 1
    if isinstance(version, int) and version > newest:
        message = (
            f"This is format version {version}; this Flumebench reads up to {newest}. Update Flumebench."
        )
        raise MistakeError(["version"], message)


def read_toml(path: Path, parse: Callable[[dict[str, Any]], Parsed], version: int = 1) -> Parsed:
    """Parse a TOML file. Any `MistakeError` is reported with its file and line."""
    text = read_toml_text(path)
    try:
        data = tomllib.loads(text)
        check_version(data, version)
        return parse(data)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}.{_hint(text, str(error))}") from None
    except MistakeError as error:
        raise InputError(f"{path}, line {_line_of(text, error.place)}: {error}") from None


def read_json(path: Path, model: type[Model], version: int = 1) -> Model:
    try:
        data = json.loads(read_text(path))
        check_version(data, version)
        return validate(model, data)
    except (json.JSONDecodeError, MistakeError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def read_toml_text(path: Path) -> str:
    """Without what a copy from a web page brings: a fence round it, and no-break spaces outside quotes."""
    text = re.sub(r"\A\s*?```\w*|```\s*\Z", "", read_text(path))
    return re.sub(r"""(?m)^[^"'\n]*\xa0[^"'\n]*""", lambda found: found[0].replace("\xa0", " "), text)


def read_text(path: Path) -> str:
    """A text file as any Windows editor may have saved it."""
    try:
        return decode(read_whole(path)).text
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except InputError as error:
        raise InputError(f"{path} is not text: {error.message}") from None


def write_json(path: Path, model: BaseModel) -> None:
    write_whole(path, model.model_dump_json(indent=2) + "\n")


def _hint(text: str, complaint: str) -> str:
    """What usually lies behind the TOML parser's complaint about a line."""
    place = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else text.rpartition("\n")[2]
    if "\\" in complaint or "\\" in line:
        return " Put Windows paths in single quotes."
    if re.search("=\\s*[“”„‘’]", line):
        return ' Use straight quotes, "like these".'
    if re.search(r"=\s*[-+]?\d+,\d", line):
        return " Write numbers with a decimal point and no thousands mark."
    if re.search(r"=\s*[-+]?[\d.]+ *[^\W\d_eE]", line):
        return ' Put a value with a unit in quotes, as in "3 in".'
    return ""


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    """The keys that the nested model at `place` takes."""

    def models_in(annotation: Any) -> list[type[BaseModel]]:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return [annotation]
        return [found for inner in get_args(annotation) for found in models_in(inner)]

    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            model = next(iter(models_in(model.model_fields[part].annotation)), model)
    return [field.alias or name for name, field in model.model_fields.items()]


def _line_of(text: str, place: Place) -> int:
    """The line on which the key at `place`, or the nearest table that holds it, is written.

    The TOML parser keeps no positions, so this finds the shortest start of the file that has the key.
    """
    lines = text.split("\n")
    best_depth, best_line, parsed_up_to = 0, 1, 0
    for count in range(1, len(lines) + 1):
        try:
            node: Any = tomllib.loads("\n".join(lines[:count]))
        except tomllib.TOMLDecodeError:
            continue  # inside a value of several lines
        depth = 0
        for part in place:
            try:
                node = node[part]
            except (KeyError, IndexError, TypeError):
                break
            depth += 1
        if depth > best_depth:
            best_depth, best_line = depth, parsed_up_to + 1
        if depth == len(place):
            break
        parsed_up_to = count
    return best_line
