"""A graph written in each form that `read_graph` reads."""

import csv
import io
from itertools import combinations, permutations

import networkx as nx
import scipy

SEPARATORS = [",", ";", "\t", " ", "|"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "cp1250"]
SYLLABLES = ["an", "bé", "cy", "do", "ëv", "fu", "gi", "hö", "il", "jo", "ka", "lu"]
LABELS = {
    "from 0": lambda k: str(k),
    "from 1": lambda k: str(k + 1),
    "scattered": lambda k: str(1000 + 37 * k % 1009),
    "codes": lambda k: f"P{k:03}",
    "names": lambda k: "".join(SYLLABLES[d] for d in (k % 12, k // 12 % 12, k // 144)).title(),
    "full names": lambda k: f"{SYLLABLES[k % 12].title()}a {SYLLABLES[k // 12 % 12].title()}son",
}


def random_graph(rng, n):
    """Neither empty nor complete. Its vertices are in order or shuffled."""
    label = list(LABELS.values())[rng.integers(len(LABELS))]
    order = rng.permutation(n) if rng.random() < 0.5 else range(n)
    most = n * (n - 1) // 2 - 1
    m = min(most, int(rng.integers(n - 1, 3 * n)))
    numbered = nx.gnm_random_graph(n, m, seed=int(rng.integers(2**32)))
    return nx.relabel_nodes(numbered, {v: label(k) for v, k in enumerate(order)})


def as_text(rows, separator, rng):
    stream = io.StringIO()
    quoting = csv.QUOTE_NONNUMERIC if rng.random() < 0.3 else csv.QUOTE_MINIMAL
    ending = "\r\n" if rng.random() < 0.3 else "\n"
    csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(rows)
    return stream.getvalue()


def one_of(rng, choices):
    return choices[rng.integers(len(choices))]


def _spelling(rng, separator):
    """A function that spells 0, or some tie."""
    weight = lambda: rng.integers(1, 40) / 4  # noqa: E731
    spellings = [
        lambda tie: int(tie),
        lambda tie: float(tie),
        lambda tie: int(tie * rng.integers(1, 7)),
        lambda tie: f"{tie * weight():.18e}",
        lambda tie: f"{tie * weight():g}".replace(".", ","),
        lambda tie: str(tie).upper(),
    ]
    return one_of(rng, spellings)


def edge_list(graph, separator, rng):
    header = one_of(rng, [[], ["source", "target"], ["i", "j"], ["who", "whom"], ["id1", "id2"]])
    rows = [list(edge) for edge in graph.edges]
    if rng.random() < 0.5:
        header = header and [*header, "minutes"]
        rows = [[*row, rng.integers(1, 400) / 8] for row in rows]
    return [header] * bool(header) + rows, graph.edge_subgraph(graph.edges)


def pairs(graph, separator, rng):
    spell, every = _spelling(rng, separator), one_of(rng, [combinations, permutations])
    header = one_of(rng, [["from", "to", "weight"], ["ego", "alter", "tie"], ["i", "j", "advice"]])
    return [header, *([a, b, spell(graph.has_edge(a, b))] for a, b in every(graph, 2))], graph


def _entries(graph, separator, rng):
    spell = _spelling(rng, separator)
    if rng.random() < 0.3:
        graph = nx.DiGraph(list(graph.edges)) if not list(nx.isolates(graph)) else graph
    return lambda a, b: spell(graph.has_edge(a, b))


def bare_matrix(graph, separator, rng):
    entry = _entries(graph, separator, rng)
    numbered = nx.relabel_nodes(graph, {v: str(k + 1) for k, v in enumerate(graph)})
    return [[entry(a, b) for b in graph] for a in graph], numbered


def matrix_with_header(graph, separator, rng):
    entry = _entries(graph, separator, rng)
    return [list(graph), *([entry(a, b) for b in graph] for a in graph)], graph


def matrix_with_row_labels(graph, separator, rng):
    entry = _entries(graph, separator, rng)
    return [[a, *(entry(a, b) for b in graph)] for a in graph], graph


def matrix_with_both_labels(graph, separator, rng):
    entry = _entries(graph, separator, rng)
    corner = one_of(rng, [[], ["id"]] + [[""]] * (separator != " "))
    across = sorted(graph) if rng.random() < 0.3 else list(graph)
    return [corner + across, *([a, *(entry(a, b) for b in across)] for a in graph)], graph


def _neighbours(graph, rng):
    """Each edge is listed at one end or at both."""
    once, place = rng.random() < 0.5, {v: k for k, v in enumerate(graph)}
    return [[a, *(b for b in graph[a] if not once or place[b] > place[a])] for a in graph]


def adjacency_list(graph, separator, rng):
    return _neighbours(graph, rng), graph


def nominations(graph, separator, rng):
    rows = _neighbours(graph, rng)
    width = max(3, *map(len, rows))
    blank = "NA" if separator == " " else one_of(rng, ["", "", "NA"])
    header = ["id", *(f"friend{k}" for k in range(1, width))]
    return [header] * (rng.random() < 0.7) + [r + [blank] * (width - len(r)) for r in rows], graph


TABLES = {
    edge_list: "edgelist",
    pairs: "pairs",
    bare_matrix: "matrix",
    matrix_with_header: "matrix",
    matrix_with_row_labels: "matrix",
    matrix_with_both_labels: "matrix",
    adjacency_list: "adjlist",
    nominations: "adjlist",
}


def _by_networkx(generate):
    def write(graph):
        return "\n".join(generate(graph)) + "\n", graph

    write.__name__ = generate.__name__.removeprefix("generate_")
    return write


def matrix_market(graph):
    stream = io.BytesIO()
    scipy.io.mmwrite(stream, nx.to_scipy_sparse_array(graph))
    numbered = nx.relabel_nodes(graph, {v: str(k + 1) for k, v in enumerate(graph)})
    return stream.getvalue().decode(), numbered


GENERATORS = [nx.generate_graphml, nx.generate_gexf, nx.generate_gml, nx.generate_pajek]
NAMED = [*map(_by_networkx, GENERATORS), matrix_market]


def edges(text):
    """The edges in "a-b b-c", as the `read` fixture gives them."""
    return {frozenset(edge.split("-")) for edge in text.split()}
