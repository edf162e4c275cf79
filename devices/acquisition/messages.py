"""What the window's process and the acquisition process say to each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...analysis.core.channel import Channel
from ...analysis.core.constants import Array
from ...analysis.core.run_info import RunInfo, Status
from ..bench import Bench

# Commands


@dataclass(frozen=True)
class Record:
    folder: Path
    info: RunInfo
    duration: float | None = None  # from the first sample


@dataclass(frozen=True)
class Launch:
    """Always first. A recording asked for here begins with the very first sample."""

    bench: Bench
    armed: bool
    controls: Mapping[str, float]
    record: Record | None = None
    unwired: Sequence[str] = ()  # the instruments whose every column becomes a channel


@dataclass(frozen=True)
class Finish:
    """End the recording, and leave the rig running."""

    status: Status = "complete"
    reason: str = ""


@dataclass(frozen=True)
class Stop:
    """Make the rig safe, disarm, and end any recording. With `close`, the process then ends."""

    reason: str
    status: Status = "aborted"
    close: bool = False


@dataclass(frozen=True)
class Rest:
    """Make these controls safe, as `Stop` does, but stay armed and go on recording."""

    controls: Sequence[str]


@dataclass(frozen=True)
class Arm:
    """Let the outputs move, once every guard has given a reading."""


@dataclass(frozen=True)
class SetControl:
    name: str
    value: float  # in the control's unit


@dataclass(frozen=True)
class SetChannel:
    role: str
    channel: Channel


@dataclass(frozen=True)
class Log:
    """An event for the run being recorded, stamped with the present."""

    kind: str
    text: str
    name: str = ""
    value: float | None = None


@dataclass(frozen=True)
class Advance:
    """Let an unpaced simulator run up to this bench time."""

    until: float


Command = Record | Finish | Stop | Rest | Arm | SetControl | SetChannel | Log | Advance

# Reports


@dataclass(frozen=True)
class Samples:
    """For the live view, which may miss some when it falls far behind. The recording never does."""

    device: str
    time: Array  # on the bench clock
    channels: Mapping[str, Array]  # by role, in each channel's unit
    raw: Mapping[str, Array]
    lines: Sequence[str] = ()


@dataclass(frozen=True)
class NewChannels:
    """An unwired instrument has sent these columns for the first time. Their samples follow."""

    channels: Mapping[str, Channel]


@dataclass(frozen=True)
class Notice:
    """Something that the operator should be told, once."""

    text: str
    problem: bool = True


@dataclass(frozen=True)
class Stopped:
    reason: str


@dataclass(frozen=True)
class Finished:
    """The run is on disk, unless `folder` is None because it could not even begin."""

    folder: Path | None
    status: Status
    reason: str


@dataclass(frozen=True)
class Closed:
    """Always last. `error` says why, where the bench could not be opened or the process died."""

    error: str = ""
    refused: bool = False  # the bench could not be opened


@dataclass(frozen=True)
class Health:
    rows: int = 0
    rate: float = 0.0
    gaps: int = 0
    rejected: int = 0
    problem: str = ""
    columns: Sequence[str] = ()  # that it has sent


@dataclass(frozen=True)
class Progress:
    """Of the run being recorded."""

    start: float | None = None  # the bench time of its first sample
    elapsed: float = 0.0
    samples: int = 0
    gaps: int = 0
    disk_free: int | None = None


@dataclass(frozen=True)
class State:
    commands: int = 0  # how many have been carried out
    now: float = 0.0
    connected: bool = False
    armed: bool = False
    controls: Mapping[str, float] = field(default_factory=dict)  # where each actuator is on its ramp
    ramping: bool = False  # an output has yet to reach its setting, or is waiting for a guard to report
    alarm: str = ""  # outputs that could not be made safe
    devices: Mapping[str, Health] = field(default_factory=dict)
    progress: Progress | None = None
    unsafe: Sequence[str] = ()  # the controls that were told to rest, and have not yet confirmed it


Report = Samples | NewChannels | Notice | Stopped | Finished | Closed | State
