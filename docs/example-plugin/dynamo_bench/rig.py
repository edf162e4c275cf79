"""A small turbine that drives a dynamo into a resistor."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from flumebench.app import api as fb

VOLTAGE = fb.Field("voltage", "Voltage", "V")
FLOW = fb.Field("flow_speed", "Flow speed", "m/s", minimum=0, default=1.0)
LOAD = fb.Field("load", "Load", "ohm", positive=True, default=10.0)
POWER = fb.Field("power", "Power", "W")


def divide(run: fb.Run) -> list[fb.Stretch]:
    return fb.find_stretches([fb.Level(run.signals["voltage"], idle_below=0.05)], cycle=0.5)


def reduce(run: fb.Run) -> fb.Result:
    result = fb.Result([VOLTAGE, POWER], warnings=fb.check_signals(run, [VOLTAGE]))
    steady = [stretch.span for stretch in run.stretches if stretch.kind == "steady"]
    result.window = max(steady, key=lambda span: span[1] - span[0], default=None)
    signal = run.signals["voltage"].between(*result.window) if result.window else None
    if signal and len(signal.values) > 10:
        volts = signal.calibrated(fb.mean_of_series(signal.values**2, "Voltage scatter") ** 0.5)
        result.metrics = {"voltage": volts, "power": volts**2 / run.settings.number("load")}
    if len(steady) > 1:
        message = "The voltage held more than one level, and only the longest is used."
        result.warnings.append(fb.Finding("levels", message, "doubtful", "voltage", tuple(steady)))
    return result


def summarize(runs: Sequence[fb.Reduced]) -> fb.Result:
    rows = [(run.quantities["load"], run.quantities["power"]) for run in runs if "power" in run.quantities]
    loads, powers, errors = np.reshape(
        [(load.value, power.value, power.u95) for load, power in rows], (-1, 3)
    ).T
    plot = fb.Plot(
        "power-load", "Power against load", LOAD, POWER, [fb.Series("Runs", loads, powers, y_error=errors)]
    )
    return fb.Result([], plots=[plot], tables=[fb.Table("loads", "Each load", [LOAD, POWER], rows)])


class Dynamo(fb.Simulator):
    """Six volts for each m/s, behind 10 ohms of winding."""

    controls = ("flow_speed", "load")

    def sensors(self) -> dict[str, fb.Sensor]:
        return {"voltage": fb.Sensor("V", resolution=0.001, noise=0.02, range=(-20, 20))}

    def advance(self, times: np.ndarray) -> dict[str, np.ndarray]:
        load = self.settings["load"]
        return {"voltage": np.full(len(times), 6 * self.settings["flow_speed"] * load / (load + 10))}


RIG = fb.Rig(
    name="dynamo",
    title="Dynamo",
    description="Electrical power of a small turbine, from the voltage across its load.",
    reduction=fb.Reduction(
        channels=[VOLTAGE],
        needs=[("voltage",)],
        settings=[FLOW, LOAD],
        metrics=[VOLTAGE, POWER],
        lead="power",
        divide=divide,
        reduce=reduce,
        summarize=summarize,
        formulas=[("Power", "P = V² / R, with V the RMS voltage")],
    ),
    simulator=Dynamo,
    controls=["flow_speed", "load"],
    load="load",
    readouts=["voltage", "power"],
    procedures=[Path(__file__).with_name("procedure.toml")],
    examples=[fb.Example("a made-up log", Path(__file__).with_name("example.dyn"))],
    panel="dynamo_bench.panel:PowerBar",
)
