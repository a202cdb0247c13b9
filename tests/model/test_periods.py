import numpy as np
import pytest
import scipy
from models import sir

import sirlib as sl


@pytest.mark.parametrize(
    ("period", "psi"),
    [
        (sl.Exponential(0), 1),
        (sl.Exponential(3), 1 / 4),
        (sl.Exponential(3, cutoff=0.5), (1 - np.exp(-2)) / 4),
        (sl.Constant(2), 1 - np.exp(-2)),
        (sl.Gamma(2, 1), 5 / 9),
        (scipy.stats.gamma(2, scale=0.5), 5 / 9),
        (scipy.stats.uniform(), np.exp(-1)),
    ],
)
def test_transmissibility(period, psi):
    assert sir(infectious_period=period).transmissibility == pytest.approx(psi, abs=1e-10)


@pytest.mark.parametrize("make", [sl.Exponential, sl.Constant, lambda x: sl.Gamma(2, x)])
@pytest.mark.parametrize("value", [-1, np.nan])
def test_bad_parameters(make, value):
    with pytest.raises(ValueError, match=str(value)):
        make(value)


def test_a_period_cannot_be_negative():
    with pytest.raises(ValueError, match="no negative values"):
        sir(infectious_period=scipy.stats.norm(3))


@pytest.mark.parametrize(
    ("period", "remedy"),
    [(2.0, r"Constant\(2.0\)"), (scipy.stats.expon, "call it"), ("2", "must be")],
)
def test_a_period_is_a_law_with_its_parameters(period, remedy):
    with pytest.raises(TypeError, match=f"infectious_period.*{remedy}"):
        sir(infectious_period=period)


def test_a_period_cannot_always_be_zero():
    with pytest.raises(ValueError, match="always be 0"):
        sir(infectious_period=scipy.stats.poisson(0))
