import math

import pytest

from flumebench.analysis.core import units
from flumebench.analysis.core.errors import InputError

POUND_FORCE = 0.45359237 * 9.80665


@pytest.mark.parametrize(
    ("spellings", "target", "size"),
    [
        ("Nm|N·m|N-m|N m|N.m|NM", "N*m", 1),
        ("ft-lb|ft lbs|lbf*ft", "N*m", POUND_FORCE * 0.3048),
        ("oz-in", "N*m", POUND_FORCE / 16 * 0.0254),
        ("lb|lbs|LBF", "N", POUND_FORCE),
        ("RPM|U/min|tr/min|rev/min|1/min", "rad/s", math.pi / 30),
        ("Hz|rps|rev/s", "rad/s", math.tau),
        ("°|º|Degrees|degT|Grad", "rad", math.pi / 180),
        ("Volt|Volts|VOLT|VDC|v", "V", 1),
        ("mV|MV|mVolts", "V", 1e-3),
        ("m/s²|m/s2|m/s/s|M/S^2|m s^-2", "m/s^2", 1),
        ("g", "m/s^2", 9.80665),
        ("m/s|meters/second|m/sec|mps", "m/s", 1),
        ("µs|μs|us", "s", 1e-6),
        ("ms|msec|MS", "s", 1e-3),
        ("rev|revs|turns", "", 1),
        ("grams|Gram|grammes|gf|gram-force", "N", 9.80665e-3),
        ("kilograms|Kgs|kg", "N", 9.80665),
        ("pounds|pound force", "N", POUND_FORCE),
        ("grams|g", "kg", 1e-3),
        ("g*cm|g-cm|gram centimeters|gcm|gf·cm", "N*m", 9.80665e-5),
        ("kg*m|kg m|kgf*m|kilogram-metres|m*kg", "N*m", 9.80665),
        ("kg*cm|kg.cm|kgcm", "N*m", 9.80665e-2),
        ("foot-pounds|pound feet|ft*lbs", "N*m", POUND_FORCE * 0.3048),
        ("newton metres|Newton-meters", "N*m", 1),
        ("millimetres|Millimeters", "m", 1e-3),
        ("metres per second|m s-1|m.s-1|m s**-1|m·s⁻¹|meter second-1", "m/s", 1),
        ("m s-2|meters per second squared", "m/s^2", 1),
        ("revolutions per minute|min-1", "rad/s", math.pi / 30),
        ("radians per second|rad s-1", "rad/s", 1),
        ("degree_Celsius|degrees_C|Celsius|℃", "degC", 1),
    ],
)
def test_spellings_in_real_files(spellings, target, size):
    found = {each: units.convert(1.0, each, target) for each in spellings.split("|")}
    assert found == pytest.approx(dict.fromkeys(found, size))


@pytest.mark.parametrize("unit", ["°F", "Deg F", "degrees F"])
def test_temperatures_have_an_offset(unit):
    assert units.convert(212.0, unit, "degC") == pytest.approx(100)


@pytest.mark.parametrize(
    ("unit", "target", "message"),
    [
        ("V", "N", "wrong kind"),
        ("deg", "", "wrong kind"),
        ("blorp", "N", "not a known"),
        ("9**9**9", "N", "not a known"),
    ],
)
def test_refusals(unit, target, message):
    with pytest.raises(InputError, match=message):
        units.conversion(unit, target)


def test_a_level_in_decibels_is_held_as_it_is():
    assert units.si_unit("dB") == "dB"


def test_everyday_units_are_told_from_names():
    assert all(map(units.is_common, ["s", "N·m", "m/s²", "Volts", "°C", "RPM"]))
    assert not any(map(units.is_common, ["t", "F", "x", "A0", "Force", "CH1", ""]))
