"""Unit conversion at the edges. Inside, everything is SI, with angles in radians."""

import math
import re
from functools import cache
from typing import Any, TypeVar

from .constants import Array
from .errors import InputError

Number = TypeVar("Number", float, Array)

# Pint takes half a second to start, so what the window shows all the time is answered here.
_TO_SI = {
    "%": ("", 0.01),
    "deg": ("rad", math.pi / 180),
    "rpm": ("rad/s", math.pi / 30),
    "mm": ("m", 1e-3),
    "ft": ("m", 0.3048),
    "mm/s": ("m/s", 1e-3),
    "g": ("kg", 1e-3),
    "ms": ("s", 1e-3),
    "us": ("s", 1e-6),
    "mV": ("V", 1e-3),
    "mW": ("W", 1e-3),
}
_BASES = {base for base, _ in _TO_SI.values()}  # no two of which convert

_SI_UNITS = (
    *("", "s", "m", "kg", "rad", "N", "V", "A", "W", "Pa", "Hz", "ohm", "degC", "N*m"),
    *("m/s", "m/s^2", "rad/s", "rad/s^2", "m^2", "m^3", "m^3/s", "kg/s", "kg/m^3", "W/m", "N/m"),
)
_COUNTS = ("count", "counts", "cts", "bit", "bits", "lsb", "adc", "raw", "pulse", "pulses", "tick", "ticks")
_ELECTRICAL = ("v", "mv", "uv", "µv", "μv", "volt", "volts", "millivolts", "vdc", "mv/v", "ma")
_LEVELS = ("db", "dbm", "dbv", "dbu", "dbw")  # logarithms, which no scale and offset converts

# What people mean by a spelling, in any letter case. The first that fits the target wins:
# "lb" is a force on a load cell and a mass on a winch, and Pint takes "Nm" for a yarn count.
_MEANINGS = {
    "nm": ("N*m",),
    "n*m": ("N*m",),
    "mnm": ("mN*m",),
    "ncm": ("N*cm",),
    "nmm": ("N*mm",),
    "g": ("g", "standard_gravity", "gf"),
    "hz": ("Hz", "turn/s"),
    "rpm": ("rpm", "1/min"),
    "1/min": ("1/min", "rpm"),
    "min^-1": ("1/min", "rpm"),
    **dict.fromkeys(("u/min", "tr/min", "r/min", "ot/min", "obr/min", "giri/min", "об/мин"), ("rpm",)),
    **dict.fromkeys(("rev", "revs", "turns"), ("turn", "1")),  # an angle, or a count
    "rev/s": ("turn/s",),
    "rev/min": ("rpm",),
    "°": ("deg",),
    "°/s": ("deg/s",),
    "c": ("degC",),
    "°c": ("degC",),
    "degc": ("degC",),
    "deg*c": ("degC",),
    "f": ("degF",),
    "°f": ("degF",),
    "degf": ("degF",),
    "mmps": ("mm/s",),
    "mps": ("m/s",),
    "ω": ("ohm",),
    "kohm": ("kiloohm",),
    "rps": ("turn/s",),
    "ms^-1": ("m/s", "1/ms"),
    "ms^-2": ("m/s^2",),
    "н": ("N",),
    "н*м": ("N*m",),
    "м": ("m",),
    "мм": ("mm",),
    "м/с": ("m/s",),
    "в": ("V",),
    "с": ("s",),
    "degt": ("deg",),
    "grad": ("deg",),  # German for degrees; no lab means the gradian
    "deg*f": ("degF",),
    "m/s/s": ("m/s^2",),
    "rad/s/s": ("rad/s^2",),
    "meters/second": ("m/s",),
    "kgf": ("kgf",),
    "kgcm": ("kgf*cm",),
    "gcm": ("gf*cm",),
    "kgm": ("kgf*m",),
    "celsius": ("degC",),
    "fahrenheit": ("degF",),
    **{f"degree{s}*{name}": ("degC",) for s in ("", "s") for name in ("c", "celsius", "centigrade")},
    **{f"degree{s}*{name}": ("degF",) for s in ("", "s") for name in ("f", "fahrenheit")},
    "percent": ("%",),
    "vdc": ("V",),
    "mvolts": ("mV",),
    "msec": ("ms",),
    "sek": ("s",),
    "seg": ("s",),
    **{unit.lower(): (unit,) for unit in ("kHz", "kW", "kPa", "hPa")},
    **{unit.lower(): (unit,) for unit in ("N", "kN", "mN", "V", "mV", "W", "mW", "A", "mA", "Pa", "MPa")},
    **{unit: (unit,) for unit in ("s", "ms", "us", "m", "mm", "cm", "h", "min", "m/s", "mm/s")},
}

# Scales show a force as a mass, so "grams" may be a load and "kg*cm" is a torque.
_WEIGHTS = {
    spelling: (mass, force)
    for (mass, force), spellings in {
        ("g", "gf"): "g gram grams gramme grammes gm gr",
        ("kg", "kgf"): "kg kgs kilo kilos kilogram kilograms kilogramme kilogrammes",
        ("lb", "lbf"): "lb lbs pound pounds",
        ("oz", "ozf"): "oz ounce ounces",
    }.items()
    for spelling in spellings.split()
}

_SECONDS = {
    spelling: size
    for size, spellings in {
        1e-9: "ns nanosecond nanoseconds",
        1e-6: "us µs μs usec microsecond microseconds",
        1e-3: "ms msec millisecond milliseconds millis мс",
        1.0: "s sec secs second seconds sek seg с sekunden segundos secondes secondi",
        60.0: "min mins minute minutes",
        3600.0: "h hr hrs hour hours",
        86_400.0: "day days",
    }.items()
    for spelling in spellings.split()
}
_EVERYDAY = "|".join(
    [
        *_SECONDS,
        r"[mck]?m|in|inch|inches|ft|feet|met(?:er|re)s?|[mk]?g|lbs?|lbf|kgf|oz|[mk]?n|newtons?|m?nm|n[cm]m",
        r"rad|radians?|deg|degrees?|°|rev|revs|turns|rpm|rps|k?hz|[mk]?v|m?volts?|m?a|amps?|[mk]?w|watts?|j",
        r"(?:milli|centi|kilo)(?:met(?:er|re)|gram(?:me)?|newton|volt|amp|ampere|watt)s?|gram(?:me)?s?|gf",
        r"pounds?|ounces?|foot|amperes?|hertz|pascals?|joules?|celsius|percent|revolutions?|lit(?:er|re)s?",
        r"[uµμ][va]|[uµμ]m|[km](?:ohms?|ω)",
        r"[hkm]?pa|m?bar|psi|ohms?|ω|°[cf]|deg ?[cf]|degrees [cf]|%|m?l|m?mps",
    ]
)
_POWER = r"(?:\^?-?[123]|[²³])?"
_COMMON = re.compile(rf"(?:1/)?(?:{_EVERYDAY}){_POWER}(?:(?:[*/·⋅. -]| per )(?:{_EVERYDAY}){_POWER}){{0,3}}")

# Pint evaluates what it is given, so only something shaped like a unit reaches it.
_TERM = r"(?:1|[^\W\d][^\W\d]*|%|°\w?)(?:\^-?\d)?"
_SHAPE = re.compile(rf"{_TERM}(?:[*/]\(?{_TERM}\)?){{0,5}}")


def conversion(unit: str, target: str, *, declared: bool = False) -> tuple[float, float]:
    """The scale and offset that take a number in `unit` to `target`.

    A `declared` target is a field's own, and has one meaning: a user's "kg" may be a force, ours never.
    """
    found = _conversion(unit.strip(), target, declared)
    if found is not None:
        return found
    wanted = f"something that converts to {pretty(target)}" if target else "a plain number or %"
    if unit.strip() and not is_unit(unit):
        raise InputError(f"'{unit}' is not a known unit; use {wanted}.")
    raise InputError(f"'{unit}' is the wrong kind of unit; use {wanted}.")


def convert(values: Number, unit: str, target: str) -> Number:
    scale, offset = conversion(unit, target)
    return values if (scale, offset) == (1.0, 0.0) else values * scale + offset


def compatible(unit: str, target: str) -> bool:
    """Whether a user's unit suits a declared one."""
    return _conversion(unit.strip(), target, True) is not None


def is_unit(text: str) -> bool:
    unit = text.strip()
    return bool(unit) and (unit in _TO_SI or bool(_readings(unit)))


def is_common(text: str) -> bool:
    """Whether text is an everyday unit. Pint is no judge of that: it finds a unit in most short words."""
    return (
        len(text) < 30
        and bool(_COMMON.fullmatch(text.lower()))
        and not re.fullmatch(r"[a-z][123]", text.lower())
    )


def is_count(unit: str) -> bool:
    """Whether this is a converter's or an encoder's count."""
    return unit.strip().lower() in _COUNTS


def is_raw(unit: str) -> bool:
    """Whether this is what a sensor puts out before it is calibrated: volts, milliamps or counts."""
    return is_count(unit) or unit.strip().lower() in _ELECTRICAL


def si_unit(unit: str) -> str:
    """The unit in which a channel that is read in `unit` is held. One that is not known stays as it is."""
    unit = unit.strip()
    if unit in _TO_SI:
        return _TO_SI[unit][0]
    if unit in _SI_UNITS or not is_unit(unit) or unit.lower() in _COUNTS + _LEVELS:
        return unit
    likeliest = _registry().get_root_units(_readings(unit)[0])[1]
    named = (name for name in _SI_UNITS if _registry().get_root_units(_readings(name)[0])[1] == likeliest)
    return next(named, unit)


def seconds_in(unit: str) -> float | None:
    """The size of a unit of time, without starting Pint."""
    return _SECONDS.get(unit.lower())


def pretty(unit: str) -> str:
    """The unit as it is printed for people: N·m, m², °C."""
    for plain, printed in (("*", "·"), ("^2", "²"), ("^3", "³"), ("degC", "°C"), ("deg", "°"), ("ohm", "Ω")):
        unit = unit.replace(plain, printed)
    return unit


@cache
def _conversion(unit: str, target: str, declared: bool) -> tuple[float, float] | None:
    (base, size), (target_base, target_size) = (_TO_SI.get(name, (name, 1.0)) for name in (unit, target))
    if base == target_base:
        return size / target_size, 0.0
    if {base, target_base} <= _BASES:
        return None
    registry = _registry()
    for goal in _readings(target)[: 1 if declared else None]:
        for source in _readings(unit):
            # Root units keep the radian, so an angle never passes for a plain ratio.
            if registry.get_root_units(source)[1] == registry.get_root_units(goal)[1]:
                zero, one = (registry.Quantity(x, source).to(goal).magnitude for x in (0.0, 1.0))
                return float(one - zero), float(zero)
    return None


@cache
def _readings(unit: str) -> tuple[Any, ...]:
    """Every Pint unit that this spelling may stand for, likeliest first."""
    if not unit:
        return (_registry().dimensionless,)
    found = []
    for spelling in _spellings(_tidy(unit)):
        if len(spelling) <= 40 and _SHAPE.fullmatch(spelling):
            try:
                found.append(_registry().parse_units(spelling))
            except Exception:  # Pint raises half a dozen unrelated types for text that is no unit
                continue
    return tuple(found)


def _tidy(unit: str) -> str:
    """The unit with * / and ^ as its only marks: `m s-1`, `N-m` and `metres per second` have others."""
    unit = unit.replace("**", "^").replace("²", "^2").replace("³", "^3").replace("⁻¹", "^-1")
    unit = unit.replace("º", "°").replace("℃", "°C").replace("_", " ")
    unit = re.sub(r"(?i)\s+per\s+", "/", unit)
    unit = re.sub(r"(?i)\s+squared", "^2", unit)
    unit = re.sub(r"\s*([/^])\s*", r"\1", unit)
    unit = re.sub(r"(?<=[a-zA-Z])(-[123]|[23])(?!\w)", r"^\1", unit)
    return re.sub(r"\s*[·⋅.*]\s*|\s+|(?<!\^)-", "*", unit)


def _spellings(unit: str) -> tuple[str, ...]:
    """What a tidy unit may mean, as Pint spells it."""
    lower = unit.lower()
    if lower in _MEANINGS:
        return _MEANINGS[lower]
    if lower in _WEIGHTS:
        return _WEIGHTS[lower]
    terms = lower.split("*")
    weights = [term for term in terms if term in _WEIGHTS]
    if len(terms) == 2 and len(weights) == 1:
        terms.remove(weights[0])
        force = _WEIGHTS[weights[0]][1]
        if terms == ["force"]:
            return (force,)
        if compatible(terms[0], "m"):
            return f"{force}*{terms[0]}", unit
    return unit, lower


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
