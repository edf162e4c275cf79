"""Write api.md from `flumebench.app.api.__all__` and the first line of each docstring."""

import inspect
from pathlib import Path

from flumebench.app import api

PAGE = Path(__file__).resolve().parents[1] / "api.md"
OPENING = """\
# API reference

These are the names in `flumebench.app.api`. They keep working in later releases.
Python's `help()` gives the arguments.
"""
CONSTANTS = {
    "WAVE_METRICS": "The fields that `sea_state` gives.",
    "WAVE_PROBE": "The field of a wave probe's channel.",
    "WAVE_SETTINGS": "The fields that `sea_state` needs.",
}
METHODS_SHOWN = ("Connection", "Runs")  # what a script calls


def summary(thing: object) -> str:
    return (thing.__doc__ or "").strip().partition("\n")[0]


def entry(name: str) -> list[str]:
    thing = getattr(api, name)
    lines = [f"- `{name}`: {CONSTANTS.get(name) or summary(thing)}"]
    if name in METHODS_SHOWN:
        members = {key: member for key, member in vars(thing).items() if not key.startswith("_")}
        lines += [f"  - `{key}`: {summary(member)}" for key, member in members.items()]
    return lines


def page() -> str:
    functions = [name for name in api.__all__ if inspect.isfunction(getattr(api, name))]
    classes = [name for name in api.__all__ if inspect.isclass(getattr(api, name))]
    constants = [name for name in api.__all__ if name not in {*functions, *classes}]
    lines = [OPENING]
    for heading, names in {"Functions": functions, "Classes": classes, "Constants": constants}.items():
        lines += [f"## {heading}\n", *(line for name in names for line in entry(name)), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
