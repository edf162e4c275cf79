"""The bench's streams and channels together: calibration, trips, and what is wrong with them."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from ...analysis.core.channel import Channel
from ...analysis.core.constants import Array
from ...analysis.core.units import is_unit
from ..bench import Bench
from ..driver import Batch
from .guards import broken_limit
from .stream import Stream

_MOST_FOUND = 64  # channels made from columns; noise on a line can invent labels without end


class Sensors:
    """It only judges. Each check gives reasons in the operator's words, and the engine acts on them."""

    def __init__(self, bench: Bench, *, virtual: bool, unwired: Collection[str] = ()) -> None:
        """Each column that an `unwired` instrument sends becomes a channel."""
        self.channels = dict(bench.channels)
        self.found: dict[str, Channel] = {}  # those of the channels that were made so
        self.streams = {
            name: Stream(name, silence_cure=device.kind.silence_cure, keeps_bench_time=virtual)
            for name, device in bench.devices.items()
        }
        self._unwired = unwired
        self._formula_names = set(bench.formulas)
        self._movers = {control.device for control in bench.actuators.values()}
        self._heard: dict[str, float] = {}  # when each channel last had a reading
        self._newest: dict[str, float] = {}  # and what it was, for others' temperature terms
        self._broken: dict[str, str] = {}  # the limit that each channel's newest readings broke, if any
        self._overloaded: set[str] = set()  # ever

    @property
    def measuring(self) -> list[Stream]:
        return [
            stream for stream in self.streams.values() if self.roles(stream) or stream.name in self._unwired
        ]

    @property
    def unheard_guards(self) -> list[str]:
        """The guarded channels that have yet to give a reading."""
        return [
            role for role, channel in self.channels.items() if channel.guarded and role not in self._heard
        ]

    def roles(self, stream: Stream) -> list[str]:
        return [role for role, channel in self.channels.items() if channel.device == stream.name]

    def is_vital(self, stream: Stream) -> bool:
        """Whether it carries a control or a limit, so that the rig must not run without it."""
        return stream.name in self._movers or any(self.channels[role].guarded for role in self.roles(stream))

    def only_moves(self, stream: Stream) -> bool:
        """Whether it has outputs and no channels. Such an instrument may never send a row."""
        return stream.name in self._movers and not self.roles(stream)

    def are_known(self, now: float) -> bool:
        """Whether every instrument is open, and each unwired one has shown its columns or had its time."""
        unwired = [self.streams[name] for name in self._unwired]
        return all(stream.opened for stream in self.streams.values()) and all(
            self.roles(stream) or stream.is_silent(now) for stream in unwired
        )

    def find_channels(self, device: str, batch: Batch) -> dict[str, Channel]:
        """Make a channel of each column that an unwired instrument sends for the first time."""
        if device not in self._unwired:
            return {}
        known = {channel.source for channel in self.found.values()}
        new = {}
        for column, values in batch.columns.items():
            source = f"{device}.{column}"
            if source in known or np.isnan(values).all() or len(self.found) >= _MOST_FOUND:
                continue
            unit = batch.units.get(column, "")
            name = channel_name(column, taken={"time", *self.channels, *self._formula_names})
            new[name] = Channel(source=source, unit=unit if unit and is_unit(unit) else "")
            self.channels[name] = self.found[name] = new[name]
        return new

    def calibrate(self, stream: Stream, raw: Mapping[str, Array]) -> dict[str, Array]:
        """The stream's channels from its raw columns. Their limits are judged here too."""
        calibrated = {}
        # A temperature comes before the channels that are corrected by it.
        for role in sorted(self.roles(stream), key=lambda role: self.channels[role].temperature is not None):
            channel = self.channels[role]
            if channel.column in raw:
                calibrated[role] = self._apply(channel, raw)
                self._take_note(role, calibrated[role], stream.heard)
        return calibrated

    def trips(self, now: float | None = None) -> list[str]:
        """Why the rig must not run. Silence is judged only if `now` is given."""
        reasons = [reason for reason in self._broken.values() if reason]
        if now is not None:
            reasons += self._stale(now)
        return [f"Trip: {reason}" for reason in reasons]

    def unconfirmed_trips(self, stream: Stream, raw: Mapping[str, Array]) -> list[str]:
        """The limits broken by readings that are not stored. They do not count as a guard's report."""
        reasons = []
        for role in self.roles(stream):
            channel = self.channels[role]
            if channel.column in raw:
                reasons.append(broken_limit(role, channel, self._apply(channel, raw)))
        return [f"Trip: {reason}" for reason in reasons if reason]

    def doubts(self, now: float) -> Iterator[tuple[str, str]]:
        """What deserves one warning, each with a topic by which to know it again."""
        for name, stream in self.streams.items():
            if speed := stream.clock.implausible_speed:
                text = f"runs at {speed:.3g} times real time, so its drift is not corrected"
                yield f"clock of {name}", f"The clock of '{name}' {text}. Check the clock's unit."
        for role, stream, silence in self._silences(now):
            if silence > stream.patience and (text := self.no_column(role)):
                yield role, text
        for role in self._overloaded:
            yield (
                f"overload of {role}",
                f"The sensor for {role} was overloaded. Those readings have no value.",
            )

    def no_column(self, role: str) -> str:
        """What to say if the channel's instrument sends columns, but not this one."""
        channel = self.channels[role]
        sent = self.streams[channel.device].columns
        if channel.column in sent or not sent:
            return ""
        return (
            f"'{channel.device}' sends no column '{channel.column}' for {role}. It sends: {', '.join(sent)}."
        )

    def no_readings(self, role: str) -> str:
        """Why a run has no value of this channel."""
        if role in self._overloaded:
            return f"The channel {role} had no readings but overloads."
        return self.no_column(role) or f"The channel {role} had no readings."

    def are_hopeless(self, now: float) -> bool:
        """Whether every channel has been waited for in vain."""

        def is_hopeless(stream: Stream) -> bool:
            has_had_time = now - stream.first_heard > stream.patience
            return bool(stream.problem) or (has_had_time and all(map(self.no_column, self.roles(stream))))

        return all(map(is_hopeless, self.measuring))

    def _apply(self, channel: Channel, raw: Mapping[str, Array]) -> Array:
        temperature = self._newest.get(channel.temperature.channel) if channel.temperature else None
        return channel.apply(raw[channel.column], temperature)

    def _take_note(self, role: str, values: Array, heard: float) -> None:
        finite = np.isfinite(values)
        overloaded = not finite.all() and bool(np.isinf(values).any())
        if overloaded:
            self._overloaded.add(role)
        if finite.any():
            last = len(values) - 1 - int(finite[::-1].argmax())
            self._newest[role], self._heard[role] = float(values[last]), heard
        if overloaded or finite.any():
            self._broken[role] = broken_limit(role, self.channels[role], values)

    def _stale(self, now: float) -> Iterator[str]:
        """A limit is blind without readings, so any guarded channel trips when they stop."""
        for role, stream, silence in self._silences(now):
            longest = self.channels[role].trip_silence or stream.patience
            if self.channels[role].guarded and silence > longest:
                yield self.no_column(role) or f"{role} has had no new reading for {longest:g} s."

    def _silences(self, now: float) -> Iterator[tuple[str, Stream, float]]:
        for role, channel in self.channels.items():
            stream = self.streams[channel.device]
            yield role, stream, now - self._heard.get(role, stream.first_heard)


def channel_name(column: str, taken: Collection[str]) -> str:
    """A column's label as a name that a formula can use: `flow speed` is `flow_speed`, and `2` `column_2`."""
    stem = re.sub(r"\W+", "_", column).strip("_")[:30]
    if not stem[:1].isalpha():
        stem = f"column_{stem}".rstrip("_")
    name, copies = stem, 1
    while name in taken:
        copies += 1
        name = f"{stem}_{copies}"
    return name
