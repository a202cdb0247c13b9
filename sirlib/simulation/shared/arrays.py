"""New arrays inside the kernels."""

import numpy as np

from sirlib._arguments import Ints
from sirlib.simulation.shared.compiling import inner


@inner
def zeros(size: int) -> Ints:
    """An int64 array. Each spelling of np.zeros in a kernel would be compiled anew."""
    return np.zeros(size, np.int64)
