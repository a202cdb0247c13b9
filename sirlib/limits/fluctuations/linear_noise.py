"""The linear-noise equations of an SIR epidemic, in the letters of :ref:`bands-short`.

The counts are SI, SS, I and the susceptibles S_k of each degree. Their covariance over n solves

    dΣ/dt = J Σ + Σ Jᵀ + v,

where J is the Jacobian of their drift f, and v the mean square of their jumps in unit time.
"""

import math
from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats

# The rows of Σ: three counts, and then the S_k.
SI, SS, I = range(3)
CLASSES, _SI_AND_I = slice(3, None), slice(SI, I + 1, I - SI)


class Means(NamedTuple):
    """The limit, on which J and v depend. θ and p_I may fall by hundreds of powers of ten, so
    they are followed through their logarithms.
    """

    tau: float  # -log θ
    log_p_I: float
    p_S: float
    I: float
    SIS: float  # ordered pairs of SI edges that share an infective


class Moment(NamedTuple):
    """What the next infection looks like."""

    SI: float
    p_S: float  # the chance that another edge of the new case leads to a susceptible
    p_I: float  # or to an infective
    next_case: Floats  # the law of its degree, k S_k / Σ j S_j
    m: float  # the mean of k - 1 under that law


def pack(means: Means, Sigma: Floats) -> Floats:
    return np.concatenate([means, Sigma.ravel()])


def unpack(state: Floats) -> tuple[Means, Floats]:
    means, entries = state[: len(Means._fields)], state[len(Means._fields) :]
    return Means(*means.tolist()), entries.reshape(math.isqrt(entries.size), -1)


class LinearNoise:
    """The equations for susceptibles that start with the shares s_k at the degrees k."""

    def __init__(self, k: Floats, s_k: Floats, beta: float, rho: float) -> None:
        self._k, self._beta, self._rho = k, beta, rho
        self._least, self._first_ends = k[k > 0][0], k * s_k

    def slope(self, _: float, state: Floats) -> Floats:
        means, Sigma = unpack(state)
        now = self.moment(means)
        J_Sigma = self._jacobian_times(Sigma, now)
        change = J_Sigma + J_Sigma.T
        self._add_infections(change, now)
        self._add_recoveries(change, now, means)
        return pack(self._mean_slopes(now, means), change)

    def moment(self, means: Means) -> Moment:
        """S_k = s_k θ^k and SI = p_I Σ k S_k. The least power of θ is kept out of the sum, which
        could otherwise underflow.
        """
        k, least = self._k, self._least
        ends = self._first_ends * np.exp(-max(means.tau, 0) * np.maximum(k - least, 0))
        total = ends.sum()
        edges = total * math.exp(min(means.log_p_I - means.tau * least, 0))
        p_I, next_case = math.exp(min(means.log_p_I, 0)), ends / total
        return Moment(edges, means.p_S, p_I, next_case, next_case @ (k - 1))

    def _jacobian_times(self, delta: Floats, now: Moment) -> Floats:
        """J δ, for each column δ of changes in the counts. J is never formed. The drift is

            f_SI = β SI (m (p_S - p_I) - 1) - ρ SI,     f_I = β SI - ρ I,
            f_SS = -2 β SI m p_S,                       f_{S_k} = -β p_I k S_k,

        in which p_I, p_S and m are SI, SS and Σ k (k - 1) S_k, each over Σ k S_k.
        """
        k, beta, rho = self._k, self._beta, self._rho
        _, p_S, p_I, next_case, m = now
        gain = p_S - p_I
        ends = k @ delta[CLASSES]  # the change in Σ k S_k
        # The S_k enter f_SI and f_SS only through Σ k (k - 1) S_k / (Σ k S_k)², which moves with:
        mix = (k * (k - 1)) @ delta[CLASSES] - 2 * m * ends
        result = np.empty_like(delta)
        result[SI] = (beta * m * (gain - p_I) - beta - rho) * delta[SI]
        result[SI] += beta * p_I * (m * delta[SS] + gain * mix)
        result[SS] = -2 * beta * (m * p_S * delta[SI] + p_I * (m * delta[SS] + p_S * mix))
        result[I] = beta * delta[SI] - rho * delta[I]
        result[CLASSES] = np.outer(next_case, beta * (p_I * ends - delta[SI]))
        result[CLASSES] -= (beta * p_I * k)[:, None] * delta[CLASSES]
        return result

    def _add_infections(self, v: Floats, now: Moment) -> None:
        """Infections come at the rate β SI. Each of the new case's k - 1 other edges has a mark y,
        which is 1, -1 or 0 if it leads to a susceptible, an infective or neither. Then

            ΔSI = -1 + Σ y,    ΔSS = -2 #{y = 1},    ΔI = 1,    ΔS_k = -1.

        The mean square is the square of the mean given k, plus the spread of the marks.
        """
        k, beta = self._k, self._beta
        edges, p_S, p_I, next_case, m = now
        gain, rates = p_S - p_I, beta * edges * next_case
        jumps = np.array([gain * (k - 1) - 1, -2 * p_S * (k - 1), np.ones(k.size)])
        counts, marked = slice(CLASSES.start), slice(I)
        v[counts, counts] += (jumps * rates) @ jumps.T
        v[counts, CLASSES] -= jumps * rates
        v[CLASSES, counts] -= (jumps * rates).T
        v[CLASSES, CLASSES] += np.diag(rates)
        shared = -2 * p_S * (1 - gain)
        one_mark = np.array([[p_S + p_I - gain**2, shared], [shared, 4 * p_S * (1 - p_S)]])
        v[marked, marked] += beta * edges * m * one_mark

    def _add_recoveries(self, v: Floats, now: Moment, means: Means) -> None:
        """An infective with j SI edges makes ΔSI = -j and ΔI = -1. Over all of them, the sum of j
        is SI and that of j² is SIS + SI.
        """
        squares = np.array([[means.SIS + now.SI, now.SI], [now.SI, means.I]])
        v[_SI_AND_I, _SI_AND_I] += self._rho * squares

    def _mean_slopes(self, now: Moment, means: Means) -> Means:
        """Volz's equations (:ref:`forms-volz`), and those of I and SIS.

        A new case brings (k - 1)(k - 2) p_S² pairs. A pair ends when its infective recovers, or
        when either susceptible is infected, along this edge or by one of its m p_I others.
        """
        k, beta, rho = self._k, self._beta, self._rho
        edges, p_S, p_I, next_case, m = now
        new_pairs = p_S**2 * (beta * edges * next_case) @ ((k - 1) * (k - 2))
        return Means(
            tau=beta * p_I,
            log_p_I=beta * (p_I + m * p_S - 1) - rho,
            p_S=beta * p_I * p_S * (1 - m),
            I=beta * edges - rho * means.I,
            SIS=float(new_pairs) - (rho + 2 * beta * (1 + m * p_I)) * means.SIS,
        )
