"""Edge lists."""

import io
import re
from array import array
from collections.abc import Sequence

import numpy as np
import pandas as pd

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.model.conversion import counted, simple_graph
from sirlib.model.graph import Graph, rows_of
from sirlib.reading.layout import Layout, find_layout, is_numeric
from sirlib.reading.rows import COMMENT_MARKS, Rows, find_separator

_Edges = tuple[Ints, list[str], list[str]]  # pairs of vertices, their labels, and notes


def read_edge_list(text: str, columns: Sequence[int | str] | None) -> tuple[Graph, list[str]]:
    rows = Rows(text, find_separator(text))
    layout = find_layout(rows, columns)
    pairs, labels, notes = _read_numbers(text, rows.separator, layout) or _read_rows(rows, layout)
    graph, changes = simple_graph(pairs, len(labels), labels)
    if layout.width > 2 or rows.edge_data:
        changes.append("ignored weights and other extra columns")
    return graph, layout.notes + changes + notes + _doubts(graph, rows, layout)


def _read_numbers(text: str, separator: str, layout: Layout) -> _Edges | None:
    """A shortcut for most large files: tidy rows, whose ends survive being read as integers."""
    whole, other = "(?:0|[1-9][0-9]{0,17}+)", "[-+.0-9A-Za-z]++"
    row = re.escape(separator).join(
        whole if c in layout.ends else other for c in range(layout.width)
    )
    header_like_a_row = layout.header and re.fullmatch(row, separator.join(layout.header))
    if layout.width < 2 or header_like_a_row:
        return None
    tidy = re.match(rf"(?:.*+\n){{{layout.first_line - 1}}}+((?:{row}(?:\n++|\Z))++)\Z", text)
    if tidy is None:
        return None
    body = io.BytesIO(tidy[1].encode())
    table = pd.read_csv(body, sep=separator, header=None, usecols=layout.ends, dtype=np.int64)
    ends, labels = pd.factorize(table[list(layout.ends)].to_numpy().ravel())
    return ends.astype(np.int32).reshape(-1, 2), list(map(str, labels.tolist())), []


def _read_rows(rows: Rows, layout: Layout) -> _Edges:
    (i, j), width, first_line, header = layout.ends, layout.width, layout.first_line, layout.header
    numbers: dict[str, int] = {}
    ends, uneven = array("i"), array("q")
    for line, fields in rows:
        if line < first_line or fields == header:
            continue
        if len(fields) != width or width < 2:
            # A missing or extra field shifts those after it, so only leading ends are still sure.
            if len(fields) < 2 or max(i, j) > 1:
                raise ValueError(
                    f"line {line} has {counted(len(fields), 'field')} where {max(width, 2)} were "
                    f"expected: {check.shown(rows.separator.join(fields))}"
                )
            uneven.append(line)
        for label in fields[i], fields[j]:
            number = numbers.get(label)
            if number is None:
                if not label.strip() or "\n" in label:
                    raise ValueError(f"line {line} lacks an end of its edge: {check.shown(fields)}")
                number = numbers[label] = len(numbers)
            ends.append(number)
    notes = []
    if uneven:
        notes.append(
            f"read the first two fields of {counted(len(uneven), 'line')} of another length, "
            f"from line {uneven[0]}"
        )
    return np.frombuffer(ends, dtype=np.int32).reshape(-1, 2), list(numbers), notes


def _doubts(graph: Graph, rows: Rows, layout: Layout) -> list[str]:
    """Readings that could be wrong, though nothing in the file says that they are."""
    doubts = []
    alone = (
        graph.n > 2 and graph.degrees[:2].tolist() == [1, 1] and rows_of(graph).neighbours[0] == 1
    )
    if alone and layout.header is None and not any(map(is_numeric, graph.labels[:2])):
        doubts.append(
            f"read line {layout.first_line} as an edge; if it is a header, pass "
            f"columns={tuple(graph.labels[:2])}"
        )
    like_edges = [
        line
        for line, fields in rows.comments
        if len(fields) == layout.width and " " not in fields[0] and fields[0] not in COMMENT_MARKS
        if fields[layout.ends[1]] in graph.labels or fields[-1].startswith(COMMENT_MARKS)
    ]
    if like_edges:
        doubts.append(
            f"skipped comments that look like edges, from line {like_edges[0]}; put a label that "
            "starts with # or % in double quotes"
        )
    return doubts
