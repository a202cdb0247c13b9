"""The weights of a list of pairs: in a column, or in the dictionaries that networkx writes."""

import re
from collections.abc import Iterable

import numpy as np

from sirlib._arguments import Floats, Ints
from sirlib.model.conversion import ignored_weights
from sirlib.reading.listing import Listing
from sirlib.reading.options import Options
from sirlib.reading.tables import names
from sirlib.reading.tables.evidence.ends_by_name import konect_kind
from sirlib.reading.tables.table import Table, Texts
from sirlib.reading.tables.top import Ends, Top, columns_of
from sirlib.reading.tables.values import is_numeric
from sirlib.reading.weights import COUNT, count_notes, parse_weights

_NESTED = re.compile(r"\{[^{}]*\}")
# numpy may have printed a value as np.float64(0.5).
_ENTRY = re.compile(r"""["']([^"']*)["']: *(?:np\.\w+\()?([^,)}]*)""")
_AMOUNT = re.compile("duration|minutes|seconds|hours", re.IGNORECASE)


def weights_in(
    table: Table, rows: Ints, cells: Texts, options: Options
) -> tuple[Floats, list[str]]:
    """`rows` gives the row of each cell."""
    semicolons = table.separator == ";"
    return parse_weights(
        cells, lambda k: f"line {table.lines[rows[k]]}", options, semicolons=semicolons
    )


def with_weights(
    listing: Listing, table: Table, top: Top, ends: Ends, rows: Ints, options: Options
) -> Listing:
    """The listing of these rows, with their weights if the user named a place for them."""
    wanted, header = options.weights, top.header or []
    if wanted is None:
        return listing
    if isinstance(wanted, str) and wanted in _keys(_first_dictionaries(table)):
        kind, cells = "attribute", _from_dictionaries(table, rows, wanted)
    elif wanted == COUNT and COUNT not in header:
        return listing
    else:
        column = _column(table, top, ends, options)
        _check_lengths(table, top, rows, column)
        kind, cells = "column", table.column(rows, column)
        cells[table.lengths[rows] == 1] = "0"  # a vertex with no one else needs no weight
    weights, notes = weights_in(table, rows, cells, options)
    notes += count_notes(kind, options)
    return listing._replace(notes=listing.notes + notes, weights=weights)


def ignored(table: Table, top: Top, ends: Ends, options: Options) -> list[str]:
    """The note on weights that the file seems to have, if none were asked for."""
    if options.weights is not None:
        return []
    dictionaries = _first_dictionaries(table)
    if keys := _keys(dictionaries):
        if key := next(filter(_names_weights, keys), None):
            cells = (attributes.get(key, "") for attributes in dictionaries)
            return [ignored_weights(options.spell("weights", key), _are_weights(cells))]
        return [f"ignored the edges' attributes ({options.spell('weights')} takes one as weights)"]
    columns = columns_of(table, top)
    usable = [k for k, cells in enumerate(columns) if k not in ends and _are_weights(cells)]
    if named := [k for k in usable if _names_weights(top.name(k))]:
        return [ignored_weights(options.spell("weights", top.cite(named[0])[0]))]
    if not top.header and 2 in usable and (top.width == 3 or konect_kind(table)):
        return [f"ignored weights (if column 2 holds them, pass {options.spell('weights', 2)})"]
    return []


def _are_weights(cells: Iterable[str]) -> bool:
    return all(is_numeric(cell) and cell[0] != "-" for cell in cells)


def _names_weights(name: str) -> bool:
    return bool(names.tie_rank(name) or _AMOUNT.search(name))


def _column(table: Table, top: Top, ends: Ends, options: Options) -> int:
    wanted, column = options.weights, top.weight_column(options)
    others = [
        k for k in range(max(top.width, int(table.lengths[top.first :].max()))) if k not in ends
    ]
    if column is not None and column in others:
        return column
    keys = _keys(_first_dictionaries(table))
    choices: list[int | str] = [*keys] or [top.cite(k)[0] for k in others[:12]]
    rule = f"{COUNT!r} for the number of repeats"
    if listed := [repr(choice) for choice in dict.fromkeys(choices) if choice != COUNT]:
        rule = f"one of {', '.join(listed)}, or {rule}"
    problem = f"{options.name('weights')} must be {rule}, got {wanted!r}"
    if column in ends:
        problem += ", which holds an end"
    elif column is None and options.header is False:
        problem += f"; with {options.spell('header', False)} the columns have no names"
    raise ValueError(problem)


def _check_lengths(table: Table, top: Top, rows: Ints, column: int) -> None:
    """An extra field shifts those after it, and so does a blank one between spaces."""
    width, lengths = len(top.header or []) or max(top.width, column + 1), table.lengths[rows]
    trailing = table.cells[table.firsts[rows] + lengths - 1] == ""
    shifted = (lengths - trailing > width) | (
        (table.separator == " ") & (lengths > 2) & (lengths < width)
    )
    if shifted.any():
        row = rows[shifted.argmax()]
        raise ValueError(
            f"line {table.lines[row]} has {table.lengths[row]} fields where {width} were expected, "
            f"so its weight cannot be told: {table.quote(row)}"
        )


def _keys(dictionaries: list[dict[str, str]]) -> list[str]:
    return list(dict.fromkeys(key for found in dictionaries for key in found))


def _first_dictionaries(table: Table) -> list[dict[str, str]]:
    rows = (table.separator.join(row) for row in table.sample[:200] if row[-1].endswith("}"))
    text = table.edge_data[: 10**6] or "\n".join(rows)
    return [_dictionary(line) for line in text.split("\n") if "}" in line]


def _dictionary(line: str) -> dict[str, str]:
    return dict(_ENTRY.findall(_NESTED.sub("?", line.partition("{")[2])))


def _from_dictionaries(table: Table, rows: Ints, name: str) -> Texts:
    if table.edge_data:
        lines = np.array(table.edge_data.split("\n"), dtype=object)[table.lines[rows] - 1].tolist()
    else:
        lines = [table.separator.join(table.row(row)) for row in rows]
    return np.array([_dictionary(line).get(name, "") for line in lines], dtype=object)
