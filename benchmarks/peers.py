"""The simulators that sirlib is measured against."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


def wire(degrees: np.ndarray, rng: np.random.Generator) -> sparse.csr_array:
    """Shuffle the half-edges and pair neighbours. Parallel edges merge, which only helps it."""
    n = degrees.size
    ends = np.repeat(np.arange(n, dtype=np.int32), degrees)
    rng.shuffle(ends)
    left, right = ends[0:-1:2], ends[1::2]
    both = np.concatenate([left, right]), np.concatenate([right, left])
    return sparse.csr_array((np.ones(both[0].size, dtype=np.int8), both), shape=(n, n))


def epidemic(
    graph: sparse.csr_array, shape: float, times: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """S, I and R by shortest paths, with β = 1, Gamma periods of mean 1, and 1% infected."""
    n = graph.shape[0]
    periods = rng.standard_exponential(n) if shape == 1 else rng.gamma(shape, 1 / shape, n)
    delays = rng.standard_exponential(graph.nnz)
    kept = np.flatnonzero(delays < np.repeat(periods, np.diff(graph.indptr)))
    starts = np.searchsorted(kept, graph.indptr).astype(np.int32)
    lengths = sparse.csr_array((delays[kept], graph.indices[kept], starts), shape=(n, n))
    first = rng.choice(n, n // 100, replace=False)
    infected = csgraph.dijkstra(lengths, indices=first, min_only=True)
    ever, R = (np.searchsorted(np.sort(t), times, "right") for t in (infected, infected + periods))
    return n - ever, ever - R, R


def eon(degrees: np.ndarray, times: np.ndarray) -> Any:
    """A new networkx graph and EoN's fast_SIR on it."""
    import EoN
    import networkx as nx

    degrees[0] += degrees.sum() % 2
    graph = nx.configuration_model(degrees.tolist(), create_using=nx.Graph)
    return EoN.subsample(times, *EoN.fast_SIR(graph, 1, 1, rho=0.01))
