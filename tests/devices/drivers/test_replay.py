import time

import numpy as np
import pytest

from flumebench.devices.driver import DeviceError
from support.drivers import opened, read_rows, saved_run


def test_every_stream_is_played_in_order_and_no_sooner_than_it_happened(tmp_path):
    table = {"driver": "replay", "run": saved_run(tmp_path / "run")}
    began = time.perf_counter()
    with opened(table) as driver:
        batch = read_rows(driver, 22)
        assert time.perf_counter() - began >= 0.19
        assert not driver.read().rows
    force, flow = (np.isfinite(batch.columns[role]) for role in ("force", "flow"))
    np.testing.assert_allclose(batch.columns["force"][force], batch.time[force] * 100)
    np.testing.assert_allclose(batch.time[flow], [0.005, 0.105])
    assert (force.sum(), batch.messages) == (20, ["End of the replayed run."])


def test_a_repeat_keeps_time_going(tmp_path):
    with opened({"driver": "replay", "run": saved_run(tmp_path / "run"), "loop": True}) as driver:
        batch = read_rows(driver, 30)
    assert (batch.time[22], batch.columns["force"][22]) == (pytest.approx(0.2), 0)


def test_a_folder_that_is_not_a_run(tmp_path):
    with (
        pytest.raises(DeviceError, match="not a run folder"),
        opened({"driver": "replay", "run": str(tmp_path)}),
    ):
        pass
