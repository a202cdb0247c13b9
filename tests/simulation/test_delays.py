"""Latent periods and weights in the simulators."""

import heapq
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numba
import numpy as np
import pandas as pd
import plain
import pytest
import scipy
from agreement import assert_follows, assert_law, assert_mean, assert_same_law
from models import TWO_POINT, seir, sir, weighted

import sirlib as sl
from sirlib.simulation.graph.agenda import add_event, fence_off_first, new_agenda, sort_events

TANGLE = [(0, 1), (0, 1), (1, 1), (1, 2), (2, 3), (0, 3), (3, 3), (1, 3), (0, 2)]
WEIGHTS = [0.3, 1.1, 5, 0.2, 4, 0.05, 1, 2.5, 0]


def codes(ensemble, time):
    counts = ensemble.paths.xs(time, level="time")
    return 10**4 * counts.S + 100 * counts.get("E", 0) + counts.I


def assert_same_epidemics(one, other):
    for column in one.summary.columns.drop("major"):
        assert_same_law(one.summary[column].round(6), other.summary[column].round(6))
    for column in "SIR":
        assert_same_law(one.paths[column], other.paths[column])


@pytest.mark.parametrize(("sigma", "weights"), [(0.8, None), (None, WEIGHTS), (0.8, WEIGHTS)])
def test_a_tiny_graph_has_the_exact_law(sigma, weights):
    graph, options = sl.Graph.from_edges(TANGLE, weights=weights), {"index_cases": [0]}
    model = seir(graph, sl.Exponential(sigma), **options) if sigma else sir(graph, **options)
    ensemble = sl.simulate(model, runs=100_000, times=[0.5, 2, 200], seed=1)
    for time in (0.5, 2, 200):
        law = plain.seir_law(TANGLE, weights or [1] * 9, "ISSS", 1, sigma, 1, time)
        assert_law(codes(ensemble, time), law)


def test_a_tiny_configuration_model_has_the_exact_law():
    law = sum(
        chance / 3 * plain.seir_law(edges, [1] * 3, start, 1, 2, 1, 1.2)
        for edges, chance in plain.pairings([1, 2, 3]).items()
        for start in ("ISS", "SIS", "SSI")
    )
    model = seir(sl.Tabulated.from_degrees([1, 2, 3]))
    assert_law(
        codes(sl.simulate(model, 3, runs=10_000, times=[1.2], degrees="fixed", seed=2), 1.2), law
    )


def test_rewiring_deals_out_the_weights_at_random():
    law = sum(
        chance / 2 * plain.seir_law(edges, weights, "ISS", 1, None, 1, 1.0)
        for edges, chance in plain.pairings([1, 2, 1]).items()
        for weights in ([0.2, 6], [6, 0.2])
    )
    model = sir(sl.Graph.from_edges([(0, 1), (1, 2)], weights=[0.2, 6]), index_cases=[0])
    assert_law(codes(sl.simulate(model, runs=10_000, times=[1], rewire=True, seed=3), 1), law)


@pytest.mark.parametrize(
    "make",
    [
        lambda graph: sir(graph, infection_rate=0.3, index_cases=[0]),
        lambda graph: seir(graph, sl.Gamma(3, 1), infectious_period=sl.Constant(0.3), infected=0.1),
        lambda graph: sl.ReedFrost(graph, p=0.2, index_cases=[0]),
    ],
)
def test_a_whole_weight_acts_as_parallel_edges(make):
    graph = weighted(sl.Regular(4), 200, lambda rng, m: rng.integers(0, 5, m))
    parallel = sl.Graph.from_edges(np.repeat(graph.edges, graph.weights.astype(int), axis=0), 200)
    assert_same_epidemics(
        sl.simulate(make(graph), runs=10_000, times=[2], seed=4),
        sl.simulate(make(parallel), runs=10_000, times=[2], seed=5),
    )


def test_a_vanishing_latent_period_gives_sir():
    options = {"runs": 4000, "times": [1.5], "method": "graph"}
    assert_same_epidemics(
        sl.simulate(seir(TWO_POINT, sl.Constant(1e-12), vaccination=0.1), 300, seed=6, **options),
        sl.simulate(sir(TWO_POINT, vaccination=0.1), 300, seed=7, **options),
    )


def test_the_generations_method_serves_seir_unchanged():
    sizes = [
        sl.simulate(model, 500, runs=3000, method="generations", seed=8).summary
        for model in (seir(latent=sl.Gamma(2, 5)), sir())
    ]
    pd.testing.assert_frame_equal(*sizes)
    timed = sl.simulate(seir(latent=sl.Gamma(2, 5)), 500, runs=3000, seed=9)
    assert timed.method == "graph"
    assert_same_law(timed.summary.total_infected, sizes[0].total_infected)
    with pytest.raises(ValueError, match="cannot serve a latent period"):
        sl.simulate(seir(), 500, method="counts")


@pytest.mark.parametrize(
    ("latent", "period"),
    [
        (sl.Constant(1), sl.Exponential(1)),
        (scipy.stats.poisson(0.7), scipy.stats.poisson(1)),
        (scipy.stats.lomax(0.3), sl.Constant(1)),
    ],
)
def test_counts_and_summary_are_those_of_the_transmissions(latent, period):
    graph = weighted(sl.Poisson(5), 1500, lambda rng, m: rng.integers(0, 4, m))
    model = seir(graph, latent, infectious_period=period, index_cases=4, recovered=[7, 8])
    times, (one, other) = np.arange(0, 20, 0.5), graph.edges.T
    ensemble = sl.simulate(model, runs=6, times=times, transmissions=True, seed=10)
    for run, cases in ensemble.transmissions.groupby("run"):
        changes = np.full((3, graph.n), np.inf)
        changes[:, [7, 8]] = -1
        changes[:, cases.vertex] = cases[["infection_time", "infectious_time", "recovery_time"]].T
        for time in times:
            state = (changes <= time).sum(axis=0)
            ends = np.sort([state[one], state[other]], axis=0)
            edges = [((ends[0] == 0) & (ends[1] == k)).sum() for k in (2, 0)]
            expected = [*np.bincount(state, minlength=4), edges[0], 2 * edges[1]]
            assert ensemble.paths.loc[(run, time)].tolist() == expected
        starts, summary = np.sort(cases.infectious_time), ensemble.summary.loc[run]
        ill = [((changes[1] <= t) & (t < changes[2])).sum() for t in starts]
        assert (summary.peak, summary.peak_time) == (max(ill), starts[np.argmax(ill)])
        assert summary.strong_extinction == cases.recovery_time.max()
        arcs = np.vstack([graph.edges, graph.edges[:, ::-1]])[np.tile(graph.weights > 0, 2)]
        source, target = arcs[changes[0, arcs[:, 0]] < changes[0, arcs[:, 1]]].T
        closing = np.minimum(changes[2, source], changes[0, target])
        assert summary.weak_extinction == closing[np.isfinite(changes[0, source])].max()
        assert (cases.infectious_time[cases.infector.isna()] == 0).all()
        assert cases.infection_time.is_monotonic_increasing


def test_scipy_draws_the_two_periods_independently():
    law = scipy.stats.lognorm(0.5)
    model = seir(latent=law, infectious_period=law, infected=0.01)
    cases = sl.simulate(model, 20_000, transmissions=True, seed=11).transmissions.dropna()
    latent = cases.infectious_time - cases.infection_time
    ill = cases.recovery_time - cases.infectious_time
    assert_follows(latent, law)
    assert_follows(ill, law)
    assert_mean(np.log(latent) * np.log(ill), 0)


def test_the_runs_do_not_depend_on_the_workers():
    graph = weighted(sl.Poisson(4), 300, lambda rng, m: rng.random(m) * 3)
    model, options = seir(graph, scipy.stats.uniform(0, 2)), {"runs": 40, "times": [2], "seed": 12}
    alone = sl.simulate(model, workers=1, **options)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for spread in ({"workers": 3}, {"executor": pool}):
            pd.testing.assert_frame_equal(
                sl.simulate(model, **spread, **options).paths, alone.paths
            )


@pytest.mark.parametrize("weight", [0, 5e-324, 1e-300, 1e100])
def test_extreme_weights_give_no_nan(weight):
    graph = weighted(sl.Regular(3), 1000, lambda _, m: np.full(m, weight))
    for model in (
        sl.SI(graph, infection_rate=1),
        seir(graph, sl.Constant(1)),
        sl.ReedFrost(graph, p=1),
    ):
        summary = sl.simulate(model, runs=3, times=[1], seed=13).summary
        assert summary.notna().all(axis=None)
        if weight in (0, 1e100):
            assert summary.total_infected.tolist() == [1000 if weight else 1] * 3


def test_the_plot_of_seir_has_four_curves():
    ax = sl.simulate(seir(infected=0.1), 200, runs=3, times=[0, 1, 2], seed=14).plot()
    assert [line.get_label() for line in ax.lines] == list("SEIR")


@numba.njit
def take_in_turn(agenda, delays):
    """The times of the events, when each of them adds the next row of `delays`."""
    taken, head, tail, fences, now = [0.0][:0], 0, 0, 0, 0.0
    for row in delays:
        for delay in row:
            add_event(agenda, fences, tail, now + delay, 0)
            tail += 1
        fences, stop = fence_off_first(agenda, fences, head, tail)
        sort_events(agenda, head, stop)
        now, head = agenda.times[head], head + 1
        taken.append(now)
    return taken


@pytest.mark.parametrize(
    "delays",
    [
        np.random.default_rng(1).exponential(size=(5000, 3)),
        np.random.default_rng(2).integers(0, 3, (5000, 3)).astype(float),
        np.outer(0.99 ** np.arange(5000), [0, 1, 2]),  # ever earlier events, which need many fences
    ],
)
def test_the_agenda_gives_events_in_the_order_of_a_heap(delays):
    heap, expected = [], [0.0]
    for row in delays:
        for delay in row:
            heapq.heappush(heap, expected[-1] + delay)
        expected.append(heapq.heappop(heap))
    assert take_in_turn(new_agenda(np.empty(delays.size, np.int64)), delays) == expected[1:]
