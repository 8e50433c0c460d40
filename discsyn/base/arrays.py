"""The type of a trace, a curve or a list of times."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
