import math

import numpy as np
import pytest

from flumebench.devices.drivers.serial.stamps import StampCheck

WRAP = 2**32


@pytest.mark.parametrize("at_once", [1, 2, 100])
@pytest.mark.parametrize(
    ("stamps", "damaged"),
    [
        ([340, 12350, 12360, 12370, 12380], [340]),
        ([980, 990, 1000, 101010, 1020, 1030], [101010]),
        ([980, 990, 1000, 10, 1020, 1030], [10]),
        ([980, 990, 1000, 0, 10, 20], []),
        ([WRAP - 25, WRAP - 15, WRAP - 5, 5, 15], []),
        ([0, 10, 20, 5000, 5010, 5020], []),
        ([7, 7, 7, 8, 8, 8, 9], []),
    ],
    ids=["cut first line", "glued", "cut line", "reset", "wrap", "pause", "coarse clock"],
)
def test_only_a_stamp_that_its_neighbours_contradict_is_dropped(stamps, damaged, at_once):
    check = StampCheck("t")
    parts = [{"t": np.array(stamps[i : i + at_once], float)} for i in range(0, len(stamps), at_once)]
    fed = [*(check.feed(part, 0.0) for part in parts), check.feed({}, math.inf)]
    assert [each for rows, _ in fed for each in rows.get("t", ())] == [e for e in stamps if e not in damaged]
    assert sum(dropped for _, dropped in fed) == len(damaged)
