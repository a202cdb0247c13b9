import networkx as nx
import numpy as np
import pytest
import scipy
from matplotlib.figure import Figure
from models import seir, sir, weighted

import sirlib as sl
from sirlib.simulation import entry


def test_a_graph_with_no_edges():
    result = sl.compare(sir(nx.empty_graph(30)), runs=20, seed=1)
    assert (result.table.loc["outbreak probability"].estimate == 0).all()
    assert result.plot(Figure().subplots()).texts[0].get_text() == "no major outbreak"


def test_all_sources_agree_on_a_large_random_graph():
    graph = sl.configuration_graph(sl.Poisson(5), 10_000, seed=1)
    table = sl.compare(sir(graph), runs=300, seed=1).table
    assert len(table) == 15
    for (quantity, _), (estimate, low, high) in table.iterrows():
        # Twice a 95% interval is a false-alarm rate near 1e-4. The peak of a run also rides on
        # its own noise, by a share of order n^(-2/3).
        slack = (high - low) + 10_000 ** (-2 / 3) * (quantity == "peak")
        assert abs(estimate - table.estimate[quantity, "limit"]) <= slack


def test_structure_shows_as_the_gap_between_graph_and_rewired():
    ring = nx.watts_strogatz_graph(400, 6, 0.05, seed=1)
    table = sl.compare(sir(ring), runs=300, seed=1).table
    assert table.high["peak", "graph"] < table.low["peak", "rewired"]
    assert table.low["duration", "graph"] > table.high["duration", "rewired"]


@pytest.mark.parametrize(
    "model",
    [
        sl.SI(sl.Poisson(3), infection_rate=1),
        sl.ReedFrost(sl.Poisson(5), p=0.5),
        sir(infectious_period=sl.Gamma(2, 1), infected=0.05),
    ],
)
def test_every_kind_of_model_gets_a_repeatable_table_and_curves(model):
    result = sl.compare(model, 500, runs=50, seed=1)
    assert result.table.estimate["final size", "limit"] == sl.final_size(model)
    assert result.table.equals(sl.compare(model, 500, runs=50, seed=1).table)
    labels = [line.get_label() for line in result.plot(Figure().subplots()).lines]
    assert labels == ["limit", "rewired"]


@pytest.mark.parametrize(
    ("rate", "n", "rough"),
    [(1, 2000, False), (0.05, 2000, False), (1, 50, True), (0.26, 2000, True)],
)
def test_a_warning_comes_when_the_cut_falls_among_the_runs(rate, n, rough):
    # At the rate 0.26, 5.9% of runs fall near the cut, and it takes many to tell that from 5%.
    result = sl.compare(sir(infection_rate=rate), n, runs=12_000 if rate == 0.26 else 200, seed=1)
    assert ("too small" in str(result)) == ("too small" in result._repr_html_()) == rough


def test_a_long_tail_does_not_blur_the_limits_peak():
    model = sir(
        infectious_period=scipy.stats.rv_discrete(values=([1, 500], [0.95, 0.05])), infected=0.01
    )
    peak = sl.limit(model, np.linspace(0, 5, 2001)).I.max()
    assert sl.compare(model, 200, runs=2, seed=1).table.estimate["peak", "limit"] == pytest.approx(
        peak, abs=1e-3
    )


def test_no_second_generation_still_gives_r0_an_interval():
    pairs = nx.Graph((2 * i, 2 * i + 1) for i in range(20))
    estimate, low, high = sl.compare(sir(pairs), runs=100, seed=1).table.loc[("R0", "graph")]
    assert estimate == low == 0 < high < 0.2


def test_every_column_of_a_weighted_comparison_uses_the_weights():
    graph = weighted(sl.Poisson(6), 20_000, lambda rng, m: rng.choice([0.1, 3], m))
    result = sl.compare(sir(graph, infected=0.02), runs=30, seed=1)
    sizes = result.table.loc["final size"]
    assert "assign the same weights at random" in " ".join(str(result).split())
    assert abs(sizes.estimate["rewired"] - sizes.estimate["limit"]) < 2.5 * np.ptp(
        sizes.loc["rewired"]
    )
    bare = sl.final_size(sir(sl.Graph.from_edges(graph.edges, graph.n), infected=0.02))
    assert (sizes.high < bare - 0.02).all()


@pytest.mark.parametrize("infected", [0, 0.05])
def test_the_states_of_seir_make_up_the_population(infected):
    result = sl.compare(seir(infected=infected), 2000, runs=20, seed=1)
    means = result.states["mean"].unstack("state")
    assert sorted(means) == sorted("SEIR")
    assert means.sum(axis=1).to_numpy() == pytest.approx(1, abs=1e-3)
    assert result.states.loc["I"].equals(result.curves)
    assert result.plot(of="E").get_ylabel() == "fraction exposed"
    with pytest.raises(ValueError, match="of must be one of 'S', 'I', 'R'"):
        sl.compare(sir(), 200, runs=20, seed=1).plot(of="E")


@pytest.mark.parametrize(("length", "waves"), [(0.5, False), (10, True)])
def test_waves_that_the_limit_lacks_get_a_note(length, waves):
    result = sl.compare(seir(latent=sl.Constant(length)), 3000, runs=20, seed=1)
    assert ("come in waves" in " ".join(result.notes)) == waves


@pytest.mark.slow
def test_a_straggler_does_not_blur_the_curves():
    result = sl.compare(seir(latent=scipy.stats.pareto(1.5), infected=0.05), 5000, runs=20, seed=1)
    peaks = result.curves["mean"].groupby("source").max()
    assert peaks["rewired"] == pytest.approx(peaks["limit"], rel=0.05)


def test_workers_reach_every_simulation_and_change_no_result(monkeypatch):
    model, asked, run_job = sir(nx.petersen_graph()), [], entry.run_job

    def watched(job, runs, workers, size):
        asked.append(workers.number)
        return run_job(job, runs, workers, size)

    usual = sl.compare(model, runs=20, seed=1)
    monkeypatch.setattr(entry, "run_job", watched)
    assert sl.compare(model, runs=20, seed=1, workers=3).table.equals(usual.table)
    assert len(asked) >= 4 and set(asked) == {3}
