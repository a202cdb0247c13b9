"""Every use of scipy's integrators. They report a failure and carry on; here it is raised."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sirlib._arguments import Floats

Slope = Callable[[float, Floats], ArrayLike]
_MOST_SLOPES = 500_000  # a solver that asks for more has stalled
# Before scipy 1.17, LSODA keeps its state in globals, and so solves one problem at a time.
_LSODA_IN_USE = threading.RLock()


def unit_root(decreasing: Callable[[float], float]) -> float:
    """Where a decreasing function on (0, 1] crosses zero, to full relative accuracy."""
    if decreasing(1.0) >= -1e-15:
        return 1.0
    if decreasing(1e-200) <= 0:
        return 0.0
    return math.exp(
        scipy.optimize.brentq(
            lambda x: decreasing(math.exp(x)), math.log(1e-200), 0, xtol=1e-15, maxiter=500
        )
    )


def until(condition: Callable[[float, Floats], float]) -> Any:
    """An event for `follow`, which stops it where `condition` crosses zero."""
    seen: dict[float, float] = {}

    def event(time: float, state: Floats) -> float:
        # scipy asks again at a step's ends, from an interpolant whose error can change the sign.
        return seen.setdefault(time, condition(time, state))

    event.terminal = True  # type: ignore[attr-defined]
    return event


class SolverFailure(ValueError):
    """Equations that could not be followed past `time`."""

    def __init__(self, what: str, time: float, reason: str) -> None:
        super().__init__(what, time, reason)
        self.time = time

    def __str__(self) -> str:
        return "{} could not be followed past time {:.6g}: {}".format(*self.args)


def _limited(what: str, slope: Slope) -> Slope:
    calls = 0

    def counted(time: float, state: Floats) -> ArrayLike:
        nonlocal calls
        if (calls := calls + 1) > _MOST_SLOPES:
            raise SolverFailure(what, time, "the solver has stalled")
        return slope(time, state)

    return counted


def follow(
    what: str, slope: Slope, span: tuple[float, float], start: ArrayLike, method: str,
    *, must_stop: bool = False, **options: Any,
) -> Any:  # fmt: skip
    """The solution from `solve_ivp`. With `must_stop`, an event has to end it within the span."""
    with _LSODA_IN_USE if method == "LSODA" else nullcontext():
        solution = scipy.integrate.solve_ivp(_limited(what, slope), span, start, method, **options)
    finite = np.isfinite(solution.y).all(axis=0)
    if not finite.all():
        raise SolverFailure(what, solution.t[finite.argmin() - 1], "the solution is not finite")
    if not solution.success:
        raise SolverFailure(what, solution.t[-1], solution.message)
    if must_stop and solution.status != 1:
        raise SolverFailure(what, solution.t[-1], "it does not come to an end")
    return solution


def follow_in_steps(
    what: str, slope: Slope, span: tuple[float, float], start: ArrayLike, method: str = "DOP853",
    **options: Any,
) -> Iterator[Any]:  # fmt: skip
    """The solver after each of its steps, for a state too large to keep at every time."""
    kind = getattr(scipy.integrate, method)
    solver = kind(_limited(what, slope), span[0], start, span[1], **options)
    while solver.status == "running":
        if (message := solver.step()) or not np.isfinite(solver.y).all():
            raise SolverFailure(what, solver.t, message or "the solution is not finite")
        yield solver


def follow_while(
    what: str, slope: Slope, span: tuple[float, float], start: ArrayLike,
    unfinished: Callable[[Floats], bool], **options: Any,
) -> Any:  # fmt: skip
    """LSODA's solution as a function of time, up to `t_max`, where a step first ends finished.

    For a few unknowns, an event of `follow` would cost a third as much again.
    """
    pieces = {}
    with _LSODA_IN_USE:
        for solver in follow_in_steps(what, slope, span, start, "LSODA", **options):
            if solver.t > solver.t_old:
                pieces[solver.t] = solver.dense_output()
            if not unfinished(solver.y):
                break
    return scipy.integrate.OdeSolution([span[0], *pieces], [*pieces.values()], alt_segment=True)


def integrate(
    failure: str, integrand: Callable[[float], Floats], span: tuple[float, float], breaks: Floats
) -> Floats:
    """Integrals of order 1 to ten digits or more, or else a ValueError that says `failure`."""
    values, error = scipy.integrate.quad_vec(
        integrand, *span, epsabs=1e-15, epsrel=1e-12, norm="max", points=breaks
    )
    if not error < 1e-10:
        raise ValueError(failure)
    return values


def gauss_panels(starts: Floats, stops: Floats, order: int) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes and weights on each panel, along a new last axis."""
    points, weights = np.polynomial.legendre.leggauss(order)
    halves = (stops - starts)[..., None] / 2
    return starts[..., None] + halves * (points + 1), halves * weights


def widening_edges(first: float, end: float, growth: float = 0.15) -> Floats:
    """Panels from 0 to `end`, of width `first` and then each wider by the share `growth`, for a
    curve that is fast early and slow late.
    """
    span = float(np.logaddexp(0, math.log(growth * end) - math.log(first))) if end else 0.0
    powers = np.linspace(0, span, math.ceil(span / math.log1p(growth)) + 1)
    return end * np.exp(powers - span) * np.expm1(-powers) / (math.expm1(-span) or 1)
