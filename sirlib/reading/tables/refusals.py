"""Errors for tables that are of no kind that can be read."""

import numpy as np

from sirlib import _arguments as check
from sirlib.model.conversion import counted
from sirlib.reading.options import Options
from sirlib.reading.signatures import AS_FRAME, LGL
from sirlib.reading.tables.evidence.grades import Grade
from sirlib.reading.tables.evidence.matrix_shape import SMALL, best_square
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.table import MOST_COMMENTS, Table
from sirlib.reading.tables.top import Top, listed
from sirlib.reading.tables.values import is_numeric


def no_ends(table: Table, top: Top, rivals: list[str], options: Options) -> ValueError:
    """Only the user knows what the columns mean, so none is advised."""
    row = next((row for row in table.sample[top.first :] if len(row) == top.width), [])
    columns = [
        repr(top.name(k)) if top.cite(k) != (k,) else f"{k} (such as {check.shown(cell)})"
        for k, cell in enumerate(row or [""] * top.width)
    ]
    parts = [
        f"cannot tell which two columns hold the ends of the edges, among {listed(columns)}",
        f"pass them as {options.spell('columns')}, or {AS_FRAME}",
        *rivals,
    ]
    if table.separator == " " and not any(map(is_numeric, row[:3])):
        parts.append("if labels have spaces in them, put each in double quotes, or use tabs")
    return ValueError("; ".join(parts))


def refuse_contradicted_matrix(table: Table, options: Options) -> None:
    """For a table that is no matrix with the user's `header=`, and would be one without it."""
    square = None if options.header is None else best_square(table, None)
    if square and square.grade >= Grade.LIKELY and bool(square.matrix.header) != options.header:
        raise ValueError(
            f"this looks like an adjacency matrix with {'no' if options.header else 'a'} header; "
            f"leave out {options.spell('header', options.header)}, or if the rows are edges, pass "
            f"{options.spell('format', 'edgelist')}"
        )


def refuse_lgl(table: Table, options: Options) -> None:
    if _is_lgl(table):
        raise ValueError(
            f"this looks like {LGL}; if the lines that start with # are comments and the others "
            f"are edges, pass {options.spell('format', 'edgelist')}"
        )


def _is_lgl(table: Table) -> bool:
    """A line "# vertex", and then a line for each of its neighbours, with any weight."""
    comments = table.comments
    heads = [words[1] for _, words in comments if len(words) == 2 and words[0] == "#"]
    if not 1 < len(set(heads)) == len(comments) or table.lengths.max() > 2:
        return False
    blocks = np.searchsorted([line for line, _ in comments], table.lines).tolist()
    if blocks[0] == 0:
        return False
    rows = [
        (heads[block - 1], row)
        for block, row in zip(blocks, table.sample, strict=False)
        if block < MOST_COMMENTS
    ]
    owners = {head for head, _ in rows}
    edges = {frozenset([head, row[0]]) for head, row in rows if head != row[0]}
    return (
        len(owners) > 1
        and len(edges) == len(rows)  # no loop, and no edge twice
        and any(row[0] in heads for _, row in rows)
        and all(is_numeric(weight) for _, row in rows for weight in row[1:])
        and not all(head in row for head, row in rows)  # as in edges grouped by their second end
    )


def not_square(table: Table, matrix: Matrix, options: Options) -> ValueError:
    height, width = len(table) - matrix.first, len(matrix.columns)
    lengths = table.lengths[matrix.first :]
    if (short := lengths < matrix.columns.stop).any():
        row = matrix.first + int(short.argmax())
        entries = max(table.lengths[row] - matrix.columns.start, 0)
        return ValueError(
            f"this looks like an adjacency matrix, but line {table.lines[row]} has {entries:,} of "
            f"its {width:,} entries; fill each row with zeros, or for a list of neighbours pass "
            f"{options.spell('format', 'adjlist')}"
        )
    way_on = "for two kinds of vertex, label both the rows and the columns"
    if matrix.header and matrix.row_labels:
        way_on = f"to join each row to its columns, pass {options.spell('format', 'matrix')}"
    return ValueError(
        f"this looks like a matrix of {counted(height, 'row')} and {width:,} columns, but an "
        "adjacency matrix is square; it may be cut short, have a blank row or a margin of totals, "
        f"or be two-mode; {way_on}; if it is another kind of table, {AS_FRAME}"
    )


def refuse_other_tables(table: Table) -> None:
    if len(table) > 1 and table.lengths.max() == 1:
        raise ValueError(
            "every line has one field, so this lists vertices or degrees and not edges, unless "
            "its separator is none of space, tab, comma, semicolon and bar; for a list of "
            "degrees, use Tabulated.from_degrees"
        )
    if _is_sideways(table):
        raise ValueError(
            "this looks like a list of edges on its side; transpose it, or load it with pandas and "
            "pass its transpose to Graph.from_frame"
        )
    if _is_metis(table):
        raise ValueError(
            "this is a METIS file; delete its first line and start each other line with its "
            "number, which makes it an adjacency list"
        )


def _is_sideways(table: Table) -> bool:
    first, last = table.sample[0][1:], table.sample[-1][1:]
    if len(table) != 2 or not SMALL <= len(first) == len(last):
        return False
    return all(cell.isdecimal() for cell in first + last) and not set(first).isdisjoint(last)


def _is_metis(table: Table) -> bool:
    """The numbers of vertices and edges, and then a line of neighbours for each vertex."""
    first, later = table.sample[0], table.lengths[1:]
    if len(first) != 2 or not all(cell.isdecimal() and len(cell) < 12 for cell in first):
        return False
    n, m = map(int, first)
    return bool(later.max(initial=0) > 2 and later.size <= n and later.sum() == 2 * m)
