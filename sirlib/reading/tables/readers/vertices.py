"""The rows of a list that hold data, and the vertices that cells name."""

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.reading.labels import Vertices, identify, visible
from sirlib.reading.options import Options
from sirlib.reading.tables.table import Table, Texts
from sirlib.reading.tables.top import Top
from sirlib.reading.tables.values import is_numeric


def data_rows(table: Table, top: Top, options: Options) -> Ints:
    """All rows below the top, but for the header where files were joined end to end."""
    rows = np.arange(top.first, len(table), dtype=np.int32)
    # Below a header of numbers, the same numbers may well be an edge.
    numbered = options.header and all(is_numeric(x[0]) for x in table.sample[top.titles :][:2])
    if top.first > top.titles and not numbered:
        alike = rows[table.column(rows, 0) == table.row(top.titles)[0]]
        header = table.sample[top.titles]
        again = [row for row in alike if list(map(visible, table.row(row))) == header]
        rows = rows[~np.isin(rows, again)]
    if not rows.size:
        raise ValueError("the file has a header but no edges")
    return rows


def vertices_in(table: Table, cells: Texts, columns: Ints, options: Options) -> Vertices:
    vertices = identify(cells, columns, options.missing)
    if label := next((label for label in vertices.labels if "\n" in label), None):
        row = next(row for row in range(len(table)) if any(label in x for x in table.row(row)))
        raise ValueError(
            f"line {table.lines[row]} has a quote that takes in the next line, which makes the "
            f"label {check.shown(label)}"
        )
    return vertices
