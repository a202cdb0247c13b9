"""Every limit long after the epidemic, when its states are far below a solver's tolerance."""

import numpy as np
import pytest
import scipy
from models import sir

import sirlib as sl

LATE = [1, 20, 60, 1e4, 1e300]
NO_ESCAPE = [sl.SI(sl.Regular(k), infection_rate=2, infected=0.05) for k in (3, 9)]
SI_MODELS = [*NO_ESCAPE, sl.SI(sl.Poisson(5), infection_rate=2, infected=0.05)]
MODELS = [*SI_MODELS, sir(infected=0.01), sir(sl.Regular(9), recovery_rate=1e-4, infected=1e-6)]


@pytest.mark.parametrize("model", NO_ESCAPE)
def test_volz_when_no_one_escapes(model):
    """With w = θ^(2 - k), the equation of θ is linear: w′ = β (k - 2) (w - 0.95)."""
    k, times = model.network.degree, np.array(LATE)
    remaining = np.exp(-2 * (k - 2) * times)
    p_S = 0.95 * remaining / (0.05 + 0.95 * remaining)
    theta = np.exp(-2 * times) / (0.05 + 0.95 * remaining) ** (1 / (k - 2))
    result = sl.volz(model, times)
    assert result.p_I.to_numpy() == pytest.approx(1 - p_S, abs=1e-10)
    for found in (result.theta, sl.three_count_limit(model, times).theta):
        assert found.to_numpy() == pytest.approx(theta, rel=1e-7, abs=1e-290)


@pytest.mark.parametrize("model", MODELS)
def test_the_other_forms_stay_with_the_limit(model):
    course, columns = sl.limit(model, LATE), ["theta", "I", "R", "free_I", "free_R"]
    forms = sl.integral_forms(model, LATE)
    assert forms[columns].to_numpy() == pytest.approx(course[columns].to_numpy(), abs=1e-8)
    assert sl.volz(model, LATE).theta.to_numpy() == pytest.approx(course.theta, abs=1e-9)
    assert sl.changed_time_limit(model, [1e300]).S.item() == pytest.approx(course.S.iloc[-1])


@pytest.mark.parametrize("model", SI_MODELS)
@pytest.mark.parametrize(
    "function",
    [
        sl.covariance,
        sl.pair_approximation,
        sl.noise_rate,
        sl.noise_covariance,
        sl.three_count_covariance,
    ],
)
def test_a_late_time_finds_rest_and_spoils_no_earlier_one(model, function):
    values = np.asarray(function(model, LATE))
    assert values[0] == pytest.approx(np.asarray(function(model, [1]))[0], rel=1e-7, abs=1e-10)
    assert values[-1] == pytest.approx(values[2], abs=1e-9)


def test_the_integrals_find_a_rise_that_comes_after_a_long_wait():
    model = sir(infected=1e-100)
    assert sl.integral_forms(model, [200]).R.item() == pytest.approx(sl.final_size(sir()), abs=1e-8)


def test_a_long_horizon_adds_nothing_to_a_discounted_cost():
    near, far = (
        sl.discounted_cost(sir(infected=0.01), 1000, cost_rate=0.01, discount_rate=0.5, horizon=T)
        for T in (100, 1e9)
    )
    assert far == pytest.approx(near, rel=1e-9)


def test_a_very_long_period_ends_as_it_began():
    model = sir(infectious_period=sl.Constant(1e6), infected=0.01)
    early, late = (
        sl.limit(model, [0.5, 1, 2]),
        sl.limit(model, [1e6 + 0.5, 1e6 + 1, 1e6 + 2, 1e300]),
    )
    assert late.R.to_numpy() == pytest.approx([*early.I, sl.final_size(model)], abs=1e-4)


def test_a_heavy_tail_leaves_its_share_ill():
    model = sir(infectious_period=scipy.stats.lomax(0.5), infected=0.01)
    assert sl.limit(model, [1e12]).I.item() == pytest.approx(1e-6 * sl.final_size(model), rel=1e-4)


def test_a_closure_that_breaks_down_says_when():
    model = NO_ESCAPE[1]
    with pytest.raises(ValueError, match=r"closure=0.1 .* at time 0.936"):
        sl.pair_approximation(model, [0, 60], closure=0.1)
    assert 0 < sl.pair_approximation(model, [0.936], closure=0.1).S.item() < 1e-3
