"""How the operator has arranged the strips of a chart."""

from collections.abc import Sequence
from itertools import groupby
from typing import Self

from pydantic import BaseModel, FiniteFloat, ValidationError

from ....analysis.core.fields import Field

_MOST_STRIPS, _MOST_SHARING = 6, 3


class StripChoices(BaseModel, defer_build=True):
    """Everything is by the name of a channel, so that it holds for the next run too."""

    shown: dict[str, bool] = {}  # where the operator has said; otherwise the lane decides
    overlaid: dict[str, str] = {}  # a channel, and the one in whose strip it is drawn
    enlarged: set[str] = set()
    ranges: dict[str, tuple[FiniteFloat, FiniteFloat]] = {}  # in SI
    x: str = ""  # the channels that are plotted against each other
    y: str = ""

    @classmethod
    def from_text(cls, text: str) -> Self:
        """Read what `model_dump_json` wrote. Anything else is no choice at all."""
        try:
            return cls.model_validate_json(text)
        except ValidationError:
            return cls()

    @classmethod
    def suited_to(cls, fields: Sequence[Field]) -> Self:
        """Where a strip each would leave them all too thin, neighbours in one unit share a strip."""
        choices = cls()
        if len(fields) > _MOST_STRIPS:
            for _, alike in groupby(fields, key=lambda field: field.shown_unit):
                names = [field.name for field in alike]
                for first in range(0, len(names), _MOST_SHARING):
                    host, *guests = names[first : first + _MOST_SHARING]
                    choices.overlaid |= dict.fromkeys(guests, host)
        return choices

    def overlay(self, name: str, host: str | None) -> None:
        """Draw a channel in another's strip, or in its own. Those that it hosted go with it."""
        self.overlaid.pop(name, None)
        if host is not None:
            self.overlaid.pop(host, None)
            guests = [guest for guest, own_host in self.overlaid.items() if own_host == name]
            self.overlaid |= dict.fromkeys([name, *guests], host)
