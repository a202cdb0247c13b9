"""Graphs in compressed rows."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib._machine import require_memory
from sirlib.model import conversion, frames
from sirlib.model.degrees import Tabulated
from sirlib.model.weights import WeightLaw, checked_weights, weight_law

MOST_VERTICES = 2**31 - 2
_WEIGHTS_APART = "; any weights go in weights="
_NO_WEIGHTS = np.empty(0)
_NO_WEIGHTS.setflags(write=False)  # as real ones are, or the kernels would be compiled twice


class Rows(NamedTuple):
    """The neighbours of v are neighbours[offsets[v]:offsets[v + 1]]."""

    offsets: Ints  # int64[n + 1]
    neighbours: Ints  # int32[2m]
    weights: Floats  # beside each neighbour, or empty


@dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """An undirected graph that may have parallel edges, loops and weights.

    Parallel edges transmit separately. A loop adds 2 to a degree and transmits nothing. An edge of
    weight w transmits at w times the infection rate, and adds 1 to a degree like any other. Make a
    graph with `Graph.from_edges`, `Graph.from_frame`, `Graph.from_networkx`, `configuration_graph`
    or `read_graph`.

    Examples
    --------
    >>> graph = sl.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")])
    >>> graph
    Graph(n=3, m=2)
    >>> graph.degrees.tolist(), graph.labels.tolist()
    ([1, 2, 1], ['Ana', 'Bo', 'Cy'])
    """

    _offsets: Ints
    _neighbours: Ints
    _labels: pd.Index | None = None
    _weights: Floats | None = None  # beside each entry of _neighbours

    def __post_init__(self) -> None:
        self._offsets.setflags(write=False)
        self._neighbours.setflags(write=False)
        if self._weights is not None:
            self._weights.setflags(write=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # a copy of an array can be written to

    @classmethod
    def from_edges(cls, edges: Any, n: int | None = None, *, weights: Any = None) -> Graph:
        """The graph with these edges, repeats and loops included.

        Parameters
        ----------
        edges
            Pairs of vertices. Numbers are vertices 0 to n - 1; anything else, such as a name,
            becomes a label. For numbers that are labels, use `Graph.from_frame`.
        n
            The number of numbered vertices, when it exceeds the largest in `edges` plus one.
        weights
            A number for each edge, 0 or more, in the order of `edges`.
        """
        pairs = _as_pairs(edges)

        def edge_name(place: int) -> str:
            one, other = (
                int(v) if isinstance(v, float) and v.is_integer() else v
                for v in pairs[place].tolist()
            )
            return f"edge {place}, from {check.shown(one)} to {check.shown(other)},"

        if weights is not None:
            weights = checked_weights(weights, len(pairs), edge_name)
        if pairs.dtype.kind == "O":
            codes, labels = pd.factorize(pairs.ravel())
            if (codes < 0).any():
                raise ValueError("edges must name both ends of every edge, got a missing value")
            if n is not None and check.whole("n", n) != len(labels):
                raise ValueError(f"n must be the number of labels, {len(labels)}, got {n}")
            return build(codes.reshape(-1, 2), len(labels), labels, weights)
        pairs = check.whole_numbers("edges", pairs)
        needed = int(pairs.max(initial=-1)) + 1
        if n is None and isinstance(edges, pd.DataFrame):
            conversion.notify("edges", _of_unused_numbers(pairs, needed))
        n = check.whole("n", needed if n is None else n, 1)
        if n < needed:
            raise ValueError(f"n must exceed every vertex in edges, {needed - 1}, got {n}")
        return build(pairs, n, None, weights)

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        *,
        columns: Sequence[Any],
        weights: Hashable | None = None,
        missing: Any = (),
    ) -> Graph:
        """The simple undirected graph with an edge for each row of a DataFrame.

        Nothing is guessed. The values are the labels, numbers included, in the order in which they
        first appear. As in `read_graph`, repeats and reverse arcs are merged and loops are
        dropped, and one `GraphNotice` says what was changed.

        Parameters
        ----------
        columns
            The two ends. Each is a column's label, or a tuple of columns that together name a
            vertex, whose label is then a tuple.
        weights
            The column that holds the weights, which are summed over the repeats of a pair.
            ``"count"`` makes each repeat worth 1. By default the graph has no weights.
        missing
            Values that mean "no one", such as ``[None, -1]``, where None stands for any blank. A
            row with such an end is no edge, and its other end stays a vertex. As a weight, they
            mean 0.

        Examples
        --------
        >>> import pandas
        >>> visits = pandas.DataFrame({"home": ["A", "A"], "host": [1, 2], "guest": [2, 3]})
        >>> sl.Graph.from_frame(visits, columns=("host", "guest")).labels.tolist()
        [1, 2, 3]
        >>> graph = sl.Graph.from_frame(visits, columns=(("home", "host"), ("home", "guest")))
        >>> graph, graph.labels.tolist()
        (Graph(n=3, m=2), [('A', 1), ('A', 2), ('A', 3)])
        """
        edges, changes = frames.from_frame(frame, columns, weights, missing)
        result = build(*edges)
        conversion.notify("frame", changes)
        return result

    @classmethod
    def from_networkx(cls, graph: Any, *, weights: Hashable | None = None) -> Graph:
        """A networkx graph, with its nodes as labels.

        Parallel edges and loops are kept. In a directed graph, the arcs between two vertices
        become one edge, whose weight is the sum of theirs. A `GraphNotice` says what was changed.

        Parameters
        ----------
        weights
            The edge attribute that holds the weights, which every edge must have.

        Examples
        --------
        >>> import networkx
        >>> club = sl.Graph.from_networkx(networkx.karate_club_graph(), weights="weight")
        >>> club, float(club.weights.sum())
        (Graph(n=34, m=78, weighted), 231.0)
        """
        if not conversion.is_networkx(graph):
            raise TypeError(f"graph must be a networkx graph, got {check.shown(graph)}")
        edges, changes = conversion.from_networkx(graph, weights)
        result = build(*edges)
        conversion.notify("graph", changes)
        return result

    @property
    def n(self) -> int:
        """The number of vertices."""
        return self._offsets.size - 1

    @property
    def m(self) -> int:
        """The number of edges."""
        return self._neighbours.size // 2

    @property
    def degrees(self) -> Ints:
        """The degree of each vertex."""
        return np.diff(self._offsets)

    @property
    def labels(self) -> pd.Index:
        """The label of each vertex, which is its number unless the graph came with labels."""
        return pd.RangeIndex(self.n) if self._labels is None else self._labels

    @property
    def edges(self) -> Ints:
        """An (m, 2) array of vertex numbers, the smaller first."""
        owners, keep = self._first_halves()
        return np.column_stack([owners[keep], self._neighbours[keep]]).astype(np.int64)

    @property
    def weights(self) -> Floats | None:
        """The weight of each row of `edges`, or None if the graph has no weights."""
        return None if self._weights is None else self._weights[self._first_halves()[1]]

    def _first_halves(self) -> tuple[Ints, Ints]:
        """The owner of each half-edge, and a mask that picks one half of each edge."""
        owners = np.repeat(np.arange(self.n, dtype=np.int32), self.degrees)
        keep = owners < self._neighbours
        keep[np.flatnonzero(owners == self._neighbours)[::2]] = True
        return owners, keep

    @property
    def is_simple(self) -> bool:
        """Whether the graph has no loops and no parallel edges."""
        low, high = self.edges.T
        return bool((low != high).all() and np.diff(np.sort(low * self.n + high)).all())

    @property
    def _rows(self) -> Rows:
        weights = _NO_WEIGHTS if self._weights is None else self._weights
        return Rows(self._offsets, self._neighbours, weights)

    @cached_property
    def _laws(self) -> tuple[Tabulated, WeightLaw | None]:
        weights = None if self._weights is None else weight_law(self._weights)
        return Tabulated.from_degrees(self.degrees), weights

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m}{'' if self._weights is None else ', weighted'})"


def rows_of(graph: Graph) -> Rows:
    return graph._rows  # noqa: SLF001


def laws_of(graph: Graph) -> tuple[Tabulated, WeightLaw | None]:
    """The laws of its degrees and of its weights."""
    return graph._laws  # noqa: SLF001


def is_numbered(graph: Graph) -> bool:
    """Whether the graph came with no labels."""
    return isinstance(graph.labels, pd.RangeIndex)


def find_vertices(graph: Graph, argument: str, labels: Iterable[Hashable]) -> Ints:
    """The numbers of the vertices with these labels."""
    wanted = label_index(labels)
    known = graph.labels
    found = known.get_indexer(wanted.infer_objects() if is_numbered(graph) else wanted)
    for place in np.flatnonzero(found < 0):  # labels from a file are text, numbers included
        if isinstance(wanted[place], int | np.integer) and str(wanted[place]) in known:
            found[place] = known.get_loc(str(wanted[place]))
    if (found < 0).any():
        raise ValueError(
            f"{argument} must name vertices of the graph, got {wanted[found < 0][0]!r}; "
            f"its labels look like {known[:3].tolist()}"
        )
    if (again := pd.Index(found).duplicated()).any():
        raise ValueError(f"{argument} must name a vertex once, got {wanted[again][0]!r} twice")
    return found.astype(np.int64)


def label_index(labels: Iterable[Hashable]) -> pd.Index:
    """An index that leaves labels as they are, tuples and very large ints included."""
    values = np.fromiter(labels, dtype=object)
    # Given `object` and not a dtype, pandas would swap the process's warning filters for a moment.
    return pd.Index(values, dtype=values.dtype, tupleize_cols=False)


def _as_pairs(edges: Any) -> np.ndarray:
    """An (m, 2) array: of numbers if every end is one, otherwise of objects."""
    if isinstance(edges, str) or not isinstance(edges, Iterable):
        raise TypeError(f"edges must be pairs of vertices, got {check.shown(edges)}")
    if isinstance(edges, np.ndarray | pd.DataFrame):
        pairs = np.asarray(edges)
        if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
            remedy = _WEIGHTS_APART if pairs.shape[1:] == (3,) else ""
            if isinstance(edges, pd.DataFrame):
                remedy = f"; to choose the ends and any weights, use {conversion.FROM_FRAME}"
            raise ValueError(f"edges must have shape (m, 2), got {pairs.shape}{remedy}")
        if pairs.dtype.kind in "iuf":
            return pairs.reshape(-1, 2)
        edges = pairs.tolist()
    ends: list[Any] = []
    for edge in edges:
        if isinstance(edge, str) or not hasattr(edge, "__len__") or len(edge) != 2:
            remedy = _WEIGHTS_APART if isinstance(edge, tuple | list) and len(edge) == 3 else ""
            raise ValueError(f"edges must be pairs of vertices, got {check.shown(edge)}{remedy}")
        ends.extend(edge)
    numbered = all(map(check.is_number, ends))
    return np.fromiter(ends, dtype=float if numbered else object).reshape(-1, 2)


def _of_unused_numbers(pairs: Ints, n: int) -> list[str]:
    unused = n - pd.unique(pairs.ravel()).size
    if not unused:
        return []
    return [
        f"took the numbers for vertices 0 to {n - 1}, which leaves {unused:,} on no edge (if they "
        f"are labels, use {conversion.FROM_FRAME}, and if not, pass n={n})"
    ]


def build(
    pairs: Ints, n: int, labels: Iterable[Hashable] | None = None, weights: Floats | None = None
) -> Graph:
    """The graph of an (m, 2) array of vertex numbers known to lie below n."""
    require_memory(
        f"a graph with n={n:,}", 24.0 * n + (32.0 if weights is None else 48.0) * pairs.size
    )
    check.whole("n", n, 1, MOST_VERTICES)
    ends = pairs.astype(np.int32)
    # A column for each half-edge makes scipy's conversion a counting sort that keeps repeats.
    rows = scipy.sparse.csr_array(
        (ends[:, ::-1].ravel(), (ends.ravel(), np.arange(ends.size))), shape=(n, ends.size + 1)
    )
    index = None if labels is None else label_index(labels)
    halves = None if weights is None else weights[rows.indices // 2]
    return Graph(rows.indptr.astype(np.int64), rows.data.astype(np.int32), index, halves)
