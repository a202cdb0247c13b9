"""The reader for tables with a row for each vertex: adjacency lists and nomination tables."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from sirlib._arguments import Ints
from sirlib.model.conversion import NO_ONE, counted
from sirlib.reading.labels import UNKNOWN, identify, is_code, likely_codes
from sirlib.reading.listing import Listing, code_notes, occurrences, without_vertices
from sirlib.reading.options import Options
from sirlib.reading.tables.readers import doubts
from sirlib.reading.tables.readers.vertices import data_rows, vertices_in
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Top
from sirlib.reading.tables.values import items


@dataclass(frozen=True)
class AdjacencyList:
    top: Top
    head: int = 0  # the vertex's column
    neighbours: tuple[int, ...] | None = None  # their columns, if not all the later ones
    inner: str | None = None  # what separates neighbours that share a cell

    def read(self, table: Table, options: Options) -> Listing:
        rows = data_rows(table, self.top, options)
        if (short := rows[table.lengths[rows] <= self.head]).size:
            raise ValueError(
                f"line {table.lines[short[0]]} names no vertex: {table.quote(short[0])}"
            )
        lengths = table.lengths[rows]
        owners = np.repeat(np.arange(rows.size), lengths)
        columns = np.arange(owners.size) - (np.cumsum(lengths) - lengths)[owners]
        cells = table.cells[table.firsts[rows][owners] + columns]
        later = np.isin(columns, self.neighbours) if self.neighbours else columns > self.head
        later &= cells != ""
        # Each row's vertex comes first, and then all the neighbours.
        order = np.append(np.flatnonzero(columns == self.head), np.flatnonzero(later))
        cells, columns, owners = cells[order], columns[order], owners[order]
        if self.inner:
            lists = [[head] for head in cells[: rows.size]]
            lists += [items(text, self.inner) for text in cells[rows.size :]]
            origins = np.repeat(np.arange(cells.size), list(map(len, lists)))
            vertices = identify(list(chain(*lists)), columns[origins], options.missing)
            owners = owners[origins]
        else:
            vertices = vertices_in(table, cells, columns, options)
        numbers, labels, notes = vertices
        heads = numbers[: rows.size]
        if "" in labels and (blank := rows[heads == labels.index("")]).size:
            raise ValueError(
                f"line {table.lines[blank[0]]} names no vertex: {table.quote(blank[0])}; if a "
                f"blank means no one, pass {options.also_missing([''])}"
            )
        pairs = np.column_stack([heads[owners[rows.size :]], numbers[rows.size :]])
        return _without_padding(Listing(pairs, labels, notes), heads, options)


def _without_padding(listing: Listing, heads: Ints, options: Options) -> Listing:
    """A code is surely padding if it has no row, and is a word such as NA or fills a row."""
    pairs, labels, notes, _ = listing
    pairs = pairs[pairs[:, 1] != NO_ONE]
    rowless = occurrences(heads, len(labels)) == 0
    twice = np.zeros(len(labels), dtype=bool)
    twice[pairs[1:, 1][(pairs[1:] == pairs[:-1]).all(axis=1)]] = True
    codes = [v for v in np.flatnonzero(rowless) if not labels[v] or is_code(labels[v])]
    padding = [v for v in codes if twice[v] or not labels[v] or UNKNOWN.fullmatch(labels[v])]
    if shown := [repr(labels[v]) for v in padding if labels[v]]:
        notes.append(f"took {' and '.join(shown[:5])} as padding")
    if (strangers := int(rowless.sum()) - len(codes)) and 2 * strangers < len(labels):
        notes.append(f"added {counted(strangers, 'neighbour')} with no row")
    suspects = [labels[v] for v in codes if v not in padding]
    absent = np.zeros(len(labels), dtype=bool)
    absent[padding] = True
    kept = Listing(pairs[~absent[pairs[:, 1]]], labels, [])
    pairs, labels, *_ = without_vertices(kept, absent)
    notes += code_notes(list(dict.fromkeys(suspects + likely_codes(labels))), options)
    return Listing(pairs, labels, notes + doubts.of_spelling(labels))
