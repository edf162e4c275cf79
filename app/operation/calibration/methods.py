"""The ways of giving a sensor a known input."""

from collections.abc import Mapping
from dataclasses import dataclass

from ....analysis.core import units
from ....analysis.core.constants import GRAVITY
from ....analysis.core.errors import InputError
from ....analysis.core.fields import Field, Value, in_sentence
from ....analysis.core.uncertainty import Uncertain

_MASS = Field("known", "Mass", "kg")
_GRAVITY = Field(
    "gravity",
    "Gravity",
    "m/s^2",
    default=GRAVITY,
    positive=True,
    help="9.780 at the equator, 9.832 at the poles.",
)
_ARM = Field(
    "arm", "Lever arm", "m", positive=True, help="From the shaft's centre to where the weights hang."
)


@dataclass(frozen=True)
class Method:
    """What is known at each point, times all the `factors`, is the reference in `unit`."""

    title: str
    advice: str
    known: Field
    unit: str
    factors: tuple[Field, ...] = ()

    def conversion(self, values: Mapping[str, Value], unit: str) -> tuple[Uncertain, float]:
        """The scale and offset that take what is known to a reference in `unit`."""
        scale, offset = units.conversion(self.unit, unit)
        product = Uncertain(scale)
        for factor in self.factors:
            value = values.get(factor.name)
            if not isinstance(value, Uncertain):
                raise InputError(f"Give the {in_sentence(factor.label)}. {factor.help}")
            product *= value
        return product, offset


def methods_for(channel: Field, unit: str) -> list[Method]:
    """The likeliest first. `unit` is the bench's for this channel."""
    up_and_down = "Start at 0, go up in about five steps to the most you expect, and come back down."
    methods = []
    if channel.unit in ("N", "N*m"):
        factors = (_GRAVITY,) if channel.unit == "N" else (_GRAVITY, _ARM)
        advice = (
            "Hang a weight so that it pulls as the test will, and let it stop swinging. "
            f"Type its mass and press Enter. {up_and_down}"
        )
        methods.append(Method("Known weights", advice, _MASS, channel.unit, factors))
    if channel.unit == "m" and "probe" in channel.label.lower():
        advice = (
            "In still water, move the probe by known steps, down and up again. Count from its working "
            "position: deeper is positive, as a crest is. Wait for the ripples to die at each."
        )
        methods.append(Method("Probe depths", advice, Field("known", "Depth", "m", display="mm"), "m"))
    advice = f"Give what a trusted instrument reads at each point. {up_and_down}"
    return [*methods, Method("Reference values", advice, Field("known", "Reference", unit), unit)]
