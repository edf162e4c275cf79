"""Physical constants, and the types that many signatures use."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]
Mask = NDArray[np.bool_]
Span = tuple[float, float]  # a start and an end

GRAVITY = 9.80665
WATER_DENSITY = 1000.0
BETZ_LIMIT = 16 / 27  # the most of an open flow's power that can be taken
