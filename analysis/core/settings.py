"""The values of a rig's settings, or of a model's inputs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from .cure import Cure
from .errors import InputError
from .fields import Field, Value, find
from .uncertainty import Uncertain


class Settings(Mapping[str, Value]):
    """Checked SI values by name, with each field's default where nothing was given. Immutable."""

    def __init__(self, fields: Sequence[Field], given: Mapping[str, object] | None = None) -> None:
        self.fields = tuple(fields)
        self.given = {name: self.field(name).parse(value) for name, value in (given or {}).items()}
        defaults = {field.name: field.parse(field.default) for field in fields if field.default is not None}
        self._values = defaults | self.given

    def field(self, name: str) -> Field:
        return find(self.fields, name)

    def updated(self, changes: Mapping[str, object]) -> Settings:
        """A copy with `changes` parsed and applied. None takes a value away."""
        merged = {**self.given, **changes}
        return Settings(self.fields, {name: value for name, value in merged.items() if value is not None})

    def optional(self, name: str) -> Uncertain | None:
        value = self._values.get(name)
        return value if isinstance(value, Uncertain) else None

    def number(self, name: str) -> Uncertain:
        """A number that the work cannot do without."""
        value = self.optional(name)
        if value is None:
            raise InputError(f"{self.field(name).label} is missing.", cures=[Cure(name)])
        return value

    def value(self, name: str) -> float:
        """As `number`, without its uncertainty."""
        return self.number(name).value

    def value_or(self, name: str, otherwise: float) -> float:
        """As `value`, for a number that need not be given."""
        given = self.optional(name)
        return given.value if given else otherwise

    def numbers(self, name: str) -> tuple[float, ...]:
        value = self._values.get(name)
        return value if isinstance(value, tuple) else ()

    def text(self, name: str) -> str:
        value = self._values.get(name)
        return value if isinstance(value, str) else ""

    def flag(self, name: str) -> bool:
        return self._values.get(name) is True

    def __getitem__(self, name: str) -> Value:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)
