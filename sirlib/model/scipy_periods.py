"""The laws of scipy.stats as periods."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from sirlib import _arguments as check
from sirlib._arguments import Floats
from sirlib.model.period_laws import PeriodLaw, tanh_sinh

# The tail rate of scipy's families at scale 1, from their shape parameters.
_TAIL_RATES: dict[str, Any] = {
    **dict.fromkeys(["expon", "gamma", "erlang", "halflogistic"], lambda **_: 1.0),
    **dict.fromkeys(
        ["halfnorm", "truncnorm", "rayleigh", "maxwell", "chi", "nakagami", "gompertz"],
        lambda **_: math.inf,
    ),
    **dict.fromkeys(
        ["lognorm", "pareto", "lomax", "fisk", "burr", "burr12", "invgamma", "invweibull"]
        + ["halfcauchy", "levy", "betaprime", "f"],
        lambda **_: 0.0,
    ),
    "chi2": lambda df: 0.5,
    "invgauss": lambda mu: 1 / (2 * mu**2),
    "wald": lambda: 0.5,
    "genpareto": lambda c: float(c == 0),
    "weibull_min": lambda c: math.inf if c > 1 else float(c == 1),
}


@dataclass(frozen=True)
class ScipyPeriod(PeriodLaw):
    """A frozen continuous law of scipy.stats, seen as a period."""

    law: Any

    def survival(self, times: ArrayLike) -> Floats:
        with np.errstate(all="ignore"):
            return self.law.sf(times)

    @property
    def longest(self) -> float:
        return float(self.law.support()[1])

    @property
    def tail_rate(self) -> float:
        if self.longest < math.inf:
            return math.inf
        family = self.law.dist
        if family.name not in _TAIL_RATES:
            raise ValueError(
                "this result needs the exponential tail rate of infectious_period, which cannot "
                f"be known for scipy's {family.name!r}; use a bounded law, Exponential, Gamma "
                f"or one of {', '.join(sorted(_TAIL_RATES))}"
            )
        names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
        given = dict(zip(names, self.law.args, strict=False)) | self.law.kwds
        given.pop("loc", None)
        scale = given.pop("scale", 1)
        return _TAIL_RATES[family.name](**given) / scale

    def discounted(self, rate: float) -> float:
        if rate == 0:
            mean = float(self.law.mean())
            return mean if mean > 0 else math.inf  # scipy reports some infinite means as NaN
        if rate > 0:
            lengths, weights = self.nodes()
            return float(weights @ -np.expm1(-rate * lengths) / rate)

        def integrand(t: float) -> float:
            return math.exp(min(self.law.logpdf(t) - rate * t, 700)) * math.expm1(rate * t) / rate

        # Growth can put the mass far beyond the quantiles, so the pieces double until it ends.
        start, stop, total = self.law.support()[0], self.law.median(), 0.0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            while start < self.longest and total < 1e200:
                piece = scipy.integrate.quad(integrand, start, stop, epsabs=0, epsrel=1e-11)[0]
                total += piece
                if piece < 1e-13 * total:
                    break
                start, stop = stop, min(2 * stop, self.longest)
        return total

    def nodes(self, step: float = 1 / 32) -> tuple[Floats, Floats]:
        points, weights = tanh_sinh(step)
        with np.errstate(all="ignore"):
            return np.fmin(self.law.isf(points), self.longest), weights

    def draw(self, size: int, generator: np.random.Generator) -> Floats:
        return self.law.rvs(size=size, random_state=generator)


def from_scipy(period: Any) -> PeriodLaw:
    if not isinstance(getattr(period, "dist", None), scipy.stats.rv_continuous):
        raise TypeError(
            "infectious_period must be Exponential, Constant, Gamma or a frozen continuous "
            f"scipy.stats law such as scipy.stats.lognorm(0.5), got {check.shown(period)}"
        )
    shortest = period.support()[0]
    if np.ndim(shortest) or not shortest >= 0:
        raise ValueError(
            "infectious_period must be one law, with valid parameters and no negative values, "
            f"got {period.dist.name} with support from {shortest}"
        )
    return ScipyPeriod(period)
