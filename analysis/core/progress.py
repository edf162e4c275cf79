"""How long work tells its caller where it has got to."""

from collections.abc import Callable

# Told the fraction done. It cancels the work by raising.
Progress = Callable[[float], None]


def unwatched(fraction: float) -> None:
    """The `Progress` of work that nobody watches."""
