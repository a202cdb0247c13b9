"""Nodes and weights for a law on the positive numbers, whose density may have jumps and gaps."""

import math

import numpy as np

from sirlib._arguments import Floats
from sirlib._numerics import gauss_panels
from sirlib.model.scipy_laws import ScipyLaw

_NODES_A_PANEL, _NODES_A_BIN = 12, 5
_MOST_PANELS = 10**6


def geometric_edges(low: float, high: float, width: float) -> Floats:
    """Panels that span at most `width` in log t."""
    span = math.log(high) - math.log(low)
    return np.geomspace(low, high, math.ceil(span / width) + 16)


def density_nodes(law: ScipyLaw, edges: Floats) -> tuple[Floats, Floats]:
    """Nodes between the edges, and the logarithms of their weights."""
    nodes, widths = gauss_panels(edges[:-1], edges[1:], _NODES_A_PANEL)
    return nodes.ravel(), (law.log_density(nodes) + np.log(widths)).ravel()


def resolve_density(law: ScipyLaw, edges: Floats, argument: str) -> tuple[Floats, Floats]:
    """Nodes and weights, for edges that span nearly all the law's mass.

    A panel is halved until Gauss's rule for the density agrees with the panel's true mass, or the
    panel is too narrow for the place of that mass to matter. So no jump or spike can hide.
    """
    nodes, logs = density_nodes(law, edges)
    weights = np.exp(np.minimum(logs, 600))
    if abs(weights.sum() - 1) < 1e-13:  # nothing was missed, so `sf` need not be trusted
        return nodes, weights
    starts, stops, found, used = edges[:-1], edges[1:], [], 0
    while starts.size:
        if (used := used + starts.size) > _MOST_PANELS:
            raise ValueError(
                f"{argument} is too rough to integrate, or its pdf does not match its cdf; "
                f"got {law.name}"
            )
        nodes, widths = gauss_panels(starts, stops, _NODES_A_PANEL)
        weights = np.exp(np.minimum(law.log_density(nodes), 600)) * widths
        masses, sums = np.maximum(law("sf", starts) - law("sf", stops), 0), weights.sum(axis=1)
        errors = np.minimum(np.abs(masses - sums), 1)
        done = errors * (1 - starts / stops) < 1e-14
        # Below the rounding of `sf`, the density knows the mass better.
        rescale = errors > 1e-15
        weights[sums == 0] = rescale[sums == 0, None]
        weights[rescale] *= (masses[rescale] / weights[rescale].sum(axis=1))[:, None]
        found.append((nodes[done].ravel(), weights[done].ravel()))
        starts, stops = starts[~done], stops[~done]
        middles = (starts + stops) / 2
        starts, stops = np.append(starts, middles), np.append(middles, stops)
    nodes, weights = map(np.concatenate, zip(*found, strict=True))
    return nodes, weights


def compress(nodes: Floats, weights: Floats, width: float) -> tuple[Floats, Floats]:
    """Fewer nodes with the same low moments in each bin of `width` in log t.

    A crowded bin gets its own Gauss rule, from the recurrence of its orthogonal polynomials.
    """
    nodes, weights = nodes[weights > 1e-30], weights[weights > 1e-30]
    places = np.log(np.maximum(nodes, 1e-305)) / width
    _, which, sizes = np.unique(np.floor(places), return_inverse=True, return_counts=True)
    few = sizes[which] <= _NODES_A_BIN
    bins, which = np.unique(np.floor(places[~few]), return_inverse=True)
    x, masses = places[~few] - bins[which], np.bincount(which, weights[~few])
    shares = weights[~few] / masses[which]
    jacobi = np.zeros((bins.size, _NODES_A_BIN + 1, _NODES_A_BIN + 1))
    earlier, polynomial, link = np.zeros(x.size), np.ones(x.size), np.zeros(bins.size)
    for j in range(_NODES_A_BIN):
        jacobi[:, j, j] = centre = np.bincount(which, shares * x * polynomial**2)
        following = (x - centre[which]) * polynomial - link[which] * earlier
        link = np.sqrt(np.bincount(which, shares * following**2))
        link[link < 1e-7] = 0  # fewer nodes already describe this bin
        jacobi[:, j + 1, j] = link
        earlier, polynomial = polynomial, following / np.where(link, link, np.inf)[which]
    roots, vectors = np.linalg.eigh(jacobi[:, :-1, :-1])
    nodes = np.append(nodes[few], np.exp(width * (bins[:, None] + roots)))
    weights = np.append(weights[few], masses[:, None] * vectors[:, 0] ** 2)
    return nodes[weights > 0], weights[weights > 0]
