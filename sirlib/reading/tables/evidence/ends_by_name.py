"""Which columns a list's header names as the ends of its edges."""

from dataclasses import replace
from itertools import combinations

from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, columns_of
from sirlib.reading.tables.values import (
    counts_up,
    is_numeric,
    loop_share,
    measures,
    named_in,
    number,
    overlap,
)

_Columns = list[tuple[str, ...]]


def aligned(table: Table, top: Top) -> Top:
    """The header moved right if it is short because R gives row names none."""
    if top.header is None or not 1 < len(top.header) < top.width <= 50:
        return top
    columns = columns_of(table, top)
    i, j = next(iter(names.end_pairs(top.header)), (0, 1))
    if len(top.header) < top.width - 1 or len(set(columns[0])) < len(columns[0]):
        return top
    here, there = (overlap(named_in(columns[i + k]), named_in(columns[j + k])) for k in (0, 1))
    row_names = there > here or (counts_up(columns[0]) and (there == here or len(columns[0]) > 4))
    if row_names and not measures(columns[j + 1]) and len(set(columns[j + 1])) > 1:
        return replace(top, header=["", *top.header])
    return top


def konect_kind(table: Table) -> str:
    """sym, asym or bip, in a file from the KONECT collection."""
    words = table.comments[0].words if table.comments else []
    return words[1] if words[:1] == ["%"] and words[1:2] in (["sym"], ["asym"], ["bip"]) else ""


def from_header(table: Table, top: Top) -> Ends | None:
    named = [pair for pair in names.end_pairs(top.header or []) if max(pair) < top.width]
    if not named or top.width == 2:
        return named[0] if named else None
    columns = columns_of(table, top)
    if not (pairs := [pair for pair in named if _fits(top, columns, pair)]):
        return None
    ends = pairs[0]
    if _is_interval(top, columns, ends) or top.name(ends[0]).lower() in ("origin", "a"):
        return min(pairs)
    return ends


def _fits(top: Top, columns: _Columns, pair: Ends) -> bool:
    """Whether the values bear out the names, or at least point to no other columns."""
    one, other = columns[pair[0]], columns[pair[1]]
    familiar = names.are_ends(*map(top.name, pair))
    if pair == (0, 1) or (familiar and not (measures(one) and measures(other))):
        return True
    rest = [k for k, column in enumerate(columns[:12]) if k not in pair and not measures(column)]
    if rest[:2] == [0, 1] and all(names.is_role(top.name(k)) for k in (0, 1)):
        return False
    rest = [k for k in rest if not names.is_measure(top.name(k)) and not counts_up(columns[k])]
    seen = {k: named_in(columns[k]) for k in (*rest, *pair)}
    others = [(i, j) for i, j in combinations(rest, 2) if not loop_share(columns[i], columns[j])]
    rival = max((overlap(seen[i], seen[j]) for i, j in others), default=0)
    shared = overlap(seen[pair[0]], seen[pair[1]])
    return loop_share(one, other) <= 1 / 3 and shared >= rival / 2 and not (rival and measures(one))


def _is_interval(top: Top, columns: _Columns, pair: Ends) -> bool:
    """Whether "from" and "to" are when a contact began and ended."""
    spans = list(zip(columns[pair[0]], columns[pair[1]], strict=True))
    return top.name(pair[0]).lower() == "from" and all(
        is_numeric(start) and is_numeric(end) and number(start) <= number(end)
        for start, end in spans
    )
