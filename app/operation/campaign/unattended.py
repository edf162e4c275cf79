"""Running a campaign to its end with no window: for the command, a script, or an example."""

from dataclasses import dataclass, replace

import numpy as np

from ....analysis.core.errors import InputError
from ....devices.acquisition import messages as m
from ..connecting import Unconnected, connected
from ..session import Session
from ..simulation import at_rest, simulated_bench, simulator_options
from .campaign import Campaign
from .plan import Entry
from .runner import Runner

_TICK, _UNPACED_TICK = 0.1, 0.5  # seconds of bench time


class Attendant:
    """Whoever is told how a campaign is going. This one does not listen, and can do nothing by hand."""

    def hear(self, report: m.Report) -> None:
        """Take a report from the acquisition."""

    def show(self, runner: Runner) -> None:
        """Show `runner.status`. It is called at every tick."""

    def finished(self, campaign: Campaign, entry: Entry) -> None:
        """Take the news that this entry has been recorded."""

    def ask(self, runner: Runner) -> None:
        """Have `runner.prompt` done, and then call `runner.confirm` or `runner.skip`."""
        raise InputError(
            f"The plan needs something done by hand, and there is nobody to ask. {runner.prompt}"
        )


@dataclass(frozen=True)
class Ending:
    problem: str = ""  # why it stopped short
    alarm: str = ""  # names any output that could not be made safe


def run_campaign(
    campaign: Campaign,
    chosen: Unconnected,
    attendant: Attendant,
    *,
    armed: bool = False,
    catch_signals: bool = True,
) -> Ending:
    """Connect, record what is pending, and disconnect. A simulator is rebuilt where it cannot follow."""
    ending = Ending()
    while campaign.pending:
        before, equipment = campaign.revision, _for_next_run(chosen, campaign)
        with connected(
            equipment, armed=armed, listener=attendant.hear, catch_signals=catch_signals
        ) as session:
            runner = work_through(campaign, session, attendant)
        can_rebuild = simulator_options(chosen.bench) is not None and campaign.revision > before
        ending = Ending(runner.problem, session.state.alarm)
        if not (runner.outgrown and can_rebuild):
            break
    return ending


def work_through(campaign: Campaign, session: Session, attendant: Attendant) -> Runner:
    """Record what is pending on a session that stays open. See the runner's `problem` afterwards."""
    runner = Runner(campaign, session, spares_stalls=False)  # a command runs what its plan lists
    if not session.connected:
        runner.problem = "Interrupted."
        return runner
    options = simulator_options(session.bench)
    tick = _UNPACED_TICK if options and options.speed is None else _TICK
    try:
        runner.resume()
        while runner.running:
            runner.tick()
            if runner.prompt:
                attendant.ask(runner)
            else:
                attendant.show(runner)
                runner.wait(tick)
            while runner.recorded:
                attendant.finished(campaign, runner.recorded.popleft())
    finally:
        if runner.running:  # an exception is on its way out, and the session may outlive it
            runner.close()
            session.rest()
        else:
            session.unsubscribe(runner.hear)
    return runner


def _for_next_run(chosen: Unconnected, campaign: Campaign) -> Unconnected:
    """Real instruments start at rest. A simulator is built for the run to come."""
    options = simulator_options(chosen.bench)
    if options is None:
        planned = [name for name in campaign.plan.settings if name in chosen.rig.controls]
        unset = dict.fromkeys([*planned, *chosen.bench.actuators])
        return replace(chosen, settings=chosen.settings.updated(unset))
    condition = campaign.condition(campaign.pending[0])
    moved = condition.keys() & chosen.bench.actuators.keys()
    resting = {name: 0.0 for name in at_rest(chosen.rig, "") if name in moved}
    # With the same seed, a restart would replay the first runs' noise as if it were an independent repeat.
    seed = int(np.random.SeedSequence([options.seed, campaign.ledger.last_number]).generate_state(1)[0])
    settings = chosen.settings.updated({**condition, **resting})
    bench = simulated_bench(
        chosen.rig, chosen.preset, settings, seed=seed, speed=options.speed, faults=options.faults
    )
    return replace(chosen, settings=settings, bench=bench)
