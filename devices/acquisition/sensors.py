"""The bench's streams and channels together: calibration, trips, and what is wrong with them."""

from collections.abc import Iterator, Mapping

import numpy as np

from ...analysis.core.constants import Array
from ...analysis.core.units import pretty
from ..bench import Bench
from .stream import Stream


class Sensors:
    """It only judges. Each check gives reasons in the operator's words, and the engine acts on them."""

    def __init__(self, bench: Bench, *, virtual: bool) -> None:
        self.channels = dict(bench.channels)
        self.streams = {
            name: Stream(name, silence_cure=device.kind.silence_cure, keeps_bench_time=virtual)
            for name, device in bench.devices.items()
        }
        self._movers = {each.device for each in bench.actuators.values()}
        self._heard: dict[str, float] = {}  # when each channel last had a reading
        self._newest: dict[str, float] = {}  # and what it was, for others' temperature terms

    @property
    def measuring(self) -> list[Stream]:
        return [stream for stream in self.streams.values() if self.roles(stream)]

    def roles(self, stream: Stream) -> list[str]:
        return [role for role, channel in self.channels.items() if channel.device == stream.name]

    def is_vital(self, stream: Stream) -> bool:
        """Whether it carries a control or a limit, so that the rig must not run without it."""
        return stream.name in self._movers or any(self.channels[role].guarded for role in self.roles(stream))

    def only_moves(self, stream: Stream) -> bool:
        """An instrument with only outputs may never send a row."""
        return stream.name in self._movers and not self.roles(stream)

    def calibrate(self, stream: Stream, raw: Mapping[str, Array]) -> dict[str, Array]:
        values = {}
        for role in sorted(self.roles(stream), key=lambda role: self.channels[role].temperature is not None):
            channel = self.channels[role]
            if channel.column in raw:
                temperature = self._newest.get(channel.temperature.channel) if channel.temperature else None
                values[role] = channel.apply(raw[channel.column], temperature)
                if len(known := np.flatnonzero(np.isfinite(values[role]))):
                    self._newest[role], self._heard[role] = float(values[role][known[-1]]), stream.heard
        return values

    def out_of_range(self, channels: Mapping[str, Array]) -> Iterator[str]:
        for role, values in channels.items():
            channel = self.channels[role]
            above, below, unit = channel.trip_above, channel.trip_below, pretty(channel.unit)
            if above is not None and (values > above).any():
                yield f"Trip: {role} reached {np.nanmax(values):.4g} {unit}, above its limit of {above:g}."
            if below is not None and (values < below).any():
                yield f"Trip: {role} fell to {np.nanmin(values):.4g} {unit}, below its limit of {below:g}."

    def stale(self, now: float) -> Iterator[str]:
        """A limit is blind without readings, so any guarded channel trips when they stop."""
        for role, stream, silence in self._silences(now):
            longest = self.channels[role].trip_silence or stream.patience
            if self.channels[role].guarded and silence > longest:
                cause = f"{role} has had no new reading for {longest:g} s."
                yield f"Trip: {self.no_column(role) or cause}"

    def doubts(self, now: float) -> Iterator[tuple[str, str]]:
        """What deserves one warning, each with a topic by which to know it again."""
        for name, stream in self.streams.items():
            if speed := stream.clock.implausible_speed:
                text = f"runs at {speed:.3g} times real time, so its drift is not corrected"
                yield f"clock of {name}", f"The clock of '{name}' {text}. Check the clock's unit."
        for role, stream, silence in self._silences(now):
            if silence > stream.patience and (text := self.no_column(role)):
                yield role, text

    def no_column(self, role: str) -> str:
        channel = self.channels[role]
        sent = self.streams[channel.device].columns
        if channel.column in sent or not sent:
            return ""
        return (
            f"'{channel.device}' sends no column '{channel.column}' for {role}. It sends: {', '.join(sent)}."
        )

    def are_hopeless(self, now: float) -> bool:
        """Whether every channel has been waited for in vain."""
        return all(
            stream.problem
            or (now - stream.first_heard > stream.patience and all(map(self.no_column, self.roles(stream))))
            for stream in self.measuring
        )

    def _silences(self, now: float) -> Iterator[tuple[str, Stream, float]]:
        for role, channel in self.channels.items():
            stream = self.streams[channel.device]
            yield role, stream, now - self._heard.get(role, stream.first_heard)
