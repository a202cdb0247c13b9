"""The uniform pairing of half-edges.

`ends` is an int32[2m] of vertices, in which entries 2e and 2e + 1 are the ends of edge e.
"""

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.simulation.shared.compiling import kernel
from sirlib.simulation.shared.control import POLL, STOP
from sirlib.simulation.shared.intrinsics import prefetch
from sirlib.simulation.shared.random import below

_BLOCK = 64


@kernel
def pair_half_edges(rng: Ints, ends: Ints, control: Ints) -> None:
    """Rearrange `ends` into a uniform pairing, at one random draw an edge."""
    partners = np.empty(_BLOCK, dtype=np.int64)
    last = ends.size - 1
    while last > 0 and not control[STOP]:
        # Draw a block of partners first, so that their cache misses overlap.
        block = min(_BLOCK, (last + 1) // 2)
        for i in range(block):
            partners[i] = below(rng, last - 2 * i)
            prefetch(ends, partners[i])
        for i in range(block):
            ends[last - 1], ends[partners[i]] = ends[partners[i]], ends[last - 1]
            last -= 2


@kernel
def fill_rows(ends: Ints, offsets: Ints, neighbours: Ints, control: Ints) -> None:
    """Write compressed rows. `offsets` (int64[n + 1]) comes with the start of row v at v + 1,
    and leaves with its end there.
    """
    for i in range(ends.size):
        if i & POLL == 0 and control[STOP]:
            return
        if i + 64 < ends.size:
            prefetch(offsets, ends[i + 64] + 1)
            prefetch(neighbours, offsets[ends[i + 32] + 1])
        row = ends[i] + 1
        neighbours[offsets[row]] = ends[i ^ 1]
        offsets[row] += 1


@kernel
def list_half_edges(degrees: Ints, ends: Ints, offsets: Ints) -> None:
    """Write the owner of each half-edge to `ends`, and prepare `offsets` for `fill_rows`."""
    offsets[0] = start = 0
    for v in range(degrees.size):
        offsets[v + 1] = start
        # Writing a fixed run and overwriting the excess saves a mispredicted branch a vertex.
        if degrees[v] <= 16 and start + 16 <= ends.size:
            for i in range(16):
                ends[np.uint64(start + i)] = v
        else:
            for i in range(degrees[v]):
                ends[start + i] = v
        start += degrees[v]


@kernel
def shuffle(rng: Ints, values: Ints, control: Ints) -> None:
    for i in range(values.size - 1, 0, -1):
        if i & POLL == 0 and control[STOP]:
            return
        j = below(rng, i + 1)
        values[i], values[j] = values[j], values[i]


@kernel
def deal_weights(ends: Ints, weights: Floats, offsets: Ints, halves: Floats, control: Ints) -> None:
    """Put weights[e] beside both ends of edge e in the rows. `offsets` is as for `fill_rows`."""
    for i in range(ends.size):
        if i & POLL == 0 and control[STOP]:
            return
        halves[offsets[ends[i] + 1]] = weights[i >> 1]
        offsets[ends[i] + 1] += 1
