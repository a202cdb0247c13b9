"""Which columns hold the ends of the edges, when the header does not say."""

from itertools import combinations

from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, columns_of, full_rows
from sirlib.reading.tables.values import is_numeric, loop_share, measures, named_in, overlap, rises


class Evidence:
    """What the values say: the ends are two columns that draw on one set of vertices."""

    def __init__(self, table: Table, top: Top) -> None:
        self._table, self._top = table, top
        self._columns = columns = columns_of(table, top)[:12]
        header = top.header if top.header and any(top.header[:2]) else []
        self._possible = [
            place
            for place, column in enumerate(columns)
            if not (place < len(header) and names.is_measure(header[place]))
            if not measures(column)
        ]
        self._seen = {place: named_in(columns[place]) for place in self._possible}
        self._loops = {
            (i, j): loop_share(columns[i], columns[j]) for i, j in combinations(self._possible, 2)
        }

    def clear_ends(self) -> Ends | None:
        ends = self._standing_out()
        described = ends and ends[0] and names.is_attribute(self._top.name(ends[0]))
        return None if described and self._lists_vertices() else ends

    def _standing_out(self) -> Ends | None:
        possible, columns = self._possible, self._columns
        if possible in ([0, 1], [1, 2]) or (self._top.header and len(possible) == 2):
            return possible[0], possible[1]
        if (best := self._most_alike(1 / 3)) is None and len(self._table) > len(self._table.sample):
            self._see_all()  # the top of a long sorted list may not show it
            best = self._most_alike(1 / 3)
        if best is None and len(columns[0]) >= 20:
            best = self._most_alike(0)
            best = best if best and self._may_be_ends(best, self._loops[best]) else None
        if best == (0, 1) or (best == (1, 2) and (0 not in possible or rises(columns[0]))):
            return best
        worded = [place for place in possible if not all(map(is_numeric, columns[place][:2000]))]
        if worded == [0, 1]:
            return 0, 1
        by_name = all(
            place in possible and names.is_role(self._top.name(place)) for place in (0, 1)
        )
        linked = by_name and not self._loops[0, 1] and overlap(self._seen[0], self._seen[1]) > 0.2
        return (0, 1) if linked and not names.is_role(self._top.name(2)) else None

    def _may_be_ends(self, pair: Ends, loops: float) -> bool:
        """A table of all pairs has one loop for each vertex, and few others have many."""
        n, rows = len(self._seen[pair[0]] | self._seen[pair[1]]), len(self._columns[0])
        return loops * rows <= (n + 0.5 if rows == n * n else 1 + rows / 10)

    def _lists_vertices(self) -> bool:
        """Whether the first column is an id that never repeats, as in a table of people."""
        ids, top = self._columns[0], self._top
        if len(ids) < 3 or len(set(ids)) < len(ids):
            return False
        for (i, j), loops in self._loops.items():
            described = names.is_attribute(top.name(i)) and names.is_attribute(top.name(j))
            if i and not loops and not described and overlap(self._seen[i], self._seen[j]) > 0.2:
                return False
        if names.is_vertex(top.name(0)) or any(map(names.is_attribute, top.header or [])):
            return True
        return not any(named_in(ids) & named_in(column) for column in self._columns[1:])

    def _see_all(self) -> None:
        table, top = self._table, self._top
        firsts = full_rows(table, top)
        for place in self._possible:
            self._seen[place] = set(table.cells[firsts + place])

    def _most_alike(self, most_loops: float) -> Ends | None:
        """The pair of columns that shares far more of its values than any other, if one does."""
        shares = {
            (i, j): overlap(self._seen[i], self._seen[j])
            for (i, j), loops in self._loops.items()
            if j == 1 or (loops <= most_loops and len(self._seen[j]) > 1)  # a constant is a weight
        }
        ranked = [*sorted(shares.values(), reverse=True), 0, 0]
        return max(shares, key=shares.__getitem__) if ranked[0] > 2 * ranked[1] else None
