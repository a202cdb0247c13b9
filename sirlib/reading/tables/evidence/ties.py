"""Whether a list of pairs has a column that says which of them are edges."""

import math

import numpy as np
import pandas as pd

from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import counted
from sirlib.reading.labels import identify
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, columns_of, full_rows
from sirlib.reading.tables.values import counts_up, is_complete, rises, strength, strengths


def find_tie(table: Table, top: Top, ends: Ends, options: Options) -> tuple[int | None, list[str]]:
    """The column whose 0 means no edge, if there is one, and the doubts that remain."""
    columns = columns_of(table, top)
    others = [k for k in range(len(columns)) if k not in ends and _could_be_tie(columns[k])]
    unnamed = [k for k in others if _may_have_zeros(columns[k], top.name(k))][:8]
    named = _named_tie(top, others, unnamed)
    if options.format == "pairs" and named is not None:
        return named, []
    firsts = full_rows(table, top)
    looked_at = [k for k in dict.fromkeys([named, *unnamed]) if k is not None]
    values = {k: strengths(table.cells[firsts + k], ()) for k in looked_at}
    mixed = {k: v for k, v in values.items() if 0 < _untied(v).sum() < v.size}
    if options.format == "pairs":
        return _only(list(mixed) or others, top, ends, options), []
    if options.format != "edgelist":
        if named in mixed and _has_noes(mixed[named], top.name(named)):
            return named, []
        # Beside other numbers, one score that is sometimes 0 need not be the tie.
        alone = sum(not _is_explained(columns[k], top.name(k)) for k in others) < 2
        ties = [named] if named in mixed else [k for k in mixed if alone or _is_flag(mixed[k])]
        if ties and _has_every_pair(table, firsts, ends, options):
            return _only(ties, top, ends, options), []
    asked = top.weight_column(options)
    for column, found in mixed.items():
        if (
            asked in (None, column)
            and (top.name(column) or not top.header)  # an index has no name
            and (zeros := int((found == 0).sum()))
            and (column == named or _is_flag(found) or zeros >= 0.3 * found.size)
        ):
            return None, [
                f"kept {counted(zeros, 'row')} with 0 or false in column {top.listed(column)} "
                f"(if that means no edge, pass {_advice(top, ends, column, options)})"
            ]
    return None, []


def _named_tie(top: Top, others: list[int], with_zeros: list[int]) -> int | None:
    ranks = {k: rank for k in others if (rank := names.tie_rank(top.name(k))) is not None}
    column = min(ranks, key=ranks.__getitem__, default=None)
    if column is None or "winner" in map(str.lower, top.header or []):  # there a tie is a draw
        return None
    return None if names.is_relation(top.name(column)) and set(with_zeros) - {column} else column


def _has_noes(values: Floats, name: str) -> bool:
    """A blank weight is only unknown, but a blank among ticks is a no."""
    return bool((values == 0).any()) or (names.tie_rank(name) == 0 and _is_flag(values))


def _advice(top: Top, ends: Ends, tie: int, options: Options) -> str:
    columns = options.spell("columns", top.cite(*ends, tie))
    return f"{options.spell('format', 'pairs')} and {columns}"


def _could_be_tie(column: tuple[str, ...]) -> bool:
    values = [strength(cell) for cell in set(column[:2000])]
    counter = len(column) > 2 and counts_up(column[:2000]) and column[0] == "0"
    return values.count(None) <= len(values) // 3 and not counter


def _is_explained(column: tuple[str, ...], name: str) -> bool:
    """Whether this is a clock, or is named as something other than a tie."""
    clock = len(set(column)) > 2 and rises(column) and 2 * column.count(column[0]) < len(column)
    return clock or names.is_no_tie(name)


def _may_have_zeros(column: tuple[str, ...], name: str) -> bool:
    """The sample may be all ones, if the table is sorted by its ties."""
    values = {strength(cell) for cell in set(column)}
    if None in values or _is_explained(column, name):
        return False
    return values == {1} or any(not value or math.isnan(value) for value in values)


def _untied(values: Floats) -> Ints:
    return (values == 0) | np.isnan(values)


def _is_flag(values: Floats) -> bool:
    return bool((values[~_untied(values)] == 1).all())


def _has_every_pair(table: Table, firsts: Ints, ends: Ends, options: Options) -> bool:
    """Whether each pair of four or more vertices has a row, and none a second in one direction."""
    cells = table.cells[np.add.outer(firsts, ends).ravel()]
    numbers, labels, _ = identify(cells, np.arange(cells.size) % 2, options.missing)
    pairs, n = numbers.reshape(-1, 2), len(labels)
    return n > 3 and is_complete(pairs, n) and not pd.DataFrame(pairs).duplicated().any()


def _only(candidates: list[int], top: Top, ends: Ends, options: Options) -> int:
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise ValueError("a table of pairs needs a column of ties, such as 0 and 1, and has none")
    pairs, columns = options.spell("format", "pairs"), options.spell("columns")
    choice = f"{pairs}, with the two ends and the tie as {columns}"
    if (asked := top.weight_column(options)) in candidates:
        choice = _advice(top, ends, asked, options)
    raise ValueError(
        f"this is a table of pairs, and each of columns {top.listed(*candidates)} could say which "
        f"are edges; pass {choice}, or take every row with {options.spell('format', 'edgelist')}"
    )
