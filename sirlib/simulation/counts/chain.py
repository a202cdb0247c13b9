"""The Markov chain of the counts method, in time.

Each free infective half-edge pairs with a uniformly chosen free half-edge at rate β, as in
section 2 of Janson, Luczak and Windridge, and each infective recovers at rate ρ.

The chain is uniformised, a block of steps at a time. A block sets bounds a little above the
numbers of infectives and of their free half-edges. Its steps come at the constant rate that those
bounds would give, and each draws a ticket below one of them. A ticket beyond the true number does
nothing, and the block ends at once if a bound is passed. This is exact, and a step need not wait
for the one before to learn its time, its kind or its ticket.
"""

from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.simulation.counts.clock import Block, Moment, fill_clock, new_block, time_of
from sirlib.simulation.counts.steps import Bounds, Counts, Infectives, join, take_steps
from sirlib.simulation.counts.urn import FRONT, new_tree
from sirlib.simulation.counts.victims import Susceptibles, draw_victims, new_susceptibles
from sirlib.simulation.job import Record
from sirlib.simulation.shared.arrays import zeros
from sirlib.simulation.shared.by_degree import Census
from sirlib.simulation.shared.compiling import hot, inlined, inner
from sirlib.simulation.shared.control import CASES, STOP
from sirlib.simulation.shared.intrinsics import LANES, stack_node, stack_rng
from sirlib.simulation.shared.random import bits, copy_stream

_LONGEST_BLOCK = 512
# These two affect speed alone. The bounds leave room for about _IDLE_STEPS steps that do nothing.
# A block is shortened until that room is _LEAST_SHARE of the most that it could need.
_IDLE_STEPS, _LEAST_SHARE = 4, 1 / 16


class Chain(NamedTuple):
    beta: float
    rho: float
    changes: Ints  # see `table_of_changes`


class Space(NamedTuple):
    """The arrays that a run works in. The middle five are as in `Infectives`."""

    susceptibles: Susceptibles
    edge_tree: Ints
    vertex_tree: Ints
    shared: int
    free: Ints
    next_hub: Ints
    history: Ints  # the number of infectives after each step of a block
    clock: Floats  # the time of each step of a block


@inner
def new_space(census: Census, chain: Chain) -> Space:
    degrees, numbers = census
    shared = LANES
    while True:
        hubs = 0
        for c in range(degrees.size):
            hubs += (numbers[0, c] + numbers[1, c]) * (degrees[c] >= shared)
        if hubs <= shared:
            break
        shared *= 2
    slots = shared + hubs
    free, next_hub = zeros(slots), zeros(1)
    for slot in range(slots):
        free[slot] = slot
    next_hub[0] = shared
    return Space(
        susceptibles=new_susceptibles(degrees, numbers[0], chain.changes, 2 * _LONGEST_BLOCK),
        edge_tree=new_tree(slots - FRONT),
        vertex_tree=new_tree(slots - FRONT),
        shared=shared,
        free=free,
        next_hub=next_hub,
        history=zeros(_LONGEST_BLOCK + 1),
        clock=np.empty(_LONGEST_BLOCK + 1),
    )


@inlined
def _plan_block(
    counts: Counts, left: Ints, steps: int, beta: float, rho: float
) -> tuple[int, Bounds, float]:
    """The number of steps, which is at most `steps`, their bounds and their rate."""
    victim, I, free_I, _ = counts
    rate = beta * free_I + rho * I
    while True:
        more_edges = (left[victim] - left[victim + steps - 1]) * (free_I > 0)
        idle = steps * (beta * more_edges + rho * (steps - 1)) / rate
        if steps == 1 or idle * _LEAST_SHARE <= _IDLE_STEPS:
            break
        steps //= 2
    share = _IDLE_STEPS / max(idle, _IDLE_STEPS)
    edges, vertices = free_I + int(share * more_edges), I + int(share * (steps - 1))
    rate = beta * edges + rho * vertices
    return steps, Bounds(edges, vertices, np.uint64(2.0**63 * (beta * edges / rate))), rate


@inlined
def _first_peak(history: Ints) -> int:
    peak = step = 0
    for j in range(history.size):
        peak = max(peak, history[j])
    while history[step] < peak:
        step += 1
    return step


@inlined
def _last_change(history: Ints, change: int) -> int:
    step = history.size - 1
    while history[step] - history[step - 1] != change:
        step -= 1
    return step


@inlined
def _record(row: Ints, n: int, S: int, free_S: int, counts: Counts) -> None:
    _, I, free_I, free_all = counts
    for column, count in enumerate((S, I, n - S - I, free_S, free_I, free_all - free_S - free_I)):
        row[column] = count


@hot
def run_chain(
    stream: Ints, numbers: Ints, chain: Chain, space: Space, record: Record, control: Ints
) -> None:
    """One run from the `numbers` of a census. Fills summary (float64[5]) and path."""
    (beta, rho, changes), (times, summary, path) = chain, record
    susceptibles, edge_tree, vertex_tree, shared, free, next_hub, history, clock = space
    by_edge, by_vertex, rng = stack_node(changes), stack_node(changes), stack_rng(stream)
    urns = Infectives(by_edge, edge_tree, by_vertex, vertex_tree, shared, free, next_hub)
    copy_stream(stream, rng)
    n = S = I = free_I = free_all = 0
    for c, k in enumerate(susceptibles.degrees):
        s, i, size = numbers[0, c], numbers[1, c], numbers[0, c] + numbers[1, c] + numbers[2, c]
        n, S, I, free_I, free_all = n + size, S + s, I + i, free_I + k * i, free_all + k * size
        join(urns, k, i)
    not_immune, peak, counts, left = S + I, I, Counts(0, I, free_I, free_all), susceptibles.left
    key = stack_rng(stream)
    key[0], key[1], key[2] = bits(rng), bits(rng), bits(rng)
    block, now, row, listed = Block(0, 1, 0.0, 0.0), 0.0, 0, 0
    at_peak = last_infection = last_recovery = Moment(block, 0)

    # S is the number of susceptibles at the head of the list of victims.
    while beta * counts.free_I + rho * counts.I > 0 and not control[STOP]:
        steps = min(2 * block.steps, _LONGEST_BLOCK, counts.I + counts.free_I)
        if counts.victim + steps > listed:
            draw_victims(rng, susceptibles, counts.victim, listed, 2 * steps)
            S, listed = S - counts.victim, 2 * steps
            counts = Counts(0, counts.I, counts.free_I, counts.free_all)
        steps, bounds, rate = _plan_block(counts, left, steps, beta, rho)
        block = new_block(rng, block.number + 1, steps, now, rate)
        if row < times.size and times[row] < block.end:
            fill_clock(key, block, clock)

        # The block is taken in pieces, with a pause at each time that is to be recorded.
        step, before, history[0] = 0, counts, counts.I
        while True:
            due, stop = row < times.size and times[row] < block.end, steps
            if due:
                stop = step
                while clock[stop + 1] <= times[row]:
                    stop += 1
            ahead = history[step + 1 : stop + 1]
            taken, counts = take_steps(rng, urns, changes, left, bounds, counts, ahead)
            step += taken
            if not due or counts.free_I > bounds.edges or bounds.vertices < counts.I:
                break
            _record(path[row], n, S - counts.victim, left[counts.victim], counts)
            row += 1
        now = block.end if step == steps else time_of(key, Moment(block, step), clock)

        seen, infections = history[: step + 1], counts.victim - before.victim
        if before.I + infections > peak:
            step = _first_peak(seen)
            if seen[step] > peak:
                peak, at_peak = seen[step], Moment(block, step)
        if infections:
            last_infection = Moment(block, _last_change(seen, 1))
        if counts.I == 0:
            last_recovery = Moment(block, _last_change(seen, -1))
        control[CASES] = not_immune - S + counts.victim

    S -= counts.victim
    for late in range(row, times.size):
        _record(path[late], n, S, left[counts.victim], counts)
    summary[0], summary[1], summary[2] = not_immune - S, peak, time_of(key, at_peak, clock)
    summary[3] = time_of(key, last_infection, clock)
    summary[4] = np.inf if counts.I else time_of(key, last_recovery, clock)
