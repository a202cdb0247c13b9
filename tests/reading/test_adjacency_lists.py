import networkx as nx
import numpy as np
import pytest
from writers import edges

NOMINATED = edges("1-2 1-3 1-4 2-3 3-5 5-1")


@pytest.mark.parametrize(
    "content",
    [
        "1 2 3 4\n2 3\n3 5\n4\n5 1\n6\n",
        "Friends in class 5b\n1 2 3 4\n2 3\n3 5\n4\n5 1\n6\n",
        "1;2;3;4\n2;3;;\n3;;5;\n4;;;\n5;1;;\n6;;;\n",
        "sep=;\nid;f1;f2;f3\n1;2;3;4\n2;3;;\n3;5;;\n4;;;\n5;1;;\n6;;;\n",
        "1:2,3,4\n2:3\n3:5\n4:\n5:1\n6:\n",
        "id,age,friends\n1,9,2;3;4\n2,9,3\n3,8,5\n4,9,\n5,8,1\n6,7,\n",
        ',node,neighbors\n0,1,"[2, 3, 4]"\n1,2,[3]\n2,3,[5]\n3,4,[]\n4,5,[1]\n5,6,[]\n',
        "Who,Names,,\nid,f1,f2,f3\n1,2,3,4\n2,3,,\n3,5,,\n4,,,\n5,1,,\n6,,,\n",
        "1: 2 3 4\n2: 3\n3: 5\n4:\n5: 1\n6:\n",
        "1: 2, 3, 4\n2: 3\n3: 5\n4:\n5: 1\n6:\n",
        'id,friends\n1,"2,3,4"\n2,3\n3,5\n4,\n5,1\n6,\n',
        "id,friends\n1,2;3;4\n2,3\n3,5\n4,\n5,1\n6,\n",
        'node,neighbors\n1,"[2, 3, 4]"\n2,[3]\n3,[5]\n4,[]\n5,[1]\n6,[]\n',
        "id,first,second,third\n1,2,3,4\n2,3,,\n3,5,,\n4,,,\n5,1,,\n6,,,\n",
        "id,nom1,nom2,nom3\n1,2.0,3.0,4.0\n2,3.0,,\n3,5.0,,\n4,,,\n5,1.0,,\n6,,,\n",
        *(
            "id,f1,f2,f3\n1,2,3,4\n2,3,_,_\n3,5,_,_\n4,_,_,_\n5,1,_,_\n6,_,_,_\n".replace("_", pad)
            for pad in ("", "NA", "0", "-1", "99")
        ),
    ],
)
def test_forms_of_one_list(read, content):
    assert read(content) == NOMINATED
    assert read.labels == list("123456")


def test_other_columns_of_a_survey_name_no_one(read):
    content = (
        "grade,id,age,friend1,friend2,friend3,foe1,foe2\n"
        "1,1,6,2,3,4,5,\n1,2,6,3,,,,\n2,3,7,5,,,6,4\n2,4,8,,,,,\n2,5,7,1,,,,\n1,6,6,,,,,\n"
    )
    assert read(content) == NOMINATED
    assert "'id' and its neighbours from 'friend1', 'friend2' and 'friend3'" in read.notice
    assert "ignored 'grade', 'age', 'foe1' and 'foe2'" in read.notice
    foes = read(content, format="adjlist", columns=("id", "foe1", "foe2"))
    assert foes == edges("1-5 3-6 3-4") and len(read.labels) == 6


def test_a_first_vertex_with_no_neighbours_is_no_title(read):
    assert read("Eve\nAna,Bo,Cy\nBo,Cy\nCy\n") == edges("Ana-Bo Ana-Cy Bo-Cy")
    assert "Eve" in read.labels


@pytest.mark.parametrize("graph", [nx.path_graph(4), nx.star_graph(4), nx.petersen_graph()])
def test_what_networkx_writes_needs_no_hint(read, tmp_path, graph):
    nx.write_adjlist(graph, tmp_path / "written")
    assert read((tmp_path / "written").read_bytes()) == {
        frozenset(map(str, e)) for e in graph.edges
    }
    assert read.notice == ""


def test_a_list_that_could_be_edges_says_so(read):
    content = "a b c\nb c d\nc d a\nd a b\n"
    assert len(read(content)) == 6 and 'format="edgelist"' in read.notice
    assert len(read(content, format="edgelist", columns=(0, 1))) == 4


def test_edges_that_could_be_a_list_say_so(read):
    content = "1 2 3\n2 3\n3 4\n4 1\n"
    assert len(read(content)) == 4 and 'format="adjlist"' in read.notice
    assert len(read(content, format="adjlist")) == 5


def test_a_lone_vertex_among_edges_is_not_guessed_at(read):
    with pytest.raises(ValueError, match='line 3 has 1 field.*missing=.*format="adjlist"'):
        read("a b\nb c\nd\n")
    for settled in {"format": "adjlist"}, {"missing": [""]}, {"name": "rooms.adjlist"}:
        assert read("a b\nb c\nd\n", **settled) == edges("a-b b-c")
        assert sorted(read.labels) == list("abcd")


def test_a_code_that_may_be_a_neighbour_is_pointed_out(read):
    content = "id,friend1,friend2,friend3\n1,2,3,4\n2,3,1,-1\n3,5,1,2\n4,1,,\n5,1,,\n"
    assert frozenset({"2", "-1"}) in read(content) and 'missing=["-1"]' in read.notice
    assert read(content, missing=["-1"]) == NOMINATED


@pytest.mark.parametrize("header", ["id,node1,node2", "id,friend1,friend2", ",V1,V2"])
def test_numbered_edges_are_not_nominations(read, header):
    rows = "1,1,2\n2,1,3\n3,1,4\n4,2,3\n5,3,5\n6,5,1\n"
    assert read(f"{header}\n{rows}") == NOMINATED


@pytest.mark.parametrize(
    "header",
    [
        "id f1 f2 f3",  # R gives its row numbers no name
        "row ego alter_a alter_b alter_c",
        '"" id X1 X2 X3',
    ],
)
def test_row_numbers_before_the_vertex(read, header):
    rows = ["1 2 3 4", "2 3 NA NA", "3 5 NA NA", "4 NA NA NA", "5 1 NA NA"][::-1]
    content = header + "".join(f"\n{k} {row}" for k, row in enumerate(rows, 1))
    assert read(content) == NOMINATED


def test_pandas_numbers_the_columns(read):
    assert read(",0,1\na,b,c\nb,c,\nc,,\n") == edges("a-b a-c b-c")


def test_two_infectors_in_one_cell(read):
    content = 'case,age,infected by\n1,30,\n2,41,1\n3,25,1\n4,62,"2, 3"\n'
    options = {"columns": ("case", "infected by"), "missing": [""]}
    read(content, **options)
    assert "kept '2, 3' as a vertex" in read.notice
    assert read(content, format="adjlist", **options) == edges("2-1 3-1 4-2 4-3")


@pytest.mark.parametrize("header", ["", "source target weight\n", "infectee by masked\n"])
@pytest.mark.parametrize("values", [2, 6])
def test_a_tree_with_small_numbers_beside_it_is_an_edge_list(read, header, values):
    rng = np.random.default_rng(values)
    tree = [(child, rng.integers(child)) for child in range(1, 100)]
    least = header.endswith("weight\n")  # a weight of 0 would be no edge
    rows = "".join(f"{a} {b} {least + rng.integers(values)}\n" for a, b in tree)
    assert read(header + rows) == {frozenset(map(str, edge)) for edge in tree}


def test_a_line_list_of_cases_is_no_adjacency_list(read):
    rows = "".join(f"P{k},{20 + k},{f'P{k // 2}' if k > 1 else ''}\n" for k in range(1, 30))
    with pytest.raises(ValueError, match="among 'case_id', 'age' and 'infector'"):
        read("case_id,age,infector\n" + rows)
