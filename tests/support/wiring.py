"""Bench files for the instruments of `loopback`."""

from contextlib import contextmanager

import tomlkit

from flumebench.app.operation.connecting import connected, real
from flumebench.app.rig import load_rig
from flumebench.devices.acquisition import messages as m


def write_bench(folder, **tables):
    path = folder / "bench.toml"
    path.write_text(tomlkit.dumps(tables), encoding="utf-8")
    return path


def pump_bench(folder, board, drive, *, force=None, flow=None, pump=None, **more):
    """A Prony brake whose board prints force and speed, and whose pump runs at 20 Hz for each m/s."""
    return write_bench(
        folder,
        devices={"board": board.table | {"columns": ["load", "rpm"]}, "pump": drive.table | (pump or {})},
        channels={
            "force": {"source": "board.load", "unit": "N"} | (force or {}),
            "speed": {"source": "board.rpm", "unit": "rpm"},
        },
        controls={
            "flow_speed": {"target": "pump.setpoint", "unit": "m/s", "scale": 20, "max": 2} | (flow or {})
        },
        **more,
    )


@contextmanager
def session_with(bench_file, rig="prony-brake", **options):
    """Connected, with the text of every notice in `session.notices`."""
    rig, notices = load_rig(rig) if isinstance(rig, str) else rig, []

    def hear(report):
        if isinstance(report, m.Notice):
            notices.append(report.text)

    chosen = real(rig, rig.default_preset, {}, bench_file)
    with connected(chosen, listener=hear, catch_signals=False, **options) as session:
        session.notices = notices
        yield session
