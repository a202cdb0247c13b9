from itertools import combinations, product

import pytest
from writers import edges

TIED = edges("1-2 2-3 3-4")


def pairs(header, yes="1", no="0", among=None, more=""):
    among = among or combinations("12345", 2)
    rows = (f"{a};{b};{yes if {a, b} in TIED else no}{more}\n" for a, b in among)
    return header + "\n" + "".join(rows)


@pytest.mark.parametrize("name", ["weight", "Tie", "is_friend", "edgeWeight", "n contacts"])
def test_a_named_tie_of_zero_is_no_edge(read, name):
    content = pairs(f"from;to;{name}", among=["12", "15", "23", "34", "41"])
    assert read(content) == TIED and "5" in read.labels
    assert f"2 pairs with 0 in column {name!r}" in read.notice
    assert read(content, columns=("from", "to")) == TIED
    assert len(read(content, format="edgelist")) == 5


@pytest.mark.parametrize(
    ("yes", "no"),
    [("1", "0"), ("2,5", "0,0"), ("1 200,5", "0"), ("True", "False"), ("yes", "no"), ("1", "NA")],
)
@pytest.mark.parametrize("header", ["", "p;q;advice", "Var1;Var2;value"])
@pytest.mark.parametrize("among", [None, list(product("12345", repeat=2))])
def test_a_table_of_all_pairs_needs_no_familiar_name(read, header, yes, no, among):
    assert read(pairs(header, yes, no, among), columns=(0, 1)) == TIED
    assert len(read.labels) == 5


def test_zeros_of_unclear_meaning_are_kept_and_pointed_out(read):
    content = pairs("i;j;advice", among=["12", "15", "23", "34", "41"])
    assert len(read(content)) == 5
    assert "format=\"pairs\" and columns=('i', 'j', 'advice')" in read.notice
    assert read(content, format="pairs") == TIED


def test_one_of_several_relations_must_be_chosen(read):
    content = "i,j,advice,lunch\n1,2,1,0\n1,3,0,1\n1,4,0,0\n2,3,1,0\n2,4,0,0\n3,4,1,1\n"
    with pytest.raises(ValueError, match="'advice' and 'lunch'"):
        read(content)
    assert read(content, format="pairs", columns=("i", "j", "lunch")) == edges("1-3 3-4")


def test_only_the_tie_that_was_asked_for_is_advised(read):
    read("i,j,kin,talk\n1,2,1,2.5\n1,3,0,1\n2,3,1,0\n", weights="talk")
    assert "columns=('i', 'j', 'talk')" in read.notice and "'j', 'kin')" not in read.notice


@pytest.mark.parametrize("name", ["time", "edge", "unfamiliar"])
def test_a_clock_or_a_counter_from_zero_is_no_tie(read, name):
    rows = (f"{a},{b},{k}\n" for k, (a, b) in enumerate(combinations("1234", 2)))
    assert len(read(f"from,to,{name}\n" + "".join(rows))) == 6


def test_weights_that_are_all_zero_or_blank_drop_nothing(read):
    assert read("from,to,weight\n1,2,0\n2,3,0\n3,4,0\n") == TIED
    assert read("from,to,weight\n1,2,3\n2,3,\n3,4,1\n") == TIED


def test_a_zero_far_down_is_found(read):
    rows = "".join(f"{k},{k + 1},0.5\n" for k in range(25_000))
    assert len(read(f"from,to,weight\n{rows}0,9,0\n")) == 25_000


def test_a_code_among_the_ties(read):
    content = pairs("i;j;tie").replace("1;5;0", "1;5;9")
    assert read(content) == TIED | edges("1-5") and 'missing=["9"]' in read.notice
    assert read(content, missing=[9]) == TIED


def test_a_word_among_the_ties_is_named(read):
    with pytest.raises(ValueError, match="line 5 has no number in column 'tie'"):
        read(pairs("i;j;tie").replace("1;5;0", "1;5;maybe"))


def test_a_code_among_the_ties_deletes_no_vertex(read):
    content = "i,j,tie\n7,8,1\n8,9,1\n9,10,1\n7,9,0\n7,10,9\n"
    assert read(content, missing=[9]) == edges("7-8 8-9 9-10")


def test_ticks_and_blanks(read):
    assert read(pairs("i;j;tie", "x", "", among=["12", "15", "23", "34"])) == TIED


@pytest.mark.parametrize(
    "header", ["ego,alter,friend,kin", "winner,loser,tie,upset", "i,j,distance,masked"]
)
def test_zeros_that_mean_something_else_drop_nothing(read, header):
    assert read(f"{header}\n1,2,1,0\n2,3,0,1\n3,4,0,1\n") == TIED


def test_blank_ends_do_not_make_blank_weights_zero(read):
    assert read("from,to,weight\n,1,\n1,2,\n2,3,4\n3,4,\n", missing=[""]) == TIED


def test_a_matrix_stacked_by_pandas(read):
    assert read(pairs(";;0", among=product("1234", repeat=2))) == TIED
