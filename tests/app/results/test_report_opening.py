"""What a report says of the condition that its runs were made in."""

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


def test_a_symbol_keeps_its_capitals_within_a_sentence(cli, tmp_path):
    batches = tmp_path / "batches.csv"
    batches.write_text("Peak voltage (mV),RMS voltage (mV)\n300,100\n500,200\n", encoding="utf-8")
    rig = "--rig", "linear-generator", "--set", "load=50"
    assert cli("report", batches, *rig, "--to", tmp_path / "report.html").status == 0
    assert "peak voltage is 'Peak voltage (mV)', RMS voltage is" in Page(tmp_path / "report.html").text
