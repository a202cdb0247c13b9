"""The answers to the homework problems of the chapter `duration_law`."""

from collections import Counter

import numpy as np
from pytest import approx
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq
from scipy.stats import binom

import sirlib as sl


def test_hw_duration_law_1():
    beta, rho, n, initial = 3, 1, 10**8, 10**4
    theta, alpha, j = rho / beta, beta - rho, np.arange(3)
    p_new = binom.pmf(j, 2, theta)
    y2 = p_new[2] / (2 * theta + 1)
    y = np.array([0, (p_new[1] + 2 * y2) / (2 * theta), y2])
    assert y == approx([0, 13 / 15, 1 / 15])

    def slopes(u, state):
        alive = state[:3]
        new, infector = p_new @ alive, np.append(0, alive[:2])
        change = j * beta * (new + infector - new * infector) - (j * beta + rho) * alive
        return [*change, beta * np.exp(alpha * u) * new * (j * y) @ infector]

    branch_points = solve_ivp(slopes, (0, 10), [0, 1, 1, 0], rtol=1e-8, atol=1e-20).y[3, -1]
    start = 3 * (1 - theta) ** 2
    end = theta**2 * start * (y.sum() - branch_points)
    assert [start, end] == approx([4 / 3, 0.1233], abs=1e-4)

    date = (np.log(n * start / (3 * initial)) + np.log(n * end) - np.log(-np.log(0.95))) / alpha
    assert date == approx(13.85, abs=0.005)
    model = sl.SIR(sl.Regular(3), infection_rate=beta, recovery_rate=rho, infected=initial / n)
    assert date == approx(sl.duration_law(model, n, extinction="weak").ppf(0.95), abs=0.01)


def test_hw_duration_law_2():
    after = 2 * brentq(lambda s: np.exp(-2 * (1 - s)) - s, 0, 0.9)  # R0*, with ρ = 1
    decay = 1 - after

    def alive(u):
        return decay * np.exp(-decay * u) / (1 - after * np.exp(-decay * u))

    solved = solve_ivp(lambda _, x: -decay * x - after * x**2, (0, 3), [1], rtol=1e-9, atol=1e-12)
    assert solved.y[0] == approx(alive(solved.t))
    families = 1 - after * quad(lambda u: np.exp(decay * u) * alive(u) ** 2, 0, 60)[0]
    assert families == approx(1 - after)

    assert [1 / families, -np.log(families) / decay] == approx([1.685, 0.879], abs=1e-3)
    assert -decay == approx(sl.uniform_mixing(2, sl.Exponential(1)).decay_rate)


def test_hw_duration_law_3():
    model = sl.SIR(sl.Poisson(5), infection_rate=0.2, recovery_rate=1, index_cases=5)
    runs = sl.simulate(model, 1000, runs=500, transmissions=True, seed=1).transmissions
    cases = next(run for _, run in runs.groupby("run") if len(run) == 21)
    founder = {}
    for case in cases.itertuples():
        founder[case.vertex] = founder.get(case.infector, case.vertex)

    def counts(time):
        ill = cases.vertex[(cases.infection_time <= time) & (time < cases.recovery_time)]
        alive = ill.map(founder).nunique()
        return len(ill), len(ill) - alive, alive

    history = [counts(time) for time in np.union1d(cases.infection_time, cases.recovery_time)]
    kinds = Counter(map(tuple, np.diff(history, axis=0).tolist()))
    assert kinds == {(1, 1, 0): 16, (-1, -1, 0): 16, (-1, 0, -1): 5}
    assert history[-2] == (1, 0, 1)
