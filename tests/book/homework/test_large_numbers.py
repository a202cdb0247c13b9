import numpy as np
import pytest
from scipy import integrate, optimize

import sirlib as sl


def test_hw_large_numbers_1():
    psi = 2 / 3
    constant, square = 1 - psi + psi * 0.1, psi * 0.85
    assert (constant, square) == pytest.approx((2 / 5, 17 / 30))  # Φ = 2/5 + 17 θ² / 30
    end = (1 - np.sqrt(1 - 4 * square * constant)) / (2 * square)
    size, half = 0.9 - 0.85 * end**3, (0.5 / 0.85) ** (1 / 3)
    time = integrate.quad(lambda x: 1 / (3 * (x - constant - square * x**2)), half, 1)[0]
    assert (end, size, time) == pytest.approx((0.6128, 0.7044, 1.3842), abs=5e-5)
    model = sl.SIR(sl.Regular(3), infection_rate=2, recovery_rate=1, infected=0.05, recovered=0.1)
    assert sl.final_size(model) == pytest.approx(size)
    assert sl.limit(model, [time]).S.iloc[0] == pytest.approx(0.5)


def test_hw_large_numbers_2():
    degrees = np.array([0.5, 1.5])  # divided by μ

    def escape(x):
        return 0.99 * np.exp(-degrees * x)

    end = optimize.brentq(lambda x: 2 * (1 - np.mean(degrees * escape(x))) - x, 0, 2)
    groups = 1 - escape(end)
    mixing = optimize.brentq(lambda z: 1 - z - 0.99 * np.exp(-2 * z), 0, 1)
    assert (*groups, groups.mean(), mixing) == pytest.approx((0.569, 0.918, 0.743, 0.800), abs=5e-4)
    law = sl.Tabulated({1000: 1, 3000: 1})
    model = sl.SIR(law, infection_rate=2 / 2000, recovery_rate=1, infected=0.01)
    assert sl.final_size(model) == pytest.approx(groups.mean(), abs=1e-3)


def test_hw_large_numbers_3():
    def model(beta, variance, immune=0):
        law = sl.NegativeBinomial(5, 25 / (variance - 5)) if variance > 5 else sl.Poisson(5)
        return sl.SIR(law, infection_rate=beta, recovery_rate=1, infected=0.01, recovered=immune)

    models = [model(beta, variance) for beta in (0.15, 1) for variance in (5, 30)]
    assert list(map(sl.r0, models)) == pytest.approx([0.646, 1.291, 2.475, 4.95], abs=1e-3)
    assert list(map(sl.final_size, models)) == pytest.approx([0.028, 0.185, 0.894, 0.697], abs=1e-3)

    exact = 0.99 - 1 / (6 * 0.6 / 1.6)  # Φ'(1) = ψν (0.99 − c), and ν = 6
    assert exact == pytest.approx(0.5456, abs=1e-4) and sl.r0(
        model(0.6, 10, exact)
    ) == pytest.approx(1)
    assert sl.r0(model(0.6, 10, 0.55)) < 1 < sl.r0(model(0.6, 10, 0.5))

    times, gaps = np.linspace(0, 10, 201), []
    for n in 10**4, 10**5:
        S = sl.simulate(model(0.6, 10), n, runs=200, times=times, seed=1).array("S") / n
        gaps.append(np.abs(S - sl.limit(model(0.6, 10), times).S.to_numpy()).max(axis=1).mean())
    assert gaps[0] / gaps[1] == pytest.approx(np.sqrt(10), rel=0.25)  # four standard errors
