"""The course of an epidemic with any infectious period.

Luczak's equation (3.2), integrated by parts, says that (see :ref:`forms-periods`)

    u(t) = ∫ β exp(-β a) P(L > a) reached(u(t - a)) da    over 0 < a < t.

It is solved with `reached` linear between grid points. Whenever the grid fills up, every other
point is dropped and the step doubles, so a slow or long epidemic costs a logarithm.
"""

import math

import numpy as np

from sirlib._arguments import Floats
from sirlib.limits.outbreak import Outbreak
from sirlib.model.period_laws import PeriodLaw
from sirlib.model.transmission import InTime

_CELLS = 2**13


def _cell_integrals(period: PeriodLaw, beta: float, step: float) -> Floats:
    """Over each cell of ages, the integrals of P(L > a), of exp(-β a) P(L > a), and of the latter
    times the position in the cell.
    """
    points, weights = np.polynomial.legendre.leggauss(4)
    starts = step * np.arange(_CELLS)[:, None]
    widths = np.clip(period.longest - starts, 0, step)
    offsets = widths * (points + 1) / 2
    alive = period.survival(starts + offsets) * widths * weights / 2
    waiting = alive * np.exp(-beta * (starts + offsets))
    return np.stack([alive, waiting, waiting * offsets / step]).sum(axis=2)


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
            if last > 2 * _CELLS // 3 and 0 <= u[last] - u[last // 2] < 1e-14 * u[last]:
                u[last:], reached[last:], last = u[last], reached[last], _CELLS
        gains = np.diff([reached[: last + 1], outbreak.new_cases(u[: last + 1])]) / step
        waiting, alive = (np.convolve(gains[i], integrals[1 - i, :last])[:last] for i in (0, 1))
        leg = [step * np.arange(1, last + 1), u[1 : last + 1], waiting, alive]
        legs.append(np.array(leg)[:, known:])
        if last * step > times[-1] + shift:
            break
        known, step = _CELLS // 2, 2 * step
        u[: known + 1], reached[: known + 1] = u[::2].copy(), reached[::2].copy()
        integrals = _widened(integrals, period, beta, step)
    grid, *curves = np.hstack([np.zeros((4, 1)), *legs])
    ages = np.maximum(times + shift, 0)
    u, waiting, alive = (np.interp(ages, grid, curve) for curve in curves)
    first_alive = period.survival(ages)
    return (
        u,
        waiting + first_ends * first_alive * np.exp(-beta * ages),
        alive + outbreak.infected.sum() * first_alive,
    )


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
