"""The one error that means "the user can fix this"."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(Exception):
    """Bad input. The message names the cause and the place, and is shown as it stands."""


def unknown(kind: str, name: str, choices: Iterable[str]) -> InputError:
    """The error for a name that is not among `choices`, which it lists."""
    listed = list(choices)
    if not listed:
        return InputError(f"Unknown {kind} '{name}': there are none to choose from.")
    close = get_close_matches(name, listed, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    return InputError(f"Unknown {kind} '{name}'.{hint} Choose from: {', '.join(listed)}.")
