"""What would put an error or a finding right, as data. The window and the commands each word it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Cure:
    """A setting to give, a column to choose for a role, a window of time to analyse, or the rig."""

    name: str = ""  # the setting or the role
    value: str = ""  # a suggestion, as it would be typed; empty where only the user can know
    kind: Literal["setting", "column", "window", "rig"] = "setting"
    placeholder: str = "VALUE"  # what a command prints where there is no suggestion

    @classmethod
    def column(cls, role: str, value: str = "") -> "Cure":
        """Choose the column that plays `role`."""
        return cls(role, value, "column", "COLUMN")

    @classmethod
    def window(cls, span: tuple[float, float] | None = None) -> "Cure":
        """Analyse only these seconds."""
        return cls("", f"{span[0]:.1f}:{span[1]:.1f}" if span else "", "window", "START:END")

    @property
    def option(self) -> str:
        """As it is typed after a command."""
        value = self.value or self.placeholder
        if self.kind in ("window", "rig"):
            return f"--{self.kind} {value}"
        flag = "--map" if self.kind == "column" else "--set"
        argument = f"{self.name}={value}"
        return f'{flag} "{argument}"' if " " in argument or "[" in argument else f"{flag} {argument}"


def with_options(message: str, cures: Sequence[Cure]) -> str:
    """The message as a command prints it."""
    if not cures:
        return message
    return f"{message} Use {' or '.join(cure.option for cure in cures)}."
