"""On made-up data, checks raise false alarms and catch errors as often as they say."""

import numpy as np
import pandas as pd
import pytest
import scipy
from agreement import LEVEL

import sirlib as sl
from sirlib.checks import findings, means

X, EIGHTHS = np.arange(4), pd.Series(np.full(8, 1 / 8))
CORRELATED = np.array([[4, 1], [1, 1]])
# For each case: the method, how to draw its data, and the truth.
NUMERIC = {
    "mean": ("mean", lambda rng: [rng.normal(5, 1, 300)], 5),
    "mean of a few": ("mean", lambda rng: [rng.normal(50, 1, 12)], 50),
    "skewed mean": ("mean", lambda rng: [rng.exponential(size=1000)], 1),
    "variance": ("covariance", lambda rng: [rng.normal(size=3000)], 1),
    "long-tailed variance": ("covariance", lambda rng: [rng.laplace(size=10_000)], 2),
    "even chance": ("proportion", lambda rng: [rng.random(2000) < 0.5], 0.5),
    "high chance": ("proportion", lambda rng: [rng.random(5000) < 0.95], 0.95),
    "slope": ("slope", lambda rng: [X, [rng.normal(2 * x, 1 + x, 200) for x in X]], 2),
    "slope from two ends": (
        "slope",
        lambda rng: [[0, 3], [rng.gumbel(0, 1, 1500), rng.gumbel(3, 1, 300)]],
        1,
    ),
}
OTHERS = {
    "three means": ("mean", lambda rng: [rng.exponential(size=(1000, 3))], 1),
    "matrix": (
        "covariance",
        lambda rng: [rng.normal(size=(3000, 2)) @ np.linalg.cholesky(CORRELATED).T],
        CORRELATED,
    ),
    "frequencies": ("frequencies", lambda rng: [rng.integers(8, size=1000)], EIGHTHS),
    "distribution": ("distribution", lambda rng: [rng.random(1000)], scipy.stats.uniform()),
}
CASES = NUMERIC | OTHERS


def repeated(method, draw, predicted, trials):
    """How many trials fail, and the mean resolution that they state."""
    checks, rng = sl.Checks(), np.random.default_rng(2)
    for trial in range(trials):
        getattr(checks, method)("Source", str(trial), *draw(rng), predicted)
    stated = np.mean([checks.resolution("Source", str(trial)) for trial in range(trials)])
    return int((checks.table.verdict == "FAIL").sum()), stated


def assert_rate(count, trials, rate):
    assert scipy.stats.binomtest(count, trials, rate).pvalue > LEVEL


def assert_nine_in_ten(method, draw, wrong_predictions, fewer=1):
    """The hardest of these errors is caught nine times in ten: no less, and no more."""
    trials = 600 // fewer
    caught = min(repeated(method, draw, wrong, trials)[0] for wrong in wrong_predictions)
    assert_rate(caught, trials, 0.9)


@pytest.mark.parametrize("case", CASES)
def test_false_alarms_come_at_the_stated_rate(case, monkeypatch, fewer):
    monkeypatch.setattr(findings, "FALSE_ALARM", 0.1)
    assert_rate(repeated(*CASES[case], 600 // fewer)[0], 600 // fewer, 0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("law", "runs"),
    [(scipy.stats.norm(), 12), (scipy.stats.gumbel_r(), 500), (scipy.stats.chi2(1), 2000)],
    ids=["a few normals", "durations", "squares"],
)
def test_false_alarms_come_once_in_ten_thousand(law, runs):
    rng, alarms = np.random.default_rng(3), 0
    for _ in range(300):
        samples = law.rvs((runs, 1000), random_state=rng)
        p_values = means.student(samples, law.mean(), np.zeros(1000))[2]  # no count is rare
        alarms += int(np.sum(p_values < findings.FALSE_ALARM))
    assert_rate(alarms, 300_000, 1e-4)


@pytest.mark.parametrize("case", NUMERIC)
def test_an_error_of_one_resolution_is_caught_nine_times_in_ten(case, fewer):
    method, draw, truth = NUMERIC[case]
    stated = repeated(method, draw, truth, 300 // fewer)[1]
    assert_nine_in_ten(method, draw, [truth * (1 + stated), truth * (1 - stated)], fewer)


def test_the_resolution_of_several_means_is_that_of_the_noisiest(fewer):
    truth = np.array([10, 20, 30])

    def draw(rng):
        return [rng.normal(truth, [1, 6, 3], (300, 3))]

    stated = repeated("mean", draw, truth, 100)[1]
    assert_nine_in_ten("mean", draw, truth * (1 + stated * np.eye(3)), fewer)


def test_the_resolution_of_a_matrix_holds_for_every_entry(fewer):
    method, draw, truth = OTHERS["matrix"]
    stated = repeated(method, draw, truth, 100)[1]
    errors = stated * np.array([[[4, 0], [0, 0]], [[0, 2], [2, 0]], [[0, 0], [0, 1]]])
    assert_nine_in_ten(method, draw, [*(truth + errors), *(truth - errors)], fewer)


def test_the_resolution_of_frequencies_is_the_probability_misplaced():
    stated = repeated(*OTHERS["frequencies"], 1)[1]
    truth = EIGHTHS + stated / 4 * np.resize([1, -1], 8)  # the hardest way to misplace it
    assert_nine_in_ten("frequencies", lambda rng: [rng.choice(8, 1000, p=truth)], [EIGHTHS])


@pytest.mark.parametrize("against_samples", [False, True])
def test_the_resolution_of_a_distribution_holds_for_the_narrowest_gap(against_samples):
    def trials(gap, count):
        def draw(rng):
            values = rng.random(4000)
            values[(values > 0.5) & (values < 0.5 + gap)] = 0.5
            return values, rng.random(4000) if against_samples else scipy.stats.uniform()

        checks, rng = sl.Checks(), np.random.default_rng(4)
        for trial in range(count):
            checks.distribution("Source", str(trial), *draw(rng))
        return int((checks.table.verdict == "FAIL").sum()), checks.resolution("Source", "0")

    # Points beside the gap help a little, so the statement is on the safe side, by under a tenth.
    stated = trials(0, 1)[1]
    caught, nearly = trials(stated, 600)[0], trials(0.9 * stated, 600)[0]
    assert scipy.stats.binomtest(caught, 600, 0.9, alternative="less").pvalue > LEVEL
    assert scipy.stats.binomtest(nearly, 600, 0.9, alternative="less").pvalue < LEVEL


def test_a_bound_moved_in_by_its_resolution_is_rejected_nine_times_in_ten():
    def draw(rng):
        return [rng.normal(1, 1, 100)]

    stated = repeated("between", draw, -1, 2000)[1]
    assert_nine_in_ten("between", draw, [-1 + stated])


def test_a_threshold_outside_its_bracket_is_caught():
    def draws(threshold):
        x = np.array([0.99, 1.01])
        chances = scipy.special.expit((x - threshold) / 0.001)
        return lambda rng: [x, rng.random((2, 20)) < chances[:, None]]

    failures, stated = repeated("bracket", draws(1), 1, 300)
    assert (failures, stated) == (0, pytest.approx(0.01))
    assert [repeated("bracket", draws(1 + e), 1, 300)[0] for e in (stated, -stated)] == [300, 300]


@pytest.mark.parametrize("runs", [15, 40, 300])
@pytest.mark.parametrize("clump", [1, 5])
def test_a_rare_count_raises_few_false_alarms(runs, clump):
    """Without the allowance for unseen events, over a fifth of these would be alarms."""
    rng, rates = np.random.default_rng(runs), np.geomspace(1e-7, 0.3, 2000)
    events = rng.poisson(rates, (runs, rates.size))
    counts = (events + rng.poisson((clump - 1) * events)).astype(float)
    p_values = means.student(counts, clump * rates, means.unseen_steps(counts, 1))[2]
    assert np.sum(p_values < findings.FALSE_ALARM) <= scipy.stats.binom.isf(LEVEL, 2000, 1e-4)


def test_a_count_that_should_have_been_seen_still_fails():
    n, checks = 200_000, sl.Checks()
    shares = np.column_stack([(50_000 + np.arange(15)) / n, np.zeros(15)])
    for last in 8e-8, 1e-3:
        predicted = [shares[:, 0].mean(), last]
        checks.mean("Unit inferred", f"{last}", shares, predicted, control="nearest")
        checks.mean("Unit given", f"{last}", shares[:, 1], last, unit=1 / n)
        checks.covariance("Variance", f"{last}", n * shares[:, 1], n * last * 10, unit=1)
    checks.mean("Tosses", "heads", [0, 1] * 75, 0.9)
    verdicts = checks.table.verdict[~checks.table.quantity.str.startswith("control")]
    assert verdicts.tolist() == ["pass"] * 3 + ["FAIL"] * 4
    assert checks.table.verdict[1] == "rejected"
