"""Runs straight from a simulator, without the acquisition process, for tests that need hundreds."""

import numpy as np

from flumebench.analysis.core.run import Run
from flumebench.app.operation.simulation import simulated_bench


def simulator(rig, preset, *, seed=0, faults=(), **changes):
    """An open, unpaced simulator in the preset's starting condition, with its bench and settings."""
    settings = rig.settings(preset, rig.preset(preset).start | changes)
    bench = simulated_bench(rig, preset, settings, seed=seed, speed=None, faults=faults)
    driver = bench.devices["simulator"].create()
    driver.open()
    return driver, bench, settings


def simulate(rig, preset, duration, *, seed=0, faults=(), operator=None, **changes):
    """`operator(seconds)` gives the controls to set; it is asked once a simulated second."""
    driver, bench, settings = simulator(rig, preset, seed=seed, faults=faults, **changes)
    batches = []
    while not batches or batches[-1].time[-1] < duration:
        if operator:
            for name, value in operator(batches[-1].time[-1] if batches else 0.0).items():
                driver.write(name, value)
        if (batch := driver.read()).rows:
            batches.append(batch)
    time = np.concatenate([each.time for each in batches])
    signals = {
        role: channel.signal(
            rig.reduction.channel(role),
            time,
            channel.apply(np.concatenate([each.columns[role] for each in batches])),
        )
        for role, channel in bench.channels.items()
    }
    commanded = frozenset(bench.controls)
    return Run("simulated", settings, signals, rig.name, preset, True, commanded).between(0, duration - 1e-9)
