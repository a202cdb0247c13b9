"""The one decision: what kind of table is this?"""

import re
from pathlib import Path

from sirlib.reading.listing import Listing
from sirlib.reading.options import Options
from sirlib.reading.tables import refusals
from sirlib.reading.tables.evidence.ends_by_name import aligned, from_header, konect_kind
from sirlib.reading.tables.evidence.ends_by_value import Evidence
from sirlib.reading.tables.evidence.grades import Grade
from sirlib.reading.tables.evidence.list_shape import Lists, best_lists
from sirlib.reading.tables.evidence.matrix_shape import SMALL, Square, best_square, oblong
from sirlib.reading.tables.evidence.ties import find_tie
from sirlib.reading.tables.readers.adjacency_list import AdjacencyList
from sirlib.reading.tables.readers.doubts import of_columns, rival
from sirlib.reading.tables.readers.edge_list import EdgeList
from sirlib.reading.tables.readers.matrix import Matrix
from sirlib.reading.tables.separator import find_separator
from sirlib.reading.tables.splitting import split
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Ends, Top, find_top, header_notes
from sirlib.reading.tables.values import is_numeric
from sirlib.reading.weights import COUNT

Plan = EdgeList | AdjacencyList | Matrix
Decision = tuple[Plan, list[str]]  # with notes on what was inferred


def read_table(text: str, file: Path, options: Options) -> Listing:
    if re.match("sep=.\n", text):  # a hint for Excel
        text = text[5:]
    if "```" in text:  # the fence of a table that was pasted from Markdown
        text = re.sub(r"(?m)^```\w*+[ \t]*+$", "", text)
    table = split(text, find_separator(text))
    plan, notes = decide(table, ".adjlist" in file.suffixes, options)
    listing = plan.read(table, options)
    if isinstance(plan, Matrix):
        titles = plan.titles
    else:
        titles, notes = plan.top.titles, header_notes(table, plan.top, options) + notes
    skipped = [f"skipped the title on line {line}" for line in table.lines[:titles]]
    return listing._replace(notes=skipped + notes + listing.notes)


def decide(table: Table, named_adjlist: bool, options: Options) -> Decision:
    """The user's word comes first, then the kind with the best evidence, and last an edge list.

    A kind that is only possible is not chosen, but the notice or the error names it.
    """
    if options.header and konect_kind(table):
        raise ValueError(f"a KONECT file has no header; leave out {options.spell('header', True)}")
    if options.format == "matrix":
        return _as_matrix(table, best_square(table, options.header), [], options)
    if options.format == "adjlist" and (lists := best_lists(table, True, options)):
        return _as_lists(table, lists, options)
    if options.format or options.columns or konect_kind(table):
        return _as_pairs(table, [], options)
    refusals.refuse_lgl(table, options)
    square, lists = best_square(table, options.header), best_lists(table, named_adjlist, options)
    list_grade = lists.grade if lists else Grade.NONE
    if square and square.grade >= max(Grade.PLAUSIBLE, list_grade):
        rivals = ["edgelist", "adjlist"] if list_grade else ["edgelist"]
        return _as_matrix(table, square, rivals, options)
    if lists and list_grade >= Grade.LIKELY:
        return _as_lists(table, lists, options)
    refusals.refuse_contradicted_matrix(table, options)
    if not list_grade and (matrix := oblong(table, None, insist=False)):
        raise refusals.not_square(table, matrix, options)
    refusals.refuse_other_tables(table)
    possible = {"matrix": square and len(square.matrix.columns) > 2, "adjlist": list_grade}
    rivals = [rival(format, options) for format, grade in possible.items() if grade]
    return _as_pairs(table, rivals, options)


def _as_matrix(
    table: Table, square: Square | None, rivals: list[str], options: Options
) -> Decision:
    if square is None:
        refusals.refuse_contradicted_matrix(table, options)
        matrix = oblong(table, options.header, insist=True)
        if matrix is None:
            raise ValueError("an adjacency matrix needs rows of numbers, all of one length")
        uneven = (table.lengths[matrix.first :] < matrix.columns.stop).any()
        if uneven or not matrix.header or not matrix.row_labels:
            raise refusals.not_square(table, matrix, options)
        return matrix, []
    matrix, n = square.matrix, len(square.matrix.columns)
    bare = not matrix.header and not matrix.row_labels
    sure = square.grade == Grade.CERTAIN or (square.grade == Grade.LIKELY and n > SMALL)
    notes, top_row, line = [], table.sample[matrix.titles], table.lines[matrix.titles]
    if not options.format and (bare or not sure):
        notes.append(f"read as an adjacency matrix of {n:,} vertices")
        if bare:
            notes[0] += ", numbered from 1"
        if not sure:
            notes[0] += f" ({', and '.join(rival(format, options) for format in rivals)})"
    if options.header is None and matrix.first > matrix.titles:
        if len(top_row) == n + 1 and all(map(is_numeric, top_row)):
            remedy = options.spell("header", False)
            notes.append(f"took line {line} for a header (if it holds entries, pass {remedy})")
        elif notes:
            notes.append(f"took line {line} for a header")
    if square.by_order:
        notes.append("paired the rows with the columns in order, since their labels differ")
    return matrix, notes


def _as_lists(table: Table, lists: Lists, options: Options) -> Decision:
    plan, top = lists.plan, lists.plan.top
    used = (plan.head, *(plan.neighbours or ()))
    unused = [k for k in range(len(top.header or [])) if k not in used]
    if plan.neighbours and unused and not options.columns:
        return plan, [
            f"took each vertex from column {top.listed(plan.head)} and its neighbours from "
            f"{top.listed(*plan.neighbours)}, and ignored {top.listed(*unused)} "
            f"({options.spell('format', 'adjlist')} with {options.spell('columns')} chooses others)"
        ]
    if lists.grade == Grade.CERTAIN or options.format:
        return plan, []
    remedy = rival("edgelist", options)
    if table.separator == " " and not is_numeric(table.sample[-1][0]):
        remedy += ", and put any label with spaces in double quotes"
    return plan, [f"read each row as a vertex and its neighbours ({remedy})"]


def _as_pairs(table: Table, rivals: list[str], options: Options) -> Decision:
    top, weights = find_top(table, options.column_names, options.header), options.weights
    if isinstance(weights, str) and weights != COUNT and not top.header:
        named = find_top(table, {weights}, options.header)  # the user's name shows the header
        top = named if named.header and not any(map(is_numeric, named.header)) else top
    top = aligned(table, top)
    if top.first == len(table):
        raise ValueError("the file has a header but no edges")
    if options.columns:
        first, second, *given = top.places(max(top.width, 2), options)
        ends = first, second
        if given:
            return EdgeList(top, ends, given[0]), of_columns(table, top, ends, given[0], options)
    else:
        ends = _find_ends(table, top, rivals, options)
    tie, doubts = find_tie(table, top, ends, options)
    notes = of_columns(table, top, ends, tie, options)
    if table.lengths[top.first :].min() == table.lengths[top.first :].max():
        notes += [f"read each row as an edge ({hint})" for hint in rivals]
    return EdgeList(top, ends, tie), notes + doubts


def _find_ends(table: Table, top: Top, rivals: list[str], options: Options) -> Ends:
    if named := from_header(table, top):
        return named
    if top.width <= 2 or konect_kind(table):
        return 0, 1
    rest = [k for k in range(top.width) if options.weights not in (k, top.name(k))]
    if top.width == 3 and len(rest) == 2:
        return rest[0], rest[1]
    if clear := Evidence(table, top).clear_ends():
        return clear
    raise refusals.no_ends(table, top, rivals, options)
