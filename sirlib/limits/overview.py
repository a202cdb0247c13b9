"""The main predictions for one model, as `compare` shows them."""

import contextlib
import math

import numpy as np
import pandas as pd

from sirlib.limits.branching import outbreak_probability
from sirlib.limits.course import course_of
from sirlib.limits.duration import duration_law
from sirlib.limits.final import final_size, r0
from sirlib.limits.outbreak import Outbreak
from sirlib.limits.rates import duration_constant, transmission_rate
from sirlib.model.epidemics import Epidemic, resolve
from sirlib.model.transmission import InTime


def overview(
    model: Epidemic, n: int, extinction: str
) -> tuple[dict[str, float], pd.DataFrame | None]:
    """The quantities of `compare` by name, and the limit by time, if there is any."""
    size = final_size(model)
    result = {"R0": r0(model), "outbreak probability": outbreak_probability(model)}
    result |= {"final size": size, "peak": 0.0}
    if size < 1e-9:
        return result, None
    outbreak = Outbreak(*resolve(model))
    # Each raises if the model is outside its theory; the table then does without.
    with contextlib.suppress(ValueError):
        if extinction == "weak":  # the lightest edge would set the constant, however rare it is
            outbreak.transmission.require_unweighted("the duration")
        result["duration"] = duration_constant(model, extinction=extinction) * math.log(n)
    with contextlib.suppress(ValueError):
        result["duration"] = float(duration_law(model, n, extinction=extinction).mean())
    s0 = outbreak.derivative(0.0) - size / 2 if outbreak.few_cases else None
    transmission = outbreak.transmission
    span = 1 / (transmission.mean_rate or 1) if isinstance(transmission, InTime) else 1.0
    course = pd.DataFrame()
    while True:
        # Each wider grid only adds to the last, so that a long tail cannot blur an early peak.
        times = np.linspace(-span * outbreak.few_cases, span, 2001)
        times = times if isinstance(transmission, InTime) else np.unique(times.round())
        if len(course):
            times = times[(times < course.index[0]) | (times > course.index[-1])]
        wider = course_of(outbreak, times, s0)
        course = pd.concat([course, wider]).sort_index() if len(course) else wider
        cases = outbreak.infected.sum() + outbreak.derivative(0.0) - course.S.iloc[-1]
        falling = course.I.iloc[-1] < 0.01 * course.I.max() or extinction == "weak"
        if cases > (1 - 1e-4) * size and (falling or span > 1e6):
            return result | {"peak": float(course.I.max())}, course
        span *= 4


def has_waves(model: Epidemic, n: int) -> bool:
    """Whether the generations that descend from a few cases are still apart at the peak.

    With a time between infections of mean m and variance v, there are log n / (α′ m) generations,
    and each multiplies the height of the waves by about exp(-2 π² v / m²).
    """
    outbreak = Outbreak(*resolve(model))
    transmission = outbreak.transmission
    if not (transmission.latent and outbreak.few_cases and outbreak.supercritical):
        return False
    timed = transmission.in_time("a latent period")
    alpha = transmission_rate(timed, outbreak.onward(0.01 * outbreak.final_u))
    before, at, after = np.log([timed.discounted(alpha * x) for x in (0.9, 1, 1.1)])
    mean, variance = (before - after) / 0.2, (before - 2 * at + after) / 0.01  # in units of 1 / α′
    return bool(2 * math.pi**2 * variance / mean**3 * math.log(n) < 3)
