"""Pajek networks and projects. networkx reads neither two-mode matrices nor unnamed vertices."""

import math
import re

import numpy as np

from sirlib import _arguments as check
from sirlib.reading.decoding import lines_of
from sirlib.reading.formats.declared import Declared, unescaped
from sirlib.reading.listing import Listing, numbered_labels
from sirlib.reading.options import Options

_OF_A_NETWORK = ("vertices", "edges", "arcs", "edgeslist", "arcslist", "matrix")
_BESIDE_IT = ("partition", "vector", "permutation", "cluster", "hierarchy")
_DRAWING = ("w", "c", "p", "l", "s", "a", "ap", "lp", "lr", "lphi", "lc", "la", "fos", "font",
            "h1", "h2", "a1", "a2", "k1", "k2")  # fmt: skip
_MEANS = "took the mean of the two entries for pairs where they differ"
_NAME = re.compile(r'\s*\d+\s+(?:"(.*?)"(?=\s|$)|"([^"]*)"|(\S+))')


def read_pajek(text: str, options: Options) -> Listing:
    project = _Project(options)
    for number, line in enumerate(lines_of(text), 1):
        if (fields := line.split()) and not fields[0].startswith(("%", "#", "/*")):
            if fields[0].startswith("*"):
                project.end_section()
            try:
                project.take(number, line, fields)
            except (ValueError, LookupError):
                raise project.misfit(number, line) from None
    project.end_section()
    if not project.graph.ids:
        raise ValueError("a Pajek file needs a network with a *Vertices line")
    if len(project.relations) > 1:
        project.graph.notes.append(f"joined {len(project.relations):,} relations into one graph")
    return project.graph.listing("label")


class _Project:
    """Keeps the first network, and counts the others."""

    def __init__(self, options: Options) -> None:
        self.graph, self._weighted = Declared(options), options.weights is not None
        self._absent = options.missing if self._weighted else ()  # as entries of a matrix
        self.graph.graphs = 0
        self.relations: set[str] = set()
        self._section, self._beside = "", False
        self._first_mode = 0
        self._listed: dict[int, tuple[int, str]] = {}  # each vertex's line, after its number
        self._by_number: dict[int, int] = {}  # only if the vertices are not numbered from 1
        self._by_name: dict[str, int] = {}
        self._entries = 0
        self._nonzero: list[tuple[int, str]] = []

    def misfit(self, number: int, line: str) -> ValueError:
        return ValueError(
            f"line {number} does not fit a Pajek file of {len(self.graph.ids):,} vertices, "
            f"numbered {'as listed' if self._by_number else 'from 1'}: {check.shown(line)}"
        )

    def take(self, number: int, line: str, fields: list[str]) -> None:
        if fields[0].startswith("*"):
            self._start(line, fields)
        elif self._section == "vertices":
            self._listed[int(fields[0])] = number, line
        elif self._section == "matrix":
            places = np.flatnonzero(np.array(fields, dtype=float)).tolist()
            self._nonzero += [(self._entries + place, fields[place]) for place in places]
            self._entries += len(fields)
        elif self._section != "skipped":
            self._take_edges(fields)

    def _start(self, line: str, fields: list[str]) -> None:
        section = fields[0][1:].lower().partition(":")[0]
        if section in _BESIDE_IT or section == "network":
            self._section, self._beside = "skipped", section != "network"
            return
        if section == "vertices" and not self._beside:
            self.graph.graphs += 1
        if self._beside or self.graph.graphs > 1:
            self._section = "skipped"
            return
        self._section = section if section in _OF_A_NETWORK else ""
        if section == "vertices":
            self.graph.ids = numbered_labels(int(fields[1]))
            self._first_mode = int(fields[2]) if fields[2:] and fields[2].isdigit() else 0
        elif relation := re.match(r"\s*\*\w+\s*:\s*(\d+)", line):
            self.relations.add(relation[1])

    def _take_edges(self, fields: list[str]) -> None:
        if not self._section:
            raise ValueError
        if fields[0].endswith(":"):
            self.relations.add(fields.pop(0)[:-1])
        self.graph.directed |= self._section.startswith("arcs")
        one = self._vertex(fields[0])
        if self._section.endswith("list"):
            for other in fields[1:]:
                self._add(one, self._vertex(other))
        else:
            # What follows the ends is a weight, or else says how to draw the edge.
            given = [field for field in fields[2:3] if field not in _DRAWING]
            self._add(one, self._vertex(fields[1]), *given)

    def _add(self, one: int, other: int, weight: str = "1") -> None:
        self.graph.add_edge(one, other, {"weight": weight})

    def _vertex(self, field: str) -> int:
        if not field.isdigit():
            return self._by_name[field.strip('"')]
        if self._by_number:
            return self._by_number[int(field)]
        if not 1 <= int(field) <= len(self.graph.ids):
            raise ValueError
        return int(field) - 1

    def end_section(self) -> None:
        if self._section == "vertices":
            self._end_vertices()
        elif self._section == "matrix":
            self._end_matrix()

    def _end_vertices(self) -> None:
        """A file that lists every vertex may number them as it likes, as networkx does."""
        n = len(self.graph.ids)
        if outside := [id for id in self._listed if not 1 <= id <= n]:
            if len(self._listed) != n:
                raise self.misfit(*self._listed[outside[0]])
            self._by_number = {id: vertex for vertex, id in enumerate(self._listed)}
            self.graph.ids = list(map(str, self._listed))
        for id, (_, line) in self._listed.items():
            if name := _NAME.match(line):
                vertex = self._vertex(str(id))
                label = unescaped(name[1] or name[2] or name[3] or line.split()[0])
                self.graph.attributes["label"][vertex], self._by_name[label] = label, vertex

    def _end_matrix(self) -> None:
        """Rows may be wrapped, so the entries are placed only when all are in."""
        n, first = len(self.graph.ids), self._first_mode
        rows, left = (first, first) if 0 < first < n and self._entries != n * n else (n, 0)
        if self._entries != rows * (n - left):
            raise ValueError(
                f"the *Matrix must have {rows:,} rows of {n - left:,} entries, "
                f"got {self._entries:,} entries in all"
            )
        arcs = {divmod(place, n - left): w for place, w in self._nonzero if w not in self._absent}
        directed = not left and any((column, row) not in arcs for row, column in arcs)
        self.graph.directed |= directed
        for (row, column), weight in arcs.items():
            if self._weighted and not left and row != column and (column, row) in arcs:
                self._add_mutual(row, column, weight, arcs[column, row])
            elif left or directed or row <= column:
                self._add(row, left + column, weight)
        self._section, self._entries, self._nonzero = "", 0, []

    def _add_mutual(self, row: int, column: int, there: str, back: str) -> None:
        """As in any matrix, two entries for one pair give their mean."""
        values = float(there), float(back)
        if not 0 <= values[0] < math.inf:
            self._add(row, column, there)  # to be refused
        elif row < column and 0 <= values[1] < math.inf:
            self._add(row, column, str(sum(values) / 2))
            if values[0] != values[1] and _MEANS not in self.graph.notes:
                self.graph.notes.append(_MEANS)
