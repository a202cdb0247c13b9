"""The counts method at sizes where its blocks are long, and often end early."""

import functools

import numpy as np
import pandas as pd
import pytest
import scipy
from agreement import assert_follows, assert_law, assert_mean
from models import TWO_POINT, sir

import sirlib as sl
from sirlib.simulation.counts import job


@functools.cache
def si_law(n, degree, time):
    """The law of S on a regular graph from one case, by the chain of S and the free_I."""
    width = n * degree + 1
    moves = []
    for S in range(n):
        for free in range(1, (n - S) * degree + 1):
            state, others = S * width + free, S * degree + free - 1
            for weight, to in ((S * degree, state - width + degree - 2), (free - 1, state - 2)):
                if weight:
                    rate = free * weight / others
                    moves += (rate, to, state), (-rate, state, state)
    values, *places = zip(*moves, strict=True)
    rates = scipy.sparse.coo_array((values, places), shape=(n * width, n * width))
    start = np.zeros(n * width)
    start[(n - 1) * width + degree] = 1
    law = scipy.sparse.linalg.expm_multiply(time * rates.tocsr(), start)
    return pd.Series(law.reshape(n, width).sum(axis=1))


@pytest.mark.parametrize(("n", "degree", "time"), [(100, 4, 2.5), (40, 20, 0.2)])
@pytest.mark.parametrize("few", [0, 40, job._FEW], ids=["uniformised", "mixed", "default"])
def test_a_growing_epidemic_has_the_exact_law(n, degree, time, few, fewer, monkeypatch):
    monkeypatch.setattr(job, "_FEW", few)
    model = sl.SI(sl.Regular(degree), infection_rate=1)
    paths = sl.simulate(model, n, runs=100_000 // fewer, times=[time], seed=1).paths
    assert_law(paths.S, si_law(n, degree, time))


def test_a_long_decline_has_the_exact_law():
    model, n = sir(infection_rate=0, infected=1.0), 5000
    ensemble = sl.simulate(model, n, runs=5000, times=[0.01, 1, 5], seed=2)
    for time, counts in ensemble.paths.I.groupby("time"):
        assert_mean(counts, n * np.exp(-time))
        assert_mean((counts - n * np.exp(-time)) ** 2, -n * np.exp(-time) * np.expm1(-time))
    ends = ensemble.summary.strong_extinction
    assert_follows((-np.expm1(-ends)) ** n, scipy.stats.uniform)


@pytest.mark.parametrize("law", [TWO_POINT, sl.PowerLaw(2.3, 2)])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("few", [0, job._FEW, 10**9], ids=["uniformised", "default", "singly"])
def test_the_summary_gives_the_very_times_of_its_events(law, seed, few, monkeypatch):
    monkeypatch.setattr(job, "_FEW", few)
    model, n = sir(law, infected=0.01), 30_000
    summary = sl.simulate(model, n, seed=seed).summary

    def around(column):
        time = summary[column].item()
        again = sl.simulate(model, n, times=[np.nextafter(time, 0), time], seed=seed)
        assert again.summary.equals(summary)
        return again.paths

    peak, spared = summary.peak.item(), n - summary.total_infected.item()
    assert around("peak_time").I.tolist() == [peak - 1, peak]
    assert around("last_infection").S.tolist() == [spared + 1, spared]
    assert around("strong_extinction").I.tolist() == [1, 0]
