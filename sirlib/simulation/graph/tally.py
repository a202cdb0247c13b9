"""Summaries and curves from the infection and recovery times of a finished run on a graph."""

import numpy as np

from sirlib._arguments import Ints
from sirlib.model.graph import Rows
from sirlib.simulation.graph.delayed import Delays
from sirlib.simulation.graph.spread import Workspace
from sirlib.simulation.job import Record
from sirlib.simulation.shared.arrays import times_before
from sirlib.simulation.shared.compiling import hot, inner
from sirlib.simulation.shared.control import POLL, STOP
from sirlib.simulation.shared.intrinsics import prefetch

_S, _E, _R, _SI, _SS = range(5)


@hot
def find_extinctions(rows: Rows, work: Workspace, cases: int) -> tuple[float, float]:
    """When the last infective recovers, and when the last edge that could transmit ends.

    Such an edge that outlives the last infection leads to a vertex that is never infected.
    """
    offsets, neighbours, weights = rows
    strong, weak = 0.0, work.infected_at[cases - 1]
    for rank in range(cases - 1, -1, -1):
        recovery = work.recovered_at[rank]
        strong = max(strong, recovery)
        if recovery > weak:
            for i in range(offsets[work.order[rank]], offsets[work.order[rank] + 1]):
                if not work.taken[neighbours[i]] and (weights.size == 0 or weights[i] > 0):
                    weak = recovery
    return strong, weak


@hot
def count_generations(infector: Ints, index_cases: int, cases: int) -> tuple[int, int]:
    """How many the first infectives infected, and how many those did."""
    first = second = newest = 0
    for rank in range(index_cases, cases):
        if infector[rank] < index_cases:
            first, newest = first + 1, rank
        elif infector[rank] <= newest:
            second += infector[infector[rank]] < index_cases
    return first, second


@inner
def count_curves(
    rows: Rows,
    work: Workspace,
    delays: Delays | None,
    cases: int,
    immune: int,
    record: Record,
    control: Ints,
) -> None:
    """Fill path (int64[times, 5], or 6 with E) by adding each change at its place on the grid,
    then summing.
    """
    (offsets, neighbours, _), (times, _, path) = rows, record
    _, times_left, times_infectious, times_recovered, order = work[:5]
    infected_at, infectious_at, recovered_at = (
        work.infected_at,
        work.infectious_at,
        work.recovered_at,
    )
    n, size = order.size, times.size
    # Changes by the number of grid times that see them; column 0 collects those that none sees.
    changes = np.zeros((5, size + 1), np.int64)
    changes[_S, size], changes[_SS, size], changes[_R, size] = n, neighbours.size, immune
    left = size
    for rank in range(cases):
        while left > 0 and times[size - left] < infected_at[rank]:
            left -= 1
        ahead = order[min(rank + 16, cases - 1)]
        prefetch(times_left, ahead)
        prefetch(times_recovered, ahead)
        recovered = size - times_before(times, recovered_at[rank])
        times_left[order[rank]], times_recovered[order[rank]] = left, recovered
        changes[_R, recovered] += 1
        if delays is not None and work.latent:
            prefetch(times_infectious, ahead)
            times_infectious[order[rank]] = onset = size - times_before(times, infectious_at[rank])
            changes[_E, left] += 1
            changes[_E, onset] -= 1
    for v in order[n - immune :]:
        times_left[v] = times_infectious[v] = times_recovered[v] = size
    # After a large outbreak it is faster to read the whole graph in order than to jump about.
    everyone = cases + immune > n // 4
    for listed in range(n if everyone else cases + immune):
        if listed & POLL == 0 and control[STOP]:
            return
        v = listed if everyone else order[listed if listed < cases else n - 1 - (listed - cases)]
        left, recovered, lost = times_left[v], times_recovered[v], 0
        onset = left
        if delays is not None:
            onset = min(left, times_infectious[v])  # which is stale if v escaped
        for i in range(offsets[v], offsets[v + 1]):
            prefetch(times_left, neighbours[np.uint64(min(i + 48, neighbours.size - 1))])
            other = times_left[np.uint64(neighbours[np.uint64(i)])]
            lost += (other < left) + (other <= left)
            changes[_SI, np.uint64(min(onset, max(other, recovered)))] -= 1
        changes[_SI, onset] += offsets[v + 1] - offsets[v]
        changes[_SS, left] -= lost
        changes[_S, left] -= 1
    S = E = R = SI = SS = 0
    for row in range(size):
        j = size - row
        S, E, R = S + changes[_S, j], E + changes[_E, j], R + changes[_R, j]
        SI, SS = SI + changes[_SI, j], SS + changes[_SS, j]
        path[row, 0], path[row, 1] = S, E  # I takes the place of E if there is no such column
        path[row, -4], path[row, -3], path[row, -2], path[row, -1] = n - S - E - R, R, SI, SS
