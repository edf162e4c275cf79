"""The one error that means "the user can fix this"."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from .cure import Cure, with_options


class InputError(Exception):
    """Bad input. `message` names the cause and the place; `str()` adds each cure as a command's option."""

    def __init__(self, message: object = "", *, cures: Sequence[Cure] = ()) -> None:
        super().__init__(message)
        self.message = str(message)
        self.cures = tuple(cures)

    def __str__(self) -> str:
        return with_options(self.message, self.cures)

    def at(self, place: object) -> "InputError":
        """The same error, with the file or the column where it arose put before it."""
        return InputError(f"{place}: {self.message}", cures=self.cures)


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, which it lists."""
    listed = list(choices)
    if not listed:
        return InputError(f"Unknown {kind} '{name}': there are none to choose from.")
    close = get_close_matches(name, listed, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    return InputError(f"Unknown {kind} '{name}'.{hint} Choose from: {', '.join(listed)}.")
