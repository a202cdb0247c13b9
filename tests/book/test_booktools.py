"""The chapters' helpers that make grids follow from the model."""

import numpy as np
import pytest

import booktools as bt
import sirlib as sl

LAW = sl.Poisson(5)
MODELS = {
    "SIR": lambda u: sl.SIR(LAW, infection_rate=u, recovery_rate=u, infected=0.01),
    "subcritical": lambda u: sl.SIR(LAW, infection_rate=u / 1000, recovery_rate=u, infected=0.01),
    "no infection": lambda u: sl.SIR(LAW, infection_rate=0, recovery_rate=u, infected=0.01),
    "SEIR": lambda u: sl.SEIR(
        LAW, infection_rate=u, recovery_rate=u, latent_period=sl.Gamma(2, 3 / u), infected=0.01
    ),
}


@pytest.mark.parametrize("unit", [1e-3, 50])
@pytest.mark.parametrize("name", MODELS)
def test_the_horizon_is_where_a_hundredth_of_the_cases_are_left(name, unit):
    model = MODELS[name](unit)
    left = 1 - sl.limit(model, bt.horizon(model) * np.array([0.85, 1])).R / sl.final_size(model)
    assert left.iloc[0] > 0.01 >= left.iloc[1]


def test_without_recovery_it_counts_the_infections_to_come():
    model = sl.SI(sl.Regular(2), infection_rate=1, infected=0.5)
    S = sl.limit(model, bt.horizon(model) * np.array([0.85, 1])).S
    assert S.iloc[0] > 0.005 >= S.iloc[1]


def test_from_a_few_cases_it_grows_with_log_n():
    model = sl.SIR(LAW, infection_rate=1, recovery_rate=1, recovered=lambda k: float(k > 8))
    later = bt.horizon(model, 10**8) - bt.horizon(model, 10**4)
    assert later == pytest.approx(np.log(10**4) / sl.growth_rate(model), abs=1)  # two digits


def test_the_degrees_that_matter_hold_nearly_all_half_edges():
    assert bt.degrees_of(sl.Regular(700))[-1] == 700
    k = bt.degrees_of(law := sl.NegativeBinomial(100, 0.5))
    assert k @ law.pmf(k) == pytest.approx(100, rel=2e-9)


@pytest.mark.parametrize("method", ["graph", "counts"])
def test_the_adjustment_for_a_graphs_mean_degree_shortens_the_mean_duration(method):
    model = sl.SIR(sl.PowerLaw(2.5, minimum=2), infection_rate=1, recovery_rate=1, index_cases=10)
    ensemble = sl.simulate(model, 500, runs=2000, times=[0], method=method, seed=1)
    table = bt.major(ensemble)
    removed = (
        table.strong_extinction - table.peak_time - bt.from_the_peak(model, ensemble, "strong")
    )
    # 1 / μ_n has too large a mean, and a long tail of small values.
    assert 4 * removed.sem() < removed.mean() < 0.2 and removed.skew() < 0


def test_degrees_of_finite_variance_get_no_adjustment():
    model = sl.SIR(LAW, infection_rate=1, recovery_rate=1, index_cases=10)
    table = bt.major(ensemble := sl.simulate(model, 500, runs=20, seed=1))
    expected = table.strong_extinction - table.peak_time
    assert bt.from_the_peak(model, ensemble, "strong").equals(expected)


@pytest.mark.parametrize(
    ("runs", "shape"), [(50, (200, 1)), (1000, (200, 5)), (30_000, (300, 100))]
)
def test_the_runs_of_a_row_share_one_simple_graph(runs, shape):
    # Pairs and single vertices: the outbreak is major if it starts in a pair.
    model = sl.SI(sl.Tabulated({0: 1, 1: 1}), infection_rate=1)
    hits = bt.major_on_simple_graphs(model, 2, runs, np.random.default_rng(1))
    assert hits.shape == shape and 0 < hits.mean() < 1
    assert (hits == hits[:, :1]).all()  # with two vertices, the graph alone decides


@pytest.mark.parametrize("beta", [0.5, 1.0], ids=["tail condition holds", "it fails"])
def test_the_leftovers_of_the_middle_phase_fade_and_hide_no_error(beta, monkeypatch):
    model = sl.SIR(LAW, infection_rate=beta, recovery_rate=1)
    for name in "duration_constant", "decay_rate":
        monkeypatch.delattr(sl, name)
    small, large = (bt.fading(model, bt.slope_plan(n, 100)) for n in (10**10, 10**14))
    assert 0 < large < small < 0.005
