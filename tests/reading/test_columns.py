import numpy as np
import pytest
from writers import edges

NUMBERS, NAMES = "1,2\n2,3\n3,1\n3,4\n", "Ana,Bo\nBo,Cy\nCy,Ana\nCy,Di\n"


def edges_of(rows):
    return edges(rows.replace(",", "-"))


@pytest.mark.parametrize("header", ["i,j", "u,v", "a,b", "p1,p2", "von,nach", "who,whom"])
def test_short_headers_above_numbers(read, header):
    assert read(f"{header}\n{NUMBERS}") == edges_of(NUMBERS) and read.notice == ""


@pytest.mark.parametrize("header", ["i,j", "who,whom", "parent,child", "Name,Friend"])
def test_unfamiliar_headers_above_names(read, header):
    assert read(f"{header}\n{NAMES}") == edges_of(NAMES) and read.notice == ""


def test_a_header_that_could_be_an_edge_is_pointed_out(read):
    assert len(read(f"kuka,kenet\n{NAMES}")) == 5
    assert "header=True" in read.notice
    assert read(f"kuka,kenet\n{NAMES}", columns=("kuka", "kenet")) == edges_of(NAMES)


def test_a_header_whose_names_are_also_vertices(read):
    assert read("a,b,weight\na,c,2\nc,b,3\n") == edges("a-c c-b")


@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize(
    "rows", ["1,7,8\n2,8,9\n3,9,7\n4,9,6\n", "7,8,0.5\n8,9,0.2\n9,7,1\n6,9,2\n"]
)
def test_a_header_one_name_short_may_lack_the_first_or_the_last(read, separator, rows):
    assert read(f"from,to\n{rows}".replace(",", separator)) == edges("7-8 8-9 9-7 9-6")
    assert "took the ends from" in read.notice


@pytest.mark.parametrize(
    ("header", "more"),
    [
        ("person1,person2,from,to", "09:00,09:30"),
        ("person1,person2,from,to", "20,40"),
        ("pupil,friend,class1,class2", "A,B"),
        ("id1,id2,origin,destination", "home,work"),
        ("id,friend,a,b", "1,2"),
        ("pupil,friend,price1,price2", "15,12"),
    ],
)
def test_other_columns_with_paired_names(read, header, more):
    assert read(header + "\n" + NAMES.replace("\n", f",{more}\n")) == edges_of(NAMES)


def test_a_header_repeated_where_files_were_joined(read):
    assert read(f"from,to\n{NAMES}" * 2) == edges_of(NAMES)


@pytest.mark.parametrize("largest", [4, 30, 50, 500])
@pytest.mark.parametrize("header", ["", "step,p,q,gap\n"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_the_two_people_are_taken_or_asked_for(read, largest, header, shuffled):
    rng = np.random.default_rng(largest)
    people = [rng.choice(40, 2, replace=False) + 1 for _ in range(400)]
    times = rng.permutation(400) if shuffled else range(400)
    rows = (
        f"{t // 8},{p},{q},{rng.integers(1, largest)}\n"
        for t, (p, q) in zip(times, people, strict=True)
    )
    try:
        found = read(header + "".join(rows))
    except ValueError as error:
        assert "cannot tell which two columns" in str(error)
    else:
        assert found == {frozenset(map(str, pair)) for pair in people}


@pytest.mark.parametrize("rows", ["Ward A Ward B\nWard B Lobby\n", "Li Wei Bo Ek\nBo Ek Al Ng\n"])
def test_spaces_in_labels_are_named_as_a_cause(read, rows):
    with pytest.raises(ValueError, match="labels have spaces"):
        read(rows * 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,room\n11,2A\n12,2A\n13,2B\n14,2B\n", "share no value"),
        ("Ana\tnurse\nBo\tnurse\nCy\tporter\n", "share no value"),
        ("name,sex,age\nAna,f,31\nBo,m,45\nCy,m,27\n", "share no value"),
    ],
)
def test_a_table_of_people_is_pointed_out(read, content, cause):
    read(content)
    assert cause in read.notice and "table of vertices" in read.notice
    assert "'2A'" not in read.notice
    read(content, columns=(0, 1))
    assert "table of vertices" not in read.notice


@pytest.mark.parametrize(
    ("content", "columns"),
    [
        ("id,name,age,sex\n1,Ana,31,f\n2,Bo,45,m\n3,Cy,27,m\n", "'id', 'name', 'age' and 'sex'"),
        (
            "departure_date,arrival_date,farm,market\n"
            "20240101,20240102,K1,K2\n20240102,20240103,K2,K3\n20240103,20240104,K3,K4\n",
            "'departure_date', 'arrival_date', 'farm' and 'market'",
        ),
        (
            "h1,m1,h2,m2\nX,1,X,2\nX,2,X,3\nY,1,Y,2\nY,3,Y,1\n",
            "'h1', 'm1', 'h2' and 'm2'",
        ),
        (
            "case,age,province,city\n1,50,Seoul,Seoul\n2,61,Busan,Busan\n3,35,Jeju,Jeju\n",
            "'case', 'age', 'province' and 'city'",
        ),
        (
            "1 2 3\n2 3 1\n3 1 4\n4 4 2\n",
            "0 (such as '1'), 1 (such as '2') and 2 (such as '3')",
        ),
    ],
)
def test_unclear_columns_are_listed_and_none_is_advised(read, content, columns):
    with pytest.raises(ValueError, match="columns=, or .*Graph.from_frame") as error:
        read(content)
    assert f"among {columns};" in str(error.value) and "columns=(" not in str(error.value)


@pytest.mark.parametrize("weights", [None, "w"])
def test_the_columns_used_and_ignored_are_named(read, weights):
    read("survey,alter1,alter2,w\n71,1,2,1\n71,1,3,2\n72,1,2,2\n", weights=weights)
    assert "took the ends from columns 'alter1' and 'alter2'" in read.notice
    ignored = "ignored column 'survey';" if weights else "ignored columns 'survey' and 'w';"
    assert ignored in read.notice


def test_an_end_that_only_numbers_the_rows_is_pointed_out(read):
    read("entry,owner,age,sex\n1,1,30,F\n2,1,9,M\n3,2,52,F\n4,2,25,M\n5,3,47,F\n")
    assert "'entry' and 'owner', though 'entry' only numbers the rows" in read.notice


@pytest.mark.parametrize(
    ("top", "more", "options"),
    [
        ("source,target\n", "", {}),
        ("source,target,hours\n", ",2", {"weights": "hours"}),
        ("x,y,z\n", ",2", {"weights": 2}),
        ("", ",2", {"weights": 2}),
        ("x,y\n", "", {"columns": (0, 1)}),
        ("x,y\n", "", {"header": True}),
        ("x,y,z,day\n", ",2,5", {"columns": ("x", "y"), "weights": "z"}),
    ],
)
def test_what_is_no_guess_gets_no_notice(read, top, more, options):
    assert read(top + NUMBERS.replace("\n", more + "\n"), **options) == edges_of(NUMBERS)
    assert read.notice == ""


def test_a_line_that_may_give_the_size_is_pointed_out(read):
    read("4 5\n1 2\n2 3\n3 4\n4 1\n1 3\n")
    assert "line 1" in read.notice and "the graph's size" in read.notice


@pytest.mark.parametrize(
    ("top", "doubt"), [("0,1", "header=True"), ("i,j\nWho,Whom", 'missing=["Who", "Whom"]')]
)
def test_a_header_among_numbers_is_pointed_out(read, top, doubt):
    read(f"{top}\n{NUMBERS}")
    assert doubt in read.notice


def test_paired_names_hold_though_two_other_columns_overlap(read):
    content = "time,V1,V2,sign,mask\n0,D,C,-1,1\n20,D,B,1,1\n40,D,E,1,1\n"
    assert read(content) == edges("D-C D-B D-E")


@pytest.mark.parametrize("rows", [NUMBERS, "P1,P2\nP2,P3\nP3,P1\n"])
def test_a_title_of_two_words_above_a_header(read, rows):
    assert read(f"Contact network\nnode1,node2\n{rows}".replace(",", " ")) == edges_of(rows)


@pytest.mark.parametrize("rows", ["9:15,Ana,Bo\n10:20,Bo,Cy\n", "u:1,Ana,Bo\nu:2,Bo,Cy\n"])
def test_a_colon_in_the_first_cell_is_no_separator(read, rows):
    assert read(rows, columns=(1, 2)) == edges("Ana-Bo Bo-Cy")
