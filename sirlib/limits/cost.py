"""The expected cost of an epidemic, from the mean and variance of its infectives."""

import numpy as np

from sirlib import _arguments as check
from sirlib._numerics import gauss_panels, widening_edges
from sirlib.limits.course import limit
from sirlib.limits.fluctuations import covariance, require_moments
from sirlib.limits.outbreak import Outbreak
from sirlib.model.epidemics import Epidemic, resolve


def discounted_cost(
    model: Epidemic, n: int, *, cost_rate: float, discount_rate: float, horizon: float
) -> float:
    r"""The cost :math:`\int_0^T e^{-\gamma t} E\,e^{\zeta I_t}\,dt`, with Gaussian :math:`I_t`.

    The mean of I comes from `limit` and its variance from `covariance`.

    Parameters
    ----------
    cost_rate
        ζ. The Gaussian value is sound only for ζ of order :math:`n^{-1/2}` or less.
    discount_rate, horizon
        γ and T.

    References
    ----------
    KhudaBukhsh, Woroszylo, Rempała and Koeppl, (5.3).
    """
    n, c = check.whole("n", n, 1), check.real("cost_rate", cost_rate)
    discount = check.non_negative("discount_rate", discount_rate)
    horizon, outbreak = check.positive("horizon", horizon), Outbreak(*resolve(model))
    beta, rho = outbreak.transmission.markov_rates("discounted_cost")
    require_moments(outbreak.population, "discounted_cost")
    fastest = beta * (1 + outbreak.first_onward) + rho + discount + 8 / horizon
    edges = widening_edges(0.05 / fastest, horizon, outbreak.sharpness)
    times, weights = map(np.ravel, gauss_panels(edges[:-1], edges[1:], 8))
    variance = covariance(model, times, of=["I"])[:, 0, 0]
    exponent = n * c * (limit(model, times).I.to_numpy() + c * variance / 2) - discount * times
    if exponent.max() > 700:
        raise ValueError(f"cost_rate={c} makes a cost beyond 1e300 for n={n:,}; take it smaller")
    return float(weights @ np.exp(exponent))
