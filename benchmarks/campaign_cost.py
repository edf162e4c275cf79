"""The processor time of a campaign's runs, early and late: python benchmarks/campaign_cost.py [REPEATS]

It counts this process and the acquisition, from the end of one run to the end of the next.
"""

import os
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import numpy as np
import psutil

from flumebench.app.operation.campaign.campaign import Campaign
from flumebench.app.operation.campaign.plan import parse_plan
from flumebench.app.operation.campaign.unattended import Attendant, run_campaign
from flumebench.app.operation.campaign.wording import run_line
from flumebench.app.operation.connecting import simulated
from flumebench.app.rig import load_rig

GROUP = 20


class Timekeeper(Attendant):
    def __init__(self):
        self.used = []

    def finished(self, campaign, entry):
        run_line(campaign, entry)  # as the command does
        program = psutil.Process()
        self.used.append(sum(sum(process.cpu_times()[:2]) for process in [program, *program.children()]))


def main(repeats=200):
    rig, timekeeper = load_rig("prony-brake"), Timekeeper()
    plan = parse_plan(f"flow_speed,brake_torque,duration,repeats\n1,2,10,{repeats + 1}", rig)
    chosen = simulated(rig, rig.default_preset, seed=1, speed=None)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FLUMEBENCH_HOME"] = folder
        with closing(Campaign(Path(folder, "campaign"), plan, chosen)) as campaign:
            run_campaign(campaign, chosen, timekeeper)
    costs = np.diff(timekeeper.used[::GROUP]) / GROUP
    print("| Runs | Processor time of each (ms) | Times the first |\n|---|---|---|")
    for group, cost in enumerate(costs):
        print(f"| {group * GROUP + 1} to {(group + 1) * GROUP} | {1000 * cost:.0f} | {cost / costs[0]:.2f} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
