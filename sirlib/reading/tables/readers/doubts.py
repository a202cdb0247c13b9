"""Notes on readings that could be wrong, though nothing in the file says that they are."""

import re

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import counted
from sirlib.reading.labels import alike, is_code, likely_codes
from sirlib.reading.listing import Listing, code_notes, occurrences
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.evidence.ends_by_name import from_header, konect_kind
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, columns_of
from sirlib.reading.tables.values import counts_up, is_complete, is_numeric

_ROUNDED = re.compile(r"E\+(?<=[0-9]E\+)(?:1[1-9]|[2-9][0-9])\0")
_MARKS = ("#", "%", "//")
_KINDS = {
    "edgelist": "the rows are edges",
    "adjlist": "a row is a vertex and its neighbours",
    "matrix": "this is an adjacency matrix",
}


def rival(format: str, options: Options) -> str:
    """How to get another reading."""
    return f"if {_KINDS[format]}, pass {options.spell('format', format)}"


def of_columns(table: Table, top: Top, ends: Ends, tie: int | None, options: Options) -> list[str]:
    """Which columns were used and which were not, unless the user's arguments settle that."""
    settled = options.columns or konect_kind(table)
    if top.width <= 2 or (settled and options.weights is not None):
        return []
    columns, weights = columns_of(table, top), top.weight_column(options)
    blank = [k for k, cells in enumerate(columns) if not any(cells)]
    unused = [k for k in range(top.width) if k not in (*ends, tie, weights, *blank)]
    notes = []
    if unused:
        notes.append(f"ignored column{'s' if unused[1:] else ''} {top.listed(*unused)}")
    named = from_header(table, top)
    if settled or (not unused and (named or weights is not None)):
        return notes
    taken = f"took the ends from columns {top.listed(*ends)}"
    if top.cite(*ends) == ends:
        taken += ", counting from 0"
    for end in ends:
        if not named and len(columns[end]) > 3 and counts_up(columns[end]):
            taken += f", though {top.listed(end)} only numbers the rows"
    return [f"{taken} ({options.spell('columns')} or Graph.from_frame chooses others)", *notes]


def of_rows(table: Table, top: Top, ends: Ends, listing: Listing, options: Options) -> list[str]:
    pairs, labels, *_ = listing
    # How often each vertex is in each column.
    counts = np.array([occurrences(end, len(labels)) for end in pairs.T])
    codes, notes = likely_codes(labels), []
    if not counts.min(axis=0).any():  # with two kinds of label, a word among numbers is no code
        codes = list(filter(is_code, codes))
        settled = options.columns or options.format or names.end_pairs([*map(top.name, ends)])
        if not settled and np.count_nonzero(counts[0]) > 1:
            notes.append("the two columns share no value, as in a table of vertices, not of edges")
    own_rows = names.is_vertex(top.name(ends[0])) and counts[0].max() == 1
    if own_rows and "0" in labels and "0" not in codes and not counts[0, labels.index("0")]:
        codes.append("0")  # every other vertex has a row
    return [
        *code_notes(codes, options),
        *_of_first_row(table, top, listing, counts.sum(axis=0), options),
        *notes,
        *_of_comments(table, top, ends, labels),
        *of_spelling(labels),
    ]


def _of_first_row(
    table: Table, top: Top, listing: Listing, degrees: Ints, options: Options
) -> list[str]:
    pairs, labels, *_ = listing
    if top.header or options.header is not None or len(labels) < 3 or pairs[0].tolist() != [0, 1]:
        return []
    line, first = table.lines[top.first], labels[:2]
    alone = degrees[:2].tolist() == [1, 1]
    if first[1] == str(len(pairs) - 1) and first[0].isdecimal() and len(pairs) > 3:
        n = int(first[0][:19])
        if len(labels) - 2 <= n and (degrees[1] == 1 or n <= 2 * len(labels)):
            return [f"read line {line} as an edge (if it gives the graph's size, start it with #)"]
    doubtful = False
    if not any(map(is_numeric, first)):
        named = names.end_pairs(first) and "".join(first).isalpha() and first[0] not in "aA"
        doubtful = alone or bool(named)
    elif first[0] == "0" and counts_up(table.sample[top.first]) and table.separator != " ":
        # pandas numbers its columns so. In a path or a tree, 0 is a leaf as a matter of course.
        doubtful = degrees[0] == 1 and len(pairs) > 3 and (alone or len(pairs) >= len(labels))
    if not doubtful or konect_kind(table):
        return []
    remedy = options.spell("header", True)
    return [f"read line {line} as an edge (if it is a header, pass {remedy})"]


def _of_comments(table: Table, top: Top, ends: Ends, labels: list[str]) -> list[str]:
    rows = [
        (line, words)
        for line, words in table.comments
        if len(words) == top.width > max(ends) and " " not in words[0] and words[0] not in _MARKS
    ]
    known = set(labels) if rows else set()
    for line, words in rows:
        if words[ends[1]] in known or words[-1].startswith(_MARKS):
            return [
                f"skipped comments that look like edges, from line {line} (put a label that starts "
                "with # or % in double quotes)"
            ]
    return []


def of_spelling(labels: list[str]) -> list[str]:
    notes = []
    if pair := alike(labels):
        one, other = map(check.shown, pair)
        notes.append(f"kept {one} and {other} as two vertices (if they are one, respell them)")
    if rounded := _ROUNDED.search("\0".join([*labels, ""])):
        label = next(label for label in labels if label.endswith(rounded[0][:-1]))
        notes.append(
            f"kept labels such as {label!r}, which a spreadsheet may have rounded so that several "
            "vertices became one (save the column as text)"
        )
    return notes


def of_completeness(listing: Listing, options: Options) -> list[str]:
    n = len(listing.labels)
    if options.format or options.weights is not None or n < 5 or not is_complete(listing.pairs, n):
        return []
    return [
        "every pair is an edge, so the graph is complete (if the values are distances or scores, "
        "set them to 0 for the pairs that are not in contact)"
    ]


def of_strengths(values: Floats, options: Options) -> list[str]:
    """For the ties or entries that were taken as edges."""
    odd = values[values < 0]
    # Surveys write 9 or 99 for no answer. RSiena writes 10 for a tie that cannot be, 11 for must.
    for codes, highest in ([8, 9, 10], 2), ([77, 88, 98, 99, 999, 9999], 10):
        coded = np.isin(values, codes)
        if not odd.size and 1 in values and (values[~coded & (values != 11)] <= highest).all():
            odd = values[coded]
    if not odd.size:
        return []
    shown = [f"{value:g}" for value in np.unique(odd)]
    if len(shown) > 5:
        return [f"took {counted(odd.size, 'negative value')} as edges (set to 0 any that is none)"]
    return [
        f"took {' and '.join(shown)} as an edge {counted(odd.size, 'time')} (if that means no "
        f"answer, pass {options.also_missing(shown)})"
    ]
