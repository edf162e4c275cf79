"""`flumebench campaign`"""

import queue
import sys
import threading
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument, Option

from ...analysis.core.errors import InputError
from ...devices.simulated.simulator import SimulatorOptions
from ..operation.campaign.campaign import Campaign
from ..operation.campaign.feasibility import check_plan, clock_time, tank_time
from ..operation.campaign.plan import Plan, read_plan
from ..operation.campaign.runner import Runner
from ..operation.campaign.wording import as_json, conclusions, run_line, title
from ..operation.session import Session
from ..operation.simulation import DEVICE, at_rest, simulated_bench
from . import options
from .benches import Chosen, Teller, choose, connected
from .main import DONE, FAILED
from .output import print_json, progress_bar


def command(
    plan_file: Annotated[Path, Argument(metavar="PLAN.csv", help="Settings, duration and repeats.")],
    out: Annotated[Path | None, Option(metavar="FOLDER", help="The campaign's folder, new or begun.")] = None,
    rig: options.RigName = "",
    preset: options.PresetName = "",
    assignments: options.Assignments = None,
    bench: options.BenchFile = None,
    simulate: options.Simulate = False,
    fast: options.Fast = False,
    seed: options.Seed = None,
    faults: options.Faults = None,
    shuffle: Annotated[
        int | None, Option(min=0, metavar="SEED", help="Take the runs in random order.")
    ] = None,
    redo: Annotated[list[str] | None, Option(metavar="RUN", help="Record this run again.")] = None,
    change: Annotated[str, Option(metavar="TEXT", help="Log a change made to the rig.")] = "",
    check: Annotated[
        bool, Option("--check", help="Check the plan and say how long it takes; no more.")
    ] = False,
    yes: options.Yes = False,
    json: options.Json = False,
) -> int:
    """Run a plan, one run folder each. The same command again goes on from where it stopped."""
    chosen = choose(rig, preset, assignments, bench, simulate, fast, seed, faults)
    plan = read_plan(plan_file, chosen.rig)
    _refuse_clashes(plan, chosen, [name for name, _ in options.pairs("--set", assignments)])
    check_plan(plan, chosen, can_rebuild=simulate)
    if check:
        return _report_check(plan, chosen, shuffle, json)
    if out is None:
        raise InputError("Say where to keep the runs with --out FOLDER.")
    chosen.require_arming(dict.fromkeys([*plan.settings, *chosen.settings]), yes)

    with closing(Campaign(out, plan, chosen, shuffle)) as campaign:
        _refuse_moved_controls(campaign, chosen)
        for entry in [campaign.entry_of(Path(name).name) for name in redo or ()]:
            campaign.redo(entry)
        if change:
            campaign.log_change(change)
        keyboard, safe = _Keyboard(), True
        while campaign.pending and safe:
            before = campaign.revision
            with connected(_for_next_run(chosen, campaign), armed=yes) as (session, teller):
                runner = _work(campaign, session, teller, keyboard, fast)
            safe = not session.state.alarm
            if not (runner.outgrown and simulate and campaign.revision > before):
                teller.say(runner.problem and f"{runner.problem} The same command goes on from here.")
                break
        if json:
            print_json(as_json(campaign))
        else:
            print("\n".join([f"{out}{' (SIMULATED)' * chosen.bench.simulated}", *conclusions(campaign)]))
        return DONE if safe and not campaign.pending else FAILED


def _refuse_clashes(plan: Plan, chosen: Chosen, given: Sequence[str]) -> None:
    for name in given:
        parent = chosen.settings.field(name).stale_after
        if parent in plan.settings and name not in plan.settings:
            raise InputError(f"{name} holds at one {parent} only. Give it a column in the plan, not --set.")


def _refuse_moved_controls(campaign: Campaign, chosen: Chosen) -> None:
    for field in chosen.rig.control_fields:
        then, now = campaign.base.get(field.name), chosen.settings.get(field.name)
        if field.name not in campaign.plan.settings and field.editable(then) != field.editable(now):
            raise InputError(
                f"This campaign began with {field.name} at {field.format(then)}, not {field.format(now)}. "
                "Go on as it began, or start a new one in another folder."
            )


def _report_check(plan: Plan, chosen: Chosen, shuffle: int | None, json: bool) -> int:
    entries = plan.entries(shuffle)
    seconds = tank_time(entries, chosen.rig)
    if json:
        print_json({"planned": len(entries), "tank_time": seconds})
    else:
        print(f"{plan.source} suits this bench: {len(entries)} runs, in about {clock_time(seconds)}.")
    return DONE


def _for_next_run(chosen: Chosen, campaign: Campaign) -> Chosen:
    """Real instruments start with the plan's controls at rest. A simulator is built for the run to come."""
    rig, device = chosen.rig, chosen.bench.devices.get(DEVICE)
    if not (device and isinstance(was := device.options, SimulatorOptions)):
        planned = [name for name in campaign.plan.settings if name in rig.controls]
        return replace(chosen, settings=chosen.settings.updated(dict.fromkeys(planned)))
    condition = campaign.condition(campaign.pending[0])
    resting = {name: 0.0 for name in at_rest(rig, "") if name in chosen.bench.actuators and name in condition}
    settings = chosen.settings.updated({**condition, **resting})
    # With the same seed, a restart would replay the first runs' noise as if it were an independent repeat.
    seed = int(np.random.SeedSequence([was.seed, campaign.ledger.last_number]).generate_state(1)[0])
    bench = simulated_bench(rig, chosen.preset, settings, seed=seed, speed=was.speed, faults=was.faults)
    return replace(chosen, settings=settings, bench=bench)


class _Keyboard:
    """Reads on a thread, so that a trip or a signal is still heard while the operator is asked."""

    def __init__(self) -> None:
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()

    def ask(self, runner: Runner) -> None:
        print(f"{runner.prompt}\nPress Enter when done, or type skip.", file=sys.stderr, flush=True)
        threading.Thread(target=self._read, daemon=True).start()
        runner.session.wait_until(lambda: not (runner.running and self._lines.empty()))
        if not (runner.running and runner.entry):
            return
        if not (line := self._lines.get()):
            raise InputError(
                "The plan needs that done by hand, but standard input is closed, so there is nobody to ask. "
                "Run the command in a terminal, or give the control a target in the bench file."
            )
        if line.strip().lower() == "skip":
            runner.skip(runner.entry)
        else:
            runner.confirm()

    def _read(self) -> None:
        line = ""
        with suppress(OSError, ValueError):
            line = sys.stdin.readline() if sys.stdin else ""
        self._lines.put(line)


def _work(campaign: Campaign, session: Session, teller: Teller, keyboard: _Keyboard, fast: bool) -> Runner:
    runner, told = Runner(campaign, session), {each.path for each in campaign.done.values()}
    if not session.connected:
        runner.problem = "Interrupted."
        return runner
    runner.resume()
    with progress_bar() as bar:
        task = bar.add_task("", total=1.0)
        while runner.running:
            runner.tick()
            for entry in campaign.queue:
                if (done := campaign.done.get(entry.id)) and done.path not in told:
                    told.add(done.path)
                    teller.say(run_line(campaign, entry))
            if runner.prompt:
                bar.stop()
                keyboard.ask(runner)
                bar.start()
            elif runner.entry:
                what = f"{title(campaign, runner.entry)}. {runner.status}"
                bar.update(task, description=what, completed=runner.progress or 0.0)
                runner.wait(0.5 if fast else 0.1)
    return runner
