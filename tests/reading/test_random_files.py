"""Random graphs, written in every form and read back. Then the same files, damaged."""

import contextlib
import gzip
import traceback

import numpy as np
import pytest
from writers import ENCODINGS, NAMED, SEPARATORS, TABLES, as_text, one_of, random_graph

from sirlib.reading.options import FORMATS
from sirlib.reading.tables import splitting, table

SCRAPS = [
    *b'\n\t ,;|:"#%{}[]<>*&-.0129e\0\xa0\xff',
    *(
        scrap.encode()
        for scrap in ("NA", "-1", ".0", "1e999", "9" * 30, "\u200b", "\xa0", "²", '""')
    ),
]


def generator(*case):
    return np.random.default_rng(list(repr(case).encode()))


def encoded(text, encoding, rng):
    """The bytes, and the arguments that they need."""
    pack = one_of(rng, [bytes, gzip.compress])
    return pack(text.encode(encoding)), {"encoding": encoding} if encoding == "cp1250" else {}


def is_right(found, read, graph):
    return found == set(map(frozenset, graph.edges)) and sorted(read.labels) == sorted(graph)


@pytest.mark.parametrize("separator", SEPARATORS)
@pytest.mark.parametrize("form", TABLES)
def test_a_table_is_read_back(read, form, separator, fewer):
    rng = generator(form.__name__, separator)
    for encoding in ENCODINGS * (2 // fewer or 1):
        rows, graph = form(random_graph(rng, rng.integers(12, 40)), separator, rng)
        text = as_text(rows, separator, rng)
        data, options = encoded(text, encoding, rng)
        assert is_right(read(data, **options), read, graph), text


@pytest.mark.parametrize("form", TABLES)
def test_a_tiny_table_is_right_or_names_the_format_that_makes_it_right(read, form, fewer):
    rng = generator(form.__name__)
    for separator in SEPARATORS * (20 // fewer):
        rows, graph = form(random_graph(rng, rng.integers(3, 12)), separator, rng)
        text = as_text(rows, separator, rng)
        try:
            if is_right(read(text), read, graph):
                continue
            message = read.notice
        except ValueError as error:
            message = str(error)
        assert f'format="{TABLES[form]}"' in message, text
        assert is_right(read(text, format=TABLES[form]), read, graph), text


@pytest.mark.parametrize("form", TABLES)
def test_a_table_longer_than_the_sample_is_read_back(read, form, monkeypatch):
    monkeypatch.setattr(table, "SAMPLE_ROWS", 40)
    monkeypatch.setattr(splitting, "_BLOCK", 500)
    rng = generator(form.__name__)
    for separator in SEPARATORS:
        rows, graph = form(random_graph(rng, 90), separator, rng)
        text = as_text(rows, separator, rng)
        assert is_right(read(text), read, graph), text[:300]


@pytest.mark.parametrize("form", NAMED)
def test_a_named_format_is_read_back(read, form):
    rng = generator(form.__name__)
    for encoding in ENCODINGS * 2:
        text, graph = form(random_graph(rng, rng.integers(3, 40)))
        data, options = encoded(text, encoding, rng)
        assert is_right(read(data, **options), read, graph), text


def mutated(data, rng):
    for _ in range(rng.integers(1, 5)):
        start = rng.integers(len(data) + 1)
        stop = start + one_of(rng, [0, 0, 1, 1, 5, 40, len(data)])
        scrap = one_of(rng, SCRAPS)
        scrap = bytes([scrap]) if isinstance(scrap, int) else scrap
        middle = one_of(rng, [b"", scrap, scrap, scrap * 3, data[start:stop] * 2])
        data = data[:start] + middle + data[stop:]
    return data


def damaged_file(form, rng):
    """Its bytes, and arguments that may not fit it."""
    graph, separator = random_graph(rng, rng.integers(2, 10)), one_of(rng, SEPARATORS)
    text = (
        form(graph)[0] if form in NAMED else as_text(form(graph, separator, rng)[0], separator, rng)
    )
    format = one_of(rng, FORMATS)
    options = [{}, {}, {"format": format}, {"missing": ["", "NA", 1]}, {"labels": "label"}]
    options += [{"columns": (1, 2)}, {"columns": (0, 1, 2), "format": one_of(rng, FORMATS[1:3])}]
    return mutated(text.encode(), rng), one_of(rng, options) | one_of(rng, options)


@pytest.mark.parametrize("form", [*TABLES, *NAMED])
def test_a_damaged_file_gives_a_graph_or_our_own_error(read, form):
    rng, graphs = generator(form.__name__), 0
    for _ in range(200):
        data, options = damaged_file(form, rng)
        try:
            read(data, **options)
        except ValueError as error:
            assert not is_accident(error), (data, options)
        else:
            assert len(set(read.labels)) == len(read.labels), (data, options)
            graphs += 1
    assert graphs


def is_accident(error):
    """Whether Python or numpy raised it, which would leave the user with no cause."""
    origin = traceback.extract_tb((error.__context__ or error).__traceback__)[-1]
    return not origin.line.startswith("raise ") or "sirlib" not in origin.filename


@pytest.mark.parametrize("start", ["", "a b\n", "a,b\n", "graph [ ", "<graphml>", "*Vertices 2\n"])
@pytest.mark.parametrize("piece", [" ", "1", " {", '" ', "a [ ", "<!--", "#\n", "<graph>", "1,"])
def test_a_long_run_of_one_piece_ends(read, start, piece):
    """A pattern that backtracked would take hours here, and a recursive parser would overflow."""
    read.labels = ["refused"]
    with contextlib.suppress(ValueError):
        read(start + piece * 100_000 + "x")
    assert 0 < len(read.labels) <= 5


@pytest.mark.parametrize("separator", [*SEPARATORS, ":"])
def test_whole_blocks_split_as_single_lines_do(separator, monkeypatch, fewer):
    def rows(text):
        try:
            found = splitting.split(text, separator)
        except ValueError as error:
            return str(error)
        return [(found.lines[k], found.row(k)) for k in range(len(found))], found.edge_data

    rng = generator(separator)
    pieces = [*"ab1é \t\n\n#", '"c"', '"c d"', "\xa0", " {}", " {'w': 1}", *separator * 5]
    texts = ["".join(rng.choice(pieces, rng.integers(1, 12))) for _ in range(1500 // fewer)]
    fast = list(map(rows, texts))
    monkeypatch.setattr(splitting._Splitter, "_plain", lambda self, block: None)
    assert [text for text, found in zip(texts, fast, strict=True) if found != rows(text)] == []


def test_labels_that_differ_in_any_one_byte_stay_apart(read):
    base = "x" * 80
    labels = [base[:size] for size in range(1, 81)]
    labels += [base[:k] + "y" + base[k + 1 :] for k in range(80)]
    pairs = list(zip(labels, labels[1:] + labels[:1], strict=True))
    assert read("".join(f"{a},{b}\n" for a, b in pairs)) == set(map(frozenset, pairs))
    assert read.labels == labels
