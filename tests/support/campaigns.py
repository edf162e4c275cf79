"""Campaigns on an unpaced simulator, with the test in the operator's place."""

import json
import subprocess
import sys
from collections import Counter
from contextlib import closing, contextmanager
from dataclasses import replace

from flumebench.app.operation.campaign.campaign import Campaign
from flumebench.app.operation.campaign.feasibility import check_plan
from flumebench.app.operation.campaign.plan import parse_plan
from flumebench.app.operation.campaign.runner import Runner
from flumebench.app.operation.session import Session
from flumebench.app.operation.simulation import at_rest, simulated_bench
from support.loopback import Printer


@contextmanager
def running(rig, text, folder, *, preset=None, seed=0, faults=(), by_hand=None, **settings):
    """A runner that has been resumed, on a rig at rest. `by_hand` replaces some of the bench's controls."""
    preset = preset or rig.default_preset
    settings = rig.settings(preset, at_rest(rig, preset) | settings)
    bench = simulated_bench(rig, preset, settings, seed=seed, speed=None, faults=faults)
    bench = replace(bench, controls={**bench.controls, **(by_hand or {})})
    plan = parse_plan(text, rig)
    with Session(rig, preset, settings, bench) as session:
        check_plan(plan, session)
        with closing(Campaign(folder, plan, session)) as campaign:
            session.wait_until(lambda: session.connected)
            runner = Runner(campaign, session)
            runner.resume()
            yield runner


@contextmanager
def hand_set_bench(folder):
    """The file of a real bench with no actuators: a steady Prony brake, on a serial port."""
    with Printer("7.0{n},4.0{n}") as board:
        port = board.table["port"]
        (folder / "bench.toml").write_text(
            f"""
            [devices]
            board = {{ driver = "serial-lines", port = "{port}", columns = ["force", "speed"] }}
            [channels]
            force = {{ source = "board.force", unit = "N" }}
            speed = {{ source = "board.speed", unit = "rad/s" }}
            [controls]
            flow_speed = {{ unit = "m/s", max = 1.5, dial = {{ scale = 1000 }} }}
            """,
            encoding="utf-8",
        )
        yield folder / "bench.toml"


def work(runner, until=lambda: False):
    while runner.running and not until():
        runner.tick()
        runner.wait(0.5)


def typical_plan(rig, preset, loads=(None,), **columns):
    """The preset's usual condition, at each of `loads`."""
    usual = rig.settings(preset, rig.preset(preset).start)
    held = {name: usual.value(name) for name in rig.controls if name in usual}
    rows = [held | ({} if load is None else {rig.load: load}) | columns for load in loads]
    return "\n".join(",".join(map(str, cells)) for cells in (rows[0], *(row.values() for row in rows)))


def stored_runs(folder):
    """Each run.json by its folder's name, read without the code under test."""
    paths = sorted(folder.glob("*/run.json"))
    return {path.parent.name: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def completed(folder):
    """How many complete runs there are of each point and repeat."""
    tags = (run["tags"]["campaign"] for run in stored_runs(folder).values() if run["status"] == "complete")
    return Counter((tag["point"], tag["repeat"]) for tag in tags)


def launch(*arguments, **options):
    command = [sys.executable, "-m", "flumebench.app", "campaign", *map(str, arguments)]
    return subprocess.Popen(
        command, **({"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options)
    )
