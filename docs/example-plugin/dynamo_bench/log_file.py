"""The meter's own log: `DYNAMO <samples a second>`, then a reading in millivolts on each line."""

import numpy as np

from flumebench.app import api as fb


def read(source: fb.Source, log: fb.ReadLog) -> list[fb.Dataset]:
    _, rate, *readings = source.text(log).split()
    millivolts = np.array(readings, float)
    time = np.arange(len(millivolts)) / float(rate)
    return [fb.Dataset("Meter", [fb.Column("Voltage", "mV", millivolts)], time)]


FORMAT = fb.FileFormat("Dynamo meter log", [".dyn"], lambda source: source.head.startswith(b"DYNAMO "), read)
