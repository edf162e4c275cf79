"""The checks that every rig shares, and each rig's faults against them."""

import runpy
from datetime import UTC, datetime

import numpy as np
import pytest
from pytest import approx

from flumebench.analysis import checks
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.run import Run, Signal
from flumebench.analysis.core.run_info import Event, RunInfo
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.signals.spans import stretches
from flumebench.app.rig import load_rig, rig_names
from support.paths import ROOT

pytestmark = pytest.mark.filterwarnings("error")
CHANNELS = [Field("a", "Sensor A", "V"), Field("b", "Sensor B", "V")]
TIME = np.arange(2000) / 100
NOISE = np.random.default_rng(0).normal(0, 0.02, len(TIME))
WAVE = np.sin(5 * TIME) + NOISE
MIDDLE = (TIME >= 8) & (TIME <= 10)


def check(a, b=None, info=None, **options):
    signals = {"a": a if isinstance(a, Signal) else Signal(TIME, a)} | ({"b": b} if b else {})
    return checks.check_signals(Run("run", Settings(()), signals, info=info), CHANNELS, **options)


@pytest.mark.parametrize(
    "values",
    [
        WAVE,
        np.sin(2 * np.pi * TIME),
        np.round(20 * np.sin(TIME / 3)),
        np.round(3.3 + 5 * NOISE),
        np.round(TIME / 3),
        np.where(TIME > 10, 5, 0) + NOISE,
        np.where(TIME > 19, np.sin(5 * (TIME - 19)), 0) + NOISE / 10,
        np.sign(np.sin(5 * TIME)),
    ],
    ids=["wave", "pure sine", "coarse sine", "quiet counts", "slow counts", "step", "late waves", "square"],
)
def test_sound_signals_pass(values):
    assert check(values) == []


@pytest.mark.parametrize(
    ("signal", "code", "first_span"),
    [
        (np.where(MIDDLE, 0.25, WAVE), "flat", (8, 10)),
        (np.where(MIDDLE, 5.0, WAVE), "clipped", (8, 10)),
        (np.zeros(len(TIME)), "flat", (0, 19.99)),
        (np.minimum(WAVE, 0.8), "clipped", (0.19, 0.44)),
        (Signal(TIME, np.where(TIME == 4, 1.2, WAVE), range=(-5, 1.2)), "clipped", (4, 4)),
        (WAVE - 2 * (TIME == 7), "spikes", (7, 7)),
        (Signal(TIME[~MIDDLE], WAVE[~MIDDLE]), "gap", (7.99, 10.01)),
    ],
)
def test_each_fault_is_named_and_marked(signal, code, first_span):
    [finding] = check(signal)
    assert (finding.code, finding.spans[0]) == (code, approx(first_span, abs=0.02))
    assert finding.verdict != "good"


@pytest.mark.parametrize(
    ("kept", "span"), [(~MIDDLE, (7.99, 10.01)), (TIME < 12, (11.99, 19.99)), (TIME < 0, (0, 19.99))]
)
def test_one_silent_sensor_among_live_ones_has_dropped_out(kept, span):
    [finding] = check(WAVE, Signal(TIME[kept], WAVE[kept]))
    assert (finding.code, finding.role, finding.spans) == ("dropped", "b", (approx(span),))


def test_slow_or_bursty_instruments_have_no_gaps():
    bursts = np.floor(TIME * 10) / 10 + TIME % 0.1 / 100
    assert check(Signal(np.sort(bursts), WAVE), Signal(TIME[::200], WAVE[::200])) == []


def test_a_rig_can_say_what_is_natural():
    resting = np.where(MIDDLE, 0, 2 + WAVE)
    assert check(resting) and not check(resting, may_be_zero=["a"])
    assert check(resting + 1, may_be_zero=["a"]) and not check(resting + 1, may_rest=["a"])
    assert not check(WAVE - 2 * (TIME == 7), may_jump=["a"])


def test_drift_shows_in_a_signal_that_should_stay_level():
    assert check(WAVE, level=["a"]) == check(WAVE + TIME / 30) == []
    assert [each.code for each in check(WAVE + TIME / 30, level=["a"])] == ["zero-drift"]


@pytest.mark.parametrize(("shift", "verdicts"), [(0.05, []), (-0.3, ["doubtful"]), (2.0, ["repeat"])])
def test_zeroing_after_the_run_shows_drift(shift, verdicts):
    event = Event(time=25, kind="zero", text="Zeroed", name="a", value=shift)
    info = RunInfo(rig="any", started=datetime.now(UTC), events=(event,))
    assert [each.verdict for each in check(10 + WAVE, info=info)] == verdicts


@pytest.mark.parametrize("rate", [1e9, 500, 1e-3])
@pytest.mark.parametrize("size", [10, 13, 200])
def test_a_record_of_any_rate_and_length_can_be_checked(rate, size):
    assert check(Signal(np.arange(size) / rate, NOISE[:size]), amplitudes=["a"]) == []


def verdicts_of(findings):
    return {finding.code: finding.verdict for finding in findings}


@pytest.mark.parametrize(
    ("values", "use", "expected"),
    [
        (WAVE - 2 * (TIME == 7), "amplitudes", {"spikes": "good"}),  # 0.4% of the variance
        (WAVE - 8 * (TIME == 7), "amplitudes", {"spikes": "doubtful"}),  # 6%
        (WAVE - 8 * (TIME == 7) + 5, "means", {"spikes": "good"}),  # 0.1% of the mean
        (np.where(TIME % 2 < 0.06, -20, WAVE), "amplitudes", {"spikes": "repeat"}),
        (np.where(TIME % 2 < 0.06, NOISE, WAVE + 5), "means", {"spikes": "doubtful"}),  # 3%
        (np.minimum(WAVE, 0.99), "amplitudes", {"clipped": "good"}),
        (np.minimum(WAVE, 0.6), "amplitudes", {"clipped": "repeat"}),
        (np.minimum(WAVE, 0.99) + 5, "means", {"clipped": "good"}),
        (np.minimum(WAVE, -0.2) + 2, "means", {"clipped": "repeat"}),  # 21%
        (np.minimum(WAVE, 0.6), "aside", {"clipped": "good"}),
        (np.where(MIDDLE, 4.2, WAVE + 5), "means", {"flat": "doubtful"}),
    ],
)
def test_a_fault_weighs_as_much_as_it_can_move_the_result(values, use, expected):
    assert verdicts_of(check(values, **{use: ["a"]})).items() >= expected.items()


@pytest.mark.parametrize(("lost", "verdict"), [(0.5, "good"), (3, "doubtful"), (8, "repeat")])
def test_a_gap_weighs_by_its_length(lost, verdict):
    kept = (TIME < 5) | (5 + lost < TIME)
    assert verdicts_of(check(Signal(TIME[kept], WAVE[kept] + 5), means=["a"])) == {"gap": verdict}


@pytest.mark.parametrize("limit", [0.5, 0.7, 0.85])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_swing_cut_off_before_its_noise_is_clipped(limit, sign):
    values = sign * np.maximum(np.sin(5 * TIME), -limit) + NOISE / 3
    assert verdicts_of(check(values, level=["a"], amplitudes=["a"]))["clipped"] != "good"


@pytest.mark.parametrize("parameter", [0.5, 0.9, 0.99, 0.9999])
@pytest.mark.parametrize("noise", [0, 0.05, 0.5])
@pytest.mark.parametrize("step", [1, 5])
def test_the_flat_troughs_of_shallow_water_are_not_clipped(parameter, noise, step):
    from scipy.special import ellipj, ellipk

    cnoidal = ellipj(2 * ellipk(parameter) * TIME / 1.93, parameter)[1] ** 2
    assert check(Signal(TIME[::step], (cnoidal + noise * NOISE)[::step]), level=["a"]) == []


def test_slow_sampling_spoils_a_mean_only_in_step_with_the_ripple():
    def verdict(frequency):
        time = np.arange(300) / 10
        load = Signal(time, 1 + 0.1 * np.sin(2 * np.pi * frequency * time + 1))
        return checks.too_slow(load, CHANNELS[0], frequency, mean=True)[0].verdict

    assert verdict(6.37) == "good"
    assert verdict(10.0) != "good"


def test_a_load_that_vanishes_is_slack_unless_the_shaft_speeds_up():
    load = Signal(TIME, np.where((TIME > 6) & (TIME < 11), 0, 5 + np.sin(5 * TIME)) + NOISE)
    [finding] = checks.slack(load, CHANNELS[0], Signal(TIME, 6 + NOISE))
    assert (finding.verdict, finding.spans) == ("repeat", (approx((6, 11), abs=0.5),))
    assert not checks.slack(load, CHANNELS[0], Signal(TIME, np.where(load.values < 1, 9, 6) + NOISE))


def test_a_fault_in_a_long_record_is_found_as_in_a_short_one():
    time = np.arange(400_000) / 1000
    wave = np.sin(5 * time) + np.random.default_rng(1).normal(0, 0.01, len(time))
    stuck = np.where((time > 30) & (time < 31.1), 0.3, wave)
    faults = [wave, stuck, wave + (time == 350), np.minimum(wave, 0.9)]
    found = [[finding.code for finding in check(Signal(time, values), level=["a"])] for values in faults]
    assert found == [[], ["flat"], ["spikes"], ["clipped"]]


def test_many_stretches_are_merged_into_a_few_marks():
    spans = stretches(TIME, np.arange(len(TIME)) % 7 == 0)
    assert len(spans) <= 50 and (spans[0][0], spans[-1][1]) == (0, 19.95)


def test_limits():
    def verdicts(*findings):
        return [found[0].verdict if found else "good" for found in findings]

    graded = ["good", "doubtful", "repeat"]
    assert verdicts(*(checks.too_few_cycles(count, 10) for count in (10, 9, 4))) == graded
    assert verdicts(*(checks.too_slow(Signal(TIME, WAVE), CHANNELS[0], hz) for hz in (20, 30, 60))) == graded
    assert verdicts(*(checks.impossible_efficiency(Uncertain(x), "it") for x in (0.9, 1.1))) == graded[::2]


def test_only_the_odd_one_out_disagrees_and_shared_errors_do_not_excuse_it():
    arm = Uncertain.stated(1, 0.5, "Arm")
    runs = [Uncertain.scattered(value, 0.1, 10, "Scatter") * arm for value in (10, 10.2, 9.9, 7)]
    flagged = [bool(checks.disagreement(run, [x for x in runs if x is not run], CHANNELS[0])) for run in runs]
    assert flagged == [False, False, False, True]


@pytest.mark.parametrize("name", [name for name in rig_names() if load_rig(name).reduction.metrics])
def test_every_rig_catches_its_own_faults(name):
    benchmark = runpy.run_path(str(ROOT / "benchmarks/fault_detection.py"))
    rig = load_rig(name)
    assert benchmark["misses"](benchmark["detection"](rig, rig.default_preset, runs=1, seconds=30)) == {}
