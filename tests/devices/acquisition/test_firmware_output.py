"""The compiled firmware as the output, with a brake whose safe state is not low."""

import psutil
import pytest

from support import peers
from support.benches import connect
from support.peers import until

SAFE, RUNNING = 200, 40
BENCH = """
[devices.board]
driver = "arduino"
port = "{port}"
watchdog = {watchdog}

[channels.force]
source = "board.a0"
unit = "N"
trip_above = 4

[controls.brake_torque]
target = "board.pwm"
unit = "N*m"
scale = 10
safe = 20
"""
WAYS_OUT = {
    "STOP": lambda session, _: session.stop(),
    "a trip": lambda _, board: board.set_analog(0, 4.5),
    "closing": lambda session, _: session.close(),
    "death of the acquisition": lambda session, _: psutil.Process(session.pid).kill(),
    "the board's watchdog": lambda _, board: board.deafen(),
}


@pytest.mark.parametrize("name", WAYS_OUT)
def test_the_output_is_left_alone_until_it_is_set_and_then_ends_at_its_safe_value(tmp_path, name):
    with peers.board() as board:
        bench = tmp_path / "bench.toml"
        bench.write_text(BENCH.format(port=board.port, watchdog=1 if "watchdog" in name else 60))
        with connect(bench, armed=True) as session:
            session.wait_until(lambda: session.traces["force"].span)
            assert board.pwm == 0
            session.set("brake_torque", 4)
            until(lambda: board.pwm == RUNNING)
            WAYS_OUT[name](session, board)
            until(lambda: board.pwm != RUNNING)
            assert board.pwm == SAFE
