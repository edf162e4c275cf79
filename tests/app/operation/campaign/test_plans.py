"""Reading, building and checking plans."""

from dataclasses import replace

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.app.cli.benches import choose
from flumebench.app.operation.campaign.building import Recipe, as_csv, build, read_values
from flumebench.app.operation.campaign.feasibility import check_plan, tank_time
from flumebench.app.operation.campaign.plan import parse_plan, read_plan
from flumebench.app.rig import load_rig, load_rigs
from flumebench.devices.bench import Control

RIG = load_rig("prony-brake")
HEAD = "flow_speed (m/s),brake_torque (N*m),duration (s),repeats\n"
FLOW = RIG.control_fields[0]


def simulated(rig=RIG):
    return choose(rig.name, "", None, None, True, True, 0, None)


@pytest.mark.parametrize(
    "data",
    [
        (HEAD + "0.64,2,30,3\n").encode(),
        f"```csv\n{HEAD}０．６４,2,30,3\n```\n".encode(),
        b"flow_speed,brake_torque,duration,repeats,note,remarks\nmm/s,N*m,min,-\n640,2,0.5,3\n",
        (HEAD + "0.64,2,30,3\n").encode("utf-16"),
        b"Plan\r\n\r\nFlow speed [cm/s];Brake torque (N\xb7m);Duration (min);Repeats\r\n64;2;0,5;3\r\n;;;",
        b"repeats\tduration\tbrake_torque\tflow_speed\n# a remark\n3\t30\t2 N*m\t640 mm/s\n",
    ],
)
def test_a_plan_reads_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "plan.csv").write_bytes(data)
    (point,) = read_plan(tmp_path / "plan.csv", RIG).points
    assert {name: each.value for name, each in point.values.items()} == pytest.approx(
        {"flow_speed": 0.64, "brake_torque": 2}
    )
    assert (point.duration, point.repeats) == (30, 3)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (HEAD + "1,2,30,1\n\n1,two,30,1", "row 4, column 'brake_torque (N*m)': 'two' is not a number"),
        (HEAD + "-1,2,30,1", "row 2, column 'flow_speed (m/s)': -1 m/s is not possible"),
        (HEAD + "1,,30,1", "row 2, column 'brake_torque (N*m)': It is empty"),
        (HEAD + "1,2,0,1", "row 2, column 'duration (s)'"),
        (HEAD + "1,2,30,1.5", "whole number"),
        (HEAD + "1,2,30,1,7", "row 2, column 5: '7' has no heading"),
        (HEAD + "1,2,30,4000\n1,3,30,4000", "8000 runs"),
        (HEAD + "1,2,30,1\n#N/A,#N/A,#N/A,#N/A", "row 3, column 'flow_speed (m/s)': '#N/A' is not"),
        (HEAD, "no rows"),
        ("", "no column 'duration'"),
        ("flow_sped,duration\n1,30", "Did you mean 'flow_speed'?"),
        ("flow_speed (kg),duration\n1,30", "row 1, column 'flow_speed (kg)'"),
        ("flow_speed,Flow speed,duration\n1,1,30", "has a column already"),
        ("flow_speed,duration,shortest,target (%)\n1,30,40,2", "column 'shortest': It is longer"),
        ("flow_speed,duration,kind\n1,30,peak", "highest load"),
        ("flow_speed,duration,arm\n1,30,0.2", "row 2, column 'arm': The simulator cannot change this"),
    ],
)
def test_a_mistake_is_named_with_its_place(text, said):
    with pytest.raises(InputError) as caught:
        check_plan(parse_plan(text, RIG), simulated())
    assert said in str(caught.value)


def test_the_last_row_is_checked_against_the_bench_in_its_own_unit():
    chosen = simulated()
    limited = replace(
        chosen.bench, controls={"flow_speed": Control(unit="cm/s", max=120, target="simulator.x")}
    )
    plan = parse_plan("flow_speed,duration\n1.2,30\n1.21,30", RIG)
    with pytest.raises(InputError, match=r"row 3, column 'flow_speed': 121 cm/s is above .* 120"):
        check_plan(plan, replace(chosen, bench=limited))


def test_a_setting_that_the_results_need_is_asked_for_first():
    chosen = simulated()
    without = replace(chosen, settings=chosen.settings.updated({"arm": None}))
    with pytest.raises(InputError, match="arm"):
        check_plan(parse_plan(HEAD + "1,2,30,1", RIG), without)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0.4 to 0.7 by 0.1", [0.4, 0.5, 0.6, 0.7]),
        ("1 to 0.5 by 0.25, 2", [1, 0.75, 0.5, 2]),
        ("10 to 20 by 10 in/s", [0.254, 0.508]),
        ("", []),
    ],
)
def test_ranges(text, values):
    assert read_values(FLOW, text) == pytest.approx(values)


@pytest.mark.parametrize("text", ["1 to 2 by 0", "0 to 1 by 1e-9", "fast", "1 to 2", "-1"])
def test_a_bad_range_names_its_control(text):
    with pytest.raises(InputError, match=r"^Flow speed: "):
        read_values(FLOW, text)


def test_shuffling_is_seeded_and_leaves_tares_and_references_in_place():
    values = {"flow_speed": [0.6, 0.8], "brake_torque": [0, 1, 2]}
    plan = parse_plan(as_csv(build(RIG, Recipe(values, 30, 2, tares=True, reference_every=3))), RIG)
    kinds = ["tare", "reference", *["test"] * 6, "reference", *["test"] * 6, "reference", "tare"]
    plain, first, again, other = ([each.id for each in plan.entries(seed)] for seed in (None, 1, 1, 2))
    assert [each.point.kind for each in plan.entries(1)] == kinds
    assert first == again
    assert len({tuple(plain), tuple(first), tuple(other)}) == 3
    assert sorted(first) == sorted(plain)
    assert [each.value for each in plan.points[0].values.values()] == [0, 0]
    assert tank_time(plan.entries(), RIG) == 17 * 30 + 11 * 8


@pytest.mark.parametrize(
    ("rig", "path"),
    [pytest.param(rig, path, id=path.stem) for rig in load_rigs()[0] for path in rig.plans],
)
def test_each_shipped_plan_suits_its_rig(rig, path):
    plan = read_plan(path, rig)
    check_plan(plan, simulated(rig))
    assert len(plan.points) >= 8


@pytest.mark.parametrize(
    ("rows", "duration"),
    [
        ("0,64;1,5 ± 0,1;1 200;1", 1200),
        ("0,64;1,5;1.200,5;1", 1200.5),
        ("0.64;1.5;1,200.5;1", 1200.5),
        ("0.64;1.5;1.200;1", 1.2),
        ('"0,64";"1,5 N*m";0,5 min;1', 30),
    ],
)
def test_a_plans_numbers_are_read_as_those_of_data_are(rows, duration):
    (point,) = parse_plan(HEAD.replace(",", ";") + rows, RIG).points
    assert (*(value.value for value in point.values.values()), point.duration) == (0.64, 1.5, duration)


@pytest.mark.parametrize("row", ["0,64;1,5;1.200;1", "0.64;1.5;1,200;1"])
def test_a_mark_that_may_be_for_thousands_is_asked_about(row):
    with pytest.raises(InputError, match=r"row 2: The mark in '1.200' may be for decimals or for thousands"):
        parse_plan(HEAD.replace(",", ";") + row, RIG)


def test_a_note_in_cyrillic_is_kept(tmp_path):
    text = f"{HEAD.strip()},note\n0.64,0,30,1,Без нагрузки\n0.64,1,30,1,1.200\n"
    (tmp_path / "plan.csv").write_bytes(text.encode("cp1251"))
    assert [point.note for point in read_plan(tmp_path / "plan.csv", RIG).points] == ["Без нагрузки", "1.200"]
