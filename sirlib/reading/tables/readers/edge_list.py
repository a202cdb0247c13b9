"""Readers for tables with a row for each pair: edge lists, and tables of pairs with their ties."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sirlib._arguments import Ints
from sirlib.model.conversion import NO_ONE, counted
from sirlib.reading.labels import as_integer, likely_codes
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.evidence.ends_by_name import konect_kind
from sirlib.reading.tables.readers import doubts
from sirlib.reading.tables.readers.vertices import data_rows, vertices_in
from sirlib.reading.tables.readers.weight_columns import ignored, with_weights
from sirlib.reading.tables.table import Table, Texts
from sirlib.reading.tables.top import Ends, Top
from sirlib.reading.tables.values import is_numeric, strengths


@dataclass(frozen=True)
class EdgeList:
    """Every row is an edge, unless it has a `tie` of 0. Its ends are vertices either way."""

    top: Top
    ends: Ends
    tie: int | None

    def read(self, table: Table, options: Options) -> Listing:
        rows = data_rows(table, self.top, options)
        if self.tie is not None:
            return self._read_pairs(table, rows, self.tie, options)
        listing = _read_rows(table, self.top, self.ends, rows, options)
        if self.top.width > 2 or table.edge_data:
            listing.notes.extend(ignored(table, self.top, self.ends, options))
            listing.notes.extend(doubts.of_completeness(listing, options))
        return with_weights(listing, table, self.top, self.ends, rows, options)

    def _read_pairs(self, table: Table, rows: Ints, tie: int, options: Options) -> Listing:
        column, cells = self.top.listed(tie), table.column(rows, tie)
        values = strengths(cells, options.missing)
        pairs, labels, notes, _ = self._every_pair(table, rows, cells, options)
        if np.isinf(values).any():
            row = rows[np.isinf(values).argmax()]
            raise ValueError(
                f"line {table.lines[row]} has no number in column {column}, which holds the ties: "
                f"{table.quote(row)}; if that means no edge, add it to {options.spell('missing')}"
            )
        joined = (values != 0) & ~np.isnan(values)
        if options.weights in (tie, self.top.name(tie)):
            joined = values != 0  # so that an unknown weight is refused
        if not joined.all():
            zero = "0 or unknown" if np.isnan(values).any() or options.missing else "0"
            undo = f" ({options.spell('format', 'edgelist')} keeps them)"
            notes.append(
                f"took {counted(int((~joined).sum()), 'pair')} with {zero} in column {column} "
                f"as no edge{'' if options.format else undo}"
            )
        notes += doubts.of_strengths(values[joined], options)
        if self.top.width > 3 or (values[joined] != 1).any():
            notes += ignored(table, self.top, self.ends, options)
        listing = Listing(pairs[joined], labels, notes)
        return with_weights(listing, table, self.top, self.ends, rows[joined], options)

    def _every_pair(self, table: Table, rows: Ints, ties: Texts, options: Options) -> Listing:
        """A tie of 9 may mean no answer while vertex 9 is a pupil like any other."""
        numbers = [code for code in options.missing if code.isdecimal()]
        texts = set(map(as_integer, set(ties))) if numbers else set()
        of_ties = texts.intersection(numbers)
        of_ends = tuple(code for code in options.missing if code not in of_ties)
        listing = _read_rows(table, self.top, self.ends, rows, replace(options, missing=of_ends))
        if of_ties and (of_both := of_ties.intersection(likely_codes(listing.labels))):
            of_ends += tuple(of_both)
            return _read_rows(table, self.top, self.ends, rows, replace(options, missing=of_ends))
        return listing


def _read_rows(table: Table, top: Top, ends: Ends, rows: Ints, options: Options) -> Listing:
    """The pair in each of these rows."""
    notes = _check_lengths(table, top, ends, rows, options)
    cells = np.column_stack([table.column(rows, end) for end in ends])
    lone = table.lengths[rows] == 1
    cells[lone] = table.column(rows[lone], 0)[:, None]
    columns = np.tile(np.array([0, 1], dtype=np.int8), rows.size)
    numbers, labels, spelling_notes = vertices_in(table, cells.ravel(), columns, options)
    pairs = numbers.reshape(-1, 2)
    pairs[lone, 1] = NO_ONE
    if "" in labels:
        raise _blank_end(table, top, rows, pairs, labels, options)
    listing = Listing(pairs, labels, notes + spelling_notes)
    if konect_kind(table) == "bip" and not options.columns:
        return _with_modes_apart(listing, options)
    listing.notes.extend(doubts.of_rows(table, top, ends, listing, options))
    return listing


def _blank_end(
    table: Table, top: Top, rows: Ints, pairs: Ints, labels: list[str], options: Options
) -> ValueError:
    blank = labels.index("")
    row = rows[(pairs == blank).any(axis=1).argmax()]
    parts = [f"line {table.lines[row]} lacks an end of its edge: {table.quote(row)}"]
    unseen = [labels[end] for end in set(pairs[-1]) - {NO_ONE} if end not in pairs[:-1]]
    if row == rows[-1] and top.width > 2:
        parts.append(f"if it is a row of totals, pass {options.also_missing(sorted(unseen))}")
    parts.append(f"if a blank means no one, pass {options.also_missing([''])}")
    if row > top.first:
        parts.append("if it repeats the cell above, fill it in")
    if top.width > 2 and (0, 1) not in names.end_pairs(top.header or []):
        parts += _list_hint(options)
    return ValueError("; ".join(parts))


def _with_modes_apart(listing: Listing, options: Options) -> Listing:
    """KONECT numbers each mode from 1. As in Pajek, the second is to follow the first."""
    pairs, labels, notes, _ = listing
    if not all(re.fullmatch("[1-9][0-9]{0,17}", label) for label in labels):
        raise ValueError(
            "a bipartite KONECT file numbers the vertices of each mode from 1; to take the labels "
            f"as they stand, pass {options.spell('columns', (0, 1))}"
        )
    numbers = np.array([*labels, 0], dtype=np.int64)[pairs]  # NO_ONE finds the 0
    first_mode = numbers[:, 0].max()
    numbers[:, 1] += first_mode
    present = pairs != NO_ONE
    pairs[present], vertices = pd.factorize(numbers[present], sort=True)
    note = f"kept the two modes apart, by adding {first_mode} to each number in the second column"
    return Listing(pairs, list(map(str, vertices)), [*notes, note])


def _list_hint(options: Options) -> list[str]:
    return [] if options.format or options.columns else [doubts.rival("adjlist", options)]


def _check_lengths(table: Table, top: Top, ends: Ends, rows: Ints, options: Options) -> list[str]:
    """A missing or extra field shifts those after it, so only leading ends are still sure."""
    lengths, width = table.lengths[rows], max(top.width, 2)
    uneven = lengths != width
    if not uneven.any():
        return []
    lone = lengths == 1
    causes = _list_hint(options)
    worded = not all(map(is_numeric, table.row(rows[lengths.argmax()])))
    if table.separator == " " and worded and lengths.min() < lengths.max() > 2:
        causes.append("if labels have spaces in them, put each in double quotes")
    broken = uneven if max(ends) > 1 else lone & ("" not in options.missing)
    if broken.any():
        row = rows[broken.argmax()]
        if max(ends) == 1:
            causes.insert(0, f"if its other end is no one, pass {options.also_missing([''])}")
        if row == 0:
            causes.insert(0, "if it gives the graph's size, start it with #")
        problem = (
            f"line {table.lines[row]} has {counted(int(table.lengths[row]), 'field')} where "
            f"{width} were expected: {table.quote(row)}"
        )
        raise ValueError("; ".join([problem, *causes]))
    if not (odd := rows[uneven & ~lone]).size:
        return []
    note = (
        f"read the first two fields of {counted(odd.size, 'line')} of another length, from line "
        f"{table.lines[odd[0]]}"
    )
    return [f"{note} ({', and '.join(causes)})" if causes else note]
