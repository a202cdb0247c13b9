"""The ways to cut titles and labels from a table so that a block of entries is left."""

from collections.abc import Iterator

import numpy as np

from sirlib._arguments import Floats
from sirlib.reading.labels import INVISIBLE, as_integer, visible
from sirlib.reading.tables import names
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import comment_above
from sirlib.reading.tables.values import counts_up, is_numeric, is_unknown, strength

Cut = tuple[int, range, bool]  # the entries' first row, their columns, and if labels precede
_CORNER = 60


def cuts(table: Table, square: bool) -> Iterator[tuple[Cut, Floats]]:
    """Each way to find entries below a top and right of a margin, with their top left corner."""
    sample = table.sample
    width = int(table.lengths[-1] if square else table.lengths[-_CORNER:].max())
    if square and len(table) > width + 7:
        return
    spans = [(0, width), _filled_span(sample, width)]
    if counts_up([row[0] for row in sample[1:]]) or all(row[:1] == row[1:2] for row in sample[1:]):
        spans.append((1, width))  # a data frame's index, and then its column of labels
    for start, stop in dict.fromkeys(spans):
        for first in range(min(8, len(sample) - 1)):
            for left in [start + 1] if start and sample[-1][0] else [start, start + 1]:
                columns = range(left, stop)
                if len(columns) < 2 or (square and len(columns) != len(table) - first):
                    continue
                if square and (table.lengths[first:] != width).any():
                    continue
                if (entries := _corner(sample[first:], columns)) is not None:
                    yield (first, columns, left > start), entries


def _filled_span(sample: list[list[str]], width: int) -> tuple[int, int]:
    """The columns that are left when wholly blank ones are cut from both sides."""
    start, stop = 0, width
    while start < min(stop, 10) and not any(any(row[start : start + 1]) for row in sample):
        start += 1
    while stop > max(start, width - 100) and not any(any(row[stop - 1 : stop]) for row in sample):
        stop -= 1
    return start, stop


def _corner(rows: list[list[str]], columns: range) -> Floats | None:
    """None unless nearly all are entries. A stray word is left for the reader to report."""
    places = columns[:_CORNER]
    cells = [
        [strength(row[k]) if k < len(row) else np.nan for k in places] for row in rows[:_CORNER]
    ]
    words = np.array([[value is None for value in row] for row in cells])
    if (
        words.mean() > 0.08
        or words[0].mean() >= 0.5
        or words[:, 0].mean() >= 0.5
        or _is_heading(rows[0][columns.start : columns.stop])
    ):
        return None
    entries = np.array(cells, dtype=float)
    return None if len(columns) <= _CORNER and np.isnan(entries).all() else entries


def _is_heading(cells: list[str]) -> bool:
    """Numbered vertices and then a word such as Total."""
    return len(cells) > 3 and strength(cells[-1]) is None and are_labels(cells[:-1])


def with_labels(table: Table, cut: Cut, headed: bool | None) -> Matrix | None:
    """None if the cut leaves no proper labels, or contradicts the user's word on a header."""
    first, columns, labelled = cut
    header = _header(table, first, columns, labelled)
    titles = first - (header is not None)
    if any(not _is_title(row) for row in table.sample[:titles]):
        return None
    if header is None and (table.separator != " " if headed is None else headed):
        words = comment_above(table, first)  # as numpy.savetxt writes a header
        header = words if len(set(words)) == len(words) == len(columns) else None
    if headed not in (None, header is not None):
        return None
    row_labels = None
    if labelled:
        seen = [row[columns.start - 1] for row in table.sample[first:] if len(row) >= columns.start]
        if not are_labels(seen) or table.lengths[first:].min() < columns.start:
            return None
        row_labels = _tidy(table.cells[table.firsts[first:] + (columns.start - 1)].tolist())
    return Matrix(titles, first, columns, header, row_labels, by_position=False)


def _header(table: Table, first: int, columns: range, labelled: bool) -> list[str] | None:
    if first == 0:
        return None
    cells = table.row(first - 1)
    if labelled and len(cells) == columns.stop - 1:  # R gives the first column no name
        within = slice(columns.start - 1, None)
    else:
        beside = cells[: columns.start - labelled] + cells[columns.stop :]
        if len(cells) < columns.stop or any(map(visible, beside)):
            return None
        within = slice(columns.start, columns.stop)
    return _tidy(cells[within]) if are_labels(table.sample[first - 1][within]) else None


def _tidy(labels: list[str]) -> list[str]:
    return [label.strip(INVISIBLE + " \n") for label in labels]


def are_labels(cells: list[str]) -> bool:
    """Numbers must be whole and distinct. Among names, a repeat is left for the reader."""
    if all(cell.isalpha() and len(cell) > 1 and strength(cell) is not None for cell in cells):
        return False
    if not all(is_numeric(cell) or is_unknown(cell) for cell in cells):
        return 4 * len(set(cells) - {""}) >= 3 * len(cells)
    return len(set(cells)) == len(cells) and all(as_integer(cell).isdecimal() for cell in cells)


def _is_title(row: list[str]) -> bool:
    """Words, or a line that gives the size."""
    filled = [cell for cell in row if cell]
    if len(filled) == len(row) and names_ends(row) and names.end_pairs(row):
        return False
    if len(filled) < 2 or (len(row) == 2 and row[0] == row[1]):
        return len(row) < 3 or not any(map(is_numeric, filled))
    numbers = [is_numeric(cell) for cell in filled]
    return not any(numbers[:2]) and 2 * sum(numbers) < len(filled)


def names_ends(header: list[str] | None) -> bool:
    """A, B, C, D heads a matrix, though A and B alone would head the ends of an edge."""
    if not header or len(header) > 12:
        return False
    if any(len(name) > 2 and names.is_measure(name) for name in header):
        return True
    firsts = [header[pair[0]] for pair in names.end_pairs(header)]
    return any(len(name) > 1 or (name in "iu" and len(header) < 7) for name in firsts)
