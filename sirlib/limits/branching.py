"""The first cases, which multiply as a branching process, and their chance of surviving."""

import math

import numpy as np

from sirlib._arguments import Floats
from sirlib._numerics import unit_root
from sirlib.limits.final import warn_of_cycles
from sirlib.limits.outbreak import Outbreak, share_reached
from sirlib.model.epidemics import Epidemic, resolve


def index_laws(outbreak: Outbreak) -> list[tuple[Floats, Floats, int]]:
    """Groups of index cases: possible degrees, their probabilities, and the number of cases."""
    index = outbreak.population.index
    if not index.placed:
        weights = outbreak.unnamed / outbreak.unnamed.sum()
        return [(outbreak.degrees, weights, index.count)]
    known = np.append(index.degrees, outbreak.population.degrees_of(index.vertices))
    groups = zip(*np.unique(known, return_counts=True), strict=True)
    return [(np.array([float(degree)]), np.ones(1), int(count)) for degree, count in groups]


def any_line_survives(chances: list[tuple[float, int]]) -> float:
    """From each group's chance for one case, and its number of cases."""
    if any(chance >= 1 for chance, _ in chances):
        return 1.0
    return 0.0 - math.expm1(sum(count * math.log1p(-chance) for chance, count in chances))


def outbreak_probability(model: Epidemic) -> float:
    r"""The chance that the model's index cases start a major outbreak.

    An infective with period L transmits along each edge with probability
    :math:`T = 1 - e^{-\beta L}`. The chance x that one transmission starts an endless line is the
    largest root of

    .. math:: x = \frac1\mu \sum_k k s_k \big(1 - E (1 - T x)^{k-1}\big),

    and an index case of degree k fails with probability :math:`E (1 - T x)^k`. With a share
    infected at the start the result is 1.

    References
    ----------
    Janson, Luczak and Windridge, Theorem 5.3. Andersson, Theorem 1.

    Examples
    --------
    >>> model = sl.SIR(sl.Poisson(5), infection_rate=1, recovery_rate=1)
    >>> round(sl.outbreak_probability(model), 6)
    0.734687
    """
    outbreak = Outbreak(*resolve(model))
    warn_of_cycles(outbreak)
    return chance_of_major(outbreak)


def chance_of_major(outbreak: Outbreak) -> float:
    if not outbreak.few_cases:
        return float(outbreak.infected.any())
    if not outbreak.supercritical:
        return 0.0
    T, weights = outbreak.transmission.chances()
    x = unit_root(lambda x: weights @ outbreak.reached(T * x) / x - 1)
    return any_line_survives(
        [
            (float(weights @ share_reached(T * x, degrees, chances)), count)
            for degrees, chances, count in index_laws(outbreak)
        ]
    )
