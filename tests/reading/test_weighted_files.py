import re
import warnings

import networkx as nx
import pytest
import scipy

import sirlib as sl

CLUB = nx.relabel_nodes(nx.karate_club_graph(), lambda v: str(v + 1))
MTX = "%%MatrixMarket matrix coordinate {} general\n3 3 2\n1 2 2\n2 3 {}\n"
GEXF = (
    '<gexf><graph><attributes class="edge"><attribute id="weight" title="Weight"/>'
    '<attribute id="0" title="h"><default>20</default></attribute></attributes>'
    '<edges><edge source="a" target="b"><attvalues>{}</attvalues></edge></edges></graph></gexf>'
)
VALUE = '<attvalue for="weight" value="5"/>'
PAJEK = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'


@pytest.fixture
def weights(tmp_path):
    """The weight of each pair, by its labels in order. The notice is kept as an attribute."""

    def weights(content, wanted, **options):
        path = tmp_path / "contacts"
        path.write_text(content) if isinstance(content, str) else content(path)
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always")
            graph = sl.read_graph(path, weights=wanted, **options)
        weights.notice = str(notices[0].message) if notices else ""
        pairs = ("-".join(sorted(graph.labels[edge])) for edge in graph.edges)
        return None if graph.weights is None else dict(zip(pairs, graph.weights, strict=True))

    return weights


def matrix_market(path):
    with path.open("wb") as file:
        scipy.io.mmwrite(file, nx.to_scipy_sparse_array(CLUB))


@pytest.mark.parametrize(
    "write",
    [
        lambda path: nx.write_weighted_edgelist(CLUB, path),
        lambda path: nx.write_edgelist(CLUB, path),
        lambda path: nx.write_edgelist(CLUB, path, delimiter=","),
        lambda path: nx.write_edgelist(CLUB, path, delimiter="\t"),
        lambda path: nx.to_pandas_edgelist(CLUB).to_csv(path),
        lambda path: nx.to_pandas_adjacency(CLUB).to_csv(path),
        lambda path: nx.write_graphml(CLUB, path),
        lambda path: nx.write_gexf(CLUB, path),
        lambda path: nx.write_gml(CLUB, path),
        lambda path: nx.write_pajek(CLUB, path),
        matrix_market,
    ],
)
def test_the_notice_says_how_to_get_the_weights(weights, write):
    assert weights(write, None) is None
    advice = re.search(r'ignored weights.*?pass weights="?(\w+)', weights.notice)[1]
    expected = {"-".join(sorted(edge)): w for *edge, w in CLUB.edges(data="weight")}
    assert weights(write, int(advice) if advice.isdigit() else advice) == expected
    assert "ignored weights" not in weights.notice


@pytest.mark.parametrize(
    ("content", "wanted", "expected"),
    [
        ("from,to,hours\na,b,1.5\nb,a,2\nb,c,0\nc,c,7\n", "hours", {"a-b": 3.5, "b-c": 0}),
        ("from,to,weight\na,b,2\nb,c,0\n", "weight", {"a-b": 2}),
        ("from;to;h\na;b;1,5\nb;c;1,250\n", 2, {"a-b": 1.5, "b-c": 1.25}),
        ("from,to,tie,h\na,b,1,3\nb,c,0,NA\n", "h", {"a-b": 3}),
        ("# x y h\n1 2 3\n2 3 1\n", "h", {"1-2": 3, "2-3": 1}),
        ("2 1 2\n1 2 3\n3 3 4\n1 4 1\n", 0, {"1-2": 2, "2-3": 1, "3-4": 3, "1-4": 1}),
        (GEXF.format(VALUE), "weight", {"a-b": 5}),
        (GEXF.format(VALUE), "h", {"a-b": 20}),
        ("p q {'meta': {'weight': 9}, 'weight': 2}\n", "weight", {"p-q": 2}),
        ("from;to;h\na;b;1.250,75\nb;c;2 000,5\n", "h", {"a-b": 1250.75, "b-c": 2000.5}),
        ('from,to,h\na,b,"1,250,000.125"\n', "h", {"a-b": 1_250_000.125}),
        ("from;to;h\na;b;2,125\n", "h", {"a-b": 2.125}),
        ("a b\nb a\na b\nb c\n", "count", {"a-b": 3, "b-c": 1}),
        ("a: b c\nb: a\nc:\n", "count", {"a-b": 2, "a-c": 1}),
        ("a b {'h': np.float64(0.5), 'weight': 9}\n\nb c {'h': 2}\n", "h", {"a-b": 0.5, "b-c": 2}),
        (",a,b,c\na,NA,1,\nb,3,NA,5\nc,0,0,NA\n", "weight", {"a-b": 2, "b-c": 5}),
        (PAJEK + "*Matrix\n0 1 0\n3 0 5\n0 0 0\n", "weight", {"a-b": 2, "b-c": 5}),
        (PAJEK + "*Edges\n1 2 c Red\n2 3 4 c Red\n", "weight", {"a-b": 1, "b-c": 4}),
        (PAJEK + "*Arcs\n1 2 5\n2 1 5\n", "count", {"a-b": 2}),
    ],
)
def test_weights_are_summed_over_repeats(weights, content, wanted, expected):
    assert weights(content, wanted) == expected


def test_a_log_of_contacts_suggests_counting_and_not_its_clock(weights):
    log = "".join(f"{20 * t} {1100 + t % 3} {1100 + (t + 1) % 3}\n" for t in range(30))
    weights(log, None, columns=(1, 2))
    assert 'pass weights="count"' in weights.notice and "weights=0" not in weights.notice
    assert list(weights(log, "count", columns=(1, 2)).values()) == [10] * 3


@pytest.mark.parametrize(
    ("content", "wanted", "options", "expected", "note"),
    [
        ("from,to,count\na,b,5\n", "count", {}, 5, "did not count repeats"),
        ("from,to,Count\na,b,5\n", "count", {}, 1, "every weight is 1"),
        (PAJEK + "*Matrix\n0 99 2\n4 0 0\n2 0 0\n", "weight", {"missing": [99]}, 4, "directions"),
        ("from,to,h\na,b,5\nb,a,5\n", "h", {}, 10, "counts twice"),
        ("from,to,h\na,b,NA\nb,c,2\n", "h", {"missing": ["NA"]}, 0, "1 missing weight as 0"),
        (",a,b,c\na,0,1,0\nb,3,0,1\nc,0,1,0\n", "weight", {}, 2, "mean of the two entries"),
    ],
)
def test_a_choice_that_was_made_is_said(weights, content, wanted, options, expected, note):
    assert weights(content, wanted, **options)["a-b"] == expected and note in weights.notice


@pytest.mark.parametrize("bad", ["-1", "inf", "NaN", "NA", "1e999", "1_0", "TRUE"])
@pytest.mark.parametrize(
    ("content", "place"),
    [
        ("from,to,weight\na,b,1\nb,c,{}\n", "line 3"),
        ("from,to,weight\na,c,0\nb,c,{}\na,b,1\n", "line 3"),
        ("a b {{'weight': 1}}\nb c {{'weight': {}}}\n", "line 2"),
        (",a,b,c,d\na,0,1,2,0\nb,1,0,{},0\nc,2,3,0,1\nd,0,0,1,0\n", "line 3"),
        (PAJEK + "*Edges\n1 2 1\n2 3 {}\n", "the edge from 'b' to 'c'"),
        ("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 weight {} ] ]", "to '2'"),
    ],
)
def test_a_bad_weight_is_refused_by_its_line_or_edge(weights, content, place, bad):
    with pytest.raises(ValueError, match=f"{place} has the weight '{bad}'"):
        weights(content.format(bad), "weight")


@pytest.mark.parametrize(
    ("content", "wanted", "message"),
    [
        ("from,to,h\na,b,1\nb,c\n", "h", "line 3 has no weight"),
        ("p q 4\nq r\nr s 1\ns t\nt u\n", 2, "line 2 has no weight"),
        ('from,to,h\na,b,"1,234"\nb,c,7\n', "h", "line 2 .* nothing between the thousands"),
        ("from to h day\na b 5 1\nb c  17\nc d 3 2\n", "h", "line 3 has 3 fields where 4"),
        ("from,to,h\na,b,1,5\nb,c,2\nc,d,3\n", "h", "line 2 has 4 fields where 3"),
        ("from;to;h\na;b;1.200\nb;c;20,5\n", "h", "line 2 .* nothing between the thousands"),
        ("1 3 2\n2 3 0.5\n3 4 1.5\n4 1 2.5\n", "2", "one of 2, or 'count'"),
        ("p q {'h': 2}\n", "weight", "one of 'h', or 'count'"),
        (GEXF.format(2 * VALUE), "weight", "has the weight '5 and 5'"),
        ("from,to,h\na,b,1\n", "hours", "one of 'h', or 'count'"),
        ("from,to,h\na,b,1\n", 1, "which holds an end"),
        ("a: b c\nb: a\nc:\n", "weight", "an adjacency list has no weights"),
        (",a,b,c\na,0,1,2\nb,1,0,1\nc,2,1,0\n", "count", 'pass weights="weight"'),
        (PAJEK + "*Edges\n1 2 1\n", "h", "one of 'weight', 'count'"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 -3\n", "weight", "from 1 to 2"),
    ],
)
def test_weights_that_cannot_be_had_are_refused(weights, content, wanted, message):
    with pytest.raises(ValueError, match=message):
        weights(content, wanted)


@pytest.mark.parametrize("code", ["999", "-1", "nan"])
def test_a_missing_entry_of_matrix_market_is_no_edge(weights, code):
    assert weights(MTX.format("real", code), "weight", missing=[code]) == {"1-2": 2}
