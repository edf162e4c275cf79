"""Finding rigs, drivers and commands. Built-in ones register through the same entry points as anyone's."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from .errors import InputError, unknown


@cache
def registered(kind: str) -> dict[str, EntryPoint]:
    """The entry points of a group such as `flumebench.rigs`, by name, not yet imported."""
    return {point.name: point for point in entry_points(group=f"flumebench.{kind}s")}


def load(kind: str, name: str) -> Any:
    points = registered(kind)
    if name not in points:
        raise unknown(kind, name, sorted(points))
    try:
        return points[name].load()
    except Exception as error:  # someone else's code must not take the program down
        raise InputError(f"The {kind} '{name}' could not be loaded: {error!r}.") from error
