"""What a run of a campaign costs the processor late in 200 repeats, beside early."""

from contextlib import closing

import psutil

from flumebench.app.operation.campaign.campaign import Campaign
from flumebench.app.operation.campaign.plan import parse_plan
from flumebench.app.operation.campaign.unattended import Attendant, run_campaign
from flumebench.app.operation.campaign.wording import run_line
from flumebench.app.operation.connecting import simulated
from flumebench.app.rig import load_rig

from .timing import Figure, ms

REPEATS, COUNTED = 200, 20
WARMING = 2  # runs that pay for the imports


class Timekeeper(Attendant):
    def __init__(self):
        self.times = []

    def finished(self, campaign, entry):
        run_line(campaign, entry)  # as the command does
        program = psutil.Process()
        self.times.append(sum(sum(process.cpu_times()[:2]) for process in [program, *program.children()]))


def measure(scratch):
    rig = load_rig("prony-brake")
    chosen = simulated(rig, "fin-12in", seed=1, speed=None)
    plan = parse_plan(f"flow_speed,brake_torque,duration,repeats\n1,4,20,{REPEATS}\n", rig)
    timekeeper = Timekeeper()
    with closing(Campaign(scratch / "campaign", plan, chosen)) as campaign:
        run_campaign(campaign, chosen, timekeeper)
    times = timekeeper.times
    assert len(times) == REPEATS
    early = (times[WARMING + COUNTED] - times[WARMING]) / COUNTED
    late = (times[-1] - times[-1 - COUNTED]) / COUNTED
    yield Figure(
        "Each of the last 20 of 200 runs",
        ms(late),
        f"Of the first 20: {ms(early)}",
        late / early,
        at_most=1.2,
    )
