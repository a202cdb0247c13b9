"""The top of a list: its titles, its header, and the row where its data starts."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from sirlib import _arguments as check
from sirlib._arguments import Ints
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.table import Table
from sirlib.reading.tables.values import counts_up, is_numeric, is_typed, is_unknown

Rows = list[list[str]]
Ends = tuple[int, int]  # the columns of an edge's two ends
_MOST_LISTED = 20


@dataclass(frozen=True)
class Top:
    titles: int  # how many rows
    header: list[str] | None
    first: int  # the first row of data
    width: int  # the usual length of a row

    def name(self, column: int) -> str:
        return self.header[column] if self.header and column < len(self.header) else ""

    def cite(self, *columns: int) -> tuple[int | str, ...]:
        """Columns as the user would give them: by name, if each has its own."""
        given = tuple(map(self.name, columns))
        header = self.header or []
        usable = all(name and not name.isdigit() and header.count(name) == 1 for name in given)
        return given if usable else columns

    def listed(self, *columns: int) -> str:
        """Columns for a message."""
        return listed([repr(self.cite(column)[0]) for column in columns])

    def weight_column(self, options: Options) -> int | None:
        """The column that the user gave for the weights, if it is one."""
        if isinstance(options.weights, str):
            header = self.header or []
            return header.index(options.weights) if header.count(options.weights) == 1 else None
        return options.weights

    def places(self, width: int, options: Options) -> list[int]:
        """The positions of the columns that the user gave."""
        argument, header, places = options.name("columns"), self.header or [], []
        for column in options.columns or ():
            if isinstance(column, int) and column >= width:
                raise ValueError(
                    f"{argument} must be positions from 0 to {width - 1}, got {column}"
                )
            if isinstance(column, str) and header.count(column) != 1:
                raise ValueError(
                    f"{argument} must be names that one header row holds once, got {column!r}"
                )
            places.append(header.index(column) if isinstance(column, str) else column)
        if len(set(places)) < len(places):
            raise ValueError(f"{argument} must be different columns, got {options.columns!r}")
        return places


def listed(items: list[str]) -> str:
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1:,} more"]
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def header_notes(table: Table, top: Top, options: Options) -> list[str]:
    """Which row was taken for a header, unless its names or the user's arguments show it."""
    if top.first == top.titles:
        return []
    header, below = table.sample[top.titles], table.sample[top.first]
    if names.is_header(header) or options.column_names or options.weights in header:
        return []
    taken = f"took line {table.lines[top.titles]} for a header: {check.shown(header)}"
    if options.header:  # but beside a title or a comment, the user may have meant another line
        meant_comment = is_numeric(header[0]) and comment_above(table, top.titles)
        return [taken] if top.titles or meant_comment or len(header) > top.width else []
    expected = options.columns or options.weights is not None or names.end_pairs(header)
    if expected and all(map(is_numeric, below[:2])):
        return []
    return [f"{taken} (if it is not one, pass {options.spell('header', False)})"]


def columns_of(table: Table, top: Top) -> list[tuple[str, ...]]:
    """The first columns, in the sample's rows of the usual length."""
    rows = [row[:50] for row in table.sample[top.first :] if len(row) == top.width]
    return list(zip(*rows, strict=True)) or [()] * min(top.width, 50)


def full_rows(table: Table, top: Top) -> Ints:
    """The first cell of each row of the usual length, through the whole table."""
    return table.firsts[top.first :][table.lengths[top.first :] == top.width]


def find_top(table: Table, wanted: set[str], header: bool | None) -> Top:
    """`wanted` holds the names that the user gave for columns, and `header` is the user's word."""
    top = _guess_top(table, wanted)
    if header is None or (header and top.first > top.titles):
        return top
    row = first_row(table, top.titles, header, top.width)
    if not header:
        return Top(row, None, row, top.width)
    words = comment_above(table, row)
    if len(words) == top.width and (top.header or is_numeric(table.sample[row][0])):
        return Top(row, words, row, top.width)
    return Top(row, table.sample[row], row + 1, top.width)


def first_row(table: Table, titles: int, header: bool, width: int | None) -> int:
    """The row that `header=` speaks of: it may be among those that look like titles."""
    rows = [row for row in range(titles) if any(table.sample[row][1:])]
    if not header:
        return next((row for row in rows if width in (None, table.lengths[row])), titles)
    # Between spaces, any title has several cells.
    if rows and (table.separator != " " or is_numeric(table.sample[titles][0])):
        return rows[-1]
    return titles


def _guess_top(table: Table, wanted: set[str]) -> Top:
    sample = table.sample
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    for place, cells in enumerate(sample[:10]):
        below = sample[place + 1 : place + 2000]
        if place and not _is_title(sample[place - 1], below, 0):
            break
        if wanted <= set(cells) if wanted else _is_header(cells, below, width):
            return Top(place, cells, place + 1, width)
    place = 0
    while place < min(5, len(sample) - 1) and _is_title(
        sample[place], sample[place + 1 : place + 2000], width
    ):
        place += 1
    words = comment_above(table, place)
    ends_named = wanted <= set(words) if wanted else names.end_pairs(words)
    return Top(place, words if len(words) == width and ends_named else None, place, width)


def comment_above(table: Table, row: int) -> list[str]:
    """The words of the last comment before a row, which may be a header."""
    comments = [words for line, words in table.comments if line < table.lines[row]]
    if not comments:
        return []
    first, *others = comments[-1]
    first = first.lstrip("#%/ ")
    return [first, *others] if first else others


def recurs(cells: Iterable[str], rows: Rows, but: list[str]) -> bool:
    wanted = {cell for cell in cells if cell and not is_numeric(cell)}
    return any(row != but and not wanted.isdisjoint(row) for row in rows)


def _is_title(cells: list[str], below: Rows, width: int) -> bool:
    filled = [cell for cell in cells if cell]
    if filled and all(map(is_numeric, filled[:2])):
        return False
    if recurs(cells[:2], below, cells) or (len(cells) == width == 2 and not cells[0]):
        return False
    worded = not any(map(is_numeric, cells[:2])) and all(is_numeric(row[0]) for row in below)
    return len(filled) <= 1 or len(cells) != width or worded


def _is_header(cells: list[str], below: Rows, width: int) -> bool:
    if cells == ["", "", "0"]:
        return True  # pandas, for a stacked matrix
    if width < 2 or sum(map(bool, cells)) < 2:
        return False
    full = [row[:50] for row in below if len(row) == width and row != cells]
    columns = list(zip(*full, strict=True))
    typed = [name for name, column in zip(cells, columns, strict=False) if is_typed(column)]
    if cells[0] == "" and cells[1:] == [str(column) for column in range(width - 1)]:
        return True  # pandas, for a table with no column names
    if cells[0] == "0" and counts_up(cells) and len(cells) == width and columns:
        return not any(is_numeric(cell) for column in columns[:2] for cell in column)
    if len(cells) == width and any(name and names.is_measure(name) for name in typed):
        return not is_numeric(cells[0]) and not is_numeric(cells[1])
    if recurs(cells, below, cells):
        return False
    pairs = names.end_pairs(cells)
    if any(map(is_numeric, cells)) and not (pairs and cells[pairs[0][0]][1:].isalpha()):
        return False
    if pairs:
        # "u v" above "w x" is an edge, and so is "p1 p2" above "p3 p4".
        shape = _shape(cells[pairs[0][0]])
        return not any(_shape(row[0]) == shape for row in below[:20] if row != cells)
    if len(cells) != width:
        return False
    if not cells[0] and width > 2 and full and counts_up(columns[0]):
        return True  # R and pandas give the row numbers no name
    if any(not is_unknown(name) for name in typed):
        return cells[-1].lower() not in ("na", "nan", "null")
    if not full or (names.end_pairs(full[0][:2]) and _is_header(full[0], below[1:], width)):
        return False  # a title above the header
    return all(map(names.is_role, cells[:2])) or _above_codes(cells, full)


def _shape(cell: str) -> str:
    return re.sub(r"(?<![^\W_])[^\W\d]$", "a", re.sub(r"\d+", "0", cell[:100]))


def _above_codes(cells: list[str], rows: Rows) -> bool:
    """Whether these are words above labels that all hold digits, such as P017."""
    digit = re.compile(r"\d")
    coded = all(digit.search(cell) for row in rows for cell in row[:2] if not is_unknown(cell))
    return coded and len(rows) > 2 and not any(digit.search(c) or is_unknown(c) for c in cells[:2])
