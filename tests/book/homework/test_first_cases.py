"""The answers to the homework problems of the chapter on the outbreak probability."""

import numpy as np
from pytest import approx
from scipy.optimize import brentq
from scipy.stats import binom

import sirlib as sl


def uniform_pgf(x, half_edges):
    """The generating function of the number of open half-edges, when β = ρ."""
    return np.mean(x ** np.arange(half_edges + 1))


def root_below_1(function):
    return brentq(lambda x: function(x) - x, 0, 0.99)


def test_hw_first_cases_1():
    model = sl.SIR(sl.Tabulated({1: 1, 4: 1}), infection_rate=1, recovery_rate=1)
    assert sl.offspring_law(model, 4).tolist() == approx([1 / 5] * 5)

    r0 = 1 / 2 * 4 / 5 * 3  # an edge leads to degree 4 with probability 4/5
    q = root_below_1(lambda x: 1 / 5 + 4 / 5 * uniform_pgf(x, 3))
    theta = root_below_1(lambda x: 1 / 2 + (1 / 5 + 4 / 5 * x**3) / 2)
    q_tilde = 1 / 5 + 4 / 5 * theta**3
    assert (r0, q, theta, q_tilde) == approx((1.2, 3**0.5 - 1, (7**0.5 - 1) / 2, 7**0.5 - 2))

    major = 1 - (uniform_pgf(q, 1) + uniform_pgf(q, 4)) / 2
    z = 1 - (theta + theta**4) / 2
    assert (major, z) == approx((0.2722, 0.3593), abs=5e-5)
    found = sl.r0(model), sl.outbreak_probability(model), sl.final_size(model)
    assert found == approx((r0, major, z))


def test_hw_first_cases_2():
    def small_sizes(first, later):
        """From the offspring distributions of the index case and of a later case."""
        three = first[2] * later[0] ** 2 + first[1] * later[1] * later[0]
        return [first[0], first[1] * later[0], three]

    epidemic = small_sizes([1 / 5] * 5, [1 / 4] * 4)
    percolation = small_sizes(binom.pmf(range(5), 4, 0.5), binom.pmf(range(4), 3, 0.5))
    assert epidemic == approx([1 / 5, 1 / 20, 1 / 40])
    assert percolation == approx([1 / 16, 1 / 32, 9 / 512])

    major = 1 - uniform_pgf(root_below_1(lambda x: uniform_pgf(x, 3)), 4)
    giant = 1 - root_below_1(lambda x: (1 + x**3) / 2) ** 4
    assert (major, giant) == approx((0.6627, 0.8541), abs=5e-5)
    assert epidemic[0] - percolation[0] > (giant - major) / 2

    for model, sizes, probability in [
        (sl.SIR(sl.Regular(4), infection_rate=1, recovery_rate=1), epidemic, major),
        (sl.ReedFrost(sl.Regular(4), p=0.5), percolation, giant),
    ]:
        assert sl.small_outbreak_law(model, 3).tolist() == approx(sizes)
        assert sl.outbreak_probability(model) == approx(probability)


def test_hw_first_cases_3():
    def model(psi, variability):
        period = sl.Gamma(1 / variability, ((1 - psi) ** -variability - 1) / variability)
        return sl.SIR(sl.Poisson(5), infection_rate=1, infectious_period=period)

    def chance(psi, variability):
        return sl.outbreak_probability(model(psi, variability))

    assert chance(0.35, 1) > 0.5 > chance(0.35, 1.25) and chance(0.4, 4) < 0.5 < chance(0.45, 4)
    sizes = [sl.final_size(model(0.35, 1.25)), sl.final_size(model(0.45, 4))]
    assert sizes == approx([0.713, 0.853], abs=1e-3)
    extreme = 0.5 * sl.final_size(model(0.5, 1))
    assert [extreme, chance(0.5, 4)] == approx([0.446, 0.562], abs=1e-3)
    assert extreme < chance(0.5, 30) < extreme + 0.03
