"""Write rotor-log.csv, the made-up file of the tutorial on other programs' files."""

from pathlib import Path

import numpy as np

FILE = Path(__file__).resolve().parents[1] / "rotor-log.csv"
RATE, HOLD = 20, 10  # rows a second; seconds at each load
LOADS = (0.35, 0.7, 1.05, 1.4, 1.75, 2.1)  # N
STALL_LOAD, FREE_RPM = 2.5, 143.0


def main() -> None:
    noise = np.random.default_rng(1)
    held = np.repeat([0, *LOADS], HOLD * RATE)
    load = np.convolve(held, np.ones(RATE) / RATE)[: len(held)]  # each change takes a second
    rpm = FREE_RPM * (1 - load / STALL_LOAD)
    rows = np.column_stack(
        [
            np.arange(len(load)) / RATE,
            load + noise.normal(0, 0.015, len(load)),
            rpm * noise.normal(1, 0.01, len(load)),
        ]
    )
    heading = "Made-up rotor test\nTime (s),Force (N),Tacho"
    np.savetxt(FILE, rows, ["%.2f", "%.3f", "%.1f"], ",", header=heading, comments="", encoding="utf-8")


if __name__ == "__main__":
    main()
