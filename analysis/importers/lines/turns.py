"""Bare values that take turns, one on each line. Nothing on a line says which it is, so they are counted."""

from ...core.errors import InputError

_PATIENCE = 100  # lines


class Turns:
    def __init__(self, lines_per_reading: int) -> None:
        self._count = lines_per_reading
        self._next: int | None = 0  # None until the start of a reading has been seen
        self._since_pause = 0
        self._passed = 0

    def lose_count(self) -> None:
        """The port was opened while the instrument was printing."""
        self._next, self._since_pause = None, -_PATIENCE * self._count

    def restart(self) -> None:
        """The instrument has printed its start-up text."""
        self._next = 0

    def pause(self) -> None:
        """Lines that came together, between two pauses, show where a reading starts."""
        if self._next is None and self._since_pause == self._count:
            self._next = 0
        self._since_pause = 0

    def take(self) -> int | None:
        """Whose turn it is, from 0, if that is known."""
        self._since_pause += 1
        turn = self._next
        if turn is not None:
            self._next = (turn + 1) % self._count
            return turn
        self._passed += 1
        if self._passed > _PATIENCE:
            raise InputError(
                "Its values take turns with no pause between readings, so nothing shows which comes first. "
                "Reset the board as you connect, or print a label before each value."
            )
        return None
