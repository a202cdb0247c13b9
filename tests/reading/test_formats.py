import re
import warnings

import networkx as nx
import numpy as np
import pytest
from writers import edges

import sirlib as sl

TWO_MODE = '*Vertices 5 2\n1 "a"\n2 "b"\n3 "x"\n4 "y"\n5 "z"\n'
NETWORK = "*Network {}\n*Vertices 3\n*Edges\n{}\n"


@pytest.mark.parametrize(
    "ties",
    [
        "*Matrix\n1 0 1\n0 1 1\n",
        "*Matrix\n1 0\n1 0 1\n1\n",
        "*Matrix\n0 0 1 0 1\n0 0 0 1 1\n1 0 0 0 0\n0 1 0 0 0\n1 1 0 0 0\n",
        "*Edgeslist\n1 3 5\n2 4 5\n",
        '*Arcs :1 "likes"\n1 3\n1 5 2 c Blue\n*Edges :2 "visits"\n2 4 1 [1-3]\n2 5\n',
        "*Arcs\n1: 1 3\n1: 1 5\n2: 2 4\n2: 2 5\n",
        "*edges\n% by name\na x\na z\nb y\nb z\n*End\n",
    ],
)
def test_pajek_with_two_modes(read, ties):
    assert read(TWO_MODE + ties) == edges("a-x a-z b-y b-z")


def test_a_pajek_matrix_cut_short(read):
    with pytest.raises(ValueError, match="2 rows of 3 entries, got 3"):
        read(TWO_MODE + "*Matrix\n1 0 1\n")


def test_a_pajek_project_gives_its_first_network(read):
    partition = "*Partition sex\n*Vertices 3\n1\n2\n2\n"
    content = partition + NETWORK.format("one", "1 2") + partition + NETWORK.format("two", "2 3")
    assert read(content) == edges("1-2") and "first of 2 graphs" in read.notice


def graphml(body, keys="", top=""):
    space = 'xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml"'
    return f'{top}<graphml {space}>{keys}<graph edgedefault="undirected">{body}</graph></graphml>'


def nodes(*ids):
    return "".join(f'<node id="{id}"/>' for id in ids)


def edge(source, target, more=""):
    return f'<edge source="{source}" target="{target}" {more}/>'


def test_graphml_nested_to_any_depth(read):
    inner = f'<node id="h"><graph>{nodes("c")}{edge("c", "a")}</graph></node>'
    body = f'{nodes("a")}<node id="g"><graph>{nodes("b")}{inner}{edge("b", "c")}</graph></node>'
    assert read(graphml(body)) == edges("c-a b-c")
    assert read.labels == list("agbhc") and "flattened" in read.notice


def test_graphml_with_mixed_directions_and_edges_first(read):
    body = edge("b", "a", 'directed="true"') + edge("b", "c") + nodes(*"abc")
    assert read(graphml(body)) == edges("a-b b-c") and read.labels == list("abc")
    assert "ignored directions" in read.notice


@pytest.mark.parametrize(
    "top", ["<!-- made by hand -->\n", '<?xml version="1.0"?><!DOCTYPE graphml SYSTEM "g.dtd">']
)
def test_graphml_with_a_preamble_and_a_second_graph(read, top):
    body = f"{nodes(*'ab')}{edge(*'ab')}</graph><graph>{nodes(*'cd')}{edge(*'cd')}"
    assert read(graphml(body, top=top)) == edges("a-b") and "first of 2 graphs" in read.notice


@pytest.mark.parametrize(
    ("declared", "actual", "names"),
    [
        ("ISO-8859-2", "iso8859-2", ["Łódź", "Płock"]),
        ("windows-1251", "cp1251", ["север", "юг"]),
        ("Shift_JIS", "shift_jis", ["東京", "大阪"]),
        ("utf-16", "utf-8", ["Łódź", "юг"]),
        ("ISO-8859-1", "utf-8", ["Zoë", "Søren"]),
        ("native", "utf-8", ["Zoë", "Søren"]),
    ],
)
def test_a_declared_encoding(read, declared, actual, names):
    top = f'<?xml version="1.0" encoding="{declared}"?>\n'
    read(graphml(nodes(*names) + edge(*names), top=top).encode(actual))
    assert read.labels == names and read.notice == ""


NAME_KEY = '<key id="d0" for="node" attr.name="name" attr.type="string"/>'
YED = "<y:ShapeNode><y:NodeLabel>{}</y:NodeLabel></y:ShapeNode>"


def named(form, keys=NAME_KEY, names=("north", "south")):
    body = (
        f'<node id="{k}"><data key="d0">{form.format(x)}</data></node>' for k, x in enumerate(names)
    )
    return graphml("".join(body) + edge(0, 1), keys)


@pytest.mark.parametrize(
    ("content", "attribute"),
    [
        (named("{}"), "name"),
        (named(YED, '<key id="d0" for="node" yfiles.type="nodegraphics"/>'), "label"),
        (
            'graph [ node [ id 0 name "north" ] node [ id 1 name "south" ] '
            "edge [ source 0 target 1 ] ]",
            "name",
        ),
    ],
)
def test_names_in_an_attribute(read, content, attribute):
    assert read(content) == edges("0-1") and f'labels="{attribute}"' in read.notice
    assert read(content, labels=attribute) == edges("north-south") and read.notice == ""
    assert read(content, labels=attribute, missing="south") == set() and read.labels == ["north"]


@pytest.mark.parametrize(
    ("names", "attribute", "message"),
    [
        ("ab", "nom", "one of 'id', 'name'"),
        ("aa", "name", "'a' for 2"),
        (["a", ""], "name", "'1' lacks"),
    ],
)
def test_labels_that_would_not_tell_vertices_apart(read, names, attribute, message):
    with pytest.raises(ValueError, match=message):
        read(named("{}", names=names), labels=attribute)


def test_a_hyperedge_is_refused(read):
    with pytest.raises(ValueError, match="hyperedges"):
        read(graphml(nodes(*"ab") + '<hyperedge><endpoint node="a"/></hyperedge>'))


@pytest.mark.parametrize("space", ["http://www.gexf.net/1.2draft", "http://gexf.net/1.3"])
def test_gexf(read, space):
    vertices = '<node id="0" label="a"><nodes><node id="1" label="b"/></nodes></node>'
    ties = edge(0, 1, 'weight="0"')
    body = f"<nodes>{vertices}</nodes><edges>{ties}</edges>"
    content = f'<gexf xmlns="{space}"><graph>{body}</graph></gexf>'
    assert read(content) == edges("a-b") and "1 edge declared with weight 0" in read.notice
    assert read(content, labels="id") == edges("0-1")


@pytest.mark.parametrize(
    "top", ["graph [", "graph\n# two rooms\n[", 'Creator "a graph [ tool"\nVersion 1\ngraph\n[']
)
def test_gml_as_writers_have_it(read, top):
    content = f"""{top} directed 0 comment "over
        two lines"
        edge [ source 1 target 2 weight 1e-05 ]  # before its nodes
        edge [ source 1 target 2 key 0 ] edge [ source 01 target 2 key 0 ]
        node [ id 1 label "Zoë #1" age NaN graphics [ x -Inf label "no" ] ]
        node [ id 2 label "R&D &amp; caf&#233;" _hidden 1 ]
    ]"""
    assert read(content) == {frozenset(["Zoë #1", "R&D & café"])}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("graph [ node [ id 1 ]", "ends before"),
        ('graph [\nnode [ id 1 label "a ] ]', "line 2"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "two nodes"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "no node has the id '2'"),
    ],
)
def test_broken_gml(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def test_several_graphs_in_gml(read):
    read("graph [ node [ id 1 ] ]\ngraph [ node [ id 2 ] ]")
    assert read.labels == ["1"] and "first of 2 graphs" in read.notice


@pytest.fixture
def weigh(read, tmp_path):
    """The weights that some content gives, in the order of the edges."""

    def weigh(content, weights="weight"):
        read(content, weights=weights)
        with warnings.catch_warnings(action="ignore"):
            return sl.read_graph(tmp_path / "edges.txt", weights=weights).weights.tolist()

    return weigh


def market(kind, value):
    return f"\n%%MatrixMarket matrix coordinate {kind} symmetric\n% a, b\n3 3 2\n2 1 {value}\n3 2 2"


@pytest.mark.parametrize("kind", ["real", "integer"])
@pytest.mark.parametrize(
    ("value", "weight"),
    [("0,5", 0.5), ("0,125", 0.125), ("2,25", 2.25), ("0.5", 0.5), ("1e+05", 1e5), ("5E-1", 0.5)]
    + [("1.5D+02", 150), ("0.05d1", 0.5), ("3 1200", 3)],
)
def test_matrix_market_reads_the_whole_of_a_value(read, weigh, kind, value, weight):
    assert read(market(kind, value)) == edges("1-2 2-3") and 'weights="weight"' in read.notice
    assert weigh(market(kind, value)) == [weight, 2]


def test_dense_matrix_market_with_decimal_commas(weigh):
    assert weigh("%%MatrixMarket matrix array real symmetric\n2 2\n0,0\n0,5\n0,0\n") == [0.5]


@pytest.mark.parametrize("value", ["1,234", "1,234.5", "1/2", "1.5-102", "2k"])
def test_a_doubtful_value_of_matrix_market_is_an_edge_but_no_weight(read, value):
    assert read(market("real", value)) == edges("1-2 2-3")
    with pytest.raises(ValueError, match="line 5 is not written"):
        read(market("real", value), weights="weight")


@pytest.mark.parametrize("line", ["2 1 0x10", "2 1.0 5", "2 1,5"])
def test_a_line_of_matrix_market_that_scipy_would_misread(read, line):
    with pytest.raises(ValueError, match="line 5 is not written"):
        read(market("real", 7).replace("2 1 7", line))


@pytest.mark.parametrize(
    "names", [("Jo Park", "Al"), ("Jo van Dam", "Jo van Eck"), ("Ward 3", "4")]
)
def test_gml_with_unquoted_ids(read, names):
    vertices = "".join(f'node\n[\n  id {name}\n  Size(m) "3"\n]\n' for name in names)
    ties = "edge\n[\n  id 0\n  source {}\n  target {}\n]\n".format(*names)
    assert read(f"graph\n[\n{vertices}{ties}]") == {frozenset(names)}


def test_gml_with_several_keys_on_a_line(weigh):
    vertices = "node [\nid a label x\n]\nnode [\nid b label y\n]"
    assert weigh(f"graph [ {vertices} edge [\nsource a target b weight 2\n] ]") == [2]


def test_gml_with_the_floats_of_numpy(weigh):
    graph = nx.Graph([(1, 2, {"weight": np.float64(1.5)}), (2, 3, {"weight": np.float64(1e-7)})])
    assert weigh("\n".join(nx.generate_gml(graph))) == [1.5, 1e-7]


@pytest.mark.parametrize("ids", [(101, 102, 103), (0, 1, 2), (3, 70, 1), (3, 1, 2)])
def test_pajek_with_its_own_numbers(read, ids):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, dict(zip("abc", ids, strict=True)), "id")
    content = "\n".join(nx.generate_pajek(graph))
    assert read(content) == edges("a-b b-c")
    assert read(content, labels="id") == edges("{0}-{1} {1}-{2}".format(*ids))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("*Vertices 3\n1 a\n70 b\n*Edges\n1 70", "line 3 .* from 1"),
        ("*Vertices 2\n70 a\n80 b\n*Edges\n1 2", "line 5 .* as listed"),
    ],
)
def test_pajek_with_a_number_that_fits_no_vertex(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


def gexf(*ties):
    """A path with these attributes on its edges."""
    body = ""
    for k, values in enumerate(ties):
        given = "".join(f'<attvalue for="{name}" value="{value}"/>' for name, value in values)
        body += f'<edge source="{k}" target="{k + 1}"><attvalues>{given}</attvalues></edge>'
    return f"<gexf><graph><edges>{body}</edges></graph></gexf>"


def test_gexf_with_every_weight_left_out(read, weigh):
    assert weigh(gexf([], [])) == [1, 1] and "1 for every edge" in read.notice
    assert read(gexf([], [("value", "kin")])) == edges("0-1 1-2") and read.notice == ""


GML = (
    "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ] "
    "edge [ id 1 source 1 target 2 {} ] edge [ id 2 source 2 target 3 {} ] ]"
)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (gexf([("weight", 3), ("weight", 1), ("total", 4)], [("total", 2)]), [[4, 2]]),
        (gexf([("weight", 3), ("weight", 1)], []), []),
        (gexf([("weight", 3)], []), [[3, 1]]),
        (gexf([("value", 3)], [("value", 2)]), [[3, 2]]),
        (GML.format('weight "0,5"', "weight 2"), [[0.5, 2]]),
        (GML.format("weight 3", ""), []),
        (GML.format("weight NaN value 3", "weight 2 value 4"), [[3, 4]]),
        ("*Vertices 3\n*Edges\n1 2 -1\n2 3 1", []),
    ],
)
def test_the_weights_that_a_notice_advises_can_be_had(read, weigh, content, expected):
    read(content)
    assert "ignored weights" in read.notice
    advised = re.findall(r'weights="(\w+)"', read.notice)
    assert [weigh(content, name) for name in advised] == expected
