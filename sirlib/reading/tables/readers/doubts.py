"""Notes on readings that could be wrong, though nothing in the file says that they are."""

import re

import numpy as np

from sirlib import _arguments as check
from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import counted
from sirlib.reading.labels import NO_ONE, alike, is_code, likely_codes
from sirlib.reading.listing import Listing, code_notes, occurrences
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top
from sirlib.reading.tables.values import counts_up, is_complete, is_numeric, items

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


def of_rows(table: Table, top: Top, ends: Ends, listing: Listing, options: Options) -> list[str]:
    pairs, labels, *_ = listing
    # How often each vertex is in each column.
    counts = np.array([occurrences(end, len(labels)) for end in pairs.T])
    codes = likely_codes(labels)
    if not counts.min(axis=0).any():  # with two kinds of label, a word among numbers is no code
        codes = list(filter(is_code, codes))
    if "0" not in codes and _is_one_sided_zero(pairs, labels, counts, top.name(ends[0])):
        codes.append("0")
    return [
        *code_notes(codes, options),
        *_of_first_row(table, top, listing, counts.sum(axis=0), options),
        *_of_columns(top, ends, counts, options),
        *_of_comments(table, top, ends, labels),
        *_of_joined_labels(top, ends, labels, options),
        *of_spelling(labels),
    ]


def _is_one_sided_zero(pairs: Ints, labels: list[str], counts: Ints, name: str) -> bool:
    """Whether 0 is common in one column alone, and not because the smaller end always comes so."""
    if "0" not in labels:
        return False
    zero = labels.index("0")
    first, second = counts[:, zero]
    if names.is_vertex(name) and not first and counts[0].max() == 1:
        return True  # every vertex has its own row, and 0 has none
    named_by_others = names.is_role(name) and second > 1
    if (first and second) or not (named_by_others or first + second >= max(counts.sum(0).max(), 3)):
        return False
    if not all(label.isdecimal() and len(label) < 19 for label in labels):
        return False
    numbers = np.array(labels, dtype=np.int64)[pairs[(pairs != NO_ONE).all(axis=1)]]
    return bool((numbers[:, 0] < numbers[:, 1]).any() and (numbers[:, 0] > numbers[:, 1]).any())


def _of_first_row(
    table: Table, top: Top, listing: Listing, degrees: Ints, options: Options
) -> list[str]:
    pairs, labels, *_ = listing
    if top.header or len(labels) < 3 or pairs[0].tolist() != [0, 1]:
        return []
    line, first = table.lines[top.first], labels[:2]
    alone = degrees[:2].tolist() == [1, 1]
    if not any(map(is_numeric, first)):
        named = names.end_pairs(first) and "".join(first).isalpha() and first[0] not in "aA"
        if not (alone or named):
            return []
        as_header = options.spell("columns", tuple(first))
        return [f"read line {line} as an edge (if it is a header, pass {as_header})"]
    if first[1] == str(len(pairs) - 1) and first[0].isdecimal() and len(pairs) > 3:
        n = int(first[0][:19])
        if len(labels) - 2 <= n and (degrees[1] == 1 or n <= 2 * len(labels)):
            return [f"read line {line} as an edge (if it gives the graph's size, start it with #)"]
    numbering = first[0] == "0" and counts_up(table.sample[top.first]) and table.separator != " "
    # In a path or a tree, 0 is a leaf as a matter of course.
    if numbering and degrees[0] == 1 and len(pairs) > 3 and (alone or len(pairs) >= len(labels)):
        return [f"read line {line} as an edge (if it numbers the columns, start it with #)"]
    return []


def _of_columns(top: Top, ends: Ends, counts: Ints, options: Options) -> list[str]:
    """A table of people has the shape of an edge list."""
    header = [top.name(column) for column in ends]
    if options.columns or options.format or counts[0].sum() < 2 or names.end_pairs(header):
        return []
    unshared = not counts.min(axis=0).any() and np.count_nonzero(counts[0]) > 1
    few_values = 3 * np.count_nonzero(counts[1]) <= counts[1].sum()
    categories = names.is_vertex(header[0]) and not names.is_role(header[1]) and few_values
    attribute = names.is_attribute(header[1]) and not names.is_attribute(header[0])
    described = counts[0].max() == 1 and (attribute or categories)
    if not unshared and not described:
        return []
    cause = "the two columns share no value" if unshared else f"each row has one {header[1]!r}"
    return [
        f"{cause}, so this may be a table of vertices and not of edges "
        f"({rival('edgelist', options)})"
    ]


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


def _of_joined_labels(top: Top, ends: Ends, labels: list[str], options: Options) -> list[str]:
    joined = "".join(labels)
    marks = [mark for mark in ",;|" if mark in joined]
    known = set(labels) if marks else set()
    for mark in marks:
        for label in labels:
            if mark in label and known.issuperset(items(label, mark)):
                columns = options.spell("columns", top.cite(*ends))
                return [
                    f"kept {check.shown(label)} as one vertex (if it lists several, pass "
                    f"{options.spell('format', 'adjlist')} and {columns})"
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
