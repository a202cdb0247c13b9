"""From a path to the reader for its format."""

import gzip
import io
import os
import zlib
from collections.abc import Iterable, Sequence
from pathlib import Path

from sirlib import _arguments as check
from sirlib.model.conversion import notify
from sirlib.model.graph import Graph
from sirlib.reading import signatures
from sirlib.reading.decoding import decode
from sirlib.reading.formats.gml import read_gml
from sirlib.reading.formats.matrix_market import read_matrix_market
from sirlib.reading.formats.pajek import read_pajek
from sirlib.reading.formats.xml_graphs import read_gexf, read_graphml
from sirlib.reading.listing import Listing, to_graph, without_missing
from sirlib.reading.options import Options, as_keyword, checked
from sirlib.reading.tables.kinds import read_table
from sirlib.reading.weights import by_count

MOST_BYTES = 10**9
_READERS = {
    "mtx": read_matrix_market,
    "pajek": read_pajek,
    "graphml": read_graphml,
    "gexf": read_gexf,
    "gml": read_gml,
}


def read_graph(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[int | str] | None = None,
    format: str | None = None,
    missing: Iterable[str | int] = (),
    encoding: str | None = None,
    labels: str | None = None,
    weights: int | str | None = None,
    header: bool | None = None,
) -> Graph:
    """The simple undirected graph in a file.

    The content shows what the file is: an edge list, a table of pairs and their ties, an adjacency
    list or matrix, or Matrix Market, Pajek, GraphML, GEXF or GML. :ref:`files` has the details.
    But for `weights`, the other arguments are needed only where a notice or an error asks.
    Any other table, such as a workbook, goes through pandas and :meth:`Graph.from_frame`.

    Parameters
    ----------
    columns
        The two columns that hold the ends of the edges, as header names or as positions from 0.
        With ``format="pairs"`` a third may give the tie. With ``format="adjlist"`` the first is
        the vertex and all others are its neighbours.
    format
        ``"edgelist"`` (every row is an edge), ``"pairs"`` (a row is an edge unless its tie is 0),
        ``"adjlist"``, ``"matrix"``, ``"mtx"``, ``"pajek"``, ``"graphml"``, ``"gexf"`` or ``"gml"``.
    missing
        Labels that mean "no one", such as ``["", "NA", "-1"]``. A pair with such an end is no
        edge, and its other end stays a vertex. As a tie or a matrix entry, they mean no edge.
    encoding
        The text's encoding, such as ``"cp1251"``.
    labels
        The vertex attribute to take labels from, in Pajek, GraphML, GEXF or GML.
    weights
        Where the weights are: a column, by name or by position from 0, an edge attribute, or
        ``"weight"`` for the entries of a matrix. They are summed over the repeats of a pair.
        ``"count"`` makes each repeat worth 1. By default the graph has no weights.
    header
        Whether the first row of a table, below any comments and titles, is a header. By default
        the content decides.

    Warns
    -----
    GraphNotice
        Once, to say what was merged, dropped, ignored, inferred or left in doubt.

    Raises
    ------
    ValueError
        If a line is broken, which the message names, or the file is ambiguous, empty, too large,
        or no network.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's path, got {check.shown(path)}")
    options = checked(as_keyword, columns, format, missing, encoding, labels, weights, header)
    return read(Path(path), options)


def read(path: Path, options: Options) -> Graph:
    file = path.expanduser()
    try:
        listing = _listing(file, options)
        graph, notes = to_graph(listing, options)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    notify(file.name, notes)
    return graph


def _listing(file: Path, options: Options) -> Listing:
    text, notes = decode(_load(file), options)
    format = _format(text, file, options)
    if options.columns and (format in _READERS or format == "matrix"):
        raise ValueError(
            f"{options.name('columns')} applies only to a list of edges or neighbours, "
            f"got {options.columns!r}"
        )
    if options.labels is not None and (format not in _READERS or format == "mtx"):
        raise ValueError(
            f"{options.name('labels')} applies only to Pajek, GraphML, GEXF and GML, whose "
            f"vertices have attributes, got {options.labels!r}"
        )
    if options.header is not None and format in _READERS:
        raise ValueError(
            f"{options.spell('header', options.header)} applies only to a table, and not to "
            f"{signatures.NAMES[format]}"
        )
    if format in _READERS:
        listing = without_missing(_READERS[format](text, options), options.missing)
    else:
        listing = read_table(text, file, options)
    if options.weights is not None and listing.weights is None:
        listing = by_count(listing, options)
    return listing._replace(notes=notes + listing.notes)


def _format(text: str, file: Path, options: Options) -> str | None:
    named = signatures.named_format(text)
    if named and options.format not in (None, named):
        raise ValueError(
            f"this is {signatures.NAMES[named]}; leave out "
            f"{options.spell('format', options.format)}"
        )
    if named or options.format or options.columns:
        return named or options.format
    signatures.refuse_suffix(file)
    if ".mtx" in file.suffixes:
        raise ValueError(
            "line 1 must start with %%MatrixMarket; to read an edge list instead, pass "
            + options.spell("format", "edgelist")
        )
    return None


def _load(file: Path) -> bytes:
    too_large = ValueError(f"the file holds more than the limit of {MOST_BYTES / 1e9:g} GB")
    if file.stat().st_size > MOST_BYTES:
        raise too_large
    with file.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip data is damaged: {error}") from None
    if len(data) > MOST_BYTES:
        raise too_large
    signatures.refuse_binary(data)
    return data
