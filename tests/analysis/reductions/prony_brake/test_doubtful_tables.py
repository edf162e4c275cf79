import numpy as np
import pytest

from flumebench.app import api as fb
from support.recorded import brake_run

SPEEDS = np.arange(1.0, 20)
TORQUES = 10 - SPEEDS / 2  # power peaks at 50 W, at 10 rad/s


@pytest.mark.parametrize(
    ("speeds", "torques", "doubted"),
    [
        (SPEEDS, TORQUES, []),
        (SPEEDS[11:], TORQUES[11:], [12]),
        (SPEEDS, np.where(SPEEDS == 15, 5.2, TORQUES), [15]),
        (SPEEDS, -TORQUES, [10]),
    ],
    ids=["sound", "one side of the peak", "mistyped", "negative"],
)
def test_the_row_that_puts_a_tables_curve_in_doubt_is_not_good(tmp_path, speeds, torques, doubted):
    path = tmp_path / "points.csv"
    np.savetxt(path, np.c_[speeds, torques], delimiter=",", header="Speed (rad/s),Torque (N*m)", comments="")
    rows = fb.analyze(path, rig="prony-brake", settings={"rows": "points"})
    assert [speed for speed, row in zip(speeds, rows, strict=True) if row.verdict != "good"] == doubted


def test_one_load_is_not_passed_off_as_the_peak(tmp_path):
    brake_run(tmp_path / "run", 2.0)
    assert "no-peak" in [finding.code for finding in fb.analyze(tmp_path / "run").summary.warnings]
