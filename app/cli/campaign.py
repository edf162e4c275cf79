"""`flumebench campaign`"""

import queue
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path
from typing import Annotated

from rich.progress import Progress
from typer import Argument, Option

from ...analysis.core.errors import InputError
from ...devices.acquisition import messages as m
from ..operation.campaign.campaign import Campaign
from ..operation.campaign.feasibility import check_plan, clock_time, tank_time
from ..operation.campaign.plan import Entry, Plan, read_plan
from ..operation.campaign.runner import Runner
from ..operation.campaign.unattended import Attendant, run_campaign
from ..operation.campaign.wording import as_json, conclusions, run_line, title
from ..operation.connecting import Unconnected
from . import options
from .benches import Messages, choose, require_arming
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
    given = [name for name, _ in options.pairs("--set", assignments)]
    check_plan(plan, chosen, can_rebuild=simulate, given=given)
    if check:
        return _report_check(plan, chosen, shuffle, json)
    if out is None:
        raise InputError("Say where to keep the runs with --out FOLDER.")
    require_arming(chosen, [*plan.settings, *chosen.settings], yes)

    with closing(Campaign(out, plan, chosen, shuffle, given)) as campaign:
        require_arming(chosen, campaign.base, yes)
        for entry in [campaign.entry_of(Path(name).name) for name in redo or ()]:
            campaign.redo(entry)
        if change:
            campaign.log_change(change)
        with progress_bar() as bar:
            terminal = _Terminal(bar)
            ending = run_campaign(campaign, chosen, terminal, armed=yes)
        if ending.problem:
            terminal.messages.say(f"{ending.problem} The same command goes on from here.")
        terminal.messages.say(ending.alarm)
        if json:
            print_json(as_json(campaign))
        else:
            print(f"{out} (SIMULATED)" if chosen.bench.simulated else out)
            print("\n".join(conclusions(campaign)))
        return FAILED if ending.alarm or ending.problem or campaign.pending else DONE


def _report_check(plan: Plan, chosen: Unconnected, shuffle: int | None, json: bool) -> int:
    entries = plan.entries(shuffle)
    seconds = tank_time(entries, chosen.rig)
    if json:
        print_json({"planned": len(entries), "tank_time": seconds})
    else:
        print(f"{plan.source} suits this bench: {len(entries)} runs, in about {clock_time(seconds)}.")
    return DONE


class _Terminal(Attendant):
    """The operator at the command's terminal."""

    def __init__(self, bar: Progress) -> None:
        self.messages = Messages()
        self._bar, self._task = bar, bar.add_task("", total=1.0)
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()

    def hear(self, report: m.Report) -> None:
        self.messages.hear(report)

    def show(self, runner: Runner) -> None:
        if runner.entry:
            doing = f"{title(runner.campaign, runner.entry)}. {runner.status}"
            self._bar.update(self._task, description=doing, completed=runner.progress or 0.0)

    def finished(self, campaign: Campaign, entry: Entry) -> None:
        self.messages.say(run_line(campaign, entry))

    def ask(self, runner: Runner) -> None:
        """Read the answer on a thread, so that a trip or a signal is still heard meanwhile."""
        self._bar.stop()
        print(f"{runner.prompt}\nPress Enter when done, or type skip.", file=sys.stderr, flush=True)
        threading.Thread(target=self._read, daemon=True).start()
        runner.session.wait_until(lambda: not (runner.running and self._lines.empty()))
        self._bar.start()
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
