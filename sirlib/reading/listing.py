"""What every reader gives: the vertices and pairs that a file lists."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import scipy

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib._machine import require_memory
from sirlib.model.conversion import (
    NO_ONE,
    Edges,
    are_weights,
    counted,
    ignored_weights,
    simplified,
    sparse_pairs,
    without_missing_ends,
)
from sirlib.model.graph import Graph, build
from sirlib.reading.labels import among
from sirlib.reading.options import Options

_MOST_DECLARED = 10**8


class Listing(NamedTuple):
    pairs: Ints  # (m, 2) places in labels, or NO_ONE; repeats and loops included
    labels: list[str]
    notes: list[str]
    weights: Floats | None = None  # of the pairs, if the user asked for them


def numbered_labels(n: int) -> list[str]:
    check.whole("the declared number of vertices", n, 1, _MOST_DECLARED)
    require_memory(f"a graph with n={n:,}", 120.0 * n)
    return [str(number) for number in range(1, n + 1)]


def from_entries(
    rows: Ints, columns: Ints, values: Floats, labels: list[str], options: Options
) -> Listing:
    """The listing of an adjacency matrix, in which a pair and its mirror image are one edge."""
    matrix = scipy.sparse.coo_array((values, (rows, columns)), shape=(len(labels),) * 2)
    pairs, notes, weighted = sparse_pairs(matrix)
    if options.weights is None:
        if weighted:
            notes.append(ignored_weights(options.spell("weights", "weight"), are_weights(values)))
        return Listing(pairs, labels, notes)
    pairs = np.unique(np.sort(pairs), axis=0)
    entries = matrix.tocsr().astype(float)
    there, back = (
        entries[a, b] if pairs.size else np.empty(0) for a, b in (pairs.T, pairs.T[::-1])
    )
    both = (there > 0) & (back > 0)
    if uneven := int((both & ~np.isclose(there, back, atol=0)).sum()):
        notes.append(
            f"took the mean of the two entries for {counted(uneven, 'pair')} where they differ"
        )
    return Listing(pairs, labels, notes, (there + back) / (1 + both))


def without_missing(listing: Listing, missing: Collection[str]) -> Listing:
    return without_vertices(listing, among(listing.labels, missing))


def without_vertices(listing: Listing, absent: Ints) -> Listing:
    """The others are renumbered, and an end that was one of these becomes NO_ONE."""
    if not absent.any():
        return listing
    # An end that is NO_ONE already finds the extra last entry.
    numbers = np.append(np.where(absent, NO_ONE, np.cumsum(~absent) - 1), NO_ONE)
    labels = [label for label, gone in zip(listing.labels, absent, strict=True) if not gone]
    return listing._replace(pairs=numbers[listing.pairs], labels=labels)


def occurrences(ends: Ints, n: int) -> Ints:
    """How often each of n vertices is among these ends, some of which may be NO_ONE."""
    return np.bincount(ends - NO_ONE, minlength=n + 1)[1:]


def code_notes(codes: list[str], options: Options) -> list[str]:
    if not codes:
        return []
    kept = "as a vertex (if it means" if len(codes) == 1 else "as vertices (if they mean"
    listed = ", ".join(map(repr, codes[:8]))
    return [f"kept {listed} {kept} no one, pass {options.also_missing(codes[:8])})"]


def to_graph(listing: Listing, options: Options) -> tuple[Graph, list[str]]:
    pairs, labels, notes, weights = listing
    if not labels:
        raise ValueError("the file has no vertices")
    pairs, weights, dropped = without_missing_ends(pairs, weights)
    edges, changes = simplified(Edges(pairs, len(labels), labels, weights))
    graph = build(*edges)
    if weights is None and _mostly_repeats(pairs, graph):
        changes[0] += (
            f" (to weight each edge by its repeats, pass {options.spell('weights', 'count')})"
        )
    if options.weights == "count" and len(pairs) == graph.m > 0 and np.all(weights == 1):
        changes.append("no pair is listed twice, so every weight is 1")
    return graph, notes + dropped + changes


def _mostly_repeats(pairs: Ints, graph: Graph) -> bool:
    """As in a log of contacts, and more than a list of both directions explains."""
    return len(pairs) > 2 * graph.m and int((pairs[:, 0] != pairs[:, 1]).sum()) > 2 * graph.m
