"""Which columns of a list hold the ends of its edges."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from sirlib import _arguments as check
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Top, columns_of
from sirlib.reading.tables.values import (
    counts_up,
    is_numeric,
    measures,
    named_in,
    number,
    overlap,
    rises,
)

Ends = tuple[int, int]
_Columns = list[tuple[str, ...]]


def aligned(table: Table, top: Top) -> tuple[Top, bool]:
    """The header moved right if it is short because R gives row names none, and if it was short."""
    if top.header is None or len(top.header) >= top.width or top.width > 50:
        return top, False
    columns = columns_of(table, top)
    i, j = next(iter(names.end_pairs(top.header)), (0, 1))
    if len(top.header) < top.width - 1 or len(set(columns[0])) < len(columns[0]):
        return top, True
    here, there = (overlap(named_in(columns[i + k]), named_in(columns[j + k])) for k in (0, 1))
    row_names = there > here or (counts_up(columns[0]) and (there == here or len(columns[0]) > 4))
    if row_names and not measures(columns[j + 1]) and len(set(columns[j + 1])) > 1:
        return replace(top, header=["", *top.header]), True
    return top, True


def konect_kind(table: Table) -> str:
    """sym, asym or bip, in a file from the KONECT collection."""
    words = table.comments[0].words if table.comments else []
    return words[1] if words[:1] == ["%"] and words[1:2] in (["sym"], ["asym"], ["bip"]) else ""


def from_header(table: Table, top: Top) -> tuple[Ends, bool] | None:
    """The ends, and whether the names leave no doubt."""
    pairs = [pair for pair in names.end_pairs(top.header or []) if max(pair) < top.width]
    if top.width > 2:
        columns = columns_of(table, top)
        pairs = [
            (i, j) for i, j in pairs if not (measures(columns[i]) and measures(columns[j]))
        ] or (pairs[:1] if len(pairs) == 1 and not _other_candidates(columns, pairs[0]) else [])
        if len(pairs) > 1 and pairs[1] < pairs[0] and _is_interval(top, columns, pairs[0]):
            return pairs[1], False
    if not pairs:
        return None
    stem = top.name(pairs[0][0])[:-1]
    twins = stem and stem == top.name(pairs[0][1])[:-1]
    return pairs[0], top.width == 2 or not twins or names.is_role(stem) or pairs[0] == (0, 1)


def _other_candidates(columns: _Columns, pair: Ends) -> bool:
    others = [named_in(c) for k, c in enumerate(columns[:12]) if k not in pair and not measures(c)]
    return any(overlap(one, other) for one, other in combinations(others, 2))


def _is_interval(top: Top, columns: _Columns, pair: Ends) -> bool:
    """Whether "from" and "to" are when a contact began and ended."""
    spans = list(zip(columns[pair[0]], columns[pair[1]], strict=True))
    return top.name(pair[0]).lower() == "from" and all(
        is_numeric(start) and is_numeric(end) and number(start) <= number(end)
        for start, end in spans
    )


class Evidence:
    """What the values say: the ends are two columns that draw on one set of vertices."""

    def __init__(self, table: Table, top: Top) -> None:
        self._table, self._top = table, top
        self._columns = columns = columns_of(table, top)[:12]
        self._possible = [
            place
            for place, column in enumerate(columns)
            if not (top.header and place < len(top.header) and names.is_measure(top.name(place)))
            if not measures(column)
        ]
        self._seen = {place: named_in(columns[place]) for place in self._possible}
        self._loops = {
            (i, j): sum(map(str.__eq__, columns[i], columns[j])) / max(len(columns[0]), 1)
            for i, j in combinations(self._possible, 2)
        }

    def clear_ends(self) -> Ends | None:
        possible, columns = self._possible, self._columns
        if possible in ([0, 1], [1, 2]) or (self._top.header and len(possible) == 2):
            return possible[0], possible[1]
        if (best := self._most_alike()) is None and len(self._table) > len(self._table.sample):
            self._see_all()  # the top of a long sorted list may not show it
            best = self._most_alike()
        if best == (0, 1) or (best == (1, 2) and (0 not in possible or rises(columns[0]))):
            return best
        worded = [place for place in possible if not all(map(is_numeric, columns[place][:2000]))]
        return (0, 1) if worded == [0, 1] else None

    def likeliest_ends(self) -> Ends | None:
        """The best guess, to be suggested and not taken."""

        def score(pair: Ends) -> float:
            i, j = pair
            attribute = any(names.is_attribute(self._top.name(place)) for place in pair)
            penalties = (
                self._loops[pair] > 0,  # nobody meets themselves, but a number may equal an id
                j > i + 1,
                i == 0 and rises(self._columns[0]),
                attribute,
                min(len(self._seen[i]), len(self._seen[j])) < 3,
            )
            return overlap(self._seen[i], self._seen[j]) * 0.6 ** sum(penalties)

        best = max(
            (pair for pair, share in self._loops.items() if share < 0.9), key=score, default=None
        )
        return best if best and score(best) else None

    def _see_all(self) -> None:
        table, top = self._table, self._top
        firsts = table.firsts[top.first :][table.lengths[top.first :] == top.width]
        for place in self._possible:
            self._seen[place] = set(table.distinct(firsts + np.int32(place))[1])

    def _most_alike(self) -> Ends | None:
        """The pair of columns that shares far more of its values than any other, if one does."""
        shares = {
            (i, j): overlap(self._seen[i], self._seen[j])
            for (i, j), loops in self._loops.items()
            if j == 1 or (loops <= 1 / 3 and len(self._seen[j]) > 1)  # a constant is a weight
        }
        ranked = [*sorted(shares.values(), reverse=True), 0, 0]
        return max(shares, key=shares.__getitem__) if ranked[0] > 2 * ranked[1] else None

    def refusal(self, other_kinds: list[str], options: Options) -> ValueError:
        table, top = self._table, self._top
        row = check.shown(top.header or table.sample[top.first])
        problem = (
            f"cannot tell which of the {top.width:,} columns hold the ends of the edges in {row}"
        )
        ask = "pass their names or positions from 0"
        guess = self.likeliest_ends()
        worded = not any(map(is_numeric, table.sample[top.first][:3]))
        causes = [*other_kinds]
        if table.separator == " " and worded:
            causes.append("if labels have spaces in them, put each in double quotes, or use tabs")
            even = len(self._columns[0]) == len(table.sample) - top.first
            guess = (
                guess if guess and even and (guess[1] - guess[0] == 1 or top.width == 3) else None
            )
        if lists_vertices(top, self._columns):
            causes.insert(0, "each row has its own vertex, so this may be a table of vertices")
            guess = guess if guess and not names.is_attribute(top.name(guess[1])) else None
        if guess:
            ask += f", most likely {options.spell('columns', top.cite(*guess))}"
        else:
            ask += f" with {options.spell('columns')}"
        return ValueError("; ".join([problem, ask, *causes]))


def lists_vertices(top: Top, columns: _Columns) -> bool:
    """Whether the first column is an id that never repeats, as in a table of people."""
    ids = columns[0]
    if len(ids) < 3 or len(set(ids)) < len(ids):
        return False
    others = [named_in(column) for column in columns[1:]]
    if any(overlap(one, other) > 0.2 for one, other in combinations(others, 2)):
        return False
    described = any(names.is_attribute(name) for name in (top.header or [])[1:])
    return described or not any(named_in(ids) & other for other in others)
