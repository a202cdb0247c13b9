"""The evidence that a table is an adjacency matrix, and where its entries and labels lie."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats
from sirlib.reading.labels import INVISIBLE, as_integer, visible
from sirlib.reading.tables import names
from sirlib.reading.tables.grades import Grade
from sirlib.reading.tables.matrix import Matrix
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import comment_above
from sirlib.reading.tables.values import counts_up, is_numeric, is_unknown, rises, strength

_Cut = tuple[
    int, range, bool
]  # the entries' first row and columns, and whether labels precede them
_CORNER = 60
SMALL = 7  # a list of edges is hardly ever square by chance with more columns than this


class Square(NamedTuple):
    grade: Grade
    matrix: Matrix


def best_square(table: Table) -> Square | None:
    """The best way to cut titles and labels from the table so that a square of numbers is left."""
    squares = [
        _graded(table, matrix, entries)
        for cut, entries in _cuts(table, square=True)
        if (matrix := _with_labels(table, *cut))
    ]
    return max(squares, key=_preference, default=None)


def _preference(square: Square) -> tuple[int, bool, int]:
    return square.grade, square.matrix.header is not None, -square.matrix.titles


def oblong(table: Table, insist: bool) -> Matrix | None:
    """Entries that can only be a matrix's, though they do not make a square."""
    cuts = [
        matrix
        for cut, entries in _cuts(table, square=False)
        if (insist or _are_sparse(entries)) and (matrix := _with_labels(table, *cut))
        if insist or _is_no_list(entries, matrix)
    ]
    return max(cuts, key=lambda m: (bool(m.header), bool(m.row_labels), -m.first), default=None)


def _is_no_list(entries: Floats, matrix: Matrix) -> bool:
    height, width = entries.shape
    if matrix.header and matrix.row_labels:
        return width > 2 and not _names_ends(matrix.header)
    return height > 2 and width > 2 + bool(matrix.row_labels) and not _names_ends(matrix.header)


def _are_sparse(entries: Floats) -> bool:
    values = np.nan_to_num(entries)
    if np.isin(values, [0, 1]).all():
        return bool(values.any())
    zeros = (values == 0).mean(axis=0)
    return zeros.size > 4 and zeros[:2].min() > 0.3 and zeros.mean() > 0.3


def _cuts(table: Table, square: bool) -> Iterator[tuple[_Cut, Floats]]:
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
    return len(cells) > 3 and strength(cells[-1]) is None and _are_labels(cells[:-1])


def _with_labels(table: Table, first: int, columns: range, labelled: bool) -> Matrix | None:
    header = _header(table, first, columns, labelled)
    titles = first - (header is not None)
    if any(not _is_title(row) for row in table.sample[:titles]):
        return None
    if header is None and table.separator != " ":  # as numpy.savetxt writes one
        words = comment_above(table, first)
        header = words if len(set(words)) == len(words) == len(columns) else None
    row_labels = None
    if labelled:
        seen = [row[columns.start - 1] for row in table.sample[first:] if len(row) >= columns.start]
        if not _are_labels(seen) or table.lengths[first:].min() < columns.start:
            return None
        row_labels = _tidy(table.texts(table.firsts[first:] + (columns.start - 1)))
    return Matrix(titles, first, columns, header, row_labels, by_position=False)


def _header(table: Table, first: int, columns: range, labelled: bool) -> list[str] | None:
    if first == 0:
        return None
    cells = table.row(first - 1)
    if labelled and len(cells) == columns.stop - 1:  # R gives the first column no name
        within = slice(columns.start - 1, None)
        return _tidy(cells[within]) if _are_labels(table.sample[first - 1][within]) else None
    beside = cells[: columns.start - labelled] + cells[columns.stop :]
    if len(cells) < columns.stop or any(map(visible, beside)):
        return None
    within = slice(columns.start, columns.stop)
    return _tidy(cells[within]) if _are_labels(table.sample[first - 1][within]) else None


def _tidy(labels: list[str]) -> list[str]:
    return [label.strip(INVISIBLE + " \n") for label in labels]


def _are_labels(cells: list[str]) -> bool:
    """Numbers must be whole and distinct. Among names, a repeat is left for the reader."""
    if all(cell.isalpha() and len(cell) > 1 and strength(cell) is not None for cell in cells):
        return False
    if not all(is_numeric(cell) or is_unknown(cell) for cell in cells):
        return 4 * len(set(cells) - {""}) >= 3 * len(cells)
    return len(set(cells)) == len(cells) and all(as_integer(cell).isdecimal() for cell in cells)


def _is_title(row: list[str]) -> bool:
    """Words, or a line that gives the size."""
    filled = [cell for cell in row if cell]
    if len(filled) == len(row) and _names_ends(row) and names.end_pairs(row):
        return False
    if len(filled) < 2 or (len(row) == 2 and row[0] == row[1]):
        return len(row) < 3 or not any(map(is_numeric, filled))
    return not any(is_numeric(cell) for cell in filled[:2]) and 2 * sum(
        map(is_numeric, filled)
    ) < len(filled)


def _names_ends(header: list[str] | None) -> bool:
    """A, B, C, D heads a matrix, though A and B alone would head the ends of an edge."""
    if not header or len(header) > 12:
        return False
    if all(len(name) == 1 for name in header):
        return set(header) <= set("ijuvwt") and bool(names.end_pairs(header))
    measured = any(len(name) > 2 and names.is_measure(name) for name in header)
    return measured or bool(names.end_pairs(header))


def _graded(table: Table, matrix: Matrix, entries: Floats) -> Square:
    header, row_labels, n = matrix.header, matrix.row_labels, len(matrix.columns)
    entries = entries[: min(entries.shape), : min(entries.shape)]
    grade = (
        Grade.LIKELY
        if _looks_square(entries, n)
        else Grade.PLAUSIBLE
        if n > SMALL
        else Grade.POSSIBLE
    )
    grade = Grade.POSSIBLE if _names_ends(header) else grade
    positional = replace(matrix, by_position=True)
    if not header or not row_labels:
        return Square(Grade.NONE if _holds_labels(table, matrix) else grade, positional)
    corner = table.sample[matrix.first - 1][: matrix.columns.start]
    if all(map(is_numeric, header)) and len(table.sample[matrix.first - 1]) > n:
        # The labels could as well be the first row and column of a bare matrix.
        gaps = (np.nan_to_num(entries) == 0).sum() > len(entries)
        if is_numeric(corner[-1]) and not (gaps and n > 3 and rises(header)):
            return Square(Grade.NONE, positional)
        blank = not corner[-1] and np.isnan(entries.diagonal()).all()
        if blank and not (n > 2 and (gaps or counts_up(header))):
            return Square(Grade.NONE, positional)
    across, down = [_loosely(x) for x in header], [_loosely(x) for x in row_labels]
    if {as_integer(visible(x)) for x in header} == {as_integer(visible(x)) for x in row_labels}:
        return Square(Grade.CERTAIN, matrix)
    if across == down:
        return Square(Grade.CERTAIN, positional)
    if sorted(across) == sorted(down) and len(set(down)) == n:
        spelled = dict(zip(down, row_labels, strict=True))
        return Square(Grade.CERTAIN, replace(matrix, header=[spelled[x] for x in across]))
    if counts_up(row_labels) and not counts_up(header):
        return Square(grade, replace(positional, row_labels=None))
    if counts_up([re.sub("^[VX]", "", name) for name in header]):
        return Square(grade, positional)
    if 2 * len(set(across) & set(down)) > n:
        return Square(grade, matrix)
    # Other names may be abbreviations, or another kind of vertex.
    values = np.nan_to_num(entries)
    return Square(grade, positional) if (values == values.T).all() else Square(Grade.NONE, matrix)


def _holds_labels(table: Table, matrix: Matrix) -> bool:
    """Whether the cut took labels for entries, and is square only because a row is gone."""
    rows, columns = table.sample[matrix.first :], matrix.columns
    if len(columns) < 4 or matrix.row_labels:
        return False
    if matrix.header:
        down = [row[columns.start] for row in rows]
        return _are_labels(down) and 2 * len(set(down) & set(matrix.header)) > len(down)
    across = rows[0][columns.start : columns.stop]
    return _are_labels(across) and any("" in row[columns.start : columns.stop] for row in rows)


def _loosely(label: str) -> str:
    """The same for a label and what R makes of it in a header: X17 for 17, Li.Wei for Li Wei."""
    return re.sub(r"^X(?=\d)|[\W_]", "", as_integer(visible(label))).lower()


def _looks_square(entries: Floats, n: int) -> bool:
    """Whether the entries have a mark of an adjacency matrix that a short list would lack."""
    values = np.nan_to_num(entries)
    if n < 3:
        return False
    symmetric, diagonal = (values == values.T).all(), values.diagonal()
    return bool(
        not diagonal.any()
        or np.isin(values, [0, 1]).all()
        or (symmetric and (n > 4 or (diagonal == diagonal[0]).all()))
        or (values[:, 1] % 1).any()
        or (n > 3 and (values[:, :2] == 0).sum(axis=0).min() > 1)
    )
