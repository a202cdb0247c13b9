"""The generations method against exact laws, a plain version and the other two methods."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
import plain
import plain_sizes
import pytest
import scipy
from agreement import assert_follows, assert_law, assert_mean, assert_same_law
from hypothesis import given
from hypothesis import strategies as st
from models import TWO_POINT, sir

import sirlib as sl
from sirlib.model.periods import period_law
from sirlib.simulation.generations.colours import all_tails, tails_of

GAPPED = scipy.stats.rv_histogram(([1, 0, 1], [0, 1, 9, 10]), density=False)()
GAPPED_PSI = 1 - (1 - math.exp(-0.1)) * (1 + math.exp(-0.9)) / 0.2  # at β = 0.1


def sizes(model, n, runs, seed, **options):
    ensemble = sl.simulate(model, n, runs=runs, method="generations", seed=seed, **options)
    return ensemble.summary.total_infected


def spreading(kind, law, beta, **start):
    """A model, and its `chances` for `plain_sizes`."""
    if kind == "SI":
        return sl.SI(law, infection_rate=beta, **start), lambda f: f(1.0)
    p = -math.expm1(-beta)
    if kind == "Reed-Frost":
        return sl.ReedFrost(law, p=p, **start), lambda f: f(p)
    period, twin = {
        "constant": (sl.Constant(1), None),
        "exponential": (sl.Exponential(1), scipy.stats.expon()),
        "Gamma": (sl.Gamma(0.5, 1), scipy.stats.gamma(0.5, scale=2)),
        "scipy": (scipy.stats.lomax(2),) * 2,
    }[kind]
    model = sir(law, infection_rate=beta, infectious_period=period, **start)
    return model, plain_sizes.over_period(beta, twin) if twin else lambda f: f(p)


KINDS = ["SI", "Reed-Frost", "constant", "exponential", "Gamma", "scipy"]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("degrees", [[1, 1], [2, 2, 2], [0, 1, 2, 3], [1, 2, 2, 3], [1, 3, 4]])
def test_tiny_multigraphs_have_the_exact_law(degrees, kind):
    model, chances = spreading(kind, sl.Tabulated.from_degrees(degrees), 0.8)
    found = sizes(model, len(degrees), 100_000, seed=1, degrees="fixed")
    assert_law(found, plain_sizes.tiny_law(degrees, chances))


def test_drawn_degrees_gain_a_half_edge_when_odd():
    model, chances = spreading("Gamma", sl.Tabulated({1: 1, 2: 2}), 1)
    pairs = {(1, 1): 1, (1, 3): 2, (2, 2): 6}
    law = sum(weight / 9 * plain_sizes.tiny_law(pair, chances) for pair, weight in pairs.items())
    assert_law(sizes(model, 2, 100_000, seed=2), law)


@pytest.mark.parametrize(
    ("kind", "beta", "susceptible", "first_degrees", "runs"),
    [
        # Enough red half-edges for a sweep, on classes that are dealt together and singly.
        ("exponential", 1, {1: 16, 3: 14, 12: 2}, [10] * 15, 200_000),
        ("Gamma", 2, {2: 30, 7: 8}, [20] * 6, 200_000),
        ("SI", 1, {1: 30, 2: 20}, [200], 200_000),
        # Hubs, which draw periods of their own.
        ("exponential", 0.3, {1: 10, 400: 2}, [300], 100_000),
        ("Gamma", 0.3, {1: 10, 400: 2}, [300], 100_000),
        ("scipy", 0.3, {1: 10, 400: 2}, [300], 5000),
        ("Reed-Frost", 0.2, {1: 10, 400: 2}, [300], 100_000),
    ],
)
def test_larger_multigraphs_have_the_exact_law(kind, beta, susceptible, first_degrees, runs, fewer):
    model, chances = spreading(kind, sl.Tabulated(susceptible), beta, index_degrees=first_degrees)
    n = sum(susceptible.values()) + len(first_degrees)
    law = plain_sizes.law_by_single_pairings(susceptible, first_degrees, chances)
    assert law.sum() == pytest.approx(1)
    assert_law(sizes(model, n, runs // fewer, seed=3, degrees="fixed"), law)


def test_reed_frost_generations_have_the_exact_law():
    degrees, model = (
        [2, 2, 1, 3],
        sl.ReedFrost(sl.Tabulated({1: 1, 2: 1, 3: 1}), p=0.6, index_degrees=[2]),
    )
    options = {"runs": 100_000, "times": [1, 2, 3, 9], "degrees": "fixed", "seed": 4}
    paths = sl.simulate(model, 4, method="generations", **options).paths
    for generation in options["times"]:
        laws = [
            chance * plain.reed_frost_law(edges, 4, 0.6, generation)
            for edges, chance in plain.pairings(degrees).items()
        ]
        counts = paths.xs(generation, level="time")
        assert_law(100 * counts.S + counts.I, pd.concat(laws).groupby(level=0).sum())


def test_it_matches_a_plain_version(fewer):
    rng, susceptible, first = np.random.default_rng(5), {1: 900, 4: 700, 30: 40, 500: 2}, [6] * 5
    model = sir(sl.Tabulated(susceptible), infectious_period=sl.Gamma(2, 0.4), index_degrees=first)

    def draw_chances(cases):
        return -np.expm1(-rng.gamma(2, 0.2, cases))

    runs = [
        plain_sizes.cases_by_generation(susceptible, first, draw_chances, rng)
        for _ in range(4000 // fewer)
    ]
    found = sizes(model, 1647, 40_000 // fewer, seed=5, degrees="fixed")
    assert_same_law(found, list(map(sum, runs)))


@pytest.mark.parametrize("degrees", ["iid", "fixed"])
@pytest.mark.parametrize(
    ("model", "other"),
    [
        (sir(infected=0.02, recovered=0.1, vaccination=sl.edgewise(0.03)), "counts"),
        (sir(TWO_POINT, infected=lambda k: k / 100, recovered=lambda k: 0.2 / k), "counts"),
        (sir(sl.PowerLaw(2.2), index_cases=3), "counts"),
        (sir(sl.Poisson(40), infection_rate=0.06, index_degrees=[300, 0]), "counts"),
        (sl.SI(sl.Poisson(1.5), infection_rate=1, infected=0.1), "counts"),
        (sir(infectious_period=sl.Exponential(1, cutoff=0.6), index_cases=4), "graph"),
        (sir(infection_rate=0.1, infectious_period=GAPPED, infected=0.05), "graph"),
    ],
)
def test_it_agrees_with_the_other_methods(model, other, degrees, fewer):
    runs = 5000 // fewer
    summary = sl.simulate(model, 500, runs=runs, method=other, degrees=degrees, seed=6).summary
    assert_same_law(sizes(model, 500, 2 * runs, seed=7, degrees=degrees), summary.total_infected)


def test_reed_frost_has_the_columns_of_the_graph_method():
    model = sl.ReedFrost(TWO_POINT, p=0.25, index_cases=3, vaccination=0.1)
    fast, graph = (
        sl.simulate(model, 1000, runs=5000, times=[0, 1, 4, 7, 500], method=method, seed=seed)
        for seed, method in enumerate(["generations", "graph"])
    )
    assert fast.summary.dtypes.equals(graph.summary.dtypes.drop("weak_extinction"))
    for column in fast.summary.columns.drop("major"):
        assert_same_law(fast.summary[column], graph.summary[column])
    for (time, ours), (_, theirs) in zip(
        *(e.paths.groupby("time") for e in (fast, graph)), strict=True
    ):
        for column in "SIR" * (time > 0):
            assert_same_law(ours[column], theirs[column])


@given(
    st.dictionaries(st.integers(0, 400), st.integers(1, 9), min_size=1, max_size=4),
    st.integers(1, 12).map(lambda power: 10**power),
    st.sampled_from([0, 0.01, 0.5, 1]),
    st.sampled_from([0.1, lambda k: 0.0, 0.8]),
)
def test_reed_frost_summary_matches_its_path(law, n, p, infected):
    model = sl.ReedFrost(sl.Tabulated(law), p=p, infected=infected, recovered=0.2)
    ensemble = sl.simulate(model, n, times=range(400), method="generations", seed=8)
    path, summary = ensemble.paths.loc[0], ensemble.summary.iloc[0]
    assert (path >= 0).all(axis=None) and (path.sum(axis=1) == n).all()
    assert (path.R.diff()[1:].to_numpy() == path.I.iloc[:-1].to_numpy()).all()
    assert (summary.total_infected, summary.peak) == (path.I.sum(), path.I.max())
    assert (summary.peak_time, summary.strong_extinction) == (path.I.idxmax(), (path.I > 0).sum())
    assert ensemble.summary.equals(sl.simulate(model, n, method="generations", seed=8).summary)


@pytest.mark.parametrize(
    ("model", "psi"),
    [
        (sir(infected=0.01), 0.5),
        (sir(infection_rate=0.1, infectious_period=GAPPED, infected=0.01), GAPPED_PSI),
        (sl.ReedFrost(sl.Regular(3000), p=1e-3, infected=0.01), 1e-3),
    ],
)
def test_a_trillion_vertices_follow_the_limit_to_seven_digits(model, psi, fewer):
    expected = sl.final_size(sl.ReedFrost(model.network, p=psi, infected=0.01))
    assert_mean(sizes(model, 10**12, 400 // fewer, seed=9) / 10**12, expected, accuracy=1e-12)


def test_a_hub_of_a_billion_transmits_a_uniform_share():
    model = sir(sl.Regular(1), index_degrees=[10**9])
    found = sizes(model, 10**14 + 1, 5000, seed=10)
    assert_follows(found / 10**9, scipy.stats.uniform)


def test_a_run_with_many_hubs_gets_all_the_periods_that_it_needs():
    law, beta = sl.Tabulated({2: 9, 5000: 1}), 4e-4
    ours, theirs = (
        sizes(
            sir(law, infection_rate=beta, infectious_period=period, infected=0.01),
            20_000,
            300,
            seed,
        )
        for seed, period in enumerate([scipy.stats.gamma(2, scale=0.5), sl.Gamma(2, 1)])
    )
    assert ours.min() > 1024
    assert_same_law(ours, theirs)


@pytest.mark.parametrize("model", [sir(infection_rate=0), sir(sl.Regular(0))])
def test_without_transmission_only_the_first_case_falls_ill(model):
    assert sizes(model, 10**12, 5, seed=11).tolist() == [1] * 5


def test_continuous_models_get_sizes_alone():
    ensemble = sl.simulate(sir(), 10**9, runs=3, method="generations")
    assert list(ensemble.summary) == ["total_infected", "major"] and ensemble.paths.empty
    assert ensemble.method == "generations"
    assert sl.simulate(sl.ReedFrost(TWO_POINT, p=0.5), 10).method == "graph"


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (sir(sl.Graph.from_edges([(0, 1)])), {}, "a given graph; use method='graph'"),
        (sir(sl.Graph.from_edges([(0, 1)])), {"rewire": True}, "a given graph; use method='graph'"),
        (sir(), {"n": 10, "simple": True}, "simple=True; use method='graph'"),
        (sir(), {"n": 10, "transmissions": True}, "transmissions=True; use method='graph'"),
        (sir(), {"n": 10, "times": [1]}, "times.*use method='counts' or method='graph'"),
        (sir(infectious_period=sl.Constant(1)), {"n": 10, "times": [1]}, "use method='graph'"),
        (sl.ReedFrost(TWO_POINT, p=1), {"n": 10, "times": [0.5]}, "must be whole"),
        (sir(), {"n": 10**15}, r"below 2\*\*52"),
        (sir(index_degrees=[2**53] * 2000), {"n": 10**4}, r"below 2\*\*52"),
    ],
)
def test_what_it_cannot_give_is_refused(model, options, message):
    with pytest.raises(ValueError, match=message):
        sl.simulate(model, method="generations", **options)


def exact_tails(half_edges, escape):
    """The alternating sum in rational numbers, where escape(i) is E exp(-i β L)."""
    moments = [escape(i) for i in range(half_edges + 1)]
    law = []
    for j in range(half_edges + 1):
        law.append(math.comb(half_edges, j) * moments[-1])
        moments = [one - other for one, other in zip(moments, moments[1:], strict=False)]
    return np.cumsum(law[::-1])[::-1].astype(float)


@pytest.mark.parametrize("beta", [Fraction(1, 10**9), Fraction(1, 3), Fraction(10**6)])
@pytest.mark.parametrize(
    ("period", "shape"),
    [(sl.Exponential(1), 1), (sl.Gamma(3, 3), 3), (scipy.stats.gamma(40), 40)],
)
def test_tails_keep_their_digits_where_the_alternating_sum_would_not(period, shape, beta):
    tails = all_tails(tails_of(float(beta), period_law(period), 1000))
    for free in (1, 7, 70 if shape < 40 else 20):
        row = tails[free * (free + 1) // 2 :][: free + 1]
        expected = exact_tails(free, lambda i: (1 + i * beta) ** -shape)
        assert row == pytest.approx(expected, rel=0, abs=1e-11 * expected[1] + 1e-15)


@pytest.mark.parametrize(
    ("period", "beta", "psi"),
    [
        (GAPPED, 0.1, GAPPED_PSI),
        (sl.Exponential(2, cutoff=0.3), 1, -math.expm1(-0.9) / 3),
        (sl.Gamma(1e10, 1), 1, -math.expm1(-1e10 * math.log1p(1e-10))),
        (sl.Gamma(1e-3, 1), 1, -math.expm1(-1e-3 * math.log1p(1e3))),
        (scipy.stats.levy(), 2, -math.expm1(-2)),
        (scipy.stats.uniform(5, 1e-6), 0.2, -math.expm1(-1 - 1e-7)),
    ],
)
def test_tails_of_awkward_periods_give_the_transmissibility(period, beta, psi):
    tails = tails_of(beta, period_law(period), 300)
    assert tails[1:].mean() == pytest.approx(psi, rel=1e-11)
