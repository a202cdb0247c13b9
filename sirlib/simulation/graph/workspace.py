"""The arrays in which a run on a graph keeps its state."""

from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.simulation.graph.on_demand import Pairing

VERTEX_BITS = 2**32 - 1


class Workspace(NamedTuple):
    """Arrays that one thread reuses. Unsigned ones spare numba its test for a negative index.

    A case's rank is its place in the order of infection. Arrays by rank have a spare place, so that
    a case can be written down before it is known to be one. With no latent period, `infectious_at`
    is `infected_at` itself, and `times_infectious` is `times_left`.
    """

    taken: Ints  # uint8 by vertex: not susceptible; zero between runs
    times_left: Ints  # uint32 by vertex: grid times at which it is not susceptible; likewise
    times_infectious: Ints  # uint32 by vertex: grid times past its latent period, if it is taken
    times_recovered: Ints  # uint32 by vertex: grid times at which it is recovered, if it is taken
    order: Ints  # uint32 by rank: the vertex. The immune are listed at its end
    infector: Ints  # uint32 by rank: the infector's rank
    infected_at: Floats  # by rank
    infectious_at: Floats  # by rank
    recovered_at: Floats  # by rank
    queue: Ints  # int64[m + 1]: an edge joins it at most once, as (infector's rank, target)
    scratch: Ints  # int64[n + 4]
    changes: Ints  # int64[5, times + 1], for `count_curves`
    pairing: Pairing
    latent: bool


def new_workspace(n: int, times: int, latent: bool, pairing: Pairing) -> Workspace:
    taken, times_left = np.zeros(n, np.uint8), np.zeros(n, np.uint32)
    times_recovered, order, infector = np.empty((3, n + 1), np.uint32)
    infected_at, recovered_at = np.empty((2, n + 1))
    return Workspace(
        taken, times_left, np.zeros(n, np.uint32) if latent else times_left, times_recovered,
        order, infector, infected_at, np.empty(n) if latent else infected_at, recovered_at,
        np.empty(0, np.int64), np.empty(n + 4, np.int64), np.empty((5, times + 1), np.int64),
        pairing, latent,
    )  # fmt: skip
