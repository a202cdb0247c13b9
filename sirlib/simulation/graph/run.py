"""Runs on a graph that is already wired."""

from sirlib._arguments import Ints
from sirlib.model.graph import Rows
from sirlib.simulation.graph.delayed import Delays, spread_with_delays
from sirlib.simulation.graph.first_cases import Seeding, choose_vertices
from sirlib.simulation.graph.peak import find_peak, find_peak_of_unsorted
from sirlib.simulation.graph.spread import Workspace, spread_by_generation, spread_in_time
from sirlib.simulation.graph.tally import (
    count_curves,
    count_generations,
    find_extinctions,
)
from sirlib.simulation.job import Record
from sirlib.simulation.shared.compiling import inlined, kernel
from sirlib.simulation.shared.control import RUNS_DONE, STOP
from sirlib.simulation.shared.rule import GENERATIONS, Rule, runs_out


@kernel
def run_on_graph(
    streams: Ints,
    rows: Rows,
    seeding: Seeding,
    rule: Rule,
    delays: Delays | None,
    work: Workspace,
    records: Record,
    control: Ints,
) -> tuple[int, int]:
    """A run for each of `streams` (uint64[runs, 4]), into summary (float64[runs, 8]) and paths.

    Returns the last run's numbers of index cases and of all cases, which `work` still lists.
    numba compiles this apart for each type of `delays`, and leaves out the other's branches.
    """
    index_cases = cases = 0
    for row in range(streams.shape[0]):
        rng, summary = streams[row], records.summary[row]
        index_cases, immune = choose_vertices(rng, seeding, work.taken, work.order, control)
        complete = True
        if delays is not None:
            cases = spread_with_delays(rng, rows, rule, delays, index_cases, work, control)
            complete = not runs_out(delays.latent, cases)
        elif rule.kind == GENERATIONS:
            cases = spread_by_generation(rng, rows, rule.contact, index_cases, work, control)
        else:
            cases = spread_in_time(rng, rows, rule, index_cases, work, control)
        if control[STOP]:
            return 0, 0
        if complete and not runs_out(rule, cases):
            summary[:] = 0
            if cases:
                summary[0], summary[3] = cases, work.infected_at[cases - 1]
                starts, ends = work.infectious_at[:cases], work.recovered_at[:cases]
                if delays is not None:
                    summary[1], summary[2] = find_peak_of_unsorted(starts, ends)
                else:
                    summary[1], summary[2] = find_peak(starts, ends)
                summary[4], summary[5] = find_extinctions(rows, work, cases)
                summary[6], summary[7] = count_generations(work.infector, index_cases, cases)
            if records.times.size:
                record = Record(records.times, summary, records.path[row])
                count_curves(rows, work, delays, cases, immune, record, control)
            control[RUNS_DONE] += 1
        _clear(work, cases, immune)
    return index_cases, cases


@inlined
def _clear(work: Workspace, cases: int, immune: int) -> None:
    n = work.order.size
    if cases + immune > n // 16:
        for v in range(n):
            work.taken[v] = work.times_left[v] = 0
    else:
        for listed in (work.order[:cases], work.order[n - immune :]):
            for v in listed:
                work.taken[v] = work.times_left[v] = 0
