"""One run on a graph that is already wired."""

from sirlib._arguments import Ints
from sirlib.model.graph import Rows
from sirlib.simulation.graph.first_cases import Seeding, choose_vertices
from sirlib.simulation.graph.spread import Workspace, spread_by_generation, spread_in_time
from sirlib.simulation.graph.tally import (
    count_curves,
    count_generations,
    find_extinctions,
    find_peak,
)
from sirlib.simulation.job import Record
from sirlib.simulation.shared.compiling import kernel
from sirlib.simulation.shared.control import STOP
from sirlib.simulation.shared.rule import GENERATIONS, LISTED, Rule


@kernel
def run_on_graph(
    rng: Ints,
    rows: Rows,
    seeding: Seeding,
    rule: Rule,
    work: Workspace,
    record: Record,
    control: Ints,
) -> tuple[int, int]:
    """Fill the summary (float64[8]) and the path; return the numbers of index cases and of all."""
    summary = record.summary
    index_cases, immune = choose_vertices(rng, seeding, work.taken, work.order, control)
    if rule.kind == GENERATIONS:
        cases = spread_by_generation(rng, rows, rule.contact, index_cases, work, control)
    else:
        cases = spread_in_time(rng, rows, rule, index_cases, work, control)
    if control[STOP]:
        return 0, 0
    if rule.kind != LISTED or cases <= rule.listed.size:
        summary[:] = 0
        if cases:
            summary[0], summary[3] = cases, work.infected_at[cases - 1]
            summary[1], summary[2] = find_peak(work.infected_at[:cases], work.recovered_at[:cases])
            summary[4], summary[5] = find_extinctions(rows, work, cases)
            summary[6], summary[7] = count_generations(work.infector, index_cases, cases)
        if record.times.size:
            count_curves(rows, work, cases, immune, record, control)
    n = work.order.size
    if cases + immune > n // 16:
        work.taken[:] = 0
        work.times_left[:] = 0
    else:
        for listed in (work.order[:cases], work.order[n - immune :]):
            for v in listed:
                work.taken[v] = work.times_left[v] = 0
    return index_cases, cases
