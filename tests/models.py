"""Models that many tests start from."""

import numpy as np

import sirlib as sl

TWO_POINT = sl.Tabulated({1: 1, 9: 1})


def sir(network=None, **options):
    """Poisson(5) with β = ρ = 1, unless told otherwise."""
    if "infectious_period" not in options:
        options.setdefault("recovery_rate", 1)
    network = sl.Poisson(5) if network is None else network
    return sl.SIR(network, **{"infection_rate": 1, **options})


def si(law):
    return sl.SI(law, infection_rate=0.5, infected=0.1)


def seir(network=None, latent=None, **options):
    """As `sir`, with latent periods of rate 2 unless told otherwise."""
    if "infectious_period" not in options:
        options.setdefault("recovery_rate", 1)
    network = sl.Poisson(5) if network is None else network
    latent = sl.Exponential(2) if latent is None else latent
    return sl.SEIR(network, latent_period=latent, **{"infection_rate": 1, **options})


def weighted(law, n, draw, seed=0):
    """A configuration graph with the weights draw(generator, number of edges)."""
    graph = sl.configuration_graph(law, n, seed=seed)
    return sl.Graph.from_edges(graph.edges, n, weights=draw(np.random.default_rng(seed), graph.m))
