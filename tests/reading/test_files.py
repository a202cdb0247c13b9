import gzip
import warnings
from itertools import combinations

import networkx as nx
import pytest

import sirlib as sl
from sirlib.reading import files

EDGES = [("Zoë", "Nan"), ("Nan", "007"), ("007", "Zoë"), ("7", "007")]
CONTACTS = [(1157, 1232), (1157, 1191), (1191, 1232), (1159, 1191), (1232, 1159), (1157, 1159)]


def written(form, edges=EDGES):
    return "".join(form.format(*edge, t=140 + 20 * i) + "\n" for i, edge in enumerate(edges))


def expected(edges=EDGES):
    return {frozenset(map(str, edge)) for edge in edges}


@pytest.mark.parametrize("content", ["", "\n\n", "# nothing\n", "source,target\n"])
def test_a_file_with_no_edges_is_refused(read, content):
    with pytest.raises(ValueError, match="no edges"):
        read(content)


@pytest.mark.parametrize("separator", [" ", "   ", "\t", ",", ", ", ";"])
@pytest.mark.parametrize(
    "top", ["", "source{0}target\n", "# made by hand\n\n", "Contacts on ward 3\nfrom{0}to\n"]
)
def test_separators_headers_titles_and_comments(read, separator, top):
    assert read(top.format(separator) + written("{}" + separator + "{}\n")) == expected()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_encodings_line_ends_and_gzip(read, encoding, ending, pack):
    assert read(pack(written("{},{}").replace("\n", ending).encode(encoding))) == expected()
    assert "assumed Windows-1252" in read.notice if encoding == "cp1252" else read.notice == ""


def test_labels_stay_as_typed(read):
    edges = [(2**53, 2**53 + 1), ("1e3", "1000"), ("Li, Wei", "=1+1"), ("nan", "#7")]
    assert read(written('"{}","{}"', edges)) == expected(edges)


def test_one_notice_says_all_that_changed(read):
    assert read("from,to,weight\na,b,2\nb,a,1\nc,c,1\n") == expected(["ab"])
    assert all(part in read.notice for part in ("merged 1", "dropped 1 loop", "ignored weights"))


@pytest.mark.parametrize(
    ("top", "form"),
    [
        ("", "{t}\t{}\t{}"),
        ("", "{t} {} {} MED NUR"),
        ("", "{} {} {t}"),
        ("", "{};{};0,5"),
        ("", "2020-03-01 10:00,{},{}"),
        ("% sym positive\n% 6 4 4\n", "{} {} 1 {t}"),
        ("time,duration,id1,id2\n", "{t},20,{},{}"),
        ("", "{} {} {{'weight': 3}}"),
    ],
)
def test_the_ends_are_found_among_other_columns(read, top, form):
    assert read(top + written(form, CONTACTS)) == expected(CONTACTS)


def test_ambiguous_ends_are_asked_for(read):
    content = "1 2 3\n2 3 1\n3 1 4\n4 4 2\n"
    with pytest.raises(ValueError, match="columns="):
        read(content)
    assert read(content, columns=(1, 2)) == expected(["23", "31", "14", "42"])
    assert read("x y z\n" + content, columns=("x", "y")) == expected(["12", "23", "31"])


@pytest.mark.parametrize("broken", ["lonely", "a,", ",b", '"a,b'])
def test_a_broken_line_is_named(read, broken):
    with pytest.raises(ValueError, match="edges.txt: line 6 "):
        read("# top\n" + written("{},{}") + broken + "\n" + written("{},{}"))


@pytest.mark.parametrize("banner", ["%", "%%"])
def test_matrix_markets_size_line_is_no_edge(read, banner):
    content = banner + "MatrixMarket matrix coordinate pattern symmetric\n% note\n4 4 2\n2 1\n3 2\n"
    assert read(content, "graph.mtx") == expected(["12", "23"])


def test_pajek_with_and_without_vertex_lines(read):
    assert read("*Vertices 3\n*Arcs\n1 2\n2 1\n3 2\n") == expected(["12", "23"])
    assert "directions" in read.notice
    assert read('*Vertices 2\n1 "Li Wei"\n2 Bo\n*Edges\n1 2\n') == expected([("Li Wei", "Bo")])
    with pytest.raises(ValueError, match="line 3"):
        read("*Vertices 2\n*Edges\n1 3\n")


@pytest.mark.parametrize("generate", [nx.generate_graphml, nx.generate_gml, nx.generate_pajek])
def test_what_networkx_writes(read, generate):
    assert read("\n".join(generate(nx.MultiGraph(EDGES + EDGES[:1])))) == expected()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"PK\x03\x04rest", "zip archive"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged"),
        (b'{"nodes": []}', "JSON"),
        (b"<graphml><graph>", "not valid GraphML"),
        (b"*Vertices 99999999999\n", "line 1"),
    ],
)
def test_other_files_are_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_counts_unpacked_bytes(read, monkeypatch, pack):
    monkeypatch.setattr(files, "MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="limit"):
        read(pack(b"a b\n" * 300))


@pytest.mark.parametrize("form", ["{} {}", "{},{},0.5", "{t}\t{}\t{}"])
def test_a_long_file_is_read_whole(read, form):
    edges = list(combinations(range(10**6, 10**6 + 250), 2))
    assert read(written(form, edges) * 3) == expected(edges)
    with pytest.raises(ValueError, match=f"line {3 * len(edges) + 1} "):
        read(written(form, edges) * 3 + "5\n")


@pytest.mark.parametrize(
    "form", ["{0} {1}", "{0},{1},0.5", "{t}\t{1}\t{0}", "{0};{1}\n", "0{0} {1}"]
)
def test_tidy_numbers_read_as_untidy_ones_do(tmp_path, form):
    edges, path = [*CONTACTS, (2**59 + 1, 0), (10**17, 0)], tmp_path / "edges.txt"
    columns, graphs = (2, 1) if "{t}" in form else (0, 1), []
    for ending in ("", "# a comment at the end is enough to be untidy\n"):
        path.write_text("# a title\n" + written(form, edges) + ending)
        with warnings.catch_warnings(action="ignore"):
            graph = sl.read_graph(path, columns=columns)
        graphs.append((graph.labels.tolist(), graph.edges.tolist()))
    assert graphs[0] == graphs[1]
    assert graph.m == len(edges)


@pytest.mark.parametrize(("stray", "message"), [(b"\xe9", "not in UTF-8"), (b"\0", "binary data")])
def test_a_stray_byte_is_named_and_changes_no_label(read, stray, message):
    with pytest.raises(ValueError, match=f"line 5 .*{message}"):
        read(written("{0},{1}").encode() + b"a" + stray + b",b\n")
