"""`header=` settles whether the first row is a header, and a guess at that is shown."""

import numpy as np
import pytest
import writers
from writers import SEPARATORS, TABLES, as_text, edges, random_graph

PATH = edges("1-2 2-3 3-4")
ENTRIES = "0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n"


@pytest.mark.parametrize("top", ["", "# typed by hand\n", "Ward\n"])
@pytest.mark.parametrize("first", ["Ann,Bo", "source,target", "5,6", "0,1", "Ann,2"])
@pytest.mark.parametrize("separator", [",", " "])
def test_the_first_row_of_an_edge_list(read, top, first, separator):
    content = top + f"{first}\n1,2\n2,3\n3,4\n".replace(",", separator)
    assert read(content, header=True) == PATH
    assert top or read.notice == ""
    assert read(content, header=False) == PATH | {frozenset(first.split(","))}
    assert "header" not in read.notice


@pytest.mark.parametrize(
    "content",
    ["Ann,Bo\nP1,P2\nP2,P3\nP3,P4\n", "x,y\n1,2\n", "0,1\nAna,Bo\n", "Ann,Bo,Cy\n1,2,3\n2,3\n3\n"],
)
def test_a_row_that_was_taken_for_a_header_is_shown(read, content):
    read(content)
    assert "took line 1 for a header" in read.notice and "header=False" in read.notice


@pytest.mark.parametrize("comment", ["# source target", "# p q"])
def test_a_comment_may_be_the_header(read, comment):
    for header in True, False:
        assert read(f"{comment}\n1 2\n2 3\n3 4\n", header=header) == PATH


def test_a_long_line_of_words_above_numbers_is_the_header_and_is_shown(read):
    assert read("this one that one\n1 2\n2 3\n3 4\n", header=True) == PATH
    assert "took line 1 for a header" in read.notice


def test_an_edge_like_a_header_of_numbers_is_kept(read):
    assert read("0,1\n1,2\n0,1\n", header=True) == edges("1-2 0-1")


def test_the_first_row_of_a_table_of_pairs(read):
    content = "5,6,1\n1,2,1\n2,3,1\n3,4,1\n1,4,0\n"
    options = {"format": "pairs", "columns": (0, 1, 2)}
    assert read(content, header=True, **options) == PATH
    assert read(content, header=False, **options) == PATH | edges("5-6")


@pytest.mark.parametrize("first", ["Ann,Bo,Cy", "7,8,9"])
@pytest.mark.parametrize("separator", [",", " "])
def test_the_first_row_of_an_adjacency_list(read, first, separator):
    content = f"{first}\n1,2\n2,1,3\n3,2,4\n4\n".replace(",", separator)
    head, *others = first.split(",")
    assert read(content, format="adjlist", header=True) == PATH
    found = read(content, format="adjlist", header=False)
    assert found == PATH | {frozenset([head, other]) for other in others}


def test_the_first_row_of_a_matrix(read):
    rows = (f"{k},{row}\n" for k, row in enumerate(ENTRIES.split(), 1))
    content = "0,1,2,3,4\n" + "".join(rows)
    assert read(content) == PATH and "header=False" in read.notice
    assert read(content, header=True) == PATH and read.notice == ""
    assert read(content, header=False) == edges("1-2 1-3 1-4 1-5 2-3 3-4 4-5")


@pytest.mark.parametrize("format", [None, "matrix"])
@pytest.mark.parametrize(("top", "header"), [("", True), ("p,q,r,s\n", False)])
def test_a_matrix_that_contradicts_the_argument_is_refused(read, format, top, header):
    with pytest.raises(ValueError, match=f"adjacency matrix with .* leave out header={header}"):
        read(top + ENTRIES, header=header, format=format)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("write", writers.NAMED)
def test_only_a_table_has_a_header(read, write, header):
    text, _ = write(random_graph(np.random.default_rng(0), 4))
    with pytest.raises(ValueError, match=f"header={header} applies only to a table"):
        read(text, header=header)


def test_a_konect_file_has_no_header(read):
    content = "% sym unweighted\n% 3 4\n1 2\n2 3\n3 4\n"
    assert read(content, header=False) == PATH
    with pytest.raises(ValueError, match="KONECT file has no header; leave out header=True"):
        read(content, header=True)


@pytest.mark.parametrize("form", TABLES)
def test_the_truth_about_a_header_gives_the_right_graph(read, form):
    rng = np.random.default_rng(list(form.__name__.encode()))
    for separator in SEPARATORS:
        rows, graph = form(random_graph(rng, 14), separator, rng)
        header = form in (writers.matrix_with_header, writers.matrix_with_both_labels)
        if TABLES[form] != "matrix":
            header = rows[0][0] not in graph
        found = read(as_text(rows, separator, rng), header=header)
        assert found == set(map(frozenset, graph.edges)), rows


def test_a_header_of_one_field(read):
    assert read("3\n1 2\n2 3\n3 1\n", header=True) == edges("1-2 2-3 1-3")


def test_a_comment_above_a_matrix_is_its_header(read):
    assert read("# a b c\n0 1 0\n1 0 1\n0 1 0\n", header=True) == edges("a-b b-c")


def test_a_frames_index_is_not_advised_as_the_tie(read):
    assert read(",0,1\n0,5,6\n1,6,7\n,0,1\n0,7,8\n", header=True) == edges("5-6 6-7 7-8")
    assert "no edge" not in read.notice
