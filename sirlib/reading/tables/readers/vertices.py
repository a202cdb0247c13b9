"""The rows of a list that hold data, and the vertices that cells name."""

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.reading.labels import Vertices, identify, visible
from sirlib.reading.options import Options
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Top
from sirlib.reading.tables.values import is_numeric


def data_rows(table: Table, top: Top, options: Options) -> Ints:
    """All rows below the top, but for the header where files were joined end to end."""
    rows = np.arange(top.first, len(table), dtype=np.int32)
    # Below a header of numbers, the same numbers may well be an edge.
    numbered = options.header and all(is_numeric(x[0]) for x in table.sample[top.titles :][:2])
    if top.first > top.titles and not numbered:
        header = table.row(top.titles)
        same = rows[table.lengths[rows] == len(header)]
        for column, name in enumerate(header[:4]):
            cells = table.firsts[same] + column
            initials = np.frombuffer(table.data, np.uint8)[table.bounds[cells]]
            size, initial = len(name.encode()), (name + "\0").encode()[0]
            same = same[(table.sizes(cells) == size) & (initials == initial)]
        for column, name in enumerate(header if same.size else []):
            codes, texts = table.distinct(table.firsts[same] + column)
            same = same[np.array([visible(text) == visible(name) for text in texts], bool)[codes]]
        rows = np.delete(rows, same - top.first)
    if not rows.size:
        raise ValueError("the file has a header but no edges")
    return rows


def vertices_in(table: Table, cells: Ints, columns: Ints, options: Options) -> Vertices:
    vertices = identify(*table.distinct(cells), columns, options.missing)
    if "\n" in "".join(vertices.labels):
        vertex = next(v for v, label in enumerate(vertices.labels) if "\n" in label)
        line = table.line_of(cells[(vertices.numbers == vertex).argmax()])
        raise ValueError(
            f"line {line} has a quote that takes in the next line, which makes the label "
            f"{check.shown(vertices.labels[vertex])}"
        )
    return vertices
