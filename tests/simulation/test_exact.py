"""Both kernels against the exact law of tiny epidemics."""

import numpy as np
import pandas as pd
import plain
import pytest
import scipy
from agreement import assert_follows, assert_law, assert_mean, assert_same_law
from models import TWO_POINT, sir

import sirlib as sl
from sirlib.simulation.counts import job as counts_job
from sirlib.simulation.graph import on_demand

RUNS = 100_000
TANGLE = [(0, 1), (0, 1), (1, 1), (1, 2), (2, 3), (0, 3), (3, 3), (1, 3)]


@pytest.fixture(params=["counts", "counts uniformised", "graph", "graph on demand", "graph mixed"])
def method(request, monkeypatch):
    """Each method, also made to work as it otherwise would only in a large population."""
    name, _, way = request.param.partition(" ")
    if way == "uniformised":
        monkeypatch.setattr(counts_job, "_FEW", 0)
    elif way:
        monkeypatch.setattr(on_demand, "_ALLOWED_SHARE", {"on demand": 1.0, "mixed": 0.4}[way])
    return name


def codes(ensemble, time):
    counts = ensemble.paths.xs(time, level="time")
    return 100 * counts.S + counts.I


def one_case(n):
    return ["S" * v + "I" + "S" * (n - v - 1) for v in range(n)]


@pytest.mark.parametrize(
    ("degrees", "beta", "rho"),
    [
        ([1, 1], 1, 1),
        ([2, 2, 2], 1.5, 0.7),
        ([0, 1, 2, 3], 1, 0.5),
        ([3, 3, 3, 1], 0.8, 1),
        ([1, 2, 2, 3], 1, 0),
        ([14, 15, 17], 0.1, 1),  # on both sides of the counts kernel's front slots
        ([3, 16, 41], 0.15, 0.6),
    ],
)
def test_configuration_model_has_the_exact_law(method, degrees, beta, rho):
    model = sir(sl.Tabulated.from_degrees(degrees), infection_rate=beta, recovery_rate=rho)
    options = {"runs": RUNS, "method": method, "degrees": "fixed"}
    ensemble = sl.simulate(model, len(degrees), times=[0.8, 200], seed=1, **options)
    for time in (0.8, 200):
        law = plain.configuration_law(degrees, one_case(len(degrees)), beta, rho, time)
        assert_law(codes(ensemble, time), law)


def test_drawn_degrees_gain_a_half_edge_when_odd(method):
    law = 0
    for degrees, chance in {(1, 1): 1, (1, 3): 2, (2, 2): 6}.items():
        law += chance / 9 * plain.configuration_law(degrees, ["IS", "SI"], 1, 1, 1)
    ensemble = sl.simulate(
        sir(sl.Tabulated({1: 1, 2: 2})), 2, runs=RUNS, times=[1], method=method, seed=2
    )
    assert_law(codes(ensemble, 1), law)


def test_index_degree_and_vaccination_by_degree(method):
    model = sir(sl.Tabulated({1: 1, 2: 1}), index_degrees=[3], vaccination=lambda k: 0.5 * (k == 2))
    options = {"runs": RUNS, "method": method, "degrees": "fixed"}
    ensemble = sl.simulate(model, 3, times=[1], seed=3, **options)
    assert_law(codes(ensemble, 1), plain.configuration_law([3, 1, 2], ["ISS", "ISR"], 1, 1, 1))


def test_given_graph_with_loops_and_parallel_edges():
    model = sir(sl.Graph.from_edges(TANGLE), infection_rate=0.7, index_cases=[0], recovered=[3])
    ensemble = sl.simulate(model, runs=30_000, times=[0.5, 2], seed=4)
    for time in (0.5, 2):
        assert_law(codes(ensemble, time), plain.state_law(TANGLE, ["ISSR"], 0.7, 1, time))


@pytest.mark.parametrize(("copies", "runs"), [(100, 1000), (20_000, 5)], ids=["cached", "fetched"])
def test_copies_of_a_graph_that_share_long_blocks_each_have_the_exact_law(copies, runs):
    edges = (np.array(TANGLE) + 4 * np.arange(copies)[:, None, None]).reshape(-1, 2)
    start = {"index_cases": list(range(0, 4 * copies, 4))}
    model = sir(sl.Graph.from_edges(edges), infection_rate=0.7, **start)
    cases = sl.simulate(model, runs=runs, transmissions=True, seed=4).transmissions
    copy = cases.run * copies + cases.vertex // 4
    for time in (0.1, 0.5, 2, 200):
        ever, over = (
            np.bincount(copy, cases[column] <= time)
            for column in ("infection_time", "recovery_time")
        )
        law = plain.state_law(TANGLE, ["ISSS"], 0.7, 1, time)
        assert_law((100 * (4 - ever) + ever - over).astype(int), law)


def test_reed_frost_has_the_exact_law():
    model = sl.ReedFrost(sl.Graph.from_edges(TANGLE), p=0.35, index_cases=[0])
    ensemble = sl.simulate(model, runs=30_000, times=[1, 2, 3, 5], seed=5)
    for generation in (1, 2, 3, 5):
        assert_law(codes(ensemble, generation), plain.reed_frost_law(TANGLE, 4, 0.35, generation))


@pytest.mark.parametrize(
    ("period", "draw"),
    [
        (sl.Constant(0.8), lambda rng: np.full(4, 0.8)),
        (sl.Gamma(0.4, 1), lambda rng: rng.gamma(0.4, 2.5, 4)),
        (sl.Gamma(3, 1.5), lambda rng: rng.gamma(3, 0.5, 4)),
        (sl.Exponential(1, cutoff=0.9), lambda rng: np.minimum(rng.exponential(size=4), 0.9)),
        (scipy.stats.lomax(2), lambda rng: rng.pareto(2, 4)),
    ],
)
def test_any_period_matches_plain_shortest_paths(period, draw):
    rng, runs = np.random.default_rng(6), 4000
    model = sir(sl.Graph.from_edges(TANGLE), infectious_period=period, index_cases=[0])
    summary = sl.simulate(model, runs=runs, seed=6).summary
    periods = np.array([draw(rng) for _ in range(runs)])
    times = np.array([plain.infection_times(TANGLE, 4, 1, row, rng) for row in periods])
    reached = np.isfinite(times)
    assert_same_law(summary.total_infected, reached.sum(axis=1))
    assert_same_law(summary.last_infection, np.where(reached, times, 0).max(axis=1))
    assert_same_law(summary.strong_extinction, np.where(reached, times + periods, 0).max(axis=1))


def test_isolated_cases_last_as_long_as_the_slowest(method):
    model = sir(sl.Regular(0), recovery_rate=2, index_cases=3)
    ends = sl.simulate(model, 5, runs=RUNS, method=method, seed=7).summary.strong_extinction
    assert_follows((-np.expm1(-2 * ends)) ** 3, scipy.stats.uniform)


@pytest.mark.parametrize(
    "model",
    [
        sir(infected=0.02, recovered=0.1, vaccination=sl.edgewise(0.03)),
        sir(TWO_POINT, infected=lambda k: k / 100, recovered=lambda k: 0.2 / k),
        sir(sl.PowerLaw(2.2), index_cases=3),
        sir(sl.Poisson(40), infection_rate=0.06, index_degrees=[300, 0]),
        sir(sl.Tabulated({2: 30, 150: 1, 400: 1}), infection_rate=0.2, infected=0.05),
    ],
)
def test_the_kernels_agree_with_each_other(model, fewer):
    counts, graph = (
        sl.simulate(model, 300, runs=3000 // fewer, times=[0.3], method=method, seed=seed)
        for seed, method in enumerate(["counts", "graph"])
    )
    for column in counts.summary.columns.drop("major"):
        assert_same_law(counts.summary[column], graph.summary[column])
    for column in "SIR":
        assert_same_law(counts.paths[column], graph.paths[column])


def test_a_hub_transmits_as_the_offspring_law_says(fewer):
    model = sir(sl.Regular(1), index_degrees=[10**4])
    summary = sl.simulate(model, 10**12 + 1, runs=2000 // fewer, seed=8).summary
    assert_follows((summary.total_infected - 0.5) / (10**4 + 1), scipy.stats.uniform)


def test_each_possible_infector_is_named_equally_often():
    star = sl.Graph.from_edges([(0, 3), (1, 3), (2, 3)])
    for model in (
        sl.ReedFrost(star, p=0.9, index_cases=[0, 1, 2]),
        sir(star, index_cases=[0, 1, 2]),
    ):
        infectors = sl.simulate(model, runs=3000, transmissions=True, seed=9).transmissions.infector
        assert_law(infectors.dropna().astype(int), pd.Series([1 / 3] * 3))


@pytest.mark.parametrize("method", ["counts", "graph"])
@pytest.mark.parametrize("degrees", ["iid", "fixed"])
def test_every_column_follows_the_limit(method, degrees):
    model = sir(TWO_POINT, infected=0.05, recovered=lambda k: k / 50, vaccination=0.1)
    options = {"runs": 30, "times": [0, 0.5, 2], "method": method, "degrees": degrees}
    paths = sl.simulate(model, 10**5, seed=10, **options).paths
    expected = sl.limit(model, [0, 0.5, 2])[paths.columns].to_numpy()
    assert_mean(paths.to_numpy().reshape(30, 3, -1) / 10**5, expected)
