"""The answers to the homework problems of the chapter `phases`."""

import numpy as np
from pytest import approx
from scipy.optimize import brentq

import sirlib as sl


def test_hw_phases_1():
    beta, rho, psi = 3, 1, 3 / 4
    q = brentq(lambda q: 0.2 + 0.8 * (1 - psi + psi * q) ** 3 - q, 0, 0.9)
    theta = 1 - psi + psi * q
    assert [q, (1 - q) * (1 - psi), (1 - q) * psi] == approx([0.2766, 0.1809, 0.5426], abs=1e-4)

    degree_four, susceptible = 4 * theta**4 / (theta + 4 * theta**4), q / theta
    A_star = 3 * degree_four * susceptible
    assert [degree_four, susceptible, A_star] == approx([0.2769, 0.6046, 0.5022], abs=1e-4)
    assert A_star == approx(6 * theta**2 / 2.5)

    rates = [beta * A - beta - rho for A in (2.4, A_star)]
    assert rates == approx([3.2, -2.493], abs=1e-3)
    model = sl.SIR(sl.Tabulated({1: 1, 4: 1}), infection_rate=beta, recovery_rate=rho)
    assert rates == approx([sl.growth_rate(model), sl.decay_rate(model)])
    assert not sl.tail_condition(model)


def test_hw_phases_2():
    def K(x):
        return -np.expm1(-(x + 1)) / (x + 1)

    psi = K(0)
    interval = (1 - 2 / np.e) / psi
    assert interval == approx(0.4180, abs=1e-4)

    theta = brentq(lambda x: 1 - psi + psi * x**3 - x, 0, 0.9)
    neighbours = np.array([3, 3 * theta**2])
    rates = [brentq(lambda x, A: A * K(x) - 1, -5, 5, args=A) for A in neighbours]
    assert rates == approx([1.821, -2.225], abs=1e-3)
    model = sl.SIR(sl.Regular(4), infection_rate=1, infectious_period=sl.Constant(1))
    assert rates == approx([sl.growth_rate(model), sl.decay_rate(model)])

    crude = np.log(neighbours * psi) / interval
    assert crude == approx([1.531, -2.710], abs=1e-3)
    assert all(crude < rates)


def test_hw_phases_3():
    slow, fast = (
        sl.SIR(sl.NegativeBinomial(5, 4), infection_rate=beta, recovery_rate=1)
        for beta in (0.4, 1.2)
    )
    rates = [rate(model) for model in (slow, fast) for rate in (sl.growth_rate, sl.decay_rate)]
    assert rates == approx([1.1, -0.680, 5.3, -1.786], abs=1e-3)
    constants = np.array(
        [
            [sl.duration_constant(model, extinction=kind) for kind in ("weak", "strong")]
            for model in (slow, fast)
        ]
    )
    assert np.log(100) * constants == approx(np.array([[10.96, 10.96], [3.45, 5.47]]), abs=0.01)
    assert constants[0] / constants[1] == approx([3.18, 2.0], abs=0.01)

    def model(beta):
        return sl.SIR(sl.Poisson(3), infection_rate=beta, recovery_rate=2)

    switch = model(brentq(lambda beta: sl.decay_rate(model(beta)) + 2, 1.1, 20))
    assert sl.end_phase(switch).r0 / switch.transmissibility == approx(1)
