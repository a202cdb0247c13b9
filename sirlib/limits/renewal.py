"""The course of an epidemic with any infectious period.

Luczak's equation (3.2), integrated by parts, says that (see :ref:`forms-periods`)

    u(t) = ∫ β exp(-β a) P(L > a) reached(u(t - a)) da    over 0 < a < t.

It is solved with `reached` linear between grid points. Whenever the grid fills up, every other
point is dropped and the step doubles, so a slow epidemic costs a logarithm. Once u has stopped,
the grid ends, and only the recoveries are followed.
"""

import math

import numpy as np

from sirlib._arguments import Floats
from sirlib._numerics import gauss_panels
from sirlib.limits.outbreak import Outbreak
from sirlib.model.period_laws import PeriodLaw
from sirlib.model.transmission import InTime

_CELLS = 2**13


def _cell_integrals(period: PeriodLaw, beta: float, step: float) -> Floats:
    """Over each cell of ages, the integrals of P(L > a), of exp(-β a) P(L > a), and of the latter
    times the position in the cell.
    """
    grid: Floats = step * np.arange(_CELLS + 1.0)
    edges: Floats = np.union1d(grid, period.breaks[period.breaks < grid[-1]])
    cells = np.searchsorted(grid, edges[:-1], "right") - 1
    ages, weights = gauss_panels(edges[:-1], edges[1:], 4)
    alive = period.survival(ages) * weights
    waiting = alive * np.exp(-beta * ages)
    parts = alive, waiting, waiting * (ages - grid[cells, None]) / step
    return np.stack([np.bincount(cells, part.sum(axis=1)) for part in parts])


def _widened(integrals: Floats, period: PeriodLaw, beta: float, step: float) -> Floats:
    """`_cell_integrals` at a doubled step, keeping the accuracy of the finer early cells."""
    wide, left, right = _cell_integrals(period, beta, step), integrals[:, ::2], integrals[:, 1::2]
    wide[:2, : _CELLS // 2] = left[:2] + right[:2]
    wide[2, : _CELLS // 2] = (left[2] + right[1] + right[2]) / 2
    return wide


def solve_renewal(
    outbreak: Outbreak, transmission: InTime, times: Floats, anchor: float
) -> tuple[Floats, Floats, Floats]:
    """u, the share of half-edges that are infective and have not transmitted, and I."""
    beta, period, final = transmission.beta, transmission.period, outbreak.final_u
    seed = 1e-11 * anchor * final
    first_ends = seed + outbreak.infected_ends
    if beta == 0 or first_ends == 0:
        alive = period.survival(times)
        return np.zeros(times.size), first_ends * alive, outbreak.infected.sum() * alive
    step = 1 / (400 * (beta * outbreak.onward(1e-3 * final) + 1 / period.discounted(beta)))
    integrals = _cell_integrals(period, beta, step)
    u, reached = np.zeros(_CELLS + 1), np.full(_CELLS + 1, first_ends)
    shift, known, legs = math.inf if anchor else 0.0, 0, []
    stopped = False
    while True:
        near, far = beta * (integrals[1] - integrals[2]), beta * integrals[2]
        history = (far[:-1] + near[1:])[::-1].copy()
        last = known
        while last < _CELLS and (last - 1) * step <= times[-1] + shift:
            last += 1
            past = far[last - 1] * reached[0] + history[_CELLS - last :] @ reached[1:last]
            guess = 2 * u[last - 1] - u[max(last - 2, 0)]
            u[last], reached[last] = _implicit_step(outbreak, seed, past, near[0], guess)
            if shift == math.inf and u[last] >= anchor:
                shift = step * (last - (u[last] - anchor) / (u[last] - u[last - 1]))
            if last > 2 * _CELLS // 3 and abs(u[last] - u[last // 2]) < 1e-14 * u[last]:
                stopped = True
                u[last:], reached[last:], last = u[last], reached[last], _CELLS
        gains = np.diff([reached[: last + 1], outbreak.new_cases(u[: last + 1])]) / step
        waiting, alive = (np.convolve(gains[i], integrals[1 - i, :last])[:last] for i in (0, 1))
        leg = [step * np.arange(1, last + 1), u[1 : last + 1], waiting, alive]
        legs.append(np.array(leg)[:, known:])
        if stopped or last * step > times[-1] + shift:
            break
        known, step = _CELLS // 2, 2 * step
        u[: known + 1], reached[: known + 1] = u[::2].copy(), reached[::2].copy()
        integrals = _widened(integrals, period, beta, step)
    grid, *curves = np.hstack([np.zeros((4, 1)), *legs])
    ages = np.maximum(times + shift, 0)
    u, waiting, alive = (np.interp(ages, grid, curve) for curve in curves)
    if (late := ages > grid[-1]).any():
        cases = outbreak.new_cases(curves[0])
        waiting[late], alive[late] = 0, _still_ill(period, grid, cases, ages[late])
    first_alive = period.survival(ages)
    return (
        u,
        waiting + first_ends * first_alive * np.exp(-beta * ages),
        alive + outbreak.infected.sum() * first_alive,
    )


def _still_ill(period: PeriodLaw, grid: Floats, cases: Floats, times: Floats) -> Floats:
    """∫ P(L > t - s) d cases(s), for each t beyond the grid."""
    least, most = period.survival(times), period.survival(times - grid[-1])
    ill = (least + most) / 2 * cases[-1]
    for i in np.flatnonzero(most - least > 1e-6):
        # The less that P(L > t - s) changes, the fewer points it needs.
        coarse = grid[:: -math.ceil(grid.size / (16 + 1e5 * (most[i] - least[i])))]
        edges = np.union1d(np.append(coarse, 0), np.clip(times[i] - period.breaks, 0, grid[-1]))
        middles = (edges[:-1] + edges[1:]) / 2
        ill[i] = np.diff(np.interp(edges, grid, cases)) @ period.survival(times[i] - middles)
    return ill


def _implicit_step(
    outbreak: Outbreak, seed: float, past: float, weight: float, guess: float
) -> tuple[float, float]:
    """The u, and its `reached`, with u = past + weight * reached(u)."""
    u = float(max(guess, past))
    for _ in range(50):
        reached = seed + outbreak.reached(u)
        better = float(past + weight * reached)
        if abs(better - u) <= 1e-9 * u:
            break
        slope = weight * outbreak.onward(u)
        u += (better - u) / (1 - slope if slope < 1 else 1)
    return better, reached
