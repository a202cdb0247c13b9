"""The evidence that each row of a table is a vertex and its neighbours."""

from itertools import chain, pairwise
from typing import NamedTuple

from sirlib.reading.labels import as_integer, is_code, visible
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.evidence.grades import Grade
from sirlib.reading.tables.readers.adjacency_list import AdjacencyList
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.top import Rows, Top, find_top, first_row, recurs
from sirlib.reading.tables.values import counts_up, is_numeric, is_unknown, items, measures

_ROWS = 2000


class Lists(NamedTuple):
    grade: Grade
    plan: AdjacencyList


def best_lists(table: Table, announced: bool, options: Options) -> Lists | None:
    """The best reading as an adjacency list. `announced` if the file's name says that it is one."""
    by_networkx = any(words[:2] == ["#", "GMT"] for _, words in table.comments[:3])
    announced |= by_networkx or table.separator == ":"
    if not announced and table.lengths.max() < 3 and not _inner_marks(table.sample[-_ROWS:]):
        return None
    top = _find_top(table, options)
    if options.columns:
        head, *neighbours = top.places(int(table.lengths.max()), options)
        rows = [_pick(row, [head, *neighbours]) for row in table.sample[top.first :][:_ROWS]]
        inner = _inner(table, top, head, rows, True)
        return Lists(Grade.CERTAIN, AdjacencyList(top, head, tuple(neighbours), inner))
    if top.header and (nominations := _nominations(table, top) or _shared_cell(table, top)):
        return nominations
    rows = [[as_integer(cell) for cell in row] for row in table.sample[top.first :][:_ROWS]]
    if not _has_own_rows(rows) and not options.format and table.separator != ":":
        return None
    plan = AdjacencyList(top, inner=_inner(table, top, 0, rows, bool(options.format)))
    if announced:
        return Lists(Grade.CERTAIN, plan)
    return Lists(Grade.LIKELY if plan.inner else _grade(table, top, rows, options.header), plan)


def _pick(row: list[str], columns: list[int]) -> list[str]:
    return [as_integer(row[k]) if k < len(row) else "" for k in columns]


def _has_own_rows(rows: Rows) -> bool:
    """Whether the first column could list each vertex once. A survey may have a few twice."""
    heads = [row[0] for row in rows]
    return bool(heads) and len(set(heads)) >= 0.95 * len(heads) and not measures(heads)


def _find_top(table: Table, options: Options) -> Top:
    """Rows may have any length, so titles and a header are the rows that name no vertex."""
    sample, place = table.sample, 0
    wanted = options.column_names
    width = max(map(len, sample))
    for row, cells in enumerate(sample[:10] if wanted else []):
        if wanted <= set(cells):
            return _headed(table, row, width)
    while place < min(6, len(sample) - 1) and _is_apart(table, place):
        place += 1
    filled = sum(map(bool, sample[place - 1]))
    above = sample[place - 1]
    titled = table.separator == " " and not (all(map(names.is_role, above)) or names.series(above))
    if place and (filled > 1 or not above[0]) and not titled and options.header is not False:
        return _headed(table, place - 1, width)
    if options.header is not None:
        place = first_row(table, place, options.header, None)
    if options.header:
        return _headed(table, place, width)
    return Top(place, None, place, width)


def _headed(table: Table, row: int, width: int) -> Top:
    """R gives its column of row names no name, which leaves the header one short."""
    header, data = table.sample[row], table.sample[row + 1 :]
    short = all(len(cells) == len(header) + 1 for cells in data) and len(header) > 2
    if short and (names.series(header) or counts_up([cells[0] for cells in data])):
        header = ["", *header]
    return Top(row, header, row + 1, width)


def _is_apart(table: Table, place: int) -> bool:
    cells, below = table.sample[place], table.sample[place + 1 :][:_ROWS]
    if not cells[0] and cells[1:2] == ["0"] and counts_up(cells[1:]):
        return True  # pandas, for a table with no column names
    words = [cell for cell in cells if not is_unknown(cell) and not is_numeric(cell)]
    if not words or is_numeric(cells[0]) or recurs(words, below, cells):
        return False
    heads = [row[0] for row in below[len(below) // 2 :][-20:]]
    if all(map(is_numeric, heads)):
        return True
    if len(words) == 1:  # unless it is a vertex with no neighbours
        return " " in words[0] and words[0].count(" ") > max(x.count(" ") for x in heads)
    if names.is_role(words[0]) and names.is_role(words[1].rstrip("0123456789")):
        return True
    if any(map(names.is_vertex, words)) and any(map(names.is_nominee, words)):
        return True
    if _heads_among(table, 0, set(words[1:])) - {words[0]}:
        return False  # its neighbours have rows of their own, beyond the sample
    others = {cell for row in below[-20:] for cell in row[1:] if not is_unknown(cell)}
    closed = others and len(_heads_among(table, 0, others)) >= 0.9 * len(others)
    if any(x in words[1] for x in ",;|") or _heads_among(table, 0, set(words[1].split())):
        return False  # a list of neighbours in one cell
    return bool(closed or names.is_role(cells[0]) or names.is_role(words[1]) or names.series(cells))


def _heads_among(table: Table, column: int, wanted: set[str]) -> set[str]:
    """Which of these labels are in a column, in any row of the whole table."""
    if len(table) == len(table.sample):
        return wanted & {as_integer(row[column]) for row in table.sample if len(row) > column}
    spellings = wanted | {label + ".0" for label in wanted}
    found = spellings.intersection(table.cells[table.firsts[table.lengths > column] + column])
    return {as_integer(visible(label)) for label in found}


def _share_known(cells: list[str], known: set[str]) -> float:
    """The share of cells that name a known vertex, leaving out what may be padding."""
    real = [cell for cell in cells if cell in known or (cell and not is_code(cell))]
    return sum(cell in known for cell in real) / max(len(real), 1)


def _is_simple(rows: Rows) -> bool:
    """Whether rows seldom name a vertex twice. Counts and scores would."""
    real = [[cell for cell in row if cell and not is_code(cell)] for row in rows]
    return 10 * sum(len(set(row)) < len(row) for row in real) <= len(rows)


def _nominations(table: Table, top: Top) -> Lists | None:
    """A header such as id, age, friend1, friend2, friend3."""
    header, data = top.header or [], table.sample[top.first :][:_ROWS]
    series, found = names.series(header), []
    numbered = set(chain(*series.values()))
    ids = [k for k, name in enumerate(header[:6]) if k not in numbered]
    ids.sort(key=lambda k: not names.is_role(header[k]))
    for stem, columns in list(series.items())[:10]:
        if names.is_attribute(stem) or names.is_measure(stem):
            continue
        for head in ids:
            rows = [_pick(row, [head, *columns]) for row in data]
            if grade := _nomination_grade(table, rows, head, header, stem):
                found.append((grade, names.is_nominee(stem), head, tuple(columns)))
                break
    if not found:
        return None
    grade, _, head, neighbours = max(found, key=lambda choice: choice[:2])
    return Lists(grade, AdjacencyList(top, head, neighbours))


def _nomination_grade(table: Table, rows: Rows, head: int, header: list[str], stem: str) -> Grade:
    cells = [cell for row in rows for cell in row[1:]]
    name, nominees = header[head], names.is_nominee(stem)
    if not rows or measures([row[0] for row in rows]) or names.is_measure(name or "?"):
        return Grade.NONE
    padded = any(is_unknown(row[-1]) for row in rows)
    if nominees and names.is_role(name) and (padded or len(rows[0]) > 3):
        return Grade.CERTAIN
    if not _has_own_rows(rows) or not _is_simple(rows):
        return Grade.NONE
    if (known := _share_known(cells, _heads_among(table, head, set(cells)))) < 0.5:
        return Grade.NONE
    numbered = counts_up([row[0] for row in rows])
    if not numbered and nominees or not all(is_numeric(cell) or is_unknown(cell) for cell in cells):
        return Grade.LIKELY
    # Row numbers overlap with numbered vertices, so id, node1, node2 is a list of edges.
    if stem in ("v", "x", "col", "column", "var") or names.is_vertex(stem) and len(rows[0]) == 3:
        return Grade.LIKELY if padded and len(rows[0]) > 3 else Grade.NONE
    spread = nominees and head == 0 and known > 0.9 and len(set(cells)) > max(0.7 * len(rows), 3)
    spread &= all(names.is_attribute(other) for other in header[3:])
    return Grade.LIKELY if padded or spread or len(rows[0]) > 3 else Grade.POSSIBLE


def _shared_cell(table: Table, top: Top) -> Lists | None:
    """A header such as id, age, friends, where one cell holds all the friends."""
    header = top.header or []
    head = next((k for k, name in enumerate(header[:6]) if names.is_vertex(name)), None)
    column = next((k for k, name in enumerate(header) if names.is_nominee(name)), None)
    if head is None or column is None or len(header) < 3:
        return None
    rows = [_pick(row, [head, column]) for row in table.sample[top.first :][:_ROWS]]
    if _has_own_rows(rows) and (inner := _inner(table, top, head, rows, asked=False)):
        return Lists(Grade.LIKELY, AdjacencyList(top, head, (column,), inner))
    return None


def _inner(table: Table, top: Top, head: int, rows: Rows, asked: bool) -> str | None:
    """What separates the neighbours, if they share a cell."""
    cells = [cell for row in rows for cell in row[1:] if cell]
    if table.separator == ":":
        return next((mark for mark in ",;|" if any(mark in cell for cell in cells)), " ")
    if any(len(row) > 2 for row in rows):
        return None
    marks = _inner_marks(rows)
    if not marks or measures(cells) and all(cell.count(marks[0]) == 1 for cell in cells):
        return None
    if marks[0] != " " and (asked or names.is_nominee(top.name(1))):
        return marks[0]
    lists = [labels for cell in cells if len(labels := items(cell, marks[0])) > 1]
    parts = list(chain(*lists))
    known = _heads_among(table, head, {*parts, *cells})
    return marks[0] if _share_known(parts, known) >= 0.6 else None


def _inner_marks(rows: Rows) -> list[str]:
    """The marks that split some second cell. One that is in a first cell belongs to the labels."""
    heads, cells = ("\0".join(row[k] for row in rows if row[k:]) for k in (0, 1))
    return [mark for mark in ",;| " if mark in cells and mark not in heads]


def _grade(table: Table, top: Top, rows: Rows, headed: bool | None) -> Grade:
    later = [cell for row in rows for cell in row[2:] if cell]
    if not later or len(rows) < 3 or measures(later) or not _is_simple(rows):
        return Grade.NONE
    header = top.header or find_top(table, set(), headed).header or []
    if any(name and (names.is_measure(name) or names.is_attribute(name)) for name in header):
        return Grade.NONE
    if len(header) >= top.width and names.end_pairs(header):
        return Grade.NONE
    cells = [cell for row in rows for cell in row[1:]]
    heads = _heads_among(table, 0, set(cells))
    if _share_known(cells, heads) < 1 / 3:
        return Grade.NONE
    if _share_known(later, heads | {row[1] for row in rows if row[1:]}) < 0.5:
        return Grade.NONE
    real = [cell for cell in later if cell in heads or not is_code(cell)]
    if len(set(real)) < 0.2 * min(len(real), len(rows)):
        return Grade.NONE  # a few values again and again are flags or weights
    padding = _padding(rows, heads)
    degrees = {sum(cell not in padding for cell in row[1:]) for row in rows}
    if header[:1] == [""] and len(degrees) == 1 and counts_up([row[0] for row in rows]):
        return Grade.NONE
    worded = not any(map(is_numeric, later))
    if len(degrees) > 2 or (0 in degrees and len(degrees) > 1) or worded:
        return Grade.LIKELY
    # Numbers in rows of one or two lengths could be an edge list's weights or times.
    spread = all(
        len(set(column)) >= 0.4 * len(column)
        for column in ([row[k] for row in rows if row[k:] and row[k]] for k in range(1, 4))
    )
    if not spread and (len(rows) > 12 or max(degrees) < 3):
        return Grade.NONE
    return Grade.LIKELY if max(degrees) > 2 and _share_known(cells, heads) > 0.9 else Grade.POSSIBLE


def _padding(rows: Rows, heads: set[str]) -> set[str]:
    """The blank, and the codes that have no row and that no neighbour ever follows."""
    codes = {cell for row in rows for cell in row[-1:] if cell not in heads and is_code(cell)}
    followed = {a for row in rows for a, b in pairwise(row) if a != b and b}
    return {""} | (codes - followed)
