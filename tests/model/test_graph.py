import pickle

import networkx as nx
import numpy as np
import pytest
import scipy
from models import sir

import sirlib as sl


def test_no_edges():
    graph = sl.Graph.from_edges([], n=3)
    assert (graph.n, graph.m, graph.edges.shape) == (3, 0, (0, 2))


def test_loops_and_parallel_edges_are_kept():
    graph = pickle.loads(pickle.dumps(sl.Graph.from_edges([(1, 0), (0, 1), (2, 2)], n=4)))
    assert graph.degrees.tolist() == [2, 2, 2, 0]
    assert graph.edges.tolist() == [[0, 1], [0, 1], [2, 2]]


@pytest.mark.parametrize(
    ("edges", "n"),
    [([(0, 3)], 3), ([(0, -1)], None), ([(0, 0.5)], None), ([(0, 1, 2)], None)]
    + [([("a", None)], None), (np.zeros((2, 3)), None), ([(0, 2**40)], None)],
)
def test_bad_edges(edges, n):
    with pytest.raises(ValueError, match="edges|memory"):
        sl.Graph.from_edges(edges, n)


def test_networkx_keeps_labels_and_isolated_vertices():
    graph = nx.Graph([("a", (1, 2))])
    graph.add_node(7)
    assert sir(graph).network.labels.tolist() == ["a", (1, 2), 7]


@pytest.mark.parametrize("convert", [lambda graph: graph, nx.to_scipy_sparse_array])
def test_directions_and_weights_get_one_notice(convert):
    graph = nx.DiGraph([(0, 1, {"weight": 2}), (1, 0), (1, 2)])
    with pytest.warns(sl.GraphNotice, match="directions.*merged 1.*weights") as notices:
        assert sir(convert(graph)).network.m == 2
    assert len(notices) == 1 and notices[0].filename.endswith("models.py")


def test_a_matrix_must_be_square_and_sparse():
    with pytest.raises(ValueError, match="square"):
        sir(scipy.sparse.csr_array((2, 3)))
    with pytest.raises(TypeError, match="network must be"):
        sir(np.eye(2))


def test_the_limits_of_a_graph_are_those_of_its_degrees():
    on_graph, on_law = sir(nx.petersen_graph(), infected=0.1), sir(sl.Regular(3), infected=0.1)
    assert sl.final_size(on_graph) == sl.final_size(on_law)


@pytest.mark.parametrize(
    ("edges", "simple"),
    [([], True), ([(0, 1), (1, 2)], True), ([(0, 1), (1, 0)], False), ([(0, 1), (2, 2)], False)],
)
def test_is_simple(edges, simple):
    assert sl.Graph.from_edges(edges, n=3).is_simple is simple
