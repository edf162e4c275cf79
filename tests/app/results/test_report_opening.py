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
