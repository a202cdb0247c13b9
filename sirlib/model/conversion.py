"""Graphs from other people's forms, with one notice of what was left out."""

import os
import sys
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import scipy

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib._machine import require_memory
from sirlib.model.degrees import DegreeLaw
from sirlib.model.graph import Graph, build
from sirlib.model.scipy_degrees import as_degree_law


class GraphNotice(UserWarning):
    """Says what was merged, dropped, added or ignored on the way to an undirected graph."""


def notify(source: str, changes: list[str]) -> None:
    if changes:
        check.warn(f"{source}: {'; '.join(changes)}", GraphNotice)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def simple_graph(
    pairs: Ints, n: int, labels: Iterable[Hashable] | None = None
) -> tuple[Graph, list[str]]:
    """The simple undirected graph of these pairs, and what that changed."""
    require_memory(f"a graph with n={n:,}", 24.0 * n)
    low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
    proper = low != high
    arcs = int(proper.sum())
    merged = scipy.sparse.csr_array(
        (np.ones(arcs, dtype=bool), (low[proper], high[proper])), shape=(n, n)
    ).tocoo()
    changes = []
    if repeats := arcs - merged.nnz:
        changes.append(f"merged {counted(repeats, 'repeated or reversed edge')}")
    if loops := len(pairs) - arcs:
        changes.append(f"dropped {counted(loops, 'loop')}")
    return build(np.column_stack([merged.row, merged.col]), n, labels), changes


def from_networkx(graph: Any) -> tuple[Graph, list[str]]:
    number = {label: v for v, label in enumerate(graph)}
    if not number:
        raise ValueError("network must have a vertex, got an empty graph")
    ends = (number[end] for edge in graph.edges() for end in edge)
    pairs = np.fromiter(ends, dtype=np.int64).reshape(-1, 2)
    if graph.is_directed():
        result, changes = simple_graph(pairs, len(number), number)
    else:
        result, changes = build(pairs, len(number), number), []
    if graph.is_directed():
        changes.insert(0, "ignored directions")
    if any(data.get("weight", data.get("value", 1)) != 1 for *_, data in graph.edges(data=True)):
        changes.append("ignored weights")
    return result, changes


def sparse_pairs(matrix: Any) -> tuple[Ints, list[str], list[str]]:
    """The pairs that an adjacency matrix joins, and any notes on its directions and its weights."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.shape[0] == 0:
        raise ValueError(f"an adjacency matrix must be square, got shape {matrix.shape}")
    require_memory(f"a graph with n={matrix.shape[0]:,}", 24.0 * matrix.shape[0])
    entries = scipy.sparse.csr_array(matrix, copy=True)
    entries.sum_duplicates()
    entries.eliminate_zeros()
    if not np.isfinite(entries.data).all():
        raise ValueError("an adjacency matrix must have finite entries, got NaN or inf")
    pattern = entries.astype(bool)
    directed = (pattern != pattern.T).nnz > 0
    arcs = pattern.tocoo() if directed else scipy.sparse.triu(pattern, format="coo")
    weighted = bool((entries.data != 1).any())
    pairs = np.column_stack([arcs.row, arcs.col])
    return pairs, ["ignored directions"] * directed, ["ignored weights"] * weighted


def from_sparse(matrix: Any) -> tuple[Graph, list[str]]:
    pairs, directions, weights = sparse_pairs(matrix)
    graph, merges = simple_graph(pairs, matrix.shape[0])
    return graph, directions + merges + weights


def as_network(network: Any) -> DegreeLaw | Graph:
    if isinstance(network, Graph):
        return network
    if law := as_degree_law("network", network):
        return law
    # Whoever holds a networkx graph has imported networkx; others are spared the time.
    if "networkx" in sys.modules and isinstance(network, sys.modules["networkx"].Graph):
        graph, changes = from_networkx(network)
    elif scipy.sparse.issparse(network):
        graph, changes = from_sparse(network)
    else:
        raise TypeError(
            "network must be a degree law, a Graph, a networkx graph or a scipy sparse matrix, "
            f"got {check.shown(network)}{_remedy(network)}"
        )
    notify("network", changes)
    return graph


def _remedy(network: Any) -> str:
    """How to make a network of what the user probably has."""
    if isinstance(network, str | os.PathLike):
        return f"; for a file, pass read_graph({os.fspath(network)!r})"
    if check.is_number(network):
        return f"; for that mean degree, pass Poisson({network})"
    if isinstance(network, Mapping):
        return "; for weights by degree, pass Tabulated(weights)"
    if not isinstance(network, Collection) or getattr(network, "ndim", 1) == 0 or not len(network):
        return ""
    first = next(iter(np.asarray(network) if hasattr(network, "columns") else network))
    if check.is_number(first):
        return (
            "; for a list of degrees, pass Tabulated.from_degrees(degrees) for their law, or "
            "configuration_graph(degrees) for one graph"
        )
    if isinstance(first, Collection) and len(first) == len(network) != 2:
        return "; for an adjacency matrix, pass scipy.sparse.csr_array(matrix)"
    return "; for a list of edges, pass Graph.from_edges(edges)"
