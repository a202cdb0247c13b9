"""Against EoN, on simple graphs with nobody immune, where its conventions are sirlib's."""

import EoN
import networkx as nx
import numpy as np
import pytest
from agreement import assert_same_law
from models import seir, sir

import sirlib as sl

RUNS = 1500
GRAPH = nx.powerlaw_cluster_graph(120, 2, 0.3, seed=1)


def assert_same_epidemics(ensemble, runs):
    sizes, peaks, ends = np.transpose([(R[-1], I.max(), t[-1]) for t, _, I, R in runs])
    assert_same_law(ensemble.summary.total_infected, sizes)
    assert_same_law(ensemble.summary.peak, peaks)
    assert_same_law(ensemble.summary.strong_extinction, ends)


def test_fast_sir_on_a_given_graph(fewer):
    rng = np.random.default_rng(1)
    runs = [
        EoN.fast_SIR(GRAPH, 0.7, 1, initial_infecteds=[5, 9], rng=rng) for _ in range(RUNS // fewer)
    ]
    model = sir(GRAPH, infection_rate=0.7, index_cases=[5, 9])
    assert_same_epidemics(sl.simulate(model, runs=10 * RUNS // fewer, seed=1), runs)


def test_fast_sir_against_the_counts_method(fewer):
    # At this n, EoN's merging of the few parallel edges moves nothing that the test can see.
    rng = np.random.default_rng(2)
    owners = np.repeat(np.arange(1000), [2, 5] * 500)
    graphs = (
        nx.Graph(rng.permutation(owners).reshape(-1, 2).tolist()) for _ in range(300 // fewer)
    )
    runs = [EoN.fast_SIR(graph, 1, 1, rho=0.02, rng=rng) for graph in graphs]
    model = sir(sl.Tabulated({2: 1, 5: 1}), infected=0.02)
    assert_same_epidemics(
        sl.simulate(model, 1000, runs=5000 // fewer, degrees="fixed", seed=2), runs
    )


def test_fast_non_markov_sir(fewer):
    rng = np.random.default_rng(3)
    clocks = {
        "trans_time_fxn": lambda *_: rng.exponential(1 / 0.7),
        "rec_time_fxn": lambda _: rng.gamma(3, 1 / 3),
    }
    runs = [
        EoN.fast_nonMarkov_SIR(GRAPH, initial_infecteds=[5], **clocks) for _ in range(RUNS // fewer)
    ]
    model = sir(GRAPH, infection_rate=0.7, infectious_period=sl.Gamma(3, 1), index_cases=[5])
    assert_same_epidemics(sl.simulate(model, runs=10 * RUNS // fewer, seed=3), runs)


def with_weights(rng):
    graph = GRAPH.copy()
    nx.set_edge_attributes(graph, {edge: rng.lognormal(0, 1) for edge in graph.edges}, "hours")
    return graph


def test_fast_sir_with_weights(fewer):
    graph = with_weights(rng := np.random.default_rng(4))
    options = {"initial_infecteds": [5, 9], "transmission_weight": "hours", "rng": rng}
    runs = [EoN.fast_SIR(graph, 0.5, 1, **options) for _ in range(RUNS // fewer)]
    model = sir(
        sl.Graph.from_networkx(graph, weights="hours"), infection_rate=0.5, index_cases=[5, 9]
    )
    assert_same_epidemics(sl.simulate(model, runs=10 * RUNS // fewer, seed=4), runs)


class KeepingTuples(np.random.Generator):
    """EoN asks for a choice among edges, which numpy would turn into arrays."""

    def choice(self, items):
        return items[self.integers(len(items))]


def test_general_contagion_for_seir_with_weights(fewer):
    graph = with_weights(rng := KeepingTuples(np.random.PCG64(5)))
    alone = nx.DiGraph([("E", "I", {"rate": 0.6}), ("I", "R", {"rate": 1})])
    induced = nx.DiGraph([(("I", "S"), ("I", "E"), {"rate": 0.5, "weight_label": "hours"})])
    start = dict.fromkeys(graph, "S") | {5: "I", 9: "I"}
    runs = [
        EoN.Gillespie_simple_contagion(
            graph, alone, induced, start, list("SIR"), tmax=np.inf, rng=rng
        )
        for _ in range(RUNS // 2 // fewer)
    ]
    network = sl.Graph.from_networkx(graph, weights="hours")
    model = seir(network, sl.Exponential(0.6), infection_rate=0.5, index_cases=[5, 9])
    assert_same_epidemics(sl.simulate(model, runs=10 * RUNS // fewer, seed=5), runs)


def generating_function(x):
    return 0.95 * (x + x**9) / 2


def its_slope(x):
    return 0.95 * (1 + 9 * x**8) / 2


def test_ebcm():
    times, *curves = EoN.EBCM(1, generating_function, its_slope, 0.6, 1.3, 0.95, tmax=8, tcount=41)
    model = sir(sl.Tabulated({1: 1, 9: 1}), infection_rate=0.6, recovery_rate=1.3, infected=0.05)
    ours = sl.limit(model, times)[["S", "I", "R"]].to_numpy().T
    assert ours == pytest.approx(np.array(curves), abs=1e-6)


def test_ebcm_discrete():
    times, *curves = EoN.EBCM_discrete(1, generating_function, its_slope, 0.3, 0.95, tmax=12)
    model = sl.ReedFrost(sl.Tabulated({1: 1, 9: 1}), p=0.3, infected=0.05)
    ours = sl.limit(model, times)[["S", "I", "R"]].to_numpy().T
    assert ours == pytest.approx(np.array(curves), abs=1e-10)
