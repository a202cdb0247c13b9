import pytest
from writers import edges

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
