"""A rough mean duration, read off the limit, for the models that have no `duration_law`."""

import math

import numpy as np
import pandas as pd

from sirlib.limits.branching.survival import chance_of_major
from sirlib.limits.course.landmarks import cases_to_come, exposed_or_infective
from sirlib.limits.outbreak import Outbreak
from sirlib.model.transmission import InTime


def rough_duration(outbreak: Outbreak, course: pd.DataFrame, n: int, strong: bool) -> float:
    """The mean duration by the reasoning of :ref:`duration-law`, with both ends simplified.

    It starts when the limit has as many cases as the first ones would be, given a major outbreak.
    It lasts while any of a Poisson number of chains does.
    """
    times, ill = course.index.to_numpy(), exposed_or_infective(course).to_numpy()
    # With no recovery, a case that is still spreading has 1 / (1 - R0*) infections to come.
    cases = ill if strong else (1 - outbreak.final_r0) * cases_to_come(outbreak, course).to_numpy()
    chains = n * np.maximum.accumulate(cases[::-1])[::-1] / _chain_size(outbreak)
    alive = -np.expm1(-chains)
    length = np.trapezoid(alive, times)
    if alive[-1] * times[-1] > 0.05 * length:
        raise ValueError("a period's tail is so heavy that the mean rests on rare, very late ends")
    if not isinstance(outbreak.transmission, InTime):
        length += 0.5  # the first generation counts in full
    if not outbreak.few_cases:
        return float(length)
    first = outbreak.population.index.count / (n * chance_of_major(outbreak))
    if first > ill.max() / 2:
        raise ValueError("the limit never has many more cases than it starts with")
    rising = np.log(np.maximum.accumulate(ill).clip(1e-300))
    return float(times[0] + length - np.interp(math.log(first), rising, times))


def _chain_size(outbreak: Outbreak) -> float:
    """About how many cases a late chain has while it lives: 1 + E Z (Z - 1) / (2 R0* (1 - R0*)).

    Z is the number that a case infects. This is exact for a birth and death process.
    """
    u, r0 = outbreak.final_u, outbreak.final_r0
    if not (u and r0):
        return 1.0
    chances, weights = outbreak.transmission.chances()
    neighbour_pairs = outbreak.v_S(u, 3) * outbreak.neighbour_susceptible(u) / outbreak.mean_degree
    return 1 + weights @ chances**2 * neighbour_pairs / (2 * r0 * (1 - r0))
