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


def read_matrix_market(text: str, options: Options) -> Listing:
    # Some public collections start the banner with one per cent sign.
    data = ("%%" + text.lstrip().lstrip("%") + "\n").encode()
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
    _check_spelling(text)
    listing = from_entries(matrix.row, matrix.col, _weights(matrix, options), labels, options)
    if matrix.tocsr().nnz < matrix.nnz:
        listing.notes.append("added up entries that were given twice, or in both triangles")
    return listing


def _check_spelling(text: str) -> None:
    """scipy would read 2,7 as 2, and 2.7 too if the banner says integer."""
    whole = "integer" in text.lstrip().partition("\n")[0].lower()
    if odd := re.search(r"^[ \t]*\d[^\n,.]*[,.]" if whole else r"^[ \t]*\d.*,", text, re.MULTILINE):
        line, kind = text.count("\n", 0, odd.start()) + 1, "whole " * whole
        raise ValueError(f"line {line} has a weight that is not a plain {kind}number")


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
