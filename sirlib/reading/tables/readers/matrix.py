"""The reader for adjacency matrices."""

from dataclasses import dataclass

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import are_weights, counted, ignored_weights
from sirlib.reading.labels import as_integer, identify, likely_codes, visible
from sirlib.reading.listing import (
    Listing,
    code_notes,
    from_entries,
    numbered_labels,
    without_missing,
)
from sirlib.reading.options import Options
from sirlib.reading.tables.readers import doubts
from sirlib.reading.tables.readers.weight_columns import weights_in
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.values import strengths
from sirlib.reading.weights import require_entries

_MARGINS = ("All", "Sum")  # as pandas and R name them


@dataclass(frozen=True)
class Matrix:
    """The entries are in the rows from `first` on, and in `columns`."""

    titles: int
    first: int
    columns: range
    header: list[str] | None
    row_labels: list[str] | None
    by_position: bool  # whether row k and column k are one vertex, whatever their labels

    def read(self, table: Table, options: Options) -> Listing:
        require_entries(options)
        row_vertices, column_vertices, labels, notes = self._vertices(len(table) - self.first)
        rows, columns, values, unknown = self._entries(table, options)
        if options.weights is not None:
            proper = row_vertices[rows] != column_vertices[columns]
            places = self.first + rows[proper]
            cells = table.cells[table.firsts[places] + self.columns.start + columns[proper]]
            values[proper], values[~proper] = weights_in(table, places, cells, options)[0], 1
        rows, columns = row_vertices[rows], column_vertices[columns]
        remedy = options.spell("weights", "weight")
        if len(labels) == len(row_vertices) + len(column_vertices):
            pairs = np.column_stack([rows, columns])
            listing = Listing(pairs, labels, [], None if options.weights is None else values)
            if options.weights is None and (values != 1).any():
                listing.notes.append(ignored_weights(remedy, are_weights(values)))
        else:
            listing = from_entries(rows, columns, values, labels, options)
        # An entry of 9 may mean no answer while vertex 9 is a pupil like any other.
        odd = likely_codes(labels) + [label for label in labels if label in _MARGINS]
        of_labels = tuple(code for code in options.missing if code in odd or not code.isdecimal())
        listing = without_missing(listing, of_labels)
        codes = [label for label in odd if label in listing.labels]
        if unknown:
            notes.append(f"took {counted(unknown, 'unknown value')}, such as NA, as no edge")
        notes += doubts.of_strengths(values[rows != columns], options) + code_notes(codes, options)
        notes += doubts.of_completeness(listing, options)
        notes += listing.notes
        if unknown and (advice := ignored_weights(remedy)) in notes:
            notes[notes.index(advice)] = ignored_weights(remedy, usable=False)
        return listing._replace(notes=notes)

    def _entries(self, table: Table, options: Options) -> tuple[Ints, Ints, Floats, int]:
        """The rows, columns and values of those that are not 0, and the number of unknown ones."""
        width = len(self.columns)
        step, found, unknown = max(2**18 // width, 1), [], 0
        for top in range(0, len(table) - self.first, step):
            firsts = table.firsts[self.first + top :][:step]
            cells = table.cells[np.add.outer(firsts, self.columns).ravel()]
            values = strengths(cells, options.missing)
            places = np.flatnonzero(values)
            cells, values = cells[places], values[places]
            rows, columns = np.divmod(places.astype(np.int32) + top * width, width)
            if (words := np.flatnonzero(np.isinf(values))).size:
                line, entry = table.lines[self.first + rows[words[0]]], visible(cells[words[0]])
                raise ValueError(
                    f"line {line} has {check.shown(entry)} in an adjacency "
                    f"matrix; if that means no edge, pass {options.also_missing([entry[:50]])}"
                )
            known, written = ~np.isnan(values), cells != ""
            if options.weights is not None:  # an unknown weight is refused later, by its line
                known |= written & ((rows != columns) | (not self.by_position))
            unknown += int((~known & (rows != columns) & written).sum())
            found.append((rows[known], columns[known], values[known]))
        rows, columns, values = map(np.concatenate, zip(*found, strict=True))
        return rows, columns, values, unknown

    def _vertices(self, height: int) -> tuple[Ints, Ints, list[str], list[str]]:
        """The vertex of each row and of each column, their labels, and notes."""
        if self.by_position:
            labels = self.row_labels or self.header or numbered_labels(height)
            _check_distinct(labels)
            return np.arange(height), np.arange(height), labels, []
        row_labels, header = self.row_labels or [], self.header or []
        _check_distinct(row_labels)
        _check_distinct(header)
        sides = np.repeat([0, 1], [height, len(header)])
        numbers, labels, notes = identify(row_labels + header, sides, ())
        if len(labels) > min(height, len(header)):
            notes.append(
                f"matched {height:,} rows and {len(header):,} columns by their labels, of which "
                f"they share {sides.size - len(labels):,}"
            )
        return numbers[:height], numbers[height:], labels, notes


def _check_distinct(labels: list[str]) -> None:
    seen = set()
    for label in labels:
        if (look := visible(label)) in seen or not look:
            problem = f"{check.shown(as_integer(label))} twice" if look else "a blank"
            raise ValueError(f"an adjacency matrix needs a label for each vertex, got {problem}")
        seen.add(look)
