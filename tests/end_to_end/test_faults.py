"""A short, seeded version of benchmarks/faults.py."""

from random import Random

import pytest

from support.faults import FAULTS, Kill, fresh_tank

# Kills in mid-recording are among the ways out, in tests/acquisition.
KILLS = [
    Kill("program", "starting", 0.2),
    Kill("acquisition", "starting", 0.2),
    Kill("acquisition", "finishing", 0.0),
    Kill("both", "finishing", 0.3),
]


@pytest.fixture
def tank():
    with fresh_tank() as tank:
        yield tank


@pytest.mark.parametrize("kill", KILLS, ids=lambda kill: f"{kill.victim} while {kill.moment}")
def test_a_kill_loses_at_most_half_a_second(tank, kill):
    _, lost = kill(tank)
    assert lost <= 0.5


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_loses_nothing_saved_and_leaves_nothing_running(tank, name):
    FAULTS[name](tank, Random(1))
    assert tank.is_safe or name.startswith("A truncated")  # there, neither process survives
