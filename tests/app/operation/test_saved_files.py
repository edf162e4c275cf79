"""Bench files and presets, as they are saved and as earlier releases saved them."""

import shutil
from datetime import date
from pathlib import Path

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.app.operation.calibration.draft import Draft
from flumebench.app.operation.presets import save_preset
from flumebench.app.rig import load_rig, rig_names
from support.paths import FIXTURES

RIG = load_rig("prony-brake")


@pytest.fixture
def draft(tmp_path):
    return Draft(RIG, Path(shutil.copy(FIXTURES / "bench-1.toml", tmp_path / "flume.toml")))


def test_version_1_files_open():
    bench = RIG.read_bench(FIXTURES / "bench-1.toml")
    assert bench.channels["force"].calibration.date == date(2026, 3, 2)
    assert bench.controls["brake_torque"].dial.scale == 12.5
    friction = RIG.settings(str(FIXTURES / "preset-1.toml")).number("friction_torque")
    assert (friction.value, friction.u95) == pytest.approx((0.85, 0.007))


def test_saving_changes_only_what_was_changed(draft):
    before = draft.path.read_text(encoding="utf-8")
    draft.change_channel("force", trip_above=40.0)
    draft.save()
    assert draft.path.read_text(encoding="utf-8") == before.replace("45.0", "40.0")


def test_a_replaced_calibration_is_kept_and_so_are_the_comments(draft):
    draft.type_line("force", 0.004, 0.0)
    draft.rename("pump", "drive")
    draft.wire("flow", "board.pulses")
    draft.save()
    bench, text = RIG.read_bench(draft.path), draft.path.read_text(encoding="utf-8")
    assert (bench.channels, bench.controls) == (draft.channels, draft.controls)
    assert (bench.channels["force"].calibration, bench.controls["flow_speed"].target) == (
        None,
        "drive.setpoint",
    )
    assert all(comment in text for comment in ("room 12", "the blue one", "# stopped"))
    (earlier,) = (draft.path.parent / "flume-earlier").iterdir()
    assert RIG.read_bench(earlier).channels["force"].calibration.hysteresis == 0.04


def test_removing_an_instrument_takes_what_is_wired_to_it(draft):
    calibrated = draft.channels["force"]
    draft.wire("force", "")
    draft.wire("force", "board.load")
    assert (draft.channels["force"], draft.changed) == (calibrated, False)
    draft.remove("pump")
    draft.remove("board")
    draft.save()
    bench = RIG.read_bench(draft.path)
    assert (bench.devices, bench.channels, bench.actuators) == ({}, {}, {})


def test_a_new_unit_leaves_the_trips_where_they_were(draft):
    with pytest.raises(InputError, match="calibration is in N"):
        draft.change_unit("force", "lbf")
    draft.type_line("force", 1.0, 0.0)
    draft.change_unit("force", "lbf")
    assert draft.channels["force"].trip_above == pytest.approx(45 / 4.448222)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda draft: draft.rename("pump", "a.b"), "letters, digits"),
        (lambda draft: draft.rename("pump", "Board"), "already an instrument"),
        (lambda draft: draft.change_unit("angle", "kg"), "wrong kind of unit"),
        (lambda draft: draft.type_line("angle", 0, 0), "erase the signal"),
        (lambda draft: draft.change_control("brake_torque", target="pump.setpoint"), "already sets"),
        (lambda draft: (draft.add("arduino"), draft.save()), "Finish or remove the instrument instrument1"),
    ],
)
def test_a_mistake_is_refused_and_changes_nothing(draft, change, message):
    with pytest.raises(InputError, match=message):
        change(draft)
    assert not draft.changed


@pytest.mark.parametrize("rig", [*map(load_rig, rig_names())], ids=rig_names())
def test_a_saved_preset_gives_the_same_numbers(rig, tmp_path):
    typical = rig.settings(rig.default_preset, rig.preset(rig.default_preset).start)
    save_preset(rig, "", typical, path := tmp_path / "ours.toml")
    saved = rig.settings(str(path))
    assert {name: saved.field(name).editable(saved[name]) for name in saved} == {
        name: typical.field(name).editable(typical[name]) for name in typical
    }
