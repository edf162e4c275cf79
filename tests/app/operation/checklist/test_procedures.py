import shutil

import pytest

from flumebench.analysis.core.errors import InputError
from flumebench.analysis.storage.folder import RunFolder
from flumebench.app.operation.checklist.checklist import Checklist
from flumebench.app.operation.checklist.logbook import PROCEDURE, Logbook
from flumebench.app.operation.checklist.procedure import read_procedure
from flumebench.app.operation.setup import Setup, setup_to_resume
from flumebench.app.rig import load_rig, load_rigs
from flumebench.devices.bench import Bench, Control, Dial
from support.paths import FIXTURES

PRONY = load_rig("prony-brake")
TEXT = """title = "Mine"

[[steps]]
title = "Look"
text = '''
Two
lines'''

[[steps]]
id = "flow"
kind = "value"
title = "Flow"
setting = "flow_speed"
unit = "mm/s"
max = 2000

[[steps]]
kind = "repeat"
title = "Again?"
back_to = "flow"
"""


@pytest.mark.parametrize(
    ("rig", "path"),
    [(rig, path) for rig in load_rigs()[0] for path in rig.procedures],
    ids=lambda each: each.name,
)
def test_every_shipped_procedure_reads(rig, path):
    assert len(read_procedure(path, rig).steps) > 1


@pytest.mark.parametrize(
    ("right", "wrong", "complaint"),
    [
        ('kind = "value"', 'kind = "valu"', "line 11: Unknown kind of step 'valu'. Did you mean 'value'?"),
        ('"flow_speed"', '"flo"', "line 13: Unknown setting 'flo'"),
        ('"mm/s"', '"kg"', "line 14: 'kg' is the wrong kind of unit"),
        ("max = 2000", "maximum = 2000", "line 15: Unknown key 'maximum'"),
        ("max = 2000", 'max = "lots"', "line 15: flow_speed: 'lots' is not a number"),
        ('title = "Again?"', "", "line 17: 'title' is missing"),
        ('back_to = "flow"', 'back_to = "later"', "line 20: Unknown earlier step 'later'"),
        ('title = "Look"', "title = Look", "line 4"),
        ('title = "Mine"', 'version = 3\ntitle = "Mine"', "line 1: This is format version 3"),
    ],
)
def test_a_mistake_is_reported_with_its_line(tmp_path, right, wrong, complaint):
    (tmp_path / "mine.toml").write_text(TEXT.replace(right, wrong))
    with pytest.raises(InputError) as raised:
        read_procedure(tmp_path / "mine.toml", PRONY)
    assert complaint in str(raised.value)
    assert "mine.toml" in str(raised.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_reads_as_notepad_saves_it(tmp_path, encoding):
    (tmp_path / "mine.toml").write_text(TEXT.replace("Look", "Gerät"), encoding=encoding, newline="\r\n")
    assert read_procedure(tmp_path / "mine.toml", PRONY).steps[0].title == "Gerät"


def test_a_control_with_no_actuator_becomes_an_instruction_with_its_dial_setting(tmp_path):
    (tmp_path / "mine.toml").write_text(TEXT)
    dial = Control(unit="m/s", max=1.5, dial=Dial(scale=1100, offset=20))
    Bench(controls={"flow_speed": dial}).save(tmp_path / "bench.toml")
    setup = Setup(PRONY, "fin-8in", bench_file=tmp_path / "bench.toml", procedure=tmp_path / "mine.toml")
    with setup.connect() as session:
        checklist = Checklist(setup.begin(session, tmp_path))
        checklist.action.press()
        checklist.action.entry = "1600"
        with pytest.raises(InputError, match="above the bench's maximum"):
            checklist.action.press()
        checklist.action.entry = "800"
        assert checklist.action.instructions() == ["By hand: set flow speed to 0.8 m/s (dial at 900)."]
        checklist.action.press()
        assert session.settings.value("flow_speed") == pytest.approx(0.8)


def test_stepping_the_brake_to_stall_gives_the_foils_curve_and_the_zero_drift(tmp_path):
    setup = Setup(PRONY, "tandem-foil", simulate=True, speed=None, seed=1, procedure=PRONY.procedures[1])
    with setup.connect() as session:
        checklist = Checklist(logbook := setup.begin(session, tmp_path))
        while action := checklist.action:
            session.wait(1)
            checklist.tick()
            if action.step.id == "next" and len(list(logbook.folder.glob("run-*"))) == 3:
                action.press_other()
            elif (
                action is checklist.action
                and action.enabled
                and not session.recording
                and not session.finished
            ):
                action.press()
            session.finished = session.finished if action is checklist.action else None
    runs = [RunFolder(path).info for path in sorted(logbook.folder.glob("run-*"))]
    typical = PRONY.settings("tandem-foil", PRONY.preset("tandem-foil").start).value("brake_torque")
    assert [run.settings["brake_torque"].value / typical for run in runs] == pytest.approx([0, 0.3, 0.6])
    assert [run.duration for run in runs] == pytest.approx([16] * 3, abs=0.01)
    assert all(any(event.kind == "zero" for event in run.events) for run in runs)
    assert [answer.step for answer in runs[0].checklist] == ["mount", "sensors", "zero", "flow", "load"]


def test_a_procedure_can_choose_the_sea_that_a_simulator_starts_with():
    rig = load_rig("linear-generator")
    field = next(path for path in rig.procedures if path.stem == "field")
    with Setup(rig, rig.default_preset, simulate=True, speed=None, procedure=field).connect() as session:
        assert session.bench.devices["simulator"].options.settings["sea"] == "jonswap"


def test_a_version_2_checklist_resumes_at_the_step_whose_condition_was_lost(tmp_path):
    folder = shutil.copytree(FIXTURES / "checklist-2", tmp_path / "test")
    shutil.copyfile(FIXTURES / "procedure-2.toml", folder / PROCEDURE)
    setup = setup_to_resume(folder)
    with setup.connect() as session:
        checklist = Checklist(Logbook.resume(folder, session))
        assert (checklist.action.step.photo, checklist.action.entry) == ("valve.jpg", "0.7")
        checklist.action.press()
        assert (checklist.action.step.id, checklist.action.option_value.value) == ("record", 30)
    assert (setup.speed, session.tags["device"], session.bench.channels["force"].zero) == (3, "Savonius", 0.5)


def test_a_hand_brake_is_never_proposed_the_same_load_twice(tmp_path):
    steps = TEXT.replace('"flow_speed"', '"brake_torque"').replace('unit = "mm/s"', "first = 0")
    (tmp_path / "mine.toml").write_text(steps.replace("max = 2000", 'increment = "30%"'))
    setup = Setup(PRONY, procedure=tmp_path / "mine.toml")
    with setup.connect() as session:
        checklist = Checklist(setup.begin(session, tmp_path))
        for _ in ("look", "load", "again"):
            checklist.action.press()
        assert checklist.action.entry == ""
        checklist.action.entry = "0.05"
        checklist.action.press()
        checklist.back()
        assert (checklist.action.entry, session.settings.value("brake_torque")) == ("0.05", 0)


def test_a_photograph_is_only_ever_beside_its_procedure(tmp_path):
    (tmp_path / "mine.toml").write_text(TEXT.replace('title = "Look"', 'title = "Look"\nphoto = "../a.jpg"'))
    with pytest.raises(InputError, match="line 5: Give the picture's name alone"):
        read_procedure(tmp_path / "mine.toml", PRONY)
