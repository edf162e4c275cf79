"""What a bench still lacks: channels that its rig needs, and calibrations."""

from collections.abc import Collection, Mapping
from datetime import date

from ....analysis.core import units
from ....analysis.core.channel import Calibration, Channel
from ....analysis.core.extras import channel_field
from ....analysis.core.fields import in_sentence
from ....analysis.core.reduction import either_channel
from ...results.labels import listed
from ...rig import Rig

_BY_INSTRUMENT = "by the instrument itself"


def missing_channels(rig: Rig, names: Collection[str]) -> list[str]:
    """The channels that the rig cannot do without, each with its alternatives."""
    groups = rig.reduction.missing(names)
    return [either_channel(rig.reduction, group) for group in groups]


def by_instrument() -> Calibration:
    """The record that an instrument's own numbers are already in the channel's unit."""
    return Calibration(date=date.today(), method=_BY_INSTRUMENT)


def is_by_instrument(channel: Channel) -> bool:
    return channel.calibration is not None and channel.calibration.method == _BY_INSTRUMENT


def is_uncalibrated(channel: Channel) -> bool:
    """Whether raw numbers pass for a unit, with nothing on record to say that they are in it."""
    claims_a_unit = bool(channel.unit) and not units.is_count(channel.unit)
    return claims_a_unit and channel.calibration is None and (channel.scale, channel.offset) == (1, 0)


def calibration_warning(rig: Rig, channels: Mapping[str, Channel]) -> str:
    """A sentence that names the channels with no calibration; nothing if there are none."""
    lacking = {name: channel for name, channel in channels.items() if is_uncalibrated(channel)}
    if not lacking:
        return ""
    roles = rig.reduction.channels
    labels = [in_sentence(channel_field(roles, name, lacking[name].unit).label) for name in lacking]
    taken_as = list(dict.fromkeys(units.pretty(channel.unit) for channel in lacking.values()))
    return (
        f"No calibration for {listed(labels, 'and')}: raw numbers are taken as {listed(taken_as, 'and')}, "
        "so results may be far off."
    )
