"""Root finding and differential equations, as the limits need them."""

import math
from collections.abc import Callable
from typing import Any

import scipy

from sirlib._arguments import Floats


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
    """An event for solve_ivp, which stops it where `condition` crosses zero."""
    condition.terminal = True  # type: ignore[attr-defined]
    return condition
