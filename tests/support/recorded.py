"""Run folders written straight from numbers, without the acquisition process."""

from datetime import UTC, datetime

import numpy as np

from flumebench.analysis.core.channel import Channel
from flumebench.analysis.core.run_info import RunInfo, store_settings
from flumebench.analysis.storage.journal import Block
from flumebench.analysis.storage.writer import RunWriter
from flumebench.app.rig import load_rig

RATE = 100
FREE_SPEED, STALL_TORQUE = 10.0, 8.0  # so power peaks at 20 W, at 4 N·m
ARM = 0.25
LOAD_CELL = Channel(source="board.load", unit="N", scale=0.002, offset=-1.5)


def write_run(folder, rig, time, channels, raw, settings, *, preset="", status="complete", events=(), **info):
    """`raw` is by column; each of `channels` is calibrated from it as the recorder would."""
    stored = store_settings(load_rig(rig).settings(preset, settings))
    started = datetime(2024, 5, 1, 14, 30, tzinfo=UTC)
    writer = RunWriter(
        folder, RunInfo(rig=rig, preset=preset, started=started, settings=stored, channels=channels, **info)
    )
    calibrated = {role: each.apply(raw[each.column]) for role, each in channels.items()}
    columns = {"time": time, **calibrated, **{f"raw.{name}": each for name, each in raw.items()}}
    writer.append(Block({"stream": "board"}, columns))
    for event in events:
        writer.log(event)
    writer.close(status)
    return folder


def brake_run(
    folder, torque=4.0, *, seconds=20, cell=LOAD_CELL, spoil=None, settings=None, unused=None, **more
):
    """A shaft whose speed falls in a straight line with torque. The load has a ripple once a turn.

    `unused` gives, by name, the level of each further column that the board sent.
    """
    noise = np.random.default_rng(round(torque * 10)).normal
    time = np.arange(seconds * RATE) / RATE
    speed = FREE_SPEED * (1 - torque / STALL_TORQUE)
    force = torque / ARM + np.sin(speed * time) + noise(0, 0.05, len(time))
    if spoil:
        spoil(time, force)
    raw = {"load": (force + cell.zero - cell.offset) / cell.scale, "speed": speed + noise(0, 0.01, len(time))}
    raw |= {name: level + noise(0, 0.01, len(time)) for name, level in (unused or {}).items()}
    channels = {"force": cell, "speed": Channel(source="board.speed", unit="rad/s")}
    given = {"arm": ARM, "flow_speed": 1.0, "swept_area": 0.2, "brake_torque": torque, **(settings or {})}
    return write_run(folder, "prony-brake", time, channels, raw, given, **more)


def sweep_run(folder, flow=1.0, reach=0.9):
    """The same shaft, with its brake tightened steadily to this share of its stall torque."""
    noise = np.random.default_rng(0).normal
    time = np.arange(60 * RATE) / RATE
    share = reach * time / time[-1]
    torque, speed = share * STALL_TORQUE * flow**2, (1 - share) * FREE_SPEED * flow
    raw = {"load": torque / ARM + noise(0, 0.05, len(time)), "speed": speed + noise(0, 0.01, len(time))}
    channels = {
        "force": Channel(source="board.load", unit="N"),
        "speed": Channel(source="board.speed", unit="rad/s"),
    }
    settings = {"arm": ARM, "flow_speed": flow, "swept_area": 0.2, "brake_torque": 0}
    return write_run(folder, "prony-brake", time, channels, raw, settings)


def true_power(torque):
    return torque * FREE_SPEED * (1 - torque / STALL_TORQUE)
