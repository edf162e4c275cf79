"""The crank foil, ribbon fin, rotor and scaling, against their authors' figures."""

import io
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.special import ellipe

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.models import crank_foil, ribbon_fin, rotor, scaling
from flumebench.analysis.models.scaling import froude_factor

INCH, POUND = 0.0254, 4.4482216

# Zaidi, Paracha, Abubakar and Javid, 2021: lift every 5°, and one foil's crank torque every 10°.
LIFT = [0, 222.3, 381.6, 256.7, 212.1, 303.6, 345.5, 396.1, 418.3, 424.4,
        412.7, 386.2, 353.7, 307.2, 254.6, 202.1, 147.5, 93.1, 36.1]  # fmt: skip
TORQUE = [0, 10.3, 39, 57, 72, 84, 94, 100, 102, 102, 99, 92, 83, 72, 59, 45, 29, 7, 0,
          8, 28, 43, 55, 67, 78, 88, 96, 101, 104, 103, 98, 89, 76, 60, 40, 10, 0]  # fmt: skip
CAM = {10: (6.4338, 6.3267, 35.8803), 40: (53.3415, 53.5709, 63.8433), 130: (55, 65.1138, -54.6369),
       200: (32.2753, -21.2994, -58.5197), 220: (1.6585, -20.3497, -24.2518),
       300: (0, -25.9808, 15)}  # fmt: skip

# Team WAVES, 2011: position, load, shear, moment and stress, in inches and pounds.
BEAM = [
    (0, -0.05746, 2.8866, 0, 0),
    (2.25, -0.06065, 2.7537, 6.347, 68.96),
    (11.25, -0.07344, 2.1503, 28.501, 309.67),
    (22.5, -0.08942, 1.2343, 47.708, 518.35),
    (24.75, -0.09155, 1.0299, 50.256, 546.03),
    (36, -0.09155, 0, 56.050, 608.98),
    (58.5, -0.07663, -1.9815, 33.151, 360.18),
    (72, -0.05746, -2.8866, 0, 0),
]


def predict(module, preset="", **changes):
    result = module.MODEL(module.MODEL.settings(preset, changes))
    tables = {each.name: np.array(each.rows) for each in result.tables}
    return {name: each.value for name, each in result.metrics.items()} | tables, result


def codes(result):
    return {each.code for each in result.warnings}


def test_crank_foil_matches_the_design():
    result = crank_foil.MODEL(crank_foil.MODEL.settings("twin-foils"))
    found = {name: each.value for name, each in result.metrics.items()}
    assert found["available_power"] == pytest.approx(3282.556, rel=1e-6)
    assert found["torque"] == pytest.approx(126.16, rel=0.05)
    assert found["power"] == pytest.approx(1089.9, rel=0.05)
    assert found["efficiency"] == pytest.approx(0.332, rel=0.05)
    assert found["frequency"] == pytest.approx(1.375)
    assert found["stroke"] == pytest.approx(0.121, abs=0.0005)
    assert found["ballast"] == pytest.approx(139.5, abs=0.05)
    assert math.degrees(found["induced_angle"]) == pytest.approx(54, abs=0.5)
    assert codes(result) == {"induced-angle"}


def test_crank_foil_matches_the_lift_and_torque_tables():
    found, _ = predict(crank_foil, "twin-foils")
    assert found["lift"][:, 1] == pytest.approx(LIFT, abs=0.5)  # its coefficients are rounded
    assert found["torque"][:4, 1] == pytest.approx([0, 848.35, 1673.347, 1697.598], rel=1e-3)
    assert found["torque"][:, 2] == pytest.approx(TORQUE, abs=2)


def test_the_cam_file_matches_the_table_but_for_its_slip():
    text = crank_foil.MODEL.drawings[0].text(crank_foil.MODEL.settings())
    assert text.startswith("Cam angle (°),Lift (mm),X (mm),Y (mm)\n")
    rows = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1)
    for degrees, published in CAM.items():
        assert rows[degrees] == pytest.approx([degrees, *published], abs=1e-4)
    assert rows[230, 1] == 0


def test_a_slow_enough_crank_foil_is_not_warned_of():
    assert not codes(predict(crank_foil, strouhal=0.1)[1])


@pytest.mark.parametrize(
    ("module", "changes", "message"),
    [
        (crank_foil, {"ground": "560 mm"}, "ground: the linkage cannot turn"),
        (crank_foil, {"crank": "250 mm"}, "crank: the linkage cannot turn"),
        (crank_foil, {"lift_curve": "1"}, "lift_curve"),
        (rotor, {"rod_mass": -1}, "rod_mass: .* must be above zero"),
        (rotor, {"inner_radius": "1 in"}, "inner_radius"),
        (ribbon_fin, {"root": 1}, "root"),
        (ribbon_fin, {"measured_powers": "1,2,3"}, "2 heights, 3 powers"),
        (scaling, {"scale": 1e200}, "too large"),
    ],
)
def test_impossible_input_is_refused_by_name(module, changes, message):
    with pytest.raises(InputError, match=message):
        predict(module, **changes)


def test_fin_wavelength_and_edge():
    found, _ = predict(ribbon_fin, "fin-12in")
    assert found["wavelength"] == pytest.approx(0.7315, abs=5e-5)
    assert found["edge_length"] == pytest.approx(1.2485, abs=1e-4)
    slope = 0.3048 * math.pi / 4 * math.tau / found["wavelength"]
    assert found["edge_length"] == pytest.approx(2 / math.pi * found["wavelength"] * ellipe(-(slope**2)))


def test_the_slowing_wave_follows_the_published_formula():
    x, even, slowing = predict(ribbon_fin, waves=2, extraction=0.3)[0]["masts"].T
    along = x / (2 * 0.73152)
    assert even == pytest.approx(math.pi / 4 * np.sin(np.radians(75) * np.arange(len(x))), abs=1e-9)
    speed = (1 - 0.3 * along) ** (1 / 3)
    assert slowing == pytest.approx(math.pi / 4 * np.sin(math.tau * 2 * along * 0.7 ** (1 / 3) / speed))


def test_the_pattern_is_true_size():
    svg = ElementTree.fromstring(ribbon_fin.MODEL.drawings[0].text(ribbon_fin.MODEL.settings()))
    page = [svg.get(side).removesuffix("mm") for side in ("width", "height")]
    assert svg.get("viewBox").split()[2:] == page
    points = np.array([each.split(",") for each in svg.find("{*}polygon").get("points").split()], float)
    tip, root = (np.hypot(*np.diff(arc, axis=0).T).sum() for arc in np.split(points, 2))
    assert (tip, root) == pytest.approx((1248.5, 731.5), abs=0.1)
    assert math.dist(points[0], points[-1]) == pytest.approx(304.8, abs=0.01)
    assert (points > 0).all() and (points < np.array(page, float)).all()


@pytest.mark.parametrize(("height", "flow", "measured"), [("4 in", 1.1, 0.059), ("8 in", 1.08, 3.5)])
def test_a_short_fin_gives_what_the_study_measured(height, flow, measured):
    found, _ = predict(ribbon_fin, height=height, flow_speed=flow)
    assert found["power"] == pytest.approx(measured, rel=0.05)


@pytest.mark.parametrize(("height", "honest", "claimed"), [(0.5, 29.45, 55), (1.0, 117.8, 275)])
def test_an_extrapolated_fin_shows_the_efficiency_that_it_implies(height, honest, claimed):
    assert "extrapolated" in codes(predict(ribbon_fin, height=height)[1])
    found, result = predict(
        ribbon_fin, height=height, measured_heights="0.5,1", measured_powers="55,275", measured_flows="1"
    )
    assert found["power"] == pytest.approx(claimed)
    assert found["design_power"] == pytest.approx(honest, rel=1e-3)
    assert found["efficiency"] == pytest.approx(0.3 * claimed / honest, rel=1e-3)
    assert ("above-betz" in codes(result)) == (height == 1)


@pytest.mark.parametrize("preset", ["", "tank-rotor"])
def test_rotor_matches_the_beam_table(preset):
    found, result = predict(rotor, preset)
    rows = found["beam"] / [INCH, POUND / INCH, POUND, POUND * INCH, POUND / INCH**2]
    for published in BEAM:
        assert rows[round(published[0] / 2.25)] == pytest.approx(published, rel=0.001, abs=1e-6)
    assert found["safety_factor"] == pytest.approx(52.5, abs=0.1)
    assert (found["buoyancy"] / POUND, found["weight"] / POUND) == pytest.approx((5.87, 5.77), abs=0.005)
    assert not result.warnings


def test_a_heavy_weak_rotor_is_warned_of():
    assert codes(predict(rotor, rod_mass=100)[1]) == {"too-heavy", "overstressed"}


def test_power_goes_as_scale_to_three_and_a_half():
    found, result = predict(
        scaling, scale=16, power=2, length=0.1, flow_speed=0.5, shaft_speed=8, torque=0.25
    )
    assert found["power"] == pytest.approx(2 * 16**3.5) == found["torque"] * found["shaft_speed"]
    assert (found["model_reynolds"], found["full_reynolds"]) == pytest.approx((5e4, 5e4 * 64))
    assert codes(result) == {"reynolds"}
    assert predict(scaling, scale=16, power=2, full_density=1025)[0]["power"] == pytest.approx(2.05 * 16**3.5)


@pytest.mark.parametrize(
    ("unit", "exponent"),
    [
        ("", 0),
        ("m/s", 0.5),
        ("N*m", 4),
        ("rad/s", -0.5),
        ("W/m", 2.5),
        ("m/s^2", 0),
        ("kg/m^3", 0),
        ("m^2/Hz", 2.5),
    ],
)
def test_froude_exponents(unit, exponent):
    assert froude_factor(unit, 9) == pytest.approx(9**exponent)


def test_volts_do_not_scale():
    assert froude_factor("V", 9) is None


def test_an_inputs_uncertainty_reaches_the_metrics():
    _, result = predict(scaling, scale="10 +- 0.1", power="2 +- 0.06 W")
    power = result.metrics["power"]
    assert power.u95 / power.value == pytest.approx(math.hypot(3.5 * 0.01, 0.03), rel=1e-3)
