import numpy as np
import pytest
import scipy
from agreement import assert_mean
from models import TWO_POINT, sir

import sirlib as sl

TIMES = np.linspace(0, 8, 17)
MIXED = sir(TWO_POINT, infection_rate=0.7, infected=lambda k: k / 100, recovered=0.1)


def test_without_transmission_there_is_only_recovery():
    course = sl.limit(sir(infection_rate=0, infected=0.2), TIMES)
    assert course.I.to_numpy() == pytest.approx(0.2 * np.exp(-TIMES), abs=1e-10)


def test_reference_values():
    course = sl.limit(sir(infected=0.01), [1, 2, 4])
    assert course.S.tolist() == pytest.approx([0.76436973, 0.26884619, 0.11254514], abs=1e-8)
    assert course.I.tolist() == pytest.approx([0.17122059, 0.36005332, 0.08873012], abs=1e-8)


def test_few_cases_run_from_the_distant_past_to_the_final_size():
    course = sl.limit(sir(), [-1e3, -5, -4, 0, 1e3], s0=0.5)
    assert course.S[[-1e3, 0]].tolist() == pytest.approx([1, 0.5], abs=1e-9)
    assert course.I[-4] / course.I[-5] == pytest.approx(np.exp(3), rel=1e-4)
    assert course.theta[1e3] == pytest.approx(0.5536776232, abs=1e-9)


@pytest.mark.parametrize(
    ("start", "s0", "times"),
    [({"infected": 0.01, "recovered": 0.1}, None, TIMES), ({}, 0.7, TIMES - 3)],
)
def test_the_integral_equation_agrees_with_the_differential_one(start, s0, times):
    markov = sl.limit(sir(**start), times, s0=s0)
    general = sl.limit(sir(infectious_period=scipy.stats.expon(), **start), times, s0=s0)
    assert general.to_numpy() == pytest.approx(markov.to_numpy(), abs=5e-5)


@pytest.mark.parametrize(
    "model",
    [
        sir(infectious_period=sl.Constant(1.5), infected=0.05),
        sir(infectious_period=sl.Gamma(0.5, 1), infected=0.05, vaccination=sl.edgewise(0.02)),
        sl.ReedFrost(TWO_POINT, p=0.3, infected=0.05, recovered=0.1),
    ],
)
def test_other_periods_and_generations_match_simulation(model):
    paths = sl.simulate(model, 10**5, runs=30, times=[0, 1, 2, 4], seed=1).paths
    expected = sl.limit(model, [0, 1, 2, 4])[paths.columns].to_numpy()
    assert_mean(paths.to_numpy().reshape(30, 4, -1) / 10**5, expected, accuracy=1e-5)


@pytest.mark.parametrize(
    "model",
    [
        sir(sl.PowerLaw(2.2)),
        sir(sl.PowerLaw(2.05), infection_rate=50),
        sir(infection_rate=1.001 / 3.999),
        sir(infectious_period=sl.Gamma(2, 1)),
        sl.SI(sl.Tabulated({0: 1, 3: 1}), infection_rate=1),
        sl.ReedFrost(sl.Poisson(5), p=0.3),
    ],
)
def test_the_course_ends_at_the_final_size(model):
    size = sl.final_size(model)
    S = sl.limit(model, [-1e5, 0, 1e5], s0=1 - size / 2).S
    assert (1 - S).tolist() == pytest.approx([0, size / 2, size], abs=1e-5 * size)


def test_the_other_forms_have_the_same_solution():
    course = sl.limit(MIXED, TIMES)
    assert sl.volz(MIXED, TIMES).theta.tolist() == pytest.approx(course.theta.tolist(), abs=1e-9)
    integrals, names = sl.integral_forms(MIXED, TIMES), ["theta", "free_R", "free_I", "I", "R"]
    assert integrals[names].to_numpy() == pytest.approx(course[names].to_numpy(), abs=1e-8)
    changed = sl.changed_time_limit(MIXED, -np.log(course.theta))
    assert changed.to_numpy() == pytest.approx(course[changed.columns].to_numpy(), abs=1e-9)


@pytest.mark.parametrize(
    ("model", "times", "s0", "message"),
    [
        (sir(), [0], None, "s0 must give"),
        (sir(), [0], 0.05, "strictly between 0.107"),
        (sir(infection_rate=0.1), [0], 0.9, "R0 = 0.45"),
        (MIXED, [0], 0.5, "s0 needs infected=0"),
        (MIXED, [-1], None, "0 or more"),
        (MIXED, [1, 0], None, "sorted"),
    ],
)
def test_bad_input(model, times, s0, message):
    with pytest.raises(ValueError, match=message):
        sl.limit(model, times, s0=s0)


@pytest.mark.parametrize("s0", [0.99, 0.9999, 0.999999, 1 - 1e-9])
def test_time_0_may_come_early_in_a_fast_epidemic(s0):
    course = sl.limit(sir(sl.Poisson(15), infection_rate=0.5), [0], s0=s0)
    assert 1 - course.S.iloc[0] == pytest.approx(1 - s0, rel=1e-6)
