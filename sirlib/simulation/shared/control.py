"""The array through which a running kernel is stopped and watched."""

import numpy as np

from sirlib._arguments import Ints

# Kernels poll control[STOP] once in POLL + 1 steps, and report progress in the other entries.
STOP, RUNS_DONE, CASES = range(3)
POLL = 2**16 - 1


def new_controls(threads: int) -> Ints:
    return np.zeros((threads, 16), dtype=np.int64)  # rows far enough apart to share no cache line
