"""The limit from its start to its end among n vertices, and the peak and duration read off it."""

import math

import numpy as np
import pandas as pd
import scipy

from sirlib._arguments import Floats
from sirlib.limits.branching import chance_of_major, index_laws
from sirlib.limits.course import course_of
from sirlib.limits.outbreak import Outbreak
from sirlib.model.transmission import InTime

_POINTS, _MOST_WIDENINGS = 2001, 16


def whole_course(outbreak: Outbreak, n: int) -> pd.DataFrame:
    """From a few cases, time 0 is when half of all the cases have occurred."""
    transmission, few = outbreak.transmission, outbreak.few_cases
    s0 = outbreak.derivative(0.0) - outbreak.size / 2 if few else None
    span, course = 240.0, pd.DataFrame()
    if isinstance(transmission, InTime):
        rate = transmission.mean_rate
        pace = rate * outbreak.onward(0.01 * outbreak.final_u)
        span /= (pace + 1 / transmission.period.discounted(rate)) or 1
    for _ in range(_MOST_WIDENINGS):
        # Each wider grid only adds to the last, so that a long tail cannot blur an early peak.
        times = span * np.sinh(np.linspace(-4 * few, 4, _POINTS)) / math.sinh(4)
        times = times if isinstance(transmission, InTime) else np.unique(times.round())
        if len(course):
            times = times[(times < course.index[0]) | (times > course.index[-1])]
        wider = course_of(outbreak, times, s0)
        course = pd.concat([course, wider]).sort_index() if len(course) else wider
        if _is_whole(outbreak, course, n):
            break
        span *= 8
    top = int(course.I.argmax())
    near = course.I.iloc[max(top - 1, 0) : top + 2]
    if isinstance(transmission, InTime) and near.min() < 0.999 * near.max():
        finer = np.setdiff1d(np.linspace(near.index[0], near.index[-1], 100), near.index)
        course = pd.concat([course, course_of(outbreak, finer, s0)]).sort_index()
    return course


def _ill(course: pd.DataFrame) -> pd.Series:
    return course.I + course.get("E", 0)


def _to_come(outbreak: Outbreak, course: pd.DataFrame) -> pd.Series:
    return course.S - outbreak.derivative(outbreak.final_u)


def _is_whole(outbreak: Outbreak, course: pd.DataFrame, n: int) -> bool:
    to_come, ill = _to_come(outbreak, course).iloc[-1], _ill(course)
    if outbreak.transmission.recovery_rate == 0:
        ended = to_come < (1e-4 if outbreak.transmission.weights else max(0.01 / n, 1e-11))
    else:
        ended = to_come < 1e-4 * outbreak.size and ill.iloc[-1] < max(0.01 / n, 1e-11)
    return bool(ended and (not outbreak.few_cases or n * ill.iloc[0] < 1))


def rough_duration(outbreak: Outbreak, course: pd.DataFrame, n: int, strong: bool) -> float:
    """The mean duration by the reasoning of :ref:`duration-law`, with both ends simplified.

    It starts when the limit has as many cases as the first ones would be, given a major outbreak.
    It lasts while any of a Poisson number of chains does. As in a birth and death process, a
    chain that is alive has 1 / (1 - R0*) cases, and each of them leads to as many.
    """
    slack, times = 1 - outbreak.final_r0 if outbreak.final_u else 1, course.index.to_numpy()
    chains = slack * _ill(course) if strong else slack**2 * _to_come(outbreak, course)
    alive = -np.expm1(-n * np.maximum.accumulate(chains.to_numpy()[::-1])[::-1])
    if alive[-1] * times[-1] > 0.05 * np.trapezoid(alive, times):
        raise ValueError("a period's tail is so heavy that the mean rests on rare, very late ends")
    start = 0.0
    if outbreak.few_cases:
        first = outbreak.population.index.count / (n * chance_of_major(outbreak))
        start = np.interp(first, np.maximum.accumulate(_ill(course)), times)
    return float(times[0] + np.trapezoid(alive, times) - start)


def generation_peaks(outbreak: Outbreak, n: int) -> Floats:
    """The largest generation of a Reed–Frost epidemic, for 15 equally likely starts.

    One generation may hold most of the cases, or two may share them. That depends on n, and on
    the factor W by which the first cases grow. Here W is lognormal, with its true mean and
    about its true variance.
    """
    r0, groups = outbreak.psi * outbreak.onward(1 / n), index_laws(outbreak)
    ends = sum(count * (degrees @ chances) for degrees, chances, count in groups)
    first = outbreak.psi * ends / (n * outbreak.mean_degree * chance_of_major(outbreak))
    squares = sum(count * (degrees**2 @ chances) for degrees, chances, count in groups)
    spread = squares / ends**2 - 1 / outbreak.population.index.count
    spread += (1 - outbreak.psi) / (outbreak.psi * ends) * r0 / (r0 - 1)
    factors = np.exp(
        math.log1p(min(max(spread, 0), 3)) ** 0.5 * scipy.special.ndtri(np.linspace(1, 29, 15) / 30)
    )
    seeds = first * factors / factors.mean()
    u, cases, peaks = seeds, np.zeros(seeds.size), np.zeros(seeds.size)
    while cases.min() + peaks.min() < outbreak.size:
        new = outbreak.new_cases(u) - cases
        u, cases, peaks = (
            seeds + outbreak.psi * outbreak.reached(u),
            cases + new,
            np.maximum(peaks, new),
        )
    return peaks
