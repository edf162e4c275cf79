"""What a report says of its runs and of the condition that they were made in."""

import pytest

from flumebench.analysis.storage.edits import Edit, add_edits
from support.recorded import brake_run, sweep_run
from support.reports import Page


def test_the_condition_leaves_out_a_load_that_was_swept_or_that_only_some_runs_state(cli, tmp_path):
    folder = tmp_path / "runs"

    def condition(name):
        assert cli("report", folder, "--to", tmp_path / name).status == 0
        return Page(tmp_path / name).row("Condition")[1]

    brake_run(folder / "run-0", 0.0)
    sweep_run(folder / "run-1")
    assert condition("unstated.html") == "Flow speed 1 m/s"
    add_edits(folder / "run-1", Edit(kind="setting", name="brake_torque", value="0"))
    assert condition("swept.html") == "Flow speed 1 m/s"


def test_a_setting_that_only_some_runs_have_says_how_many(cli, tmp_path):
    brake_run(tmp_path / "runs" / "run-0", 0.0)
    brake_run(tmp_path / "runs" / "run-1", 4.0, settings={"radius": 0.1})
    assert cli("report", tmp_path / "runs", "--to", tmp_path / "report.html").status == 0
    assert any("0.1 m, in 1 of 2 runs" in row for row in Page(tmp_path / "report.html").rows)


@pytest.fixture
def batches_report(cli, tmp_path):
    batches = tmp_path / "batches.csv"
    batches.write_text("Peak voltage (mV),RMS voltage (mV)\n300,100\n500,200\n", encoding="utf-8")
    rig = "--rig", "linear-generator", "--set", "load=50"
    assert cli("report", batches, *rig, "--to", tmp_path / "report.html").status == 0
    return Page(tmp_path / "report.html")


def test_a_symbol_keeps_its_capitals_within_a_sentence(batches_report):
    assert "peak voltage is 'Peak voltage (mV)', RMS voltage is" in batches_report.text


def test_a_result_that_only_repeats_a_setting_has_one_column(batches_report):
    headings = batches_report.row("Mean power (mW)")
    assert [each for each in headings if each.startswith("RMS")] == ["RMS voltage (mV)"]
