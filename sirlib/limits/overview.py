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
from sirlib.limits.rates import duration_constant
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
