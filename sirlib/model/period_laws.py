"""The law of an infectious or latent period L, as the limits and the simulators see it."""

import math
import sys
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sirlib._arguments import Floats


class PeriodLaw:
    """All that may be asked of a period."""

    def survival(self, times: ArrayLike) -> Floats:
        """P(L > t) for each of `times`."""
        raise NotImplementedError

    @property
    def longest(self) -> float:
        """The upper end of the support."""
        return math.inf

    @cached_property
    def breaks(self) -> Floats:
        """Lengths between which `survival` has no jump, nor a fall that quadrature could miss."""
        return self.nodes(1 / 2)[0]

    @property
    def tail_rate(self) -> float:
        """The limit of -log P(L > t) / t: 0 for a heavy tail, inf for a bounded period."""
        raise NotImplementedError

    @property
    def recovery_rate(self) -> float | None:
        """ρ if the period is exponential, otherwise None."""
        return None

    def discounted(self, rate: float) -> float:
        """The integral of exp(-rate t) P(L > t) over t > 0, for rate above -tail_rate."""
        raise NotImplementedError

    def nodes(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        """Lengths and weights such that E f(L) = weights @ f(lengths), for bounded smooth f.

        A smaller `step` serves an f that changes faster.
        """
        raise NotImplementedError

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        """Independent periods, for a law that the kernels cannot draw from."""
        raise NotImplementedError


def tanh_sinh(step: float) -> tuple[Floats, Floats]:
    """A quadrature rule on (0, 1) that copes with a quantile function's singular ends."""
    x = np.arange(-3.5, 3.1, step)
    points = scipy.special.expit(np.pi * np.sinh(x))
    weights = np.cosh(x) / np.cosh(np.pi / 2 * np.sinh(x)) ** 2
    return points, weights / weights.sum()


def _exponential_integral(rate: float, length: float) -> float:
    """The integral of exp(-rate t) from 0 to `length`."""
    if length == math.inf or rate * length == math.inf:
        return 1 / rate if rate > 0 else math.inf
    return float(length * scipy.special.exprel(-rate * length))


@dataclass(frozen=True)
class ExponentialLaw(PeriodLaw):
    """The lesser of an exponential time and `cutoff`. A rate of 0 makes the period constant."""

    rate: float
    cutoff: float = math.inf

    def survival(self, times: ArrayLike) -> Floats:
        t = np.asarray(times, dtype=float)
        return np.exp(-self.rate * np.maximum(t, 0)) * (t < self.cutoff)

    @property
    def longest(self) -> float:
        return self.cutoff

    @property
    def tail_rate(self) -> float:
        return self.rate if self.cutoff == math.inf else math.inf

    @property
    def recovery_rate(self) -> float | None:
        return self.rate if self.cutoff == math.inf else None

    def discounted(self, rate: float) -> float:
        return _exponential_integral(rate + self.rate, self.cutoff)

    def nodes(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        if self.rate == 0:
            return np.array([self.cutoff]), np.ones(1)
        cut = math.exp(-self.rate * self.cutoff)
        points, weights = tanh_sinh(step)
        lengths = -np.log(cut + (1 - cut) * points) / self.rate
        return np.append(lengths, self.cutoff), np.append((1 - cut) * weights, cut)


@dataclass(frozen=True)
class GammaLaw(PeriodLaw):
    shape: float
    mean: float

    def __post_init__(self) -> None:
        if not sys.float_info.min <= self.tail_rate < math.inf:
            raise ValueError(
                "Gamma's shape / mean must be between 1e-307 and 1e308, "
                f"got shape={self.shape} and mean={self.mean}"
            )

    def survival(self, times: ArrayLike) -> Floats:
        return scipy.special.gammaincc(self.shape, np.maximum(times, 0) * self.tail_rate)

    @property
    def tail_rate(self) -> float:
        return self.shape / self.mean

    def discounted(self, rate: float) -> float:
        if rate == 0:
            return self.mean
        ratio = rate / self.tail_rate
        if abs(ratio) < sys.float_info.min:
            exponent = rate * self.mean
        elif ratio == math.inf:
            exponent = self.shape * (math.log(rate) - math.log(self.tail_rate))
        else:
            exponent = self.shape * math.log1p(ratio)
        with np.errstate(over="ignore"):
            return float(-np.expm1(-exponent) / rate)

    @cached_property
    def breaks(self) -> Floats:
        return self._quantile_nodes(1 / 2)[0]

    def nodes(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        # At a small shape, neighbouring quantiles lie many powers of ten apart.
        return self._quantile_nodes(step) if self.shape >= 1 / 4 else self._log_nodes(8 * step)

    def _quantile_nodes(self, step: float) -> tuple[Floats, Floats]:
        points, weights = tanh_sinh(step)
        return scipy.special.gammainccinv(self.shape, points) / self.tail_rate, weights

    def _log_nodes(self, step: float) -> tuple[Floats, Floats]:
        """The trapezoid rule in y = log(L shape / mean), and a last node for L as good as 0."""
        log_rate = math.log(self.tail_rate)
        too_rare = math.log(1e-18) / self.shape
        too_short = min(math.log(1e-140) + log_rate, -40)  # even for the fastest rate
        y = np.arange(4, max(too_rare, too_short), -step)
        weights = step * np.exp(self.shape * y - np.exp(y) - math.lgamma(self.shape))
        return np.append(np.exp(y - log_rate), 0), np.append(weights, max(1 - weights.sum(), 0))
