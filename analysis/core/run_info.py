"""Everything in a run folder but the samples: `run.json`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated, Literal

from pydantic import BeforeValidator, JsonValue, PlainSerializer

from .channel import Channel
from .fields import Field, Value
from .settings import Settings
from .stored import Stored
from .uncertainty import Uncertain

VERSION = 2

Status = Literal["recording", "complete", "aborted", "failed", "recovered"]
_ENDINGS = {
    "recording": "Still being recorded.",
    "complete": "As planned.",
    "aborted": "Stopped early.",
    "failed": "Cut short by a fault.",
    "recovered": "Cut short when the program stopped. All that it had saved was recovered.",
}


def _encodable(text: object) -> object:
    """A command line or a file name that is not UTF-8 holds lone surrogates, which JSON cannot."""
    return text.encode(errors="replace").decode() if isinstance(text, str) else text


Text = Annotated[str, BeforeValidator(_encodable), PlainSerializer(_encodable)]


class StoredValue(Stored):
    value: bool | float | str | tuple[float, ...]
    u95: float = 0.0
    unit: str = ""
    commanded: bool = False  # asked of the rig, not measured


class Event(Stored):
    """Something that happened, `time` seconds after the run's first sample.

    Kinds: mark, note, text (from an instrument), control, gap, restart, zero, warning, stop, damage.
    """

    time: float
    kind: str
    text: Text
    name: str = ""  # the device, channel or control concerned
    value: float | None = None  # a control's new value in SI, or a gap's length in seconds


class Answer(Stored):
    """How one step of the checklist was finished."""

    step: str
    title: str
    outcome: Literal["done", "skipped"]
    text: Text = ""  # the value, the run's name, or the reason for skipping
    at: datetime


class StreamInfo(Stored):
    file: str
    rows: int
    rejected: int = 0  # half lines, garbage and bad checksums
    lost: int = 0  # by the instrument's own sequence numbers


class RunInfo(Stored):
    version: int = VERSION
    software: str = ""
    rig: str
    preset: str = ""
    simulated: bool = False
    status: Status = "recording"
    reason: Text = ""
    started: datetime
    duration: float = 0.0
    note: Text = ""
    settings: dict[str, StoredValue] = {}
    devices: dict[str, dict[str, JsonValue]] = {}
    channels: dict[str, Channel] = {}
    controls: dict[str, dict[str, JsonValue]] = {}
    formulas: dict[str, str] = {}  # the bench's. Their samples are worked out when the run is analysed
    procedure: str = ""
    checklist: tuple[Answer, ...] = ()
    tags: dict[str, JsonValue] = {}  # what a campaign or a plugin wants to find again
    streams: dict[str, StreamInfo] = {}
    events: tuple[Event, ...] = ()

    @property
    def ending(self) -> str:
        """How the recording ended, and why."""
        return f"{_ENDINGS[self.status]} {self.reason}".strip()

    def roles_of(self, device: str) -> list[str]:
        return [role for role, channel in self.channels.items() if channel.device == device]


def store_settings(settings: Settings, commanded: frozenset[str] = frozenset()) -> dict[str, StoredValue]:
    """Defaults are stored too, so that a later change of default cannot change an old result."""
    return {
        name: StoredValue(
            value=value.value if isinstance(value, Uncertain) else value,
            u95=value.u95 if isinstance(value, Uncertain) else 0.0,
            unit=settings.field(name).unit,
            commanded=name in commanded,
        )
        for name, value in settings.items()
    }


def restore_settings(stored: Mapping[str, StoredValue], fields: Sequence[Field]) -> Settings:
    """The stored settings that `fields` declare."""

    def restore(field: Field) -> Value:
        setting = stored[field.name]
        if isinstance(setting.value, float):
            return Uncertain.stated(setting.value, setting.u95, field.label)
        return setting.value

    return Settings(fields, {field.name: restore(field) for field in fields if field.name in stored})
