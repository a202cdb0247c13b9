"""Matrix Market, which scipy parses."""

import io

import scipy

from sirlib.reading.listing import Listing, from_entries, numbered_labels
from sirlib.reading.options import Options


def read_matrix_market(text: str, options: Options) -> Listing:
    # Some public collections start the banner with one per cent sign.
    data = ("%%" + text.lstrip().lstrip("%") + "\n").encode()
    try:
        rows, columns, entries, *_ = scipy.io.mminfo(io.BytesIO(data))
        if rows != columns:
            raise ValueError(f"an adjacency matrix must be square, got {rows} by {columns}")
        if entries > 2 * len(data):
            raise ValueError(f"the size line promises {entries:,} entries, more than the file has")
        labels = numbered_labels(rows)
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(data)))
    except (OverflowError, RuntimeError) as error:
        raise ValueError(str(error)) from None
    return from_entries(matrix.row, matrix.col, matrix.data, labels)
