"""The evidence that a table is an adjacency matrix."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sirlib._arguments import Floats
from sirlib.reading.labels import as_integer, visible
from sirlib.reading.tables.evidence.grades import Grade
from sirlib.reading.tables.evidence.matrix_cuts import are_labels, cuts, names_ends, with_labels
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.values import counts_up, is_numeric, rises

SMALL = 7  # a list of edges is hardly ever square by chance with more columns than this


class Square(NamedTuple):
    grade: Grade
    matrix: Matrix
    by_order: bool = False  # whether rows were paired with columns against their labels


def best_square(table: Table, headed: bool | None) -> Square | None:
    """The best way to cut titles and labels from the table so that a square of numbers is left."""
    squares = [
        _graded(table, matrix, entries, headed)
        for cut, entries in cuts(table, square=True)
        if (matrix := with_labels(table, cut, headed))
    ]
    under_comment = [square for square in squares if headed and square.matrix.first == 0]
    return max(under_comment or squares, key=_preference, default=None)


def _preference(square: Square) -> tuple[int, bool, int]:
    return square.grade, square.matrix.header is not None, -square.matrix.titles


def oblong(table: Table, headed: bool | None, insist: bool) -> Matrix | None:
    """Entries that can only be a matrix's, though they do not make a square."""
    found = [
        matrix
        for cut, entries in cuts(table, square=False)
        if (insist or _are_sparse(entries)) and (matrix := with_labels(table, cut, headed))
        if insist or _is_no_list(entries, matrix)
    ]
    return max(found, key=lambda m: (bool(m.header), bool(m.row_labels), -m.first), default=None)


def _is_no_list(entries: Floats, matrix: Matrix) -> bool:
    height, width = entries.shape
    if matrix.header and matrix.row_labels:
        return width > 2 and not names_ends(matrix.header)
    return height > 2 and width > 2 + bool(matrix.row_labels) and not names_ends(matrix.header)


def _are_sparse(entries: Floats) -> bool:
    values = np.nan_to_num(entries)
    if np.isin(values, [0, 1]).all():
        return bool(values.any())
    zeros = (values == 0).mean(axis=0)
    return min(values.shape) > 4 and zeros[:2].min() > 0.3 and zeros.mean() > 0.3


def _graded(table: Table, matrix: Matrix, entries: Floats, headed: bool | None) -> Square:
    header, row_labels, n = matrix.header, matrix.row_labels, len(matrix.columns)
    entries = entries[: min(entries.shape), : min(entries.shape)]
    if names_ends(header):
        grade = Grade.POSSIBLE
    elif _looks_square(entries, n):
        grade = Grade.LIKELY
    else:
        grade = Grade.PLAUSIBLE if n > SMALL else Grade.POSSIBLE
    positional = replace(matrix, by_position=True)
    if not header or not row_labels:
        return Square(Grade.NONE if _holds_labels(table, matrix) else grade, positional)
    corner = table.sample[matrix.first - 1][: matrix.columns.start]
    if not headed and all(map(is_numeric, header)) and len(table.sample[matrix.first - 1]) > n:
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
    symmetric = np.array_equal(np.nan_to_num(entries), np.nan_to_num(entries).T)
    if counts_up(row_labels) and not counts_up(header):
        return Square(grade, replace(positional, row_labels=None), by_order=not symmetric)
    if counts_up([re.sub("^[VX]", "", name) for name in header]):
        return Square(grade, positional, by_order=not symmetric)
    differing = [(x, y) for x, y in zip(across, down, strict=True) if x != y]
    if 4 * len(differing) <= n and not any(x in down or y in across for x, y in differing):
        return Square(grade, positional, by_order=True)  # a label or two is misspelled
    if 2 * len(set(across) & set(down)) > n:
        return Square(grade, matrix)
    # Other names may be abbreviations, or another kind of vertex.
    return Square(grade, positional, by_order=True) if symmetric else Square(Grade.NONE, matrix)


def _holds_labels(table: Table, matrix: Matrix) -> bool:
    """Whether the cut took labels for entries, and is square only because a row is gone."""
    rows, columns = table.sample[matrix.first :], matrix.columns
    if len(columns) < 4 or matrix.row_labels:
        return False
    if matrix.header:
        down = [row[columns.start] for row in rows]
        return are_labels(down) and 2 * len(set(down) & set(matrix.header)) > len(down)
    across = rows[0][columns.start : columns.stop]
    return are_labels(across) and any("" in row[columns.start : columns.stop] for row in rows)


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
