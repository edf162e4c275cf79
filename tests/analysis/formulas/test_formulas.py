import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.extras import extra_field
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.reduction import Reduction
from flumebench.analysis.core.results import Result
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.formulas.channels import rig_traces, with_formulas
from flumebench.analysis.formulas.formula import check_formula
from flumebench.analysis.formulas.syntax import FormulaError

TIME = np.arange(0, 10, 0.01)
ARM = Field("arm", "Arm", "m")
TORQUE, SPEED = Field("torque", "Torque", "N*m"), Field("speed", "Speed", "rad/s")
RIG = Reduction(channels=[TORQUE, SPEED], settings=[ARM], metrics=[], reduce=lambda run: Result(()))
UNITS = {"load": "N", "spin": "rpm", "volts": "V", "amps": "mA", "weight": "kg", "raw": "", "turned": "deg"}
FIELDS = {name: extra_field(name, unit) for name, unit in UNITS.items()}


def run_of(arm="0.5", **signals):
    held = {name: Signal(TIME, np.full(len(TIME), 2.0)) for name in UNITS} | signals
    return Run("run", Settings([ARM], {"arm": arm} if arm else {}), held, extras=FIELDS)


def worked_out(text, run=None, name="answer"):
    return with_formulas(run or run_of(), RIG, {name: text})


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("load * arm", 1, "N*m"),
        ("load * arm * spin", 2, "W"),
        ("volts * amps + load * arm * spin", 6, "W"),
        ("volts / amps", 1, "ohm"),
        ("spin * [50 mm] / [2 m/s]", 0.05, ""),
        ("spin / [2 m/s] * [50 mm]", 0.05, ""),
        ("volts / [2 mV/N]", 1000, "N"),
        ("raw * [0.5 psi]", 6894.757, "Pa"),
        ("weight * g", 19.6133, "N"),
        ("sqrt(load² + load**2)", math.sqrt(8), "N"),
        ("-raw^2", -4, ""),
        ("raw^-1 + 2^3^2", 512.5, ""),
        ("raw - 1 - 3 / 2 / 3", 0.5, ""),
        ("max(load - [5 N], 0)", 0, "N"),
        ("raw * sin([30 deg])", 1, ""),
        ("atan2(load, load)", math.pi / 4, "rad"),
        ("derivative(load * time)", 2, "N"),
        ("load / (0.5 * [1000 kg/m^3] * [4 cm^2] * [1 m/s]^2)", 10, ""),
    ],
)
def test_values_and_units_are_carried(text, value, unit):
    run = worked_out(text)
    assert run.signals["answer"].values == pytest.approx(value, rel=1e-6)
    assert run.extras["answer"].unit == unit


@pytest.mark.parametrize(
    ("text", "pointed", "says"),
    [
        ("load + volts", "load + volts", "one side is in N, and the other is in V"),
        ("2 * laod", "laod", "Did you mean 'load'"),
        ("load * 50 mm", "mm", r"\[50 mm\]"),
        ("load * 1,5", ",", "decimals with a point"),
        ("(load + load", "(", "never closed"),
        ("load *", "", "missing at the end"),
        ("sqr(load)", "sqr(load)", "Did you mean 'sqrt'"),
        ("exp(load)", "exp(load)", "plain number"),
        ("load ^ raw", "raw", "fixed number"),
        ("load * [fifty]", "[fifty]", "not a number"),
        ("2 * arm", "2 * arm", "at least one channel"),
        ("spin + [1 Hz]", "spin + [1 Hz]", "rad/s"),
        ("__import__(load)", "__import__(load)", "Unknown function"),
        ("load.real", ".", "cannot stand here"),
        ("(" * 100 + "load", "(", "nested too deeply"),
        ("load ^ 9^9^9", "9^9^9", "up to 12"),
    ],
)
def test_a_mistake_is_pointed_at(text, pointed, says):
    with pytest.raises(FormulaError, match=says) as caught:
        check_formula("answer", text, FIELDS, [ARM])
    assert text[caught.value.start : caught.value.end] == pointed


@settings(max_examples=300, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([*"+-*/^(),[]{}.²0 ", "load", "raw", "1e999", "2", "max", "m", "derivative"]))
)
def test_any_text_gives_a_channel_or_a_message(pieces):
    try:
        outcome = np.isfinite(worked_out("".join(pieces)).signals["answer"].values).all()
    except InputError as error:
        outcome = error.message.startswith("The formula for 'answer'")
    assert outcome


def test_a_formula_fills_a_role_only_in_its_unit():
    assert worked_out("load * arm", name="torque").signals["torque"].values == pytest.approx(1)
    assert worked_out("weight * arm", name="torque").signals["torque"].values == pytest.approx(9.80665)
    assert worked_out("raw + raw", name="torque").signals["torque"].values == pytest.approx(4)
    assert worked_out("raw / [1 s] * [1 turn]", name="speed").signals["speed"].values[0] == pytest.approx(
        4 * math.pi
    )
    with pytest.raises(InputError, match="in N, but torque is in N·m"):
        worked_out("load", name="torque")
    with pytest.raises(InputError, match=r"\[1 turn\] or \* \[1 rad\]"):
        worked_out("raw / [1 s]", name="speed")


def test_uncertainty_follows_the_law_of_propagation():
    load = Signal(
        TIME,
        2 + np.sin(2 * np.pi * TIME),
        offset_error=Uncertain.stated(0, 0.06, "Offset"),
        gain_error=Uncertain.stated(0, 0.04, "Gain"),
    )
    run = worked_out("load * arm * [2 +- 0.24]", run_of("0.5 +- 0.02", load=load))
    mean = RIG(run).metrics["answer"].systematic_only
    assert mean.value == pytest.approx(2)
    assert mean.u95 == pytest.approx(2 * math.hypot(0.03, 0.04, 0.04, 0.12), rel=1e-3)
    assert {share.name for share in mean.budget()} == {"Offset", "Gain", "Arm", "2 +- 0.24"}


def test_one_sensors_offset_cancels_in_a_difference_with_itself():
    load = Signal(TIME, 1 + TIME, offset_error=Uncertain.stated(0, 0.5, "Offset"))
    run = with_formulas(run_of(load=load), RIG, {"net": "twice - 2 * load + [1 N]", "twice": "load + load"})
    assert RIG(run).metrics["net"].systematic_only.u95 == pytest.approx(0, abs=1e-9)


def test_rates_are_aligned_and_a_gap_is_not_filled():
    slow_time = np.r_[np.arange(1, 4.01, 0.1), np.arange(7, 9.01, 0.1)]
    answer = worked_out("load * raw", run_of(load=Signal(slow_time, slow_time))).signals["answer"]
    assert answer.rate == pytest.approx(100)
    assert answer.values == pytest.approx(2 * answer.time)
    assert not len(answer.between(4.02, 6.98).time)
    assert (answer.time[0], answer.time[-1]) == pytest.approx((1, 9), abs=0.011)


def test_samples_with_no_value_are_left_out_and_counted():
    run = worked_out("sqrt(raw)", run_of(raw=Signal(TIME, TIME - 2.495)))
    assert len(run.signals["answer"].time) == 750
    assert [(finding.code, finding.verdict) for finding in run.warnings] == [("formula-undefined", "repeat")]


def test_a_channel_is_zeroed_before_it_is_used():
    load = Signal(TIME, np.where(TIME < 2, 0.3, 5.3), offset_error=Uncertain.stated(0, 1, "Offset"))
    run = with_formulas(run_of(load=load), RIG, {"torque": "load * arm"}, {"load": "0:1", "volts": "500 mV"})
    assert run.signals["torque"].values[-1] == pytest.approx(2.5)
    assert run.signals["torque"].offset_error.u95 == pytest.approx(0, abs=1e-9)
    assert run.signals["volts"].values == pytest.approx(1.5)


def test_circles_and_missing_settings_are_named():
    with pytest.raises(InputError, match="each need another"):
        with_formulas(run_of(), RIG, {"one": "two + load", "two": "one"})
    with pytest.raises(InputError, match=r"needs arm, which is not set\. Use --set arm=VALUE"):
        worked_out("load * arm", run_of(arm=None))


def test_a_rigs_trace_takes_the_first_formula_that_works():
    power = Field("power", "Power", "W")
    traces = [
        (SPEED, "tacho"),
        (SPEED, "derivative(turned)"),
        (TORQUE, "load * arm"),
        (power, "torque * speed"),
    ]
    rig = Reduction(channels=[], settings=[ARM], metrics=[], reduce=RIG.reduce, traces=traces)
    assert rig_traces(run_of(turned=Signal(TIME, 3 * TIME)), rig)["power"][1].values == pytest.approx(3)


def test_a_channel_that_holds_one_reading_has_no_spread():
    metrics = RIG(run_of(load=Signal(TIME, np.full(len(TIME), 5.9)))).metrics
    assert (metrics["load"].value, metrics["load_std"].value) == (5.9, 0)
