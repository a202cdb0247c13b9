"""Matrix Market, which scipy parses."""

import io
from collections.abc import Callable
from typing import Any

import scipy

from sirlib.reading.listing import Listing, from_entries, numbered_labels
from sirlib.reading.options import Options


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
    return from_entries(matrix.row, matrix.col, matrix.data, labels)


def _parsed(parse: Callable[[io.BytesIO], Any], data: bytes) -> Any:
    try:
        return parse(io.BytesIO(data))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise ValueError(f"this is not valid Matrix Market: {error}") from None
