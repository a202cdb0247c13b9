"""Matrix Market, which scipy parses."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy

from sirlib._arguments import Floats
from sirlib.model.weights import RULE, refused
from sirlib.reading.listing import Listing, from_entries, numbered_labels
from sirlib.reading.options import Options
from sirlib.reading.tables.values import is_numeric, number
from sirlib.reading.weights import require_entries

_DECIMAL_COMMA = r"(?m)^[^%\n,]*(?:\b0,\d|,(?!\d{3}\b)\d)"  # unlike 1,234
# A value that goes on after its number, which is the group. Two whole indices may come before it.
_CUT_SHORT = r"(?m)^[ \t]*+(?:\d++[ \t]++){0,2}+(?>(-?[\d.]\d*\.?\d*)(?:e[-+]?\d+)?)[^\s;]"
_BROKEN_INDEX = r"^[ \t]*+\d++[ \t]++\d++\."  # whose decimals scipy would take for the value


def read_matrix_market(text: str, options: Options) -> Listing:
    data = _plainly_spelled(text, weighted=options.weights is not None).encode()
    rows, columns, entries, *_ = _parsed(scipy.io.mminfo, data)
    if rows != columns:
        raise ValueError(f"an adjacency matrix must be square, got {rows} by {columns}")
    if entries > 2 * len(data):
        raise ValueError(f"the size line promises {entries:,} entries, more than the file has")
    labels = numbered_labels(rows)
    matrix = scipy.sparse.coo_array(_parsed(partial(scipy.io.mmread, spmatrix=False), data))
    if options.weights is None:
        return from_entries(matrix.row, matrix.col, matrix.data, labels, options)
    require_entries(options)
    listing = from_entries(matrix.row, matrix.col, _weights(matrix, options), labels, options)
    if matrix.tocsr().nnz < matrix.nnz:
        listing.notes.append("added up entries that were given twice, or in both triangles")
    return listing


def _plainly_spelled(text: str, weighted: bool) -> str:
    """scipy reads what it can of a value: 0 for 0,5, 1.5 for 1.5D+02, and 0 for an integer 0.5."""
    # Some public collections start the banner with one per cent sign.
    banner, _, body = text.lstrip().lstrip("%").partition("\n")
    banner = re.sub(r"(?i)\S*integer", "real", banner)
    body = body.lower().replace("d", "e")
    if "," in body and (not weighted or re.search(_DECIMAL_COMMA, body)):
        body = body.replace(",", ".")
    indexed = re.search(r"(?i)coordinate\s+(?!\s|pattern)", banner)
    for odd in re.finditer(f"{_CUT_SHORT}|{_BROKEN_INDEX}" if indexed else _CUT_SHORT, body):
        if weighted or not re.search("[1-9]", odd[1] or ""):  # or it is an edge, whatever follows
            line = text.count("\n") - body.count("\n", odd.start()) + 1
            raise ValueError(f"line {line} is not written in plain numbers, such as 12 or 1234.5")
    return f"%%{banner}\n{body}\n"


def _weights(matrix: Any, options: Options) -> Floats:
    values = np.where(matrix.data.imag == 0, matrix.data.real, np.nan)
    values[np.isin(values, [number(code) for code in options.missing if is_numeric(code)])] = 0
    if "nan" in map(str.lower, options.missing):
        values[np.isnan(values)] = 0
    values[(matrix.row == matrix.col) & (values != 0)] = 1  # loops are dropped
    if (bad := refused(values)).size:
        row, column, value = matrix.row[bad[0]] + 1, matrix.col[bad[0]] + 1, matrix.data[bad[0]]
        raise ValueError(f"the edge from {row} to {column} has the weight {value}; {RULE}")
    return values


def _parsed(parse: Callable[[io.BytesIO], Any], data: bytes) -> Any:
    try:
        return parse(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"this is not valid Matrix Market: {error}") from None
