"""Matrix Market, which scipy parses."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from sirlib.model.weights import RULE, refused
from sirlib.reading.listing import Listing, from_entries, numbered_labels
from sirlib.reading.options import Options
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
    matrix = scipy.sparse.coo_array(_parsed(scipy.io.mmread, data))
    if options.weights is not None:
        require_entries(options)
        _check_weights(matrix)
    return from_entries(matrix.row, matrix.col, matrix.data, labels, options)


def _check_weights(matrix: Any) -> None:
    values = np.where(matrix.data.imag == 0, matrix.data.real, np.nan)
    if (bad := refused(np.where(matrix.row == matrix.col, 0, values))).size:
        row, column, value = matrix.row[bad[0]] + 1, matrix.col[bad[0]] + 1, matrix.data[bad[0]]
        raise ValueError(f"the edge from {row} to {column} has the weight {value}; {RULE}")


def _parsed(parse: Callable[[io.BytesIO], Any], data: bytes) -> Any:
    try:
        return parse(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"this is not valid Matrix Market: {error}") from None
