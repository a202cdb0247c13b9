"""Errors for tables that are of no kind that can be read."""

from sirlib.model.conversion import counted
from sirlib.reading.options import Options
from sirlib.reading.tables.evidence.matrix_shape import SMALL
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.values import strength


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
    shape = f"{counted(height, 'row')} and {width:,} columns"
    if matrix.header and matrix.row_labels:
        way_on = (
            "to join each row to its columns, with one vertex for each label, pass "
            + options.spell("format", "matrix")
        )
    else:
        way_on = "for two kinds of vertex, label both the rows and the columns"
    return ValueError(
        f"this looks like a matrix of {shape}, but an adjacency matrix is square, with the same "
        "vertices on both sides; it may be cut short, have a blank row or a margin of totals, or "
        f"be two-mode or a table of vertices; {way_on}"
    )


def refuse_other_tables(table: Table) -> None:
    if len(table) > 1 and table.lengths.max() == 1:
        raise ValueError(
            "every line has one field, so this lists vertices or degrees and not edges, unless "
            "its separator is none of space, tab, comma, semicolon and bar; for a list of "
            "degrees, use Tabulated.from_degrees"
        )
    if _is_sideways(table):
        raise ValueError("this looks like a list of edges on its side; transpose it")
    if _is_metis(table):
        raise ValueError(
            "this is a METIS file; delete its first line and start each other line with its "
            "number, which makes it an adjacency list"
        )
    if _holds_a_matrix(table):
        raise ValueError(
            "this looks like an adjacency matrix among other columns; keep only the rows' labels, "
            "and after them a column for each vertex"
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


def _holds_a_matrix(table: Table) -> bool:
    """Whether the header repeats a column of names."""
    header, *rows = table.sample
    if not 3 < len(table) <= len(header) or any(len(row) != len(header) for row in rows):
        return False
    words = {name for name in header if strength(name) is None}
    return any(
        len(words.intersection(row[column] for row in rows)) == len(rows)
        for column in (0, 1, 2, -1)
    )
