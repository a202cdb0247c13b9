"""The one decision: what kind of table is this?"""

import re
from pathlib import Path

from sirlib.reading.listing import Listing
from sirlib.reading.options import Options
from sirlib.reading.tables.evidence.ends_by_name import aligned, from_header, konect_kind
from sirlib.reading.tables.evidence.ends_by_value import Evidence
from sirlib.reading.tables.evidence.grades import Grade
from sirlib.reading.tables.evidence.list_shape import Lists, best_lists
from sirlib.reading.tables.evidence.matrix_shape import SMALL, Square, best_square, oblong
from sirlib.reading.tables.evidence.ties import find_tie
from sirlib.reading.tables.readers.adjacency_list import AdjacencyList
from sirlib.reading.tables.readers.doubts import rival
from sirlib.reading.tables.readers.edge_list import EdgeList, Pairs
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.refusals import not_square, refuse_other_tables
from sirlib.reading.tables.separator import find_separator
from sirlib.reading.tables.splitting import split
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, find_top, title_notes
from sirlib.reading.tables.values import is_numeric
from sirlib.reading.weights import COUNT

Plan = EdgeList | Pairs | AdjacencyList | Matrix
Decision = tuple[Plan, list[str]]  # with notes on what was inferred


def read_table(text: str, file: Path, options: Options) -> Listing:
    if re.match("sep=.\n", text):  # a hint for Excel
        text = text[5:]
    table = split(text, find_separator(text))
    plan, notes = decide(table, ".adjlist" in file.suffixes, options)
    listing = plan.read(table, options)
    titles = plan.titles if isinstance(plan, Matrix) else plan.top.titles
    return listing._replace(notes=title_notes(table, titles) + notes + listing.notes)


def decide(table: Table, named_adjlist: bool, options: Options) -> Decision:
    """The user's word comes first, then the kind with the best evidence, and last an edge list.

    A kind that is only possible is not chosen, but the notice or the error names it.
    """
    if options.format == "matrix":
        return _as_matrix(table, best_square(table), [], options)
    if options.format == "adjlist" and (lists := best_lists(table, True, options)):
        return _as_lists(table, lists, options)
    if options.format or options.columns or konect_kind(table):
        return _as_pairs(table, [], options)
    square, lists = best_square(table), best_lists(table, named_adjlist, options)
    list_grade = lists.grade if lists else Grade.NONE
    if square and square.grade >= max(Grade.PLAUSIBLE, list_grade):
        return _as_matrix(table, square, ["edgelist"] + ["adjlist"] * bool(list_grade), options)
    if lists and list_grade >= Grade.LIKELY:
        return _as_lists(table, lists, options)
    if not list_grade and (matrix := oblong(table, insist=False)):
        raise not_square(table, matrix, options)
    refuse_other_tables(table)
    possible = {"matrix": square and len(square.matrix.columns) > 2, "adjlist": list_grade}
    rivals = [rival(format, options) for format, grade in possible.items() if grade]
    return _as_pairs(table, rivals, options)


def _as_matrix(
    table: Table, square: Square | None, rivals: list[str], options: Options
) -> Decision:
    if square is None:
        matrix = oblong(table, insist=True)
        if matrix is None:
            raise ValueError("an adjacency matrix needs rows of numbers, all of one length")
        uneven = (table.lengths[matrix.first :] < matrix.columns.stop).any()
        if uneven or not matrix.header or not matrix.row_labels:
            raise not_square(table, matrix, options)
        return matrix, []
    matrix, n = square.matrix, len(square.matrix.columns)
    bare = not matrix.header and not matrix.row_labels
    notes = [
        "paired the rows with the columns in order, since their labels differ"
    ] * square.by_order
    sure = square.grade == Grade.CERTAIN or (square.grade == Grade.LIKELY and n > SMALL)
    if options.format or (sure and not bare):
        return matrix, notes
    note = f"read as an adjacency matrix of {n:,} vertices" + ", numbered from 1" * bare
    if not sure:
        note += f" ({', and '.join(rival(format, options) for format in rivals)})"
    return matrix, [note, *notes]


def _as_lists(table: Table, lists: Lists, options: Options) -> Decision:
    plan, notes = lists.plan, []
    unused = plan.neighbours and len(plan.neighbours) + 1 < len(plan.top.header or [])
    if plan.neighbours and unused and not options.columns:
        taken = options.spell("columns", plan.top.cite(plan.head, *plan.neighbours[:20]))
        notes.append(
            f"read as {options.spell('format', 'adjlist')} with {taken}, the vertex and its "
            "neighbours, and ignored the other columns"
        )
    elif lists.grade < Grade.CERTAIN and not options.format:
        worded = table.separator == " " and not is_numeric(table.sample[-1][0])
        notes.append(
            f"read each row as a vertex and its neighbours ({rival('edgelist', options)}"
            + ", and put any label with spaces in double quotes" * worded
            + ")"
        )
    return plan, notes


def _as_pairs(table: Table, rivals: list[str], options: Options) -> Decision:
    top, weights = find_top(table, options.columns), options.weights
    if isinstance(weights, str) and weights != COUNT and not top.header:
        named = find_top(table, [weights])  # a name that the user gave shows the header
        top = named if named.header and not any(map(is_numeric, named.header)) else top
    top, short_header = aligned(table, top)
    if top.first == len(table):
        raise ValueError("the file has a header but no edges")
    notes: list[str] = []
    if options.columns:
        first, second, *tie = top.places(max(top.width, 2), options)
        ends = first, second
        if tie:
            return Pairs(top, ends, tie[0]), []
    else:
        ends, notes = _find_ends(table, top, short_header, rivals, options)
    column, doubts = find_tie(table, top, ends, options)
    return EdgeList(top, ends) if column is None else Pairs(top, ends, column), notes + doubts


def _find_ends(
    table: Table, top: Top, short_header: bool, rivals: list[str], options: Options
) -> tuple[Ends, list[str]]:
    if (konect := konect_kind(table)) == "bip":
        raise ValueError(
            "this is a bipartite list, where one number names two vertices; to take each as one "
            f"vertex all the same, pass {options.spell('columns', (0, 1))}"
        )
    advice = f"{options.spell('columns')} chooses others"
    if named := from_header(table, top):
        ends, sure = named[0], named[1] and not short_header
    elif top.width <= 2 or konect:
        ends, sure = (0, 1), True
    elif top.width == 3 and len(rest := _without_weights(top, options)) == 2:
        ends, sure = (rest[0], rest[1]), True
    else:
        evidence = Evidence(table, top)
        if (clear := evidence.clear_ends()) is None:
            raise evidence.refusal(rivals, options)
        ends, sure = clear, False
        if (other := evidence.likeliest_ends()) not in (None, ends):
            advice = f"{options.spell('columns', top.cite(*other or ()))} may be the right ones"
    taken = f"took the ends from columns {ends[0]} and {ends[1]}, counting from 0 ({advice})"
    even = table.lengths[top.first :].min() == table.lengths[top.first :].max()
    doubts = [f"read each row as an edge ({hint})" for hint in rivals if even]
    return ends, [taken] * (not sure) + doubts


def _without_weights(top: Top, options: Options) -> list[int]:
    return [k for k in range(top.width) if options.weights not in (k, top.name(k))]
