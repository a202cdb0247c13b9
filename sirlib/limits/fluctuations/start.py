"""The random start that `covariance` begins from."""

import numpy as np
import scipy

from sirlib._arguments import Floats
from sirlib.limits.fluctuations.linear_noise import CLASSES, SI, SS, I
from sirlib.limits.outbreak import Outbreak

_MOST_EXACT_CLASSES = 256


def degree_classes(outbreak: Outbreak) -> tuple[Floats, Floats]:
    """Degrees, and the shares [susceptible, infected, recovered, vaccinated, named] of each.

    A law with very many degrees has its large ones merged, in bands 4% wide and with one band
    for a tail that holds under a millionth of the second moment.
    """
    k = outbreak.degrees
    shares = np.array(
        [outbreak.susceptible, outbreak.infected, outbreak.recovered]
        + [outbreak.vaccinated, outbreak.named]
    )
    if k.size <= _MOST_EXACT_CLASSES:
        return k, shares
    total = shares.sum(axis=0)
    tail = np.cumsum((total * k**2)[::-1])[::-1]
    capped = np.minimum(k, k[tail > 1e-6 * tail[0]][-1])
    width = np.clip(np.log(capped[-1] / (k[0] + 1)) / 128, 1e-3, 0.04)
    band = np.unique(np.floor(np.log1p(capped) / width), return_inverse=True)[1]
    merged = np.array([np.bincount(band, share) for share in shares], dtype=float)
    return np.bincount(band, total * k) / merged.sum(axis=0), merged


def _given(factor: Floats, known: Floats) -> Floats:
    """For Gaussians factor @ z and known @ z, the factor of the first given the second."""
    lengths = np.linalg.norm(known, axis=1)
    basis = scipy.linalg.orth((known[lengths > 0] / lengths[lengths > 0, None]).T, rcond=1e-9)
    return factor - factor @ basis @ basis.T


def start_covariance(
    outbreak: Outbreak, k: Floats, shares: Floats, fixed: bool, given_start: bool
) -> Floats:
    """The covariance of the state at time 0, divided by n.

    Independent Poisson numbers of vertices by degree and state are conditioned on whatever the
    model fixes. Pairing their half-edges then adds noise to the edge counts. With X_S, X_I and X
    for the half-edges, their means are SI = X_S X_I / X and SS = X_S² / X.
    See :ref:`ellipses-start`.
    """
    population = outbreak.population
    # counts[state, class] @ z is the deviation of that number, for standard Gaussian z.
    counts = np.diag(np.sqrt(shares[:4]).ravel()).reshape(4, k.size, -1)
    susceptible, infected, recovered, _ = counts
    known = [counts.sum(axis=0) if fixed else counts.sum(axis=(0, 1))]
    for share, chosen in ((population.infected, infected), (population.recovered, recovered)):
        if not share.by_degree:
            known.append(chosen.sum(axis=0))
    mu = float(k @ shares.sum(axis=0)) or 1.0
    p_S, p_I = k @ shares[0] / mu, k @ shares[1] / mu
    ends_S, ends_I, ends = k @ susceptible, k @ infected, k @ counts.sum(axis=0)
    factor = np.vstack(
        [
            p_I * ends_S + p_S * ends_I - p_S * p_I * ends,
            2 * p_S * ends_S - p_S * p_S * ends,
            infected.sum(axis=0),
            susceptible,
        ]
    )
    # The pairing noise of SS, and of SI as a part shared with SS and a part of its own.
    pairing = np.zeros((len(factor), 2))
    pairing[[SI, SS], 0] = np.sqrt(2 * mu) * p_S * np.array([-p_I, 1 - p_S])
    pairing[SI, 1] = np.sqrt(mu * p_S * p_I * max(1 - p_S - p_I, 0))
    factor = np.hstack([_given(factor, np.vstack(known)), pairing])
    if given_start:
        seen = np.vstack([factor[[SI, SS, I]], factor[CLASSES].sum(axis=0)])
        factor = _given(factor, seen * (np.linalg.norm(seen, axis=1, keepdims=True) > 1e-10))
    return factor @ factor.T
