import numpy as np
import pandas as pd
import pytest
from writers import edges

# A triangle with a tail, and a fifth vertex alone.
ROWS = ["0 1 1 0 0", "1 0 1 0 0", "1 1 0 1 0", "0 0 1 0 0", "0 0 0 0 0"]
ENTRIES = np.array([row.split() for row in ROWS], dtype=int)
BY_NUMBER, BY_NAME = edges("1-2 1-3 2-3 3-4"), edges("a-b a-c b-c c-d")


def matrix(across="", down="", corner="", one="1", zero="0", separator=","):
    rows = [[one if entry else zero for entry in row] for row in ENTRIES]
    if down:
        rows = [[label, *row] for label, row in zip(down.split(), rows, strict=True)]
    if across:
        rows.insert(0, [corner] * bool(down) + across.split())
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize("top", ["", "Class 5b\n", "5\n", "# who sits with whom\n", "Class,,,,\n"])
def test_a_bare_matrix_is_numbered_from_one(read, top):
    assert read(top + matrix()) == BY_NUMBER
    assert read.labels == list("12345") and "numbered from 1" in read.notice


@pytest.mark.parametrize(
    ("across", "down"),
    [
        ("a b c d e", ""),
        ("", "a b c d e"),
        ("a b c d e", "a b c d e"),
        ("a b c d e", "0 1 2 3 4"),  # pandas numbers the rows
        ("V1 V2 V3 V4 V5", "a b c d e"),  # R numbers the columns
        ("A B C D E", "a b c d e"),
    ],
)
def test_labels_come_from_the_side_that_has_names(read, across, down):
    assert read(matrix(across, down)) == BY_NAME
    assert read.labels == list("abcde")


@pytest.mark.parametrize("corner", ["", "id", "0"])
@pytest.mark.parametrize("across", ["1 2 3 4 5", "X1 X2 X3 X4 X5", "1.0 2.0 3.0 4.0 5.0"])
def test_numbers_as_labels_are_not_entries(read, corner, across):
    assert read(matrix(across, "1 2 3 4 5", corner)) == BY_NUMBER
    assert read.labels == list("12345")


def test_columns_in_another_order_are_matched_by_label(read):
    frame = pd.DataFrame(ENTRIES, index=list("abcde"), columns=list("abcde"))
    assert read(frame[list("dbeac")].to_csv()) == BY_NAME
    assert read.notice == ""


@pytest.mark.parametrize(
    ("one", "zero"),
    [("1.0", "0.0"), ("0,25", "0"), ("3", "0,0"), ("TRUE", "FALSE"), ("x", ""), ("2e-3", "-")],
)
@pytest.mark.parametrize("separator", [";", "\t"])
def test_spellings_of_an_entry(read, one, zero, separator):
    assert read(matrix("a b c d e", "a b c d e", "", one, zero, separator)) == BY_NAME


def test_decimal_commas_between_spaces(read):
    assert read(matrix(one="0,5", zero="0,0", separator=" ")) == BY_NUMBER
    assert "ignored weights" in read.notice


def test_blank_columns_beside_the_matrix(read):
    lines = matrix("a b c d e", "a b c d e").splitlines()
    assert read("".join(f",{line},,\n" for line in lines)) == BY_NAME


@pytest.mark.parametrize("fence", ["```", "```csv"])
def test_a_markdown_fence_is_no_row(read, fence):
    content = f"{fence}\n{matrix('a b c d e', 'a b c d e')}```\n"
    assert read(content) == BY_NAME and read.notice == ""
    with pytest.raises(ValueError, match="line 6 has 'o'"):
        read(content.replace("d,0", "d,o"))


def test_one_filled_triangle(read):
    assert read(",a,b,c,d\na,,1,1,\nb,,,1,\nc,,,,1\nd,,,,\n") == BY_NAME


def test_unknown_entries_and_codes(read):
    content = ",a,b,c\na,NA,1,NA\nb,1,NA,-9\nc,0,0,NA\n"
    assert read(content) == edges("a-b b-c")
    assert "1 unknown value" in read.notice and 'missing=["-9"]' in read.notice
    assert "ignored weights" in read.notice and "weights=" not in read.notice
    assert read(content, missing=[-9]) == edges("a-b")


def test_a_margin_of_totals_is_pointed_out(read):
    content = ",a,b,c,Total\na,0,1,0,1\nb,1,0,1,2\nc,0,1,0,1\nTotal,1,2,1,4\n"
    read(content)
    assert 'missing=["Total"]' in read.notice
    assert read(content, missing="Total") == edges("a-b b-c")


def test_a_matrix_of_distances_is_pointed_out(read):
    read("\n".join(" ".join(str(abs(i - j) / 2) for j in range(6)) for i in range(6)))
    assert "the graph is complete" in read.notice


def test_a_two_mode_matrix_is_read_on_request(read):
    content = ",gym,pub,zoo\nAna,1,0,1\nBo,0,1,1\n"
    with pytest.raises(ValueError, match='2 rows and 3 columns.*two-mode.*format="matrix"'):
        read(content)
    assert read(content, format="matrix") == edges("Ana-gym Ana-zoo Bo-pub Bo-zoo")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n".join(ROWS[:4]), "4 rows and 5 columns"),
        ("0\n1 0\n1 1 0\n0 0 1 0\n", "line 1 has 1 of its 4 entries"),
        (matrix("a b c d e", "a b c d e").replace("d,0", "d,o"), "line 5 has 'o'"),
        (matrix("a b c d a"), "'a' twice"),
    ],
)
def test_a_broken_matrix_is_refused_as_one(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize("top", ["", "from,to,weight\n"])
def test_an_edge_list_that_happens_to_be_square_stays_one(read, top):
    assert read(top + "1,2,5\n2,3,7\n3,1,9\n") == edges("1-2 2-3 3-1")
    assert top or 'format="matrix"' in read.notice


@pytest.mark.parametrize("zero", ["", "NA"])
def test_scattered_ids_around_blank_entries_are_labels(read, zero):
    ids = "17 12 40 33 25"
    assert read(matrix(ids, ids, one="2", zero=zero)) == edges("17-12 17-40 12-40 40-33")


@pytest.mark.parametrize("index", [range(5), list("abcde")])
@pytest.mark.parametrize("index_label", [None, False])  # False writes a short header, as R does
def test_an_index_before_the_column_of_labels(read, index, index_label):
    frame = pd.DataFrame(ENTRIES, index=index, columns=list("abcde"))
    frame.insert(0, "id", list("abcde"))
    assert read(frame.to_csv(index_label=index_label)) == BY_NAME


def test_a_code_among_the_entries_deletes_no_vertex(read):
    entries = np.eye(12, k=1, dtype=int)
    entries[0, 5], entries[2, 7] = 9, 10
    content = "\n".join(" ".join(map(str, row)) for row in entries)
    assert len(read(content)) == 13 and 'missing=["9", "10"]' in read.notice
    assert read(content, missing=[9, 10]) == {frozenset([str(k), str(k + 1)]) for k in range(1, 12)}


def test_labels_do_not_stand_in_for_a_blank_row(read):
    with pytest.raises(ValueError, match="4 rows and 5 columns.*blank row"):
        read(matrix("1 2 3 4 5", zero=""))


def test_a_column_of_totals_beside_numbered_vertices(read):
    rows = (f"{k + 1},{','.join(map(str, row))},{row.sum()}\n" for k, row in enumerate(ENTRIES))
    content = "id,1,2,3,4,5,Total\n" + "".join(rows)
    with pytest.raises(ValueError, match='totals.*format="matrix"'):
        read(content)
    assert read(content, format="matrix", missing="Total") == BY_NUMBER


def test_a_misspelled_label_adds_no_vertex(read):
    assert read(matrix("a b cc d e", "a b c d e")) == BY_NAME
    assert len(read.labels) == 5 and "in order" in read.notice


def test_a_matrix_among_other_columns_is_refused(read):
    with pytest.raises(ValueError, match="cannot tell which two columns"):
        read(matrix("a b c d e", "a b c d e").replace("\n", ",remark\n"))
