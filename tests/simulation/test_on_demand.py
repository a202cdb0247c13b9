"""New graphs that are wired inside a batch of runs, as far as the infection reaches."""

import numba
import numpy as np
import pandas as pd
import plain
import pytest
import scipy
from agreement import assert_law, assert_mean
from models import TWO_POINT, sir

import sirlib as sl
from sirlib.simulation.graph import job, on_demand
from sirlib.simulation.graph.on_demand import new_pairing, reveal, unpair
from sirlib.simulation.shared.control import new_controls
from sirlib.simulation.shared.random import new_streams

SMALL = sl.configuration_graph(sl.Poisson(3), 400, seed=1)
LOGNORMAL = scipy.stats.lognorm(1)
MODELS = {
    "SIR": sir(sl.NegativeBinomial(3, 0.5)),
    "immune by degree": sir(TWO_POINT, infected=0.01, recovered=lambda k: k / 20),
    "index degrees": sir(index_degrees=[7, 0]),
    "hubs": sir(sl.PowerLaw(2.2)),
    "scipy periods": sir(infectious_period=LOGNORMAL),
    "SEIR": sl.SEIR(sl.Poisson(3), infection_rate=1, recovery_rate=1, latent_period=LOGNORMAL),
    "Reed-Frost": sl.ReedFrost(sl.Poisson(3), p=0.5),
    "rewired": sir(SMALL, recovered=0.1),
}


@numba.njit
def wirings(pairing, order, rows, control):
    for row in rows:
        unpair(pairing)
        for v in order:
            reveal(pairing, v, control)
        for i in range(row.size):
            row[i] = pairing.neighbours[i]


@pytest.mark.parametrize("share", [0.0, 0.25, 0.4, 1.0])
@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (4, 2, 0, 3, 1)])
def test_the_pairing_is_uniform_wherever_the_allowance_ends(share, order):
    degrees = [1, 0, 2, 2, 3]
    pairing = new_pairing(np.cumsum([0, *degrees]), 8)._replace(allowed_share=share)
    pairing.rng[:], rows = (
        new_streams(np.arange(3, dtype=np.uint64), 0)[0],
        np.empty((50_000, 8), int),
    )
    wirings(pairing, np.array(order), rows, new_controls(1)[0])
    law, owners = plain.pairings(degrees), np.repeat(range(5), degrees)
    doubled = [sorted(edges * 2) for edges in law]
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    found = [sorted(map(tuple, np.sort([owners, row], axis=0).T.tolist())) for row in distinct]
    graphs = np.array([doubled.index(edges) for edges in found])
    assert_law(graphs[which.ravel()], pd.Series(law.values()))


@pytest.mark.parametrize("name", MODELS)
def test_a_run_depends_on_neither_its_batch_nor_what_is_recorded(name):
    options = {"n": 400, "method": "graph", "rewire": name == "rewired", "seed": 1}
    many = sl.simulate(MODELS[name], runs=100, times=[0, 1, 3], workers=1, **options)
    assert 0 < many.summary.major.sum() < 100
    bare = sl.simulate(MODELS[name], runs=100, workers=3, **options)
    listed = sl.simulate(MODELS[name], runs=9, times=[0, 1, 3], transmissions=True, **options)
    assert many.summary.equals(bare.summary) and many.summary[:9].equals(listed.summary)
    assert many.paths.loc[:8].equals(listed.paths)


@pytest.mark.parametrize("name", MODELS)
def test_every_result_is_that_of_the_finished_graph(name, monkeypatch):
    """The half-edges that the run left free are paired here, in any order."""
    kept, columns = [], job._case_columns

    def keep(work, *counts):
        kept.append(work)
        return columns(work, *counts)

    monkeypatch.setattr(job, "_case_columns", keep)
    monkeypatch.setattr(on_demand, "_ALLOWED_SHARE", 0.1)
    options = {"n": 400, "method": "graph", "rewire": name == "rewired", "transmissions": True}
    for seed in range(8):
        ensemble = sl.simulate(MODELS[name], times=[0, 1, 3], seed=seed, **options)
        work, cases = kept[-1], ensemble.transmissions
        pairing, everyone = work.pairing, np.arange(400)
        finish(pairing, new_controls(1)[0])
        owners = np.repeat(everyone, np.diff(pairing.offsets))
        partners = pairing.neighbours[: owners.size]
        assert sorted(zip(owners, partners, strict=True)) == sorted(
            zip(partners, owners, strict=True)
        )
        immune = work.order[401 - ensemble.paths.R.iloc[0] :]
        infective_from = cases.get("infectious_time", cases.infection_time)
        for (_, time), counts in ensemble.paths.iterrows():
            S = ~np.isin(everyone, [*immune, *cases.vertex[cases.infection_time <= time]])
            I = np.isin(
                everyone, cases.vertex[(infective_from <= time) & (time < cases.recovery_time)]
            )
            SI, SS = (np.sum(S[owners] & kind[partners]) for kind in (I, S))
            assert counts[["S", "I", "SI", "SS"]].tolist() == [S.sum(), I.sum(), SI, SS]


@numba.njit
def finish(pairing, control):
    for v in range(pairing.paired.size):
        reveal(pairing, v, control)


def test_a_small_outbreak_pairs_only_the_half_edges_of_its_cases(monkeypatch):
    paired, columns = [], job._case_columns

    def count(work, index_cases, cases):
        paired.append((work.pairing.paired.sum(), cases))
        return columns(work, index_cases, cases)

    monkeypatch.setattr(job, "_case_columns", count)
    model = sir(sl.Regular(4), infection_rate=0.1)
    sl.simulate(model, 10**5, runs=50, transmissions=True, seed=1)
    half_edges, cases = np.transpose(paired)
    assert cases.max() > 1 and (4 * cases <= half_edges).all()
    assert (half_edges <= 2 * (3 * cases + 1)).all()


def test_edges_are_counted_among_vertices_that_the_infection_never_reached():
    model, n = sir(sl.Regular(3), infection_rate=0, recovered=0.002), 1000
    paths = sl.simulate(model, n, runs=20_000, times=[0], method="graph", seed=1).paths
    assert_mean(paths.SS, 3 * 997 * (3 * 997 - 1) / (3 * n - 1))
    assert_mean(paths.SI, 3 * 3 * 997 / (3 * n - 1))
