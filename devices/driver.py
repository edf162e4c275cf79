"""The interface that every instrument and simulator sits behind."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..analysis.core.constants import Array
from ..analysis.core.stored import Stored

SAFE_WITHIN = 0.5  # seconds in which an instrument should confirm its safe values


class DeviceError(Exception):
    """An instrument cannot be used. The message gives the cause and the cure, and is shown as it stands."""


@dataclass(frozen=True)
class Batch:
    """The rows that arrived since the last read, raw. Columns are of one length.

    NaN is "no new reading". An overload, such as a converter at its rail, is +inf or -inf.
    """

    columns: Mapping[str, Array] = field(default_factory=dict)
    time: Array | None = None  # the device's own clock in seconds; without it, rows are stamped on arrival
    wrap: float | None = None  # the seconds after which that clock starts again from zero
    age: float = 0.0  # how long ago the last row was measured, as for a finished oscilloscope capture
    messages: Sequence[str] = ()  # banners and warnings, for the run's event log
    rejected: int = 0  # half lines, garbage and bad checksums
    lost: int = 0  # rows that the device's sequence numbers show to be missing
    lines: Sequence[str] = ()  # the last few lines as they came, for Set up
    units: Mapping[str, str] = field(default_factory=dict)  # of the columns, where the instrument names them
    # Readings that are held back, or on a damaged line. Limits see them at once, but they are not stored.
    unconfirmed: Mapping[str, Array] = field(default_factory=dict)
    fault: str = ""  # why it is not doing as it was told. This stops the rig, and bars arming while it lasts
    warning: str = ""  # what it complains of while it goes on working

    @property
    def rows(self) -> int:
        """How many rows it holds."""
        return len(next(iter(self.columns.values()), ()))


class DriverOptions(Stored):
    """The keys of a `[devices.NAME]` table. Set up builds its form from their titles and descriptions."""


class Driver(ABC):
    """One instrument. One thread calls all its methods, so it needs no locks.

    That thread also carries STOP, so on a device with outputs no call may block for more than 0.2 s,
    except `make_safe`. After a `DeviceError` the driver is closed, and a new one is opened to reconnect.
    """

    Options: ClassVar[type[DriverOptions]] = DriverOptions
    title: ClassVar[str] = ""  # what it talks to, in the operator's words
    simulated: ClassVar[bool] = False  # its data is not being measured now, and is marked so everywhere
    silence_cure: ClassVar[str] = "Check its cable and its power."  # for when `patience` runs out

    def __init__(self, options: Any) -> None:
        self.options = options

    def open(self) -> None:  # noqa: B027
        """Connect, or raise `DeviceError`. This must not move any output."""

    def learn_safe_values(self, values: Mapping[str, float]) -> None:  # noqa: B027
        """Told after each `open`, for a device with a watchdog of its own. This must not move any output."""

    def learn_columns(self, units: Mapping[str, str]) -> None:  # noqa: B027
        """Told after each `open` which columns the channels use, with the unit of any taken unscaled."""

    @abstractmethod
    def read(self) -> Batch:
        """Wait up to about 0.05 s for data, and return what there is, which may be nothing."""

    def write(self, output: str, value: float) -> None:
        """Set one of `outputs` to a raw value."""
        raise DeviceError(f"This instrument has no output '{output}'.")

    def make_safe(self, output: str, value: float) -> None:
        """Turn an output off, at its safe value, and return once that is confirmed.

        Every way of stopping ends here, so a drive sends its stop word too. Other outputs go on.
        """
        self.write(output, value)

    def check_value(self, output: str, value: float) -> None:  # noqa: B027
        """Raise `DeviceError` for a raw value that the output cannot take. This needs no `open`."""

    def time_to_confirm(self) -> float:
        """How many seconds it may take over making all its outputs safe, before the alarm is raised."""
        return SAFE_WITHIN

    def close(self) -> None:  # noqa: B027
        """Let go of the port. It is called after a failed `open` too, and must not raise."""

    def columns(self) -> Sequence[str] | None:
        """The columns that the options promise, before opening; None where only the data can tell."""
        return None

    def outputs(self) -> Sequence[str]:
        """The outputs that the options promise, before opening."""
        return ()

    def patience(self) -> float:
        """How many seconds of silence are normal once it is open."""
        return 5.0
