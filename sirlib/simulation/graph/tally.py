"""Summaries and curves from the infection and recovery times of a finished run on a graph."""

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.model.graph import Rows
from sirlib.simulation.graph.spread import Workspace
from sirlib.simulation.job import Record
from sirlib.simulation.shared.arrays import zeros
from sirlib.simulation.shared.compiling import hot, inlined, inner
from sirlib.simulation.shared.control import POLL, STOP
from sirlib.simulation.shared.intrinsics import prefetch

_S, _I, _R, _SI, _SS = range(5)


@inner
def find_peak(infected_at: Floats, recovered_at: Floats) -> tuple[int, float]:
    """The most infectives at once, and when that is first reached. `infected_at` is sorted.

    A histogram narrows down where the peak can be, and only the recoveries there are placed
    among the infections.
    """
    end, bins = infected_at[-1], infected_at.size // 64 + 1
    if end == 0:
        ill = 0
        for time in recovered_at:
            ill += time > 0  # a discrete period may be 0
        return ill, 0.0
    scale = (bins - 0.5) / end
    gains, losses = zeros(bins + 1), zeros(bins + 1)
    for rank in range(infected_at.size):
        gains[int(infected_at[rank] * scale)] += 1
        losses[int(min(recovered_at[rank] * scale, bins))] += 1
    level = reached = 0
    for b in range(bins):
        level += gains[b] - losses[b]
        reached = max(reached, level)
    # The peak is in bins first to last, which hold the infections of ranks low to high - 1.
    first, last, low, high, earlier = bins, 0, 0, 0, 0
    infected = recovered = 0
    for b in range(bins):
        if infected + gains[b] - recovered >= reached:
            if first == bins:
                first, low, earlier = b, infected, recovered
            last, high = b, infected + gains[b]
        infected, recovered = infected + gains[b], recovered + losses[b]
    nearby = infected_at[low:high]
    just_before = zeros(nearby.size + 1)  # the recoveries since the infection before each
    for time in recovered_at:
        if first <= time * scale < last + 1:
            just_before[_times_before(nearby, time)] += 1
    level, peak, peak_time = low - earlier, 0, 0.0
    for j in range(nearby.size):
        level += 1 - just_before[j]
        if level > peak:
            peak, peak_time = level, nearby[j]
    return peak, peak_time


@hot
def find_extinctions(rows: Rows, work: Workspace, cases: int) -> tuple[float, float]:
    """When the last infective recovers, and when the last SI edge ends.

    An SI edge that outlives the last infection leads to a vertex that is never infected.
    """
    offsets, neighbours = rows
    strong, weak = 0.0, work.infected_at[cases - 1]
    for rank in range(cases - 1, -1, -1):
        recovery = work.recovered_at[rank]
        strong = max(strong, recovery)
        if recovery > weak:
            for i in range(offsets[work.order[rank]], offsets[work.order[rank] + 1]):
                if not work.taken[neighbours[i]]:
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


@inlined
def _times_before(times: Floats, time: float) -> int:
    """searchsorted, with no branch on the data."""
    low, span = 0, times.size
    while span > 1:
        half = span >> 1
        low += half * (times[np.uint64(low + half - 1)] < time)
        span -= half
    return low + (times[low] < time)


@inner
def count_curves(
    rows: Rows, work: Workspace, cases: int, immune: int, record: Record, control: Ints
) -> None:
    """Fill path (int64[times, 5]) by adding each change at its place on the grid, then summing."""
    (offsets, neighbours), (times, _, path) = rows, record
    _, times_left, times_recovered, order, _, infected_at, recovered_at, _ = work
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
        recovered = size - _times_before(times, recovered_at[rank])
        times_left[order[rank]], times_recovered[order[rank]] = left, recovered
        changes[_R, recovered] += 1
    for v in order[n - immune :]:
        times_left[v] = times_recovered[v] = size
    # After a large outbreak it is faster to read the whole graph in order than to jump about.
    everyone = cases + immune > n // 4
    for listed in range(n if everyone else cases + immune):
        if listed & POLL == 0 and control[STOP]:
            return
        v = listed if everyone else order[listed if listed < cases else n - 1 - (listed - cases)]
        left, recovered, lost = times_left[v], times_recovered[v], 0
        for i in range(offsets[v], offsets[v + 1]):
            prefetch(times_left, neighbours[np.uint64(min(i + 48, neighbours.size - 1))])
            other = times_left[np.uint64(neighbours[np.uint64(i)])]
            lost += (other < left) + (other <= left)
            changes[_SI, np.uint64(min(left, max(other, recovered)))] -= 1
        changes[_SI, left] += offsets[v + 1] - offsets[v]
        changes[_SS, left] -= lost
        changes[_S, left] -= 1
    for column in (_S, _R, _SI, _SS):
        total = 0
        for row in range(size):
            total += changes[column, size - row]
            path[row, column] = total
    for row in range(size):
        path[row, _I] = n - path[row, _S] - path[row, _R]
