"""Infectious and latent periods, as a user gives them."""

import math
from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Floats
from sirlib.model.period_laws import ExponentialLaw, GammaLaw, PeriodLaw
from sirlib.model.scipy_periods import ScipyPeriod, from_scipy

# A pickled model of the first release looks for ScipyPeriod here.
__all__ = ["Constant", "Exponential", "Gamma", "Period", "ScipyPeriod", "period_law"]


class Period:
    """The time L that a vertex stays infective, or exposed: the base of sirlib's own periods."""

    def survival(self, times: ArrayLike) -> Floats:
        """P(L > t) for each of `times`."""
        return period_law(self).survival(times)


@dataclass(frozen=True)
class Exponential(Period):
    """A period that ends at a constant `rate`, and at age `cutoff` at the latest.

    A rate of 0 with no cutoff means no recovery.
    """

    rate: float
    cutoff: float | None = None

    def __post_init__(self) -> None:
        check.make_plain(self)
        check.rate("rate", self.rate)
        if self.cutoff is not None:
            check.positive("cutoff", self.cutoff)


@dataclass(frozen=True)
class Constant(Period):
    """A period that always lasts exactly `length`."""

    length: float

    def __post_init__(self) -> None:
        check.make_plain(self)
        check.positive("length", self.length)


@dataclass(frozen=True)
class Gamma(Period):
    """A Gamma period: exponential at `shape` 1, and closer to constant as `shape` grows."""

    shape: float
    mean: float

    def __post_init__(self) -> None:
        check.make_plain(self)
        check.positive("shape", self.shape)
        check.positive("mean", self.mean)


def period_law(period: Any, argument: str = "infectious_period") -> PeriodLaw:
    match period:
        case Exponential(rate, cutoff):
            return ExponentialLaw(float(rate), math.inf if cutoff is None else float(cutoff))
        case Constant(length):
            return ExponentialLaw(0.0, float(length))
        case Gamma(shape, mean):
            return GammaLaw(float(shape), float(mean))
    return from_scipy(period, argument)
