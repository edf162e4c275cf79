"""Options that several commands share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from ...analysis.core.errors import InputError

RigName = Annotated[str, Option("--rig", metavar="RIG", help="How power is measured, such as prony-brake.")]
PresetName = Annotated[
    str, Option("--preset", metavar="PRESET", help="A device's numbers: a name or a file.")
]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="SI or with a unit: 'arm=0.295 +- 0.002 m'.")
]
Roles = Annotated[
    list[str] | None,
    Option(
        "--map",
        metavar="ROLE=COLUMN",
        help="A header or a number from 1, then any [unit]. Any other name than a role is an extra channel.",
    ),
]
Formulas = Annotated[
    list[str] | None,
    Option("--formula", metavar="NAME=EXPRESSION", help="A channel from others: 'power=volts*{Current}'."),
]
Zeros = Annotated[
    list[str] | None,
    Option("--zero", metavar="NAME=START:END", help="The seconds in which a channel should read zero."),
]
Window = Annotated[str, Option("--window", metavar="START:END", help="The seconds to reduce.")]
BenchFile = Annotated[
    Path | None, Option("--bench", metavar="FILE", help="The bench file of real instruments.")
]
Simulate = Annotated[bool, Option("--simulate", help="Use the rig's simulator.")]
Fast = Annotated[bool, Option("--fast", help="Simulate without real-time pacing; the samples are the same.")]
Seed = Annotated[int | None, Option("--seed", min=0, help="Makes a simulation repeatable.")]
Faults = Annotated[list[str] | None, Option("--fault", metavar="FAULT", help="A fault to simulate.")]
Yes = Annotated[bool, Option("--yes", help="Arm the rig, so that real hardware may move.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]


def pairs(option: str, texts: Sequence[str] | None) -> list[tuple[str, str]]:
    """`NAME=VALUE` arguments, in order."""
    found = []
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"{option} takes NAME=VALUE, not '{text}'.")
        found.append((name, value))
    return found
