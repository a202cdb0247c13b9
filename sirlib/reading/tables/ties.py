"""Whether a list of pairs has a column that says which of them are edges."""

import math

import numpy as np
import pandas as pd

from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import counted
from sirlib.reading.labels import identify
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.ends import Ends
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Top, columns_of
from sirlib.reading.tables.values import counts_up, rises, strength, strengths


def find_tie(table: Table, top: Top, ends: Ends, options: Options) -> tuple[int | None, list[str]]:
    """The column whose 0 means no edge, if there is one, and the doubts that remain."""
    columns = columns_of(table, top)
    others = [k for k in range(len(columns)) if k not in ends and _could_be_tie(columns[k])]
    ranks = {k: rank for k in others if (rank := names.tie_rank(top.name(k))) is not None}
    named = min(ranks, key=ranks.__getitem__, default=None)
    unnamed = [k for k in others if k != named and _may_have_zeros(columns[k], top.name(k))][:8]
    forced = options.format == "pairs"
    if forced and named is not None:
        return named, []
    firsts = table.firsts[top.first :][table.lengths[top.first :] == top.width]
    values = {k: strengths(table, firsts + k, options.missing) for k in unnamed}
    if named is not None and (options.missing or not table.show_a_digit(firsts + named).all()):
        values = {named: strengths(table, firsts + named, options.missing)} | values
    zeros = {k: int((v == 0).sum()) for k, v in values.items()}
    mixed = [k for k, v in values.items() if 0 < _untied(v).sum() < v.size]
    if forced:
        return _only(mixed or others, top, ends, options), []
    if options.format != "edgelist":
        if named is not None and named in mixed and zeros[named]:
            return named, []
        if mixed and _has_every_pair(table, firsts, ends, options):
            return _only([named] if named in mixed else mixed, top, ends, options), []
    for column in values:
        if zeros[column] and (column == named or (column in mixed and _is_flag(values[column]))):
            return None, [
                f"kept {counted(zeros[column], 'row')} with 0 in column {top.cite(column)[0]!r} "
                f"(if 0 means no edge, pass {_advice(top, ends, column, options)})"
            ]
    return None, []


def _advice(top: Top, ends: Ends, tie: int, options: Options) -> str:
    columns = options.spell("columns", top.cite(*ends, tie))
    return f"{options.spell('format', 'pairs')} and {columns}"


def _could_be_tie(column: tuple[str, ...]) -> bool:
    values = [strength(cell) for cell in set(column[:2000])]
    counter = len(column) > 2 and counts_up(column[:2000]) and column[0] == "0"
    return values.count(None) <= len(values) // 3 and not counter


def _may_have_zeros(column: tuple[str, ...], name: str) -> bool:
    """The sample may be all ones, if the table is sorted by its ties."""
    values = {strength(cell) for cell in set(column)}
    clock = len(values) > 2 and rises(column) and 2 * column.count(column[0]) < len(column)
    if clock or None in values or names.is_attribute(name) or names.is_time_or_kind(name):
        return False
    return values == {1} or any(not value or math.isnan(value) for value in values)


def _untied(values: Floats) -> Ints:
    return (values == 0) | np.isnan(values)


def _is_flag(values: Floats) -> bool:
    """A rare 0 among other numbers may be just the low end of a scale."""
    untied = _untied(values)
    return bool(untied.mean() >= 0.2 or (values[~untied] == 1).all())


def _has_every_pair(table: Table, firsts: Ints, ends: Ends, options: Options) -> bool:
    """Whether each pair of four or more vertices has a row, and none a second in one direction."""
    codes, spellings = table.distinct((firsts[:, None] + np.array(ends)).ravel())
    numbers, labels, _ = identify(codes, spellings, np.arange(codes.size) % 2, options.missing)
    pairs, n = numbers.reshape(-1, 2), len(labels)
    return n > 3 and is_complete(pairs, n) and not pd.DataFrame(pairs).duplicated().any()


def is_complete(pairs: Ints, n: int) -> bool:
    if 2 * len(pairs) < n * (n - 1):
        return False
    met = np.eye(n + 1, dtype=bool)  # the last row and column take the missing ends
    met[pairs[:, 0], pairs[:, 1]] = met[pairs[:, 1], pairs[:, 0]] = True
    return bool(met[:n, :n].all())


def _only(candidates: list[int], top: Top, ends: Ends, options: Options) -> int:
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise ValueError("a table of pairs needs a column of ties, such as 0 and 1, and has none")
    listed = " or ".join(repr(top.cite(column)[0]) for column in candidates)
    raise ValueError(
        f"this is a table of pairs, and column {listed} could say which are edges; choose one, as "
        f"with {_advice(top, ends, candidates[0], options)}, or take every row with "
        f"{options.spell('format', 'edgelist')}"
    )
