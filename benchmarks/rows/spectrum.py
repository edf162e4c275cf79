"""Spectrum, Hm0, Te and flux of an hour at 100 Hz, beside MHKiT.

To remake the values that tests/waves expects of MHKiT, with tests/ and benchmarks/ on PYTHONPATH:
python -m rows.spectrum
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
from mhkit.wave import resource

from flumebench.analysis.core.run import Signal
from flumebench.analysis.core.uncertainty import Uncertain
from flumebench.analysis.signals.pieces import even_pieces
from flumebench.analysis.waves.welch import welch
from support.seas import RATE, seeded_sea

from .timing import Figure, ms, race

DEPTH, DENSITY, SEGMENT = 0.6, 1000.0, 4096


def number(answer):
    return float(np.asarray(answer).item())


def by_mhkit(surface, periods=False):
    spectrum = resource.elevation_spectrum(surface, RATE, SEGMENT)
    metrics = {
        "hm0": resource.significant_wave_height(spectrum),
        "energy_period": resource.energy_period(spectrum),
        "energy_flux": resource.energy_flux(spectrum.iloc[1:], DEPTH, rho=DENSITY),
    }
    if periods:
        metrics["peak_period"] = resource.peak_period(spectrum)
        metrics["zero_crossing_period"] = resource.average_zero_crossing_period(spectrum)
    return {name: number(value) for name, value in metrics.items()}


def by_flumebench(signal):
    """More than is compared: Tp, Tz, the search for gaps and every uncertainty as well."""
    estimate = welch(even_pieces([signal]), SEGMENT / RATE, plain=True)
    return estimate.metrics(Uncertain(DEPTH), Uncertain(DENSITY))


def measure(scratch):
    times, values = seeded_sea(3600)
    surface = pd.Series(values, times)
    ours, theirs = race(lambda: by_flumebench(Signal(times, values)), lambda: by_mhkit(surface), rounds=25)
    yield Figure("An hour at 100 Hz", ms(ours), f"MHKiT: {ms(theirs)}", theirs / ours, at_least=3)
    found = by_flumebench(Signal(times, values))
    worst = max(abs(found[name].value / value - 1) for name, value in by_mhkit(surface, periods=True).items())
    yield Figure("Largest relative difference from MHKiT", f"{worst:.0e}")


def write_reference():
    times, values = seeded_sea(600)
    reference = {
        "source": f"MHKiT {version('mhkit')}, by benchmarks/rows/spectrum.py",
        "seconds": 600,
        "settings": {"depth": DEPTH, "density": DENSITY, "segment": SEGMENT / RATE},
        "metrics": by_mhkit(pd.Series(values, times), periods=True),
    }
    path = Path(__file__).parents[2] / "tests" / "analysis" / "waves" / "mhkit_reference.json"
    path.write_text(json.dumps(reference, indent=2) + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_reference()
