"""Where the predictions hold, and what is said outside that range.

Each doubt is a sentence, or "" if there is none. A prediction turns its doubts into warnings, and
`compare` into notes. The bounds are those at which simulation leaves the distances stated in
:ref:`ranges`, and tests/test_range_sweep.py holds them to that.
"""

import math
from collections.abc import Callable

import numpy as np

from sirlib import _arguments as check
from sirlib.limits.branching import chance_of_line
from sirlib.limits.outbreak import Outbreak, share_reached
from sirlib.model.epidemics import Epidemic, resolve
from sirlib.model.graph import rows_of

Doubt = Callable[[Outbreak, int], str]


class RangeWarning(UserWarning):
    """A prediction was asked for outside the range in which it can be trusted (:ref:`ranges`)."""


def warn(purpose: str, *doubts: str) -> None:
    for doubt in filter(None, doubts):
        check.warn(f"{purpose} may be wrong: {doubt}", RangeWarning)


def checked(model: Epidemic, purpose: str, doubt: Doubt | None = None) -> Outbreak:
    """The model's outbreak, after `check_graph`."""
    outbreak = Outbreak(*resolve(model))
    check_graph(outbreak, purpose, doubt)
    return outbreak


def check_graph(outbreak: Outbreak, purpose: str, doubt: Doubt | None = None) -> None:
    """A prediction that takes no n still knows a given graph's weights and its size."""
    if graph := outbreak.population.graph:
        warn(purpose, uneven_weights(outbreak), doubt(outbreak, graph.n) if doubt else "")


def uneven_weights(outbreak: Outbreak) -> str:
    if not (outbreak.population.graph and outbreak.transmission.weights and outbreak.psi):
        return ""
    weights = rows_of(outbreak.population.graph).weights
    least, most = weights.min() / weights.mean(), weights.max() / weights.mean()
    if least >= 0.9 and most <= 1.1:
        return ""
    return (
        f"the weights range from {least:.2g} to {most:.3g} times their mean, and the theory deals "
        "them out at random among the edges. If heavy edges lie together, the epidemic can be "
        "larger than predicted and need more vaccine. Use simulate on the graph itself"
    )


def no_way_out(outbreak: Outbreak) -> str:
    """For a statement about a major outbreak."""
    population = outbreak.population
    if not (population.index.placed and outbreak.supercritical) or population.index_can_transmit:
        return ""
    return (
        "no index case has an edge that can transmit, so the major outbreak that this describes "
        "never comes. Choose other index cases"
    )


def real_size(outbreak: Outbreak) -> int:
    """A graph's n. For a degree law, what a billion vertices would not show is out of reach."""
    return outbreak.population.graph.n if outbreak.population.graph else 10**9


def few_survivors(outbreak: Outbreak) -> str:
    """For α*, which describes chains of infection among many survivors."""
    shares = outbreak.susceptible[outbreak.degrees > 0]
    left = shares @ (1 - outbreak.final_u) ** outbreak.degrees[outbreak.degrees > 0]
    if outbreak.transmission.recovery_rate == 0:  # the least degree is the last to fall
        left = max(left, shares[shares > 0][0])
    if left * real_size(outbreak) >= 1:
        return ""
    return (
        f"the last phase is among a share of only {left:.2g} of the vertices, so it does not "
        f"appear at n = {real_size(outbreak):,}. Use duration_law or simulate"
    )


def size_doubt(outbreak: Outbreak, n: int) -> str:
    """For the final size, the peak and the course."""
    if not outbreak.few_cases and outbreak.size - outbreak.infected.sum() < 0.03:
        return ""
    doubt = _many_index_cases(outbreak, n) or _few_lines(outbreak, n, 4) or _small(outbreak, n, 10)
    doubt = doubt or _rare_hubs(outbreak, n)
    if outbreak.few_cases and outbreak.supercritical:  # the mean is over major outbreaks
        return doubt or _near_cut(outbreak, n)
    return doubt


def chance_doubt(outbreak: Outbreak, n: int) -> str:
    return size_doubt(outbreak, n) or _near_cut(outbreak, n)


def duration_doubt(outbreak: Outbreak, n: int) -> str:
    # The first and last phases are long, and overlap sooner, when R0* is near 1.
    small = _small(outbreak, n, 60 if outbreak.final_r0 > 0.5 else 15)
    return (
        _few_lines(outbreak, n, 4)
        or small
        or _many_index_cases(outbreak, n)
        or _rare_hubs(outbreak, n)
    )


def no_duration(outbreak: Outbreak, n: int) -> str:
    """The doubt if the duration is not even roughly right."""
    hopeless = _few_lines(outbreak, n, 2) or _small(outbreak, n, 5)
    return duration_doubt(outbreak, n) if hopeless else ""


def noise_doubt(outbreak: Outbreak, n: int) -> str:
    """For whatever takes the counts to be Gaussian about the limit."""
    return _few_lines(outbreak, n, 7) or _small(outbreak, n, 2)


def variance_doubt(outbreak: Outbreak, n: int) -> str:
    """For the final size's variance, which even a rare failure to take off would swamp."""
    lines = max(7, math.log(10 * n * outbreak.size + 1))
    return (
        _many_index_cases(outbreak, n) or _few_lines(outbreak, n, lines) or _small(outbreak, n, 60)
    )


def _small(outbreak: Outbreak, n: int, least: float) -> str:
    """n z (1 - R0*)², for the final size z, is of the order of n |R0 - 1|³ near the threshold."""
    if not (outbreak.few_cases or outbreak.final_u):
        return ""
    per_vertex = (outbreak.size or 1 - outbreak.r0) * (1 - outbreak.final_r0) ** 2
    if n * per_vertex >= least:
        return ""
    remedy = (
        f", or n above {float(f'{1.05 * least / per_vertex:.1e}'):,.0f}"
        if per_vertex > 1e-15
        else ""
    )
    if abs(outbreak.r0 - 1) < 0.6:
        found = (
            f"R0 = {outbreak.r0:.4g} is too near the threshold for n = {n:,}, since "
            f"n |R0 - 1|^3 is only {n * abs(outbreak.r0 - 1) ** 3:.2g}"
        )
    else:
        found = f"n = {n:,} is too small, since chance shapes the whole of so small an epidemic"
    return f"{found}. Use simulate{remedy}"


def _near_cut(outbreak: Outbreak, n: int) -> str:
    """A simulation calls an outbreak major if it has more than n^(2/3) cases."""
    cut, cases = n ** (2 / 3), n * outbreak.size
    if outbreak.few_cases and outbreak.r0 < 1:
        cases = outbreak.population.index.count / (1 - outbreak.r0)
        clear = cases < cut / 5
    else:
        clear = cases == 0 or cases > 2 * cut or n * outbreak.infected.sum() > 1.2 * cut
    if clear:
        return ""
    return (
        f"n = {n:,} is too small to tell minor outbreaks from major ones, since about {cases:,.0f} "
        f"cases are expected and the cut between them is n^(2/3) = {cut:,.1f}. Use simulate"
    )


def first_lines(outbreak: Outbreak, n: int) -> float:
    """How many of a share infected matter to the epidemic.

    They are those whose lines of infection survive. If the epidemic hardly grows, they are about
    their number over its factor of growth.
    """
    share = float(outbreak.infected.sum())
    return n * share * max(chance_of_line(outbreak), share / outbreak.size) if share else 0.0


def _few_lines(outbreak: Outbreak, n: int, least: float) -> str:
    if outbreak.few_cases or outbreak.final_u == 0 or first_lines(outbreak, n) >= least:
        return ""
    return (
        f"the share infected is only {n * outbreak.infected.sum():,.3g} of the {n:,} vertices, so "
        "chance decides whether and when the epidemic grows. Use simulate, a larger share, or "
        "index_cases for a few first cases"
    )


def _rare_hubs(outbreak: Outbreak, n: int) -> str:
    """The limit counts every degree, and n vertices have none that is much rarer than 1 / n."""
    rare = n * np.cumsum(outbreak.susceptible[::-1])[::-1] < 0.9
    if outbreak.population.graph or not (outbreak.final_u and rare.any()):
        return ""
    theirs = share_reached(outbreak.final_u, outbreak.excess[rare], outbreak.susceptible_ends[rare])
    share = theirs / outbreak.reached(outbreak.final_u)
    if share < 0.2 * (1 - outbreak.final_r0):
        return ""
    return (
        f"{share:.0%} of the transmissions come from degrees of {outbreak.degrees[rare][0]:,.0f} "
        f"or more, which are too rare to be sure of appearing among {n:,} vertices. Use simulate"
    )


def _many_index_cases(outbreak: Outbreak, n: int) -> str:
    count = outbreak.population.index.count
    slack = 1 - min(outbreak.final_r0, 0.75)
    if count < 2 or count <= 0.02 * n * slack:
        return ""
    return (
        f"the {count:,} index cases are {count / n:.1%} of the {n:,} vertices, and the theory "
        f"takes them to be a vanishing share. Use infected={count / n:.3g} instead"
    )
