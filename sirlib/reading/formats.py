"""Matrix Market, Pajek, GraphML and GML. Each reader gives a graph and what it left out."""

import io
import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from sirlib import _arguments as check
from sirlib._machine import require_memory
from sirlib.model.conversion import from_networkx, from_sparse, simple_graph
from sirlib.model.graph import Graph, label_index, rows_of
from sirlib.reading.rows import lines_of

Reading = tuple[Graph, list[str]]
_MOST_DECLARED = 10**8


def _numbered_labels(n: int) -> list[str]:
    check.whole("the declared number of vertices", n, 1, _MOST_DECLARED)
    require_memory(f"a graph with n={n:,}", 120.0 * n)
    return [str(number) for number in range(1, n + 1)]


def read_matrix_market(text: str) -> Reading:
    # Some public collections start the banner with one per cent sign.
    data = ("%%" + text.lstrip().lstrip("%") + "\n").encode()
    try:
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
        if rows != columns:
            raise ValueError(f"an adjacency matrix must be square, got {rows} by {columns}")
        if entries > 2 * len(data):
            raise ValueError(f"the size line promises {entries:,} entries, more than the file has")
        labels = _numbered_labels(rows)
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data)))
    except (OverflowError, RuntimeError) as error:
        raise ValueError(str(error)) from None
    return from_sparse(matrix, labels)


def read_pajek(text: str) -> Reading:
    """networkx cannot read a Pajek file that leaves out vertex lines, as published ones do."""
    labels: list[str] = []
    ends: list[int] = []
    section, matrix_row, directed, weighted = "", 0, False, False

    def vertex(field: str) -> int:
        if not 1 <= int(field) <= len(labels):
            raise ValueError
        return int(field) - 1

    for number, line in enumerate(lines_of(text), 1):
        if not (fields := line.split()) or fields[0].startswith(("%", "#")):
            continue
        try:
            if fields[0].startswith("*"):
                section, matrix_row = fields[0][1:].lower(), 0
                if section in ("partition", "vector") or (section == "vertices" and labels):
                    break
                if section == "vertices":
                    labels = _numbered_labels(int(fields[1]))
            elif section == "vertices":
                if name := re.match(r'\s*\d+\s+(?:"([^"]*)"|(\S+))', line):
                    labels[vertex(fields[0])] = name[1] or name[2] or fields[0]
            elif section in ("edges", "arcs"):
                ends += vertex(fields[0]), vertex(fields[1])
                weighted |= fields[2:3] not in ([], ["1"], ["1.0"])
            elif section in ("edgeslist", "arcslist"):
                ends += [vertex(end) for other in fields[1:] for end in (fields[0], other)]
            elif section == "matrix":
                matrix_row += 1
                for column in np.flatnonzero(values := np.array(fields, dtype=float)):
                    ends += vertex(str(matrix_row)), vertex(str(column + 1))
                    weighted |= values[column] != 1
            else:
                raise ValueError
            directed |= section.startswith("arcs") and not fields[0].startswith("*")
        except (ValueError, IndexError):
            raise ValueError(
                f"line {number} does not fit a Pajek file of {len(labels):,} vertices: "
                f"{check.shown(line)}"
            ) from None
    if not labels:
        raise ValueError("a Pajek file needs a *Vertices line")
    changes = ["ignored directions"] * directed + ["ignored weights"] * bool(weighted)
    if len(set(labels)) < len(labels):
        labels = _numbered_labels(len(labels))
        changes.append("labelled vertices by number, since their names repeat")
    graph, merges = simple_graph(np.array(ends, dtype=int).reshape(-1, 2), len(labels), labels)
    return graph, merges + changes


def _parsed(kind: str, parse: Callable[[Any], Any]) -> Any:
    import networkx

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return parse(networkx)
    except Exception as error:  # the parsers raise many kinds for a broken file
        raise ValueError(f"this is not valid {kind}: {str(error)[:200]}") from None


def read_graphml(text: str) -> Reading:
    body = re.sub(r"^\s*<\?xml.*?\?>", "", text)  # its encoding no longer applies
    graph = _parsed("GraphML", lambda nx: nx.parse_graphml(body, force_multigraph=True))
    return from_networkx(graph, simple=True)


def read_gml(text: str) -> Reading:
    # networkx refuses a repeated edge unless the file declares a multigraph.
    body = re.sub(r"(?m)^(\s*)multigraph\s+\d", r"\1", text)
    body = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", body, count=1)
    parsed = _parsed("GML", lambda nx: nx.parse_gml(body, label=None))
    graph, changes = from_networkx(parsed, simple=True)
    labels = [str(data.get("label", node)) for node, data in parsed.nodes(data=True)]
    if len(set(labels)) < len(labels):
        labels = [str(node) for node in parsed]
        changes.append("labelled vertices by id, since their labels repeat")
    return Graph(*rows_of(graph), label_index(labels)), changes
