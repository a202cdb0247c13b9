"""The spread of infection over a graph in compressed rows.

Infection times are shortest-path lengths, where an edge's length is an exponential delay and the
edge is cut if its owner recovers first. Delays are memoryless whatever the period, so no priority
queue is needed: among the k edges waiting to fire, the next fires after an exponential time of
rate βk and is a uniform one. Keeping them in a randomly ordered queue shows what is coming, and
lets its cache misses be paid in advance.
"""

import math
from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.model.graph import Rows
from sirlib.simulation.shared.compiling import hot, inlined
from sirlib.simulation.shared.control import CASES, POLL, STOP
from sirlib.simulation.shared.intrinsics import LANES, prefetch, rarely, stack_node, stack_rng
from sirlib.simulation.shared.random import below, copy_stream, exponential, uniform
from sirlib.simulation.shared.rule import Rule, draw_period, runs_out

VERTEX_BITS = 2**32 - 1


class Workspace(NamedTuple):
    """Arrays that one thread reuses, of length n except for `queue`.

    A case's rank is its place in the order of infection. With no latent period, `infectious_at` is
    `infected_at` itself, and `times_infectious` is `times_left`.
    """

    taken: Ints  # uint8 by vertex: not susceptible; zero between runs
    times_left: Ints  # int32 by vertex: grid times at which it is not susceptible; likewise
    times_infectious: Ints  # int32 by vertex: grid times past its latent period, if it is taken
    times_recovered: Ints  # int32 by vertex: grid times at which it is recovered, if it is taken
    order: Ints  # int32 by rank: the vertex
    infector: Ints  # int32 by rank: the infector's rank
    infected_at: Floats  # by rank
    infectious_at: Floats  # by rank
    recovered_at: Floats  # by rank
    queue: Ints  # int64[m + 1]: an edge joins it at most once, as (infector's rank, target)
    latent: bool


def new_workspace(n: int, latent: bool) -> Workspace:
    taken, times_left = np.zeros(n, np.uint8), np.zeros(n, np.int32)
    times_recovered, order, infector = np.empty((3, n), np.int32)
    infected_at, recovered_at = np.empty((2, n))
    return Workspace(
        taken, times_left, np.zeros(n, np.int32) if latent else times_left, times_recovered,
        order, infector, infected_at, np.empty(n) if latent else infected_at, recovered_at,
        np.empty(0, np.int64), latent,
    )  # fmt: skip


@inlined
def _swap(queue: Ints, place: int, partners: Ints) -> None:
    i, j = np.uint64(place), np.uint64(partners[np.uint64(place & (LANES - 1))])
    queue[i], queue[j] = queue[j], queue[i]


@hot
def spread_in_time(
    stream: Ints, rows: Rows, rule: Rule, cases: int, work: Workspace, control: Ints
) -> int:
    """Spread from the first `cases` of work.order, and return the final number of cases.

    LISTED periods are read by rank, and the run ends early if those run out.
    """
    offsets, neighbours, _ = rows
    taken, order, infector, queue = work.taken, work.order, work.infector, work.queue
    infected_at, recovered_at = work.infected_at, work.recovered_at
    rng = stack_rng(stream)
    copy_stream(stream, rng)
    head = tail = opened = swapped = 0
    # The shuffle's swaps wait while their partners are fetched, but never past the head.
    partners, nearest = stack_node(queue), queue.size
    now = 0.0
    while True:
        if opened < cases:
            if runs_out(rule, opened + 1):
                return cases
            infected_at[opened] = now
            recovered_at[opened] = now + draw_period(rng, rule, opened)
            v, joined = order[opened], tail
            for i in range(offsets[v], offsets[v + 1]):
                w = neighbours[np.uint64(i)]
                queue[np.uint64(tail)] = opened << 32 | w
                tail += 1 - taken[np.uint64(w)]
            for i in range(joined, tail):
                if i - swapped == LANES:
                    _swap(queue, swapped, partners)
                    swapped += 1
                j = head + below(rng, i - head + 1)
                prefetch(queue, j)
                partners[np.uint64(i & (LANES - 1))], nearest = j, min(nearest, j)
            opened += 1
            if opened & POLL == 0:
                control[CASES] = cases
                if control[STOP]:
                    return cases
            continue
        if head == tail or rule.contact == 0:
            return cases
        if nearest <= head:
            for i in range(swapped, tail):
                _swap(queue, i, partners)
            swapped, nearest = tail, queue.size
        if head + 24 < tail:
            far, near = queue[head + 24], queue[head + 12] & VERTEX_BITS
            prefetch(taken, far & VERTEX_BITS)
            prefetch(offsets, far & VERTEX_BITS)
            prefetch(recovered_at, far >> 32)
            near *= 1 - taken[near]
            prefetch(neighbours, offsets[near])
            prefetch(neighbours, offsets[near + 1] - 1)
        now += exponential(rng) / (rule.contact * (tail - head))
        source, target = queue[head] >> 32, queue[head] & VERTEX_BITS
        head += 1
        if (taken[target] == 0) & (now < recovered_at[source]):
            taken[target], order[cases], infector[cases] = 1, target, source
            cases += 1


@hot
def spread_by_generation(
    rng: Ints, rows: Rows, p: float, cases: int, work: Workspace, control: Ints
) -> int:
    """As `spread_in_time`, for Reed–Frost: a breadth-first search over edges kept with chance p."""
    offsets, neighbours, weights = rows
    taken, order, infector = work.taken, work.order, work.infector
    infected_at, recovered_at = work.infected_at, work.recovered_at
    first, generation, log_escape = 0, 0.0, math.log1p(-p)
    while first < cases:
        last = cases
        # A random order gives each of several successful neighbours the same chance to be named.
        for rank in range(first + 1, last):
            other = first + below(rng, rank - first + 1)
            order[rank], order[other] = order[other], order[rank]
            infector[rank], infector[other] = infector[other], infector[rank]
        for rank in range(first, last):
            if rank & POLL == 0 and control[STOP]:
                return cases
            if rank + 16 < last:
                prefetch(offsets, order[rank + 16])
                prefetch(neighbours, offsets[order[rank + 8]])
            infected_at[rank], recovered_at[rank] = generation, generation + 1
            for i in range(offsets[order[rank]], offsets[order[rank] + 1]):
                w = neighbours[np.uint64(i)]
                if rarely(weights.size > 0):
                    p = -math.expm1(weights[i] * log_escape) if weights[i] else 0.0
                if (taken[np.uint64(w)] == 0) & (uniform(rng) < p):
                    taken[w], order[cases], infector[cases] = 1, w, rank
                    cases += 1
        first, generation = last, generation + 1
    return cases
