"""Other people's forms of a graph as plain edges, with one notice of what was left out."""

import sys
from collections.abc import Hashable, Iterable
from typing import Any, NamedTuple

import numpy as np
import scipy

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib._machine import require_memory
from sirlib.model.weights import checked_weights, refused

NO_ONE = -1  # in place of a vertex's number
FROM_FRAME = "Graph.from_frame(frame, columns=(one, other))"


class GraphNotice(UserWarning):
    """Says what was merged, dropped, added or ignored on the way to an undirected graph."""


class Edges(NamedTuple):
    """What a graph is built from."""

    pairs: Ints  # (m, 2) vertex numbers below n
    n: int
    labels: Iterable[Hashable] | None = None
    weights: Floats | None = None


def notify(source: str, changes: list[str]) -> None:
    if changes:
        check.warn(f"{source}: {'; '.join(changes)}", GraphNotice)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def without_missing_ends(
    pairs: Ints, weights: Floats | None
) -> tuple[Ints, Floats | None, list[str]]:
    """The pairs of which neither end is NO_ONE, their weights, and what that changed."""
    if pairs.min(initial=0) != NO_ONE:
        return pairs, weights, []
    whole = (pairs != NO_ONE).all(axis=1)
    change = f"dropped {counted(int((~whole).sum()), 'pair')} with a missing end"
    return pairs[whole], None if weights is None else weights[whole], [change]


def simplified(edges: Edges) -> tuple[Edges, list[str]]:
    """The edges with no loops, repeats or directions, and what that changed. Weights add up."""
    pairs, n, labels, weights = edges
    require_memory(f"a graph with n={n:,}", 24.0 * n)
    low, high = np.minimum(pairs[:, 0], pairs[:, 1]), np.maximum(pairs[:, 0], pairs[:, 1])
    proper = low != high
    arcs = int(proper.sum())
    values = np.ones(arcs, dtype=bool) if weights is None else weights[proper]
    merged = scipy.sparse.csr_array((values, (low[proper], high[proper])), shape=(n, n)).tocoo()
    changes = []
    if repeats := arcs - merged.nnz:
        changes.append(f"merged {counted(repeats, 'repeated or reversed edge')}")
        if weights is not None:
            changes[-1] += ", adding their weights"
            changes += _of_mirroring(pairs[proper], weights[proper], n)
    if loops := len(pairs) - arcs:
        changes.append(f"dropped {counted(loops, 'loop')}")
    distinct = np.column_stack([merged.row, merged.col])
    return Edges(distinct, n, labels, None if weights is None else merged.data), changes


def _of_mirroring(arcs: Ints, weights: Floats, n: int) -> list[str]:
    matrix = scipy.sparse.csr_array((weights, (arcs[:, 0], arcs[:, 1])), shape=(n, n))
    if (matrix != matrix.T).nnz > matrix.nnz / 10:
        return []
    return [
        "nine pairs in ten or more have one weight in both directions, so each counts twice (if "
        "the two are one contact, halve the infection rate)"
    ]


def is_networkx(value: Any) -> bool:
    # Whoever holds a networkx graph has imported networkx; others are spared the time.
    return "networkx" in sys.modules and isinstance(value, sys.modules["networkx"].Graph)


def from_networkx(graph: Any, attribute: Any = None) -> tuple[Edges, list[str]]:
    number = {label: v for v, label in enumerate(graph)}
    if not number:
        raise ValueError("network must have a vertex, got an empty graph")
    ends = (number[end] for edge in graph.edges() for end in edge)
    pairs = np.fromiter(ends, dtype=np.int64).reshape(-1, 2)
    weights = None if attribute is None else _attribute(graph, attribute)
    edges = Edges(pairs, len(number), number, weights)
    changes: list[str] = []
    if graph.is_directed():
        edges, merges = simplified(edges)
        changes = ["ignored directions", *merges]
    if attribute is None and (name := _unused_weights(graph)):
        changes.append(ignored_weights(f'Graph.from_networkx(graph, weights="{name}")'))
    return edges, changes


def _unused_weights(graph: Any) -> str | None:
    """The edge attribute that seems to hold weights."""
    found = None
    for *_, data in graph.edges(data=True):
        if data.get("weight", 1) != 1:
            return "weight"
        if not found and data.get("value", 1) != 1:
            found = "value"
    return found


def _attribute(graph: Any, name: Any) -> Floats:
    if isinstance(name, bool) or not isinstance(name, Hashable):
        raise TypeError(
            f'weights must name an edge attribute, such as "weight", got {check.shown(name)}'
        )
    edges = list(graph.edges(data=True))

    def edge_name(place: int) -> str:
        return f"the edge from {check.shown(edges[place][0])} to {check.shown(edges[place][1])}"

    for place, (*_, data) in enumerate(edges):
        if name not in data:
            raise ValueError(
                f"weights must name an attribute of every edge, got {name!r}, and "
                f"{edge_name(place)} has {check.shown(list(data)) if data else 'none'}"
            )
    given = np.fromiter((data[name] for *_, data in edges), dtype=object)
    return checked_weights(given, len(edges), edge_name)


def ignored_weights(remedy: str, usable: bool = True) -> str:
    return f"ignored weights (to use them, pass {remedy})" if usable else "ignored weights"


def are_weights(entries: Any) -> bool:
    """Whether these entries of a matrix would be accepted as weights."""
    return bool(np.isreal(entries).all()) and not refused(entries.real).size


def sparse_pairs(matrix: Any) -> tuple[Ints, list[str], bool]:
    """The pairs that an adjacency matrix joins, any note on directions, and if it has weights."""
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
    pairs = np.column_stack([arcs.row, arcs.col])
    return pairs, ["ignored directions"] if directed else [], bool((entries.data != 1).any())


def from_sparse(matrix: Any) -> tuple[Edges, list[str]]:
    pairs, directions, weighted = sparse_pairs(matrix)
    edges, merges = simplified(Edges(pairs, matrix.shape[0]))
    changes = directions + merges
    if weighted:
        # An undirected networkx graph would keep only one of a pair's two entries.
        kind = ", create_using=networkx.DiGraph" if (matrix != matrix.T).nnz else ""
        as_networkx = f"networkx.from_scipy_sparse_array(matrix{kind})"
        remedy = f'Graph.from_networkx({as_networkx}, weights="weight")'
        changes.append(ignored_weights(remedy, are_weights(matrix.tocsr().data)))
    return edges, changes
