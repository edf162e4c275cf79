"""The base of everything that users keep in a TOML or JSON file."""

from pydantic import BaseModel, ConfigDict


class Stored(BaseModel):
    """A stored format, or part of one. A misspelt key is an error, never ignored."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)
