"""From columns to runs, with small rigs of the tests' own."""

import math
from pathlib import Path

import numpy as np
import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.core.fields import Field
from flumebench.analysis.core.reduction import Reduction
from flumebench.analysis.core.results import Result
from flumebench.analysis.core.settings import Settings
from flumebench.analysis.core.uncertainty import mean_of_series
from flumebench.analysis.importers.files import ReadOptions, read_file, read_pasted
from flumebench.analysis.importers.roles import guess_roles, runs_from, settings_from_name
from support.datasets import codes, only, plain


def rig(channels, settings=(), **more):
    return Reduction(channels=channels, settings=settings, metrics=(), reduce=lambda run: Result(()), **more)


BRAKE = rig(
    [
        Field("force", "Force", "N", aliases=("load",)),
        Field("torque", "Torque", "N*m"),
        Field("speed", "Speed", "rad/s"),
        Field("angle", "Angle", "rad"),
        Field("flow", "Flow", "m/s"),
    ],
    [
        Field("flow_speed", "Flow speed", "m/s", positive=True),
        Field("arm", "Arm", "m"),
        Field("float_speed", "Float speed", "m/s", stale_after="flow_speed"),
    ],
    needs=[("force", "torque"), ("speed", "angle")],
)
WINCH = rig(
    [Field("height", "Height", "m", aliases=("rise",))],
    [
        Field("mass", "Mass", "kg", positive=True),
        Field("rise", "Rise", "m"),
        Field("wavelength", "Wavelength", "m"),
        Field("turns", "Turns"),
        Field("time", "Time", "s", positive=True),
    ],
    needs=[("height",)],
    table_roles=["mass", "rise", "wavelength", "turns", "time"],
)
BUOY = rig(
    [
        Field("voltage", "Voltage", "V"),
        Field("pitch", "Pitch", "rad"),
        Field("roll", "Roll", "rad"),
        Field("probe", "Probe", "m", numbered=True),
    ],
    [Field("peak_voltage", "Peak voltage", "V"), Field("rms_voltage", "RMS voltage", "V")],
    needs=[("voltage",)],
    table_roles=["peak_voltage", "rms_voltage"],
)


def samples_under(header):
    return "\n".join(
        [f"Time (s),{header}", *(f"{n}" + f",{n + 1}" * (header.count(",") + 1) for n in range(4))]
    )


def runs(text, reduction, roles=(), name="test.csv", explicit=(), **given):
    settings = Settings(reduction.settings, given)
    return runs_from(read_pasted(text), Path(name), reduction, settings, roles, explicit)


@pytest.mark.parametrize(
    ("reduction", "header", "expected"),
    [
        (BRAKE, "Сила (N),回転 (rpm),Agua (m/s)", {"force": "Сила", "speed": "回転", "flow": "Agua"}),
        (BRAKE, "Drag (N),Kraft (N),Winkel (°)", {"force": "Kraft", "angle": "Winkel"}),
        (BRAKE, "Force 1 (N),Force 2 (N),rpm", {"speed": "rpm"}),
        (BRAKE, "Published torque (N*m),Load (lb)", {"force": "Load"}),
        (BRAKE, "Speed (m/s),Speed (rad/s)", {"flow": "Speed (m/s)", "speed": "Speed (rad/s)"}),
        (BUOY, "Coil (mV),Tilt (deg)", {"voltage": "Coil"}),
        (BUOY, "U (V),Roll (deg),Tilt (deg)", {"voltage": "U", "roll": "Roll", "pitch": "Tilt"}),
        (BUOY, "U (V),WG2 (mm),WG1 (mm)", {"voltage": "U", "probe1": "WG1", "probe2": "WG2"}),
        (BUOY, "U (V),Near (m),Far (m)", {"voltage": "U"}),
        (WINCH, "Position (cm)", {"height": "Position"}),
        (WINCH, "Rise (cm)", {"height": "Rise"}),
    ],
)
def test_guesses(reduction, header, expected):
    assert dict(guess_roles(only(read_pasted(samples_under(header))), reduction)) == expected


def test_signals_are_si_and_a_missing_sample_is_a_gap():
    (run,) = runs("t (ms),F (lbf),n (rpm)\n0,1,60\n500,,60\n1000,2,120\n", BRAKE)
    assert plain(run.signals["force"].time) == [0, 1]
    assert run.signals["force"].values == pytest.approx([4.4482216, 8.8964432])
    assert run.signals["speed"].values == pytest.approx(np.array([2, 2, 4]) * math.pi)
    assert codes(run) == ["guessed-roles"]


def test_a_sample_with_no_time_is_not_dropped_silently():
    (run,) = runs("t (s),F (N),n (rpm)\n0,1,60\n,2,60\n1,3,60\n", BRAKE)
    assert plain(run.signals["force"].values) == [1, 3]
    assert "row 2" in run.warnings[-1].message


@pytest.mark.parametrize("column", ["Arm", "arm (N)", "3", "Latest: Arm (N)", "Arm (N) Run #1", "3[N]"])
def test_ways_to_name_a_column(column):
    (run,) = runs("Time (s),Force (N),Arm (N),n (rpm)\n0,1,5,1\n1,2,6,1\n", BRAKE, [("force", column)])
    assert plain(run.signals["force"].values) == [5, 6]


@pytest.mark.parametrize(
    ("first", "expected"), [("WG1", {"probe1": 1, "probe2": 2, "probe3": 3}), ("WG3", {"probe1": 3})]
)
def test_other_probes_are_guessed_only_if_the_mapped_one_agrees(first, expected):
    (run,) = runs("t (s),U (V),WG1 (m),WG2 (m),WG3 (m)\n0,0,1,2,3\n1,0,1,2,3\n", BUOY, [("probe1", first)])
    assert {role: each.values[0] for role, each in run.signals.items()} == {"voltage": 0} | expected


def test_the_alternative_to_a_mapped_role_is_not_guessed():
    (run,) = runs(samples_under("Force (N),T,Speed (rpm)"), BRAKE, [("torque", "T[mN*m]")])
    assert set(run.signals) == {"torque", "speed"}
    assert run.signals["torque"].values[0] == pytest.approx(0.001)


@pytest.mark.parametrize(
    ("text", "roles", "message"),
    [
        (samples_under("Speed (rpm)"), [], r"force or torque.*Time \(s\), Speed \(rpm\).*--map force=COLUMN"),
        (samples_under("A (N),B (N),n (rpm)"), [], r"2 for 'A \(N\)' or 3 for 'B \(N\)'.*--map force=COLUMN"),
        (samples_under("Force,n (rpm)"), [], r"'Force' has no unit.*force=Force\[UNIT\]"),
        (
            samples_under("Force (V),n (rpm)"),
            [],
            r"what 1 V stands for.*Use --map \"force=Force\[SCALE N\]\"\.$",
        ),
        (samples_under("F (bananas),n (rpm)"), [("force", "F")], "'bananas', which is not a known unit"),
        (samples_under("F (N),n (rpm)"), [("force", "Load")], r"Unknown column 'Load'.*F \(N\)"),
        (samples_under("F (N),F (N),n (rpm)"), [("force", "F")], "number instead: 2 or 3"),
        (samples_under("F (N),G (N),n (rpm)"), [("force", "F"), ("force", "G")], "mapped twice"),
        (samples_under("F (N),n (rpm)"), [("forse", "F")], "Unknown role 'forse'.*torque"),
        ("F (N),n (rpm)\n1,2\n3,4\n", [], "no time base.*--set rate=HZ"),
    ],
)
def test_refusals_say_what_settles_them(text, roles, message):
    with pytest.raises(InputError, match=message):
        runs(text, BRAKE, roles)


def test_a_data_set_without_the_channels_does_not_hide_the_others():
    text = "A: Time (s),A: F (N),A: n (rpm),B: Time (s),B: x (m)\n0,1,2,0,1\n1,1,2,1,1\n"
    (run,) = runs(text, BRAKE)
    assert (run.name, codes(run)[-1]) == ("test: A", "left-out")


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("VaryTorque_2015-2-13_0969mmps.csv", {"flow_speed": "969 mm/s"}),
        ("fin-12in_0p64mps.csv", {"flow_speed": "0.64 m/s"}),
        ("arm3in_1.2mps.csv", {"arm": "3 in", "flow_speed": "1.2 m/s"}),
        ("500mmps_to_900mmps.csv", {}),
        ("run_0_5mps.csv", {}),
        ("run_0mmps.csv", {}),
    ],
)
def test_settings_in_names(name, expected):
    assert settings_from_name(name, BRAKE) == expected


def test_a_name_beats_the_preset_but_not_the_user():
    text = samples_under("F (N),n (rpm)")
    (named,) = runs(text, BRAKE, name="a_500mmps.csv", flow_speed="1 +- 0.02")
    (told,) = runs(text, BRAKE, name="a_500mmps.csv", flow_speed=1, explicit=["flow_speed"])
    flow = named.settings.number("flow_speed")
    assert (flow.value, flow.u95, told.settings.value("flow_speed")) == pytest.approx((0.5, 0.02, 1))


@pytest.mark.parametrize("times", [(3, 2.5, 4), (2, 3, 4), (4, 3, 2), (5, 5, 5)])
def test_each_row_of_a_table_is_a_trial(times):
    rows = "".join(f"4,{100 * n},0.3,{time},9\n" for n, time in enumerate(times, 1))
    found = runs(
        f"Wavelength (ft),Mass (g),Rise (m),Time (s),Published time (s)\n{rows}", WINCH, rise="1 +- 0.01"
    )
    assert [(each.settings.value("mass"), each.settings.value("time")) for each in found] == [
        (pytest.approx(n / 10), time) for n, time in enumerate(times, 1)
    ]
    rise = found[0].settings.number("rise")
    assert (rise.value, rise.u95) == pytest.approx((0.3, 0.01))
    assert not found[0].signals


@pytest.mark.parametrize("roles", [[], [("turns", "Turns 1"), ("turns", "2"), ("turns", "Turns 3")]])
def test_repeats(roles):
    (run,) = runs("Turns 1,Turns 2,Turns 3,Duration (s)\n7,8,9,40\n", WINCH, roles)
    turns = run.settings.number("turns")
    assert (turns.value, turns.u95) == pytest.approx((8, 4.303 / math.sqrt(3)), rel=1e-3)  # Student's t for 2
    assert run.settings.value("time") == 40


@pytest.mark.parametrize("cell", ["", "oops", "-5", "0"])
def test_a_bad_row_spoils_only_itself(cell):
    found = runs(f"Mass (g),Rise (m),Time (s)\n100,0.3,2\n200,0.3,{cell}\n300,0.3,4\n", WINCH, time=9)
    assert [each.settings.optional("time") is None for each in found] == [False, True, False]
    assert [[w.message[:6] for w in each.warnings if w.verdict == "repeat"] for each in found] == [
        [],
        ["Row 2:"],
        [],
    ]


def test_a_table_of_voltages_is_not_taken_for_samples():
    first, _ = runs("Batch,Peak voltage (mV),RMS voltage (mV)\n6,436,53\n7,393,72\n", BUOY)
    assert (first.settings.value("peak_voltage"), first.settings.value("rms_voltage")) == pytest.approx(
        (0.436, 0.053)
    )


def test_the_real_turbine_run(samples):
    path = samples / "turbine/rvat2013_run1.tdms"
    roles = [("torque", "TorqueTrans"), ("angle", "Untitled[deg]")]
    (run,) = runs_from(read_file(path, ReadOptions(rate=2000)), path, BRAKE, Settings(BRAKE.settings), roles)
    angle = run.signals["angle"].between(13, 30)
    assert (set(run.signals), codes(run)) == ({"torque", "angle"}, ["assumed"])
    assert np.polyfit(angle.time, angle.values, 1)[0] == pytest.approx(6.199, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "given", "values", "share"),
    [
        ("Gauge (V)", "22.6 mm", [0.0226, 0.0452], 0),
        ("Gauge (V)", "20 +- 0.3 mm", [0.02, 0.04], 0.015),
        ("Gauge (V)", "2 cm ± 0.3 mm", [0.02, 0.04], 0.015),
        ("Gauge (V)", "-1 m +- 0.5%", [-1, -2], 0.005),
        ("Gauge (V)", "20 mm, zero 1.5", [-0.01, 0.01], 0),
        ("Gauge (mV)", "20 mm/V", [2e-5, 4e-5], 0),
        ("Gauge (counts)", "0.5 mm/count", [5e-4, 1e-3], 0),
        ("Gauge (mm)", "-1", [-0.001, -0.002], 0),
        ("Gauge (mm)", "+- 2%", [0.001, 0.002], 0.02),
        ("Gauge", "0.25", [0.25, 0.5], 0),
    ],
)
@pytest.mark.parametrize("name", ["probe1", "level"])
def test_a_scale_turns_a_sensors_output_into_the_quantity(name, header, given, values, share):
    (run,) = runs(f"t (s),Voltage (V),{header}\n0,0,1\n1,0,2\n", BUOY, [(name, f"Gauge[{given}]")])
    signal = run.signals[name]
    assert (*signal.values, signal.gain_error.u95) == pytest.approx((*values, share))
    assert set(run.extras) == {name} - {"probe1"}


@pytest.mark.parametrize(
    "given", ["0 mm", "22,6 mm", "1 +- mm", "1 +- -2 mm", "1 mm, zero x", "1e999 m", "2"]
)
def test_a_scale_that_makes_no_sense_is_refused(given):
    with pytest.raises(InputError, match="'Gauge'"):
        runs("t (s),U (V),Gauge (V)\n0,0,1\n1,0,2\n", BUOY, [("probe1", f"Gauge[{given}]")])


def test_volts_that_are_given_another_unit_are_reported():
    (run,) = runs("t (s),U (V),Gauge (V)\n0,0,1\n1,0,2\n", BUOY, [("probe1", "Gauge[m]")])
    assert run.warnings[-1].message == "Column 'Gauge' is in V, and 1 V is taken to be 1 m."


def points(text, reduction, roles=(), **given):
    contents = read_pasted(text, ReadOptions(rows="points"))
    return runs_from(contents, Path("table.csv"), reduction, Settings(reduction.settings, given), roles)


def test_each_row_of_points_is_held_with_its_own_settings():
    text = (
        "Time (s),Flow speed (mm/s),Load (V),Speed (rpm),Drag (N)\n9,500,1,60,7\n3,600,2,30,\n5,700,,20,9\n"
    )
    roles = [("torque", "Load[2 N*m +- 1%]"), ("drag", "Drag")]
    found = points(text, BRAKE, roles, flow_speed="1 +- 0.01")
    assert [run.settings.value("flow_speed") for run in found] == pytest.approx([0.5, 0.6, 0.7])
    assert found[0].settings.number("flow_speed").u95 == pytest.approx(0.01)
    held = {name: set(signal.values) for name, signal in found[0].signals.items()}
    assert held == {"torque": {2}, "drag": {7}, "speed": {2 * math.pi}}
    assert found[1].signals["torque"].gain_error.u95 == pytest.approx(0.01)
    assert [run.point for run in found] == [True] * 3
    assert [[w.verdict for w in run.warnings if w.code == "bad-row"] for run in found] == [
        [],
        ["good"],
        ["repeat"],
    ]


def test_a_rig_that_knows_nothing_of_tables_gives_a_curve():
    power = Field("power", "Power", "W")

    def reduce(run):
        volts = mean_of_series(run.signals["voltage"].values, "Scatter")
        return Result([power], {"power": volts**2 / run.settings.number("load")})

    channels, settings = [Field("voltage", "Voltage", "V")], [Field("load", "Load", "ohm")]
    dynamo = Reduction(channels=channels, settings=settings, metrics=[power], reduce=reduce)
    found = points("Load (ohm),U (V)\n5,2\n10,3\n20,4\n", dynamo)
    assert [dynamo(run).metrics["power"].value for run in found] == pytest.approx([0.8, 0.9, 0.8])


def test_a_table_of_trials_may_be_called_points_and_carry_other_columns():
    first, _ = points(
        "Mass (g),Rise (m),Time (s),Water (C)\n100,0.3,2,18\n200,0.3,1,19\n", WINCH, [("water", "4")]
    )
    assert (first.settings.value("time"), set(first.signals["water"].values)) == (2, {18})


def test_a_rig_without_roles_takes_every_column_of_numbers():
    text = "Time (s),Flow rate (L/s),force_N,Note,CH1 (V),CH1 (V),2nd\n0,1,2,a,3,4,5\n1,1,2,b,3,4,5\n"
    (run,) = runs(text, rig([]))
    assert {name: (field.unit, run.signals[name].values[0]) for name, field in run.extras.items()} == {
        "flow_rate": ("m^3/s", pytest.approx(0.001)),
        "force": ("N", 2),
        "ch1": ("V", 3),
        "ch1_2": ("V", 4),
        "column_2nd": ("", 5),
    }
    assert list(runs(text, rig([]), [("q", "2")])[0].signals) == ["q"]


def test_what_was_assumed_in_reading_is_a_finding():
    text = "Tank 2\nt (s);F (N);n (rpm)\n0;1,5;60\n1;2,5;60\n"
    (run,) = runs(text, BRAKE)
    assumed = [finding.message for finding in run.warnings if finding.code == "assumed"]
    assert assumed == read_pasted(text).assumptions
    assert "A comma in a number is its decimal mark." in assumed


def test_a_channel_that_was_often_out_of_range_is_not_called_good():
    (run,) = runs("t (s),U (V),Spare (A)\n0,1,9.9E37\n1,9.9E37,9.9E37\n2,2,1\n3,1,1\n", BUOY)
    assert [(w.role, w.verdict) for w in run.warnings if w.verdict != "good"] == [("voltage", "repeat")]
