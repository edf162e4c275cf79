"""Changing a plan under way."""

import random
import shutil
from pathlib import Path

import pytest

from flumebench.analysis.storage.campaign_state import read_campaign
from flumebench.app.operation.campaign.plan import labelled_headings, parse_plan
from flumebench.app.operation.campaign.revising import carried_over
from flumebench.app.rig import load_rig, load_rigs
from support.campaigns import running, stored_runs, work

RIG = load_rig("prony-brake")
FIXTURE = Path(__file__).parents[3] / "fixtures" / "campaign-2"


def text_of(*loads):
    return "flow_speed,brake_torque,duration\n" + "".join(f"1,{load},2\n" for load in loads)


def test_a_number_never_passes_to_another_condition():
    draw = random.Random(1)
    for _ in range(100):
        before, after = ([draw.randrange(5) for _ in range(draw.randrange(1, 9))] for _ in range(2))
        revised = carried_over(parse_plan(text_of(*before), RIG), parse_plan(text_of(*after), RIG), 100)
        numbers = [row.number for row in revised.points]
        kept = [(number, load) for number, load in zip(numbers, after, strict=True) if number < 100]
        assert len(set(numbers)) == len(after)
        assert all(before[number - 1] == load for number, load in kept)
        assert len(kept) == sum(min(before.count(load), after.count(load)) for load in range(5))


def test_a_changed_plan_is_resumed_and_a_dropped_rows_run_stands_for_no_other(tmp_path):
    with running(RIG, text_of(1, 2, 3), tmp_path) as runner:
        work(runner)
        runner.revise(parse_plan(text_of(4, 2), RIG))
        runner.revise(parse_plan(text_of(2), RIG))
    with running(RIG, text_of(2, 5), tmp_path) as runner:
        work(runner)
    runs = stored_runs(tmp_path).values()
    assert [run["settings"]["brake_torque"]["value"] for run in runs] == [1, 2, 3, 5]
    assert [run["tags"]["campaign"]["point"] for run in runs] == [1, 2, 3, 4]


def test_a_stored_campaign_keeps_its_numbers_and_longer_runs(tmp_path):
    folder = shutil.copytree(FIXTURE, tmp_path / "campaign")
    with running(RIG, read_campaign(folder).plan, folder) as runner:
        assert [(entry.id, entry.point.duration) for entry in runner.campaign.queue] == [
            ("3.1", 2),
            ("1.1", 4),
        ]


@pytest.mark.parametrize("rig", load_rigs()[0], ids=lambda rig: rig.name)
def test_every_label_is_read_back_as_its_setting(rig):
    names = [field.name for field in rig.reduction.settings if field.name not in rig.controls]
    labels = labelled_headings([*names, "duration"], rig)
    row = "," * len(names) + "5"
    plan = parse_plan(",".join(f'"{label}"' for label in labels) + f"\n{row}", rig)
    assert list(plan.headings) == [*names, "duration"]
    assert not any("_" in label for label in labelled_headings(rig.controls, rig))
