import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy
from models import seir, sir

import sirlib as sl


def in_uneven_halves(graph):
    upper = scipy.sparse.triu(nx.to_scipy_sparse_array(graph))
    return 0.25 * upper + 0.75 * upper.T


def listed(graph):
    return sorted(zip(map(tuple, graph.edges.tolist()), graph.weights.tolist(), strict=True))


def test_a_graph_has_no_weights_unless_it_is_given_them():
    assert sl.Graph.from_edges([(0, 1)]).weights is None
    assert sl.Graph.from_networkx(nx.path_graph(3)).weights is None
    assert sl.Graph.from_edges([], 2, weights=[]).weights.size == 0


def test_weights_stay_with_their_edges():
    given = np.array([1, 2, 3, 4, 0.0])
    graph = sl.Graph.from_edges([(2, 1), (1, 1), (0, 2), (1, 1), (1, 2)], weights=given)
    given[:] = graph.weights[:] = 9
    expected = [((0, 2), 3), ((1, 1), 2), ((1, 1), 4), ((1, 2), 0), ((1, 2), 1)]
    assert listed(graph) == listed(pickle.loads(pickle.dumps(graph))) == expected
    assert repr(graph) == "Graph(n=3, m=5, weighted)"


@pytest.mark.parametrize("bad", [-1, np.inf, np.nan, None, "2", True, 1j, 10**400, pd.NA])
def test_a_bad_weight_is_refused_by_its_edge(bad):
    with pytest.raises(ValueError, match="edge 1, from 'Bo' to 'Cy', has the weight"):
        sl.Graph.from_edges([("Ana", "Bo"), ("Bo", "Cy")], weights=[1, bad])
    with pytest.raises(ValueError, match="the edge from 1 to 2 has the weight"):
        sl.Graph.from_networkx(nx.Graph([(0, 1, {"w": 1}), (1, 2, {"w": bad})]), weights="w")


@pytest.mark.parametrize("weights", [[1], [1, 2, 3], np.ones((2, 1)), 2.0, "hours", {0: 1, 1: 1}])
def test_there_must_be_a_weight_for_each_edge(weights):
    with pytest.raises((ValueError, TypeError), match="weights must list a number for each"):
        sl.Graph.from_edges([(0, 1), (1, 2)], weights=weights)


def test_networkx_keeps_parallel_edges_and_adds_arcs():
    edges = [(0, 1, {"w": 1}), (1, 0, {"w": 2}), (1, 2, {"w": 4})]
    many = sl.Graph.from_networkx(nx.MultiGraph(edges), weights="w")
    assert listed(many) == [((0, 1), 1), ((0, 1), 2), ((1, 2), 4)]
    with pytest.warns(sl.GraphNotice, match="adding their weights"):
        directed = sl.Graph.from_networkx(nx.DiGraph(edges), weights="w")
    assert listed(directed) == [((0, 1), 3), ((1, 2), 4)]
    with pytest.raises(ValueError, match=r"got 'hours', and the edge from 0 to 1 has \['w'\]"):
        sl.Graph.from_networkx(nx.Graph(edges), weights="hours")


@pytest.mark.parametrize("form", [lambda graph: graph, nx.to_scipy_sparse_array, in_uneven_halves])
def test_a_model_ignores_the_weights_of_other_forms_and_says_how_to_use_them(form):
    graph = matrix = form(nx.karate_club_graph())
    with pytest.warns(sl.GraphNotice, match="ignored weights") as notices:
        assert sir(graph).network.weights is None
    remedy = str(notices[0].message).split("pass ")[1][:-1]
    names = {"Graph": sl.Graph, "networkx": nx, "graph": graph, "matrix": matrix}
    with warnings.catch_warnings(action="ignore", category=sl.GraphNotice):
        assert eval(remedy, names).weights.sum() == 231


@pytest.mark.parametrize("entry", [-2, 2j])
def test_a_matrix_whose_entries_are_no_weights_gets_no_advice_to_use_them(entry):
    with pytest.warns(sl.GraphNotice, match="ignored weights$"):
        assert sir(scipy.sparse.csr_array([[0, entry], [entry, 0]])).network.m == 1


@pytest.mark.parametrize(
    ("latent", "message"),
    [
        (3, r"latent_period must be .* write Constant\(3\)"),
        (sl.Exponential(0), "latent_period must come to an end"),
        (scipy.stats.norm(1), "latent_period must have no negative values"),
    ],
)
def test_a_bad_latent_period_is_named(latent, message):
    with pytest.raises((TypeError, ValueError), match=message):
        seir(latent=latent)


def test_arguments_from_elsewhere_get_a_remedy():
    with pytest.raises(TypeError, match="use SEIR"):
        sir(latent_period=sl.Constant(1))
    with pytest.raises(TypeError, match="write latent_period="):
        seir(sigma=2)
    with pytest.raises(TypeError, match="weights belong to the graph"):
        sir(weights="hours")


def test_spans_of_time_are_not_taken_for_numbers():
    spans = pd.to_timedelta([1], unit="m")
    for weights in (spans, list(spans), list(spans.to_numpy())):
        with pytest.raises(TypeError, match="divide them by a unit"):
            sl.Graph.from_edges([(0, 1)], weights=weights)
