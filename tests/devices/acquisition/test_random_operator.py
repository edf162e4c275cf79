"""No output is ever outside its limits, on while disarmed, or left on at the end."""

import pytest

from flumebench.app.rig import load_rigs
from support.random_operator import RandomOperator


@pytest.mark.parametrize("rig", load_rigs()[0], ids=lambda rig: rig.name)
def test_whatever_the_operator_does(rig, tmp_path):
    starts = RandomOperator(rig, tmp_path, seed=rig.name).work(steps=20)
    assert starts or not rig.controls
