"""What every reader gives: the vertices and pairs that a file lists."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import scipy

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib._machine import require_memory
from sirlib.model.conversion import counted, simple_graph, sparse_pairs
from sirlib.model.graph import Graph
from sirlib.reading.labels import NO_ONE, among
from sirlib.reading.options import Options

_MOST_DECLARED = 10**8


class Listing(NamedTuple):
    pairs: Ints  # (m, 2) places in labels, or NO_ONE; repeats and loops included
    labels: list[str]
    notes: list[str]


def numbered_labels(n: int) -> list[str]:
    check.whole("the declared number of vertices", n, 1, _MOST_DECLARED)
    require_memory(f"a graph with n={n:,}", 120.0 * n)
    return [str(number) for number in range(1, n + 1)]


def from_entries(rows: Ints, columns: Ints, values: Floats, labels: list[str]) -> Listing:
    """The listing of an adjacency matrix, in which a pair and its mirror image are one edge."""
    matrix = scipy.sparse.coo_array((values, (rows, columns)), shape=(len(labels),) * 2)
    pairs, directions, weights = sparse_pairs(matrix)
    return Listing(pairs, labels, directions + weights)


def without_missing(listing: Listing, missing: Collection[str]) -> Listing:
    return without_vertices(listing, among(listing.labels, missing))


def without_vertices(listing: Listing, absent: Ints) -> Listing:
    """The others are renumbered, and an end that was one of these becomes NO_ONE."""
    if not absent.any():
        return listing
    # An end that is NO_ONE already finds the extra last entry.
    numbers = np.append(np.where(absent, NO_ONE, np.cumsum(~absent) - 1), NO_ONE)
    labels = [label for label, gone in zip(listing.labels, absent, strict=True) if not gone]
    return Listing(numbers[listing.pairs], labels, listing.notes)


def occurrences(ends: Ints, n: int) -> Ints:
    """How often each of n vertices is among these ends, some of which may be NO_ONE."""
    return np.bincount(ends - NO_ONE, minlength=n + 1)[1:]


def code_notes(codes: list[str], options: Options) -> list[str]:
    if not codes:
        return []
    kept = "as a vertex (if it means" if len(codes) == 1 else "as vertices (if they mean"
    listed = ", ".join(map(repr, codes[:8]))
    return [f"kept {listed} {kept} no one, pass {options.also_missing(codes[:8])})"]


def to_graph(listing: Listing) -> tuple[Graph, list[str]]:
    pairs, labels, notes = listing
    if not labels:
        raise ValueError("the file has no vertices")
    if pairs.size and pairs.min() == NO_ONE:
        whole = (pairs != NO_ONE).all(axis=1)
        notes = [*notes, f"dropped {counted(int((~whole).sum()), 'pair')} with a missing end"]
        pairs = pairs[whole]
    graph, changes = simple_graph(pairs, len(labels), labels)
    return graph, notes + changes
